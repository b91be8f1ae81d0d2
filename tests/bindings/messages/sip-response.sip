SIP/2.0 401 Unauthorized
Via: SIP/2.0/UDP a.example;branch=z9hG4bK3;received=192.0.2.1
From: <sip:a@a.example>;tag=3
To: <sip:a@a.example>;tag=4
Call-ID: 3
CSeq: 3 REGISTER
WWW-Authenticate: Digest realm="a", nonce="n", qop="auth"
Content-Length: 0

