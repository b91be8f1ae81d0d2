MESSAGE urn:service:sos SIP/2.0
Via: SIP/2.0/TCP a.example;branch=z9hG4bK2
Max-Forwards: 70
From: "Zoë" <sip:zoe@a.example>;tag=2
To: <urn:service:sos>
Call-ID: 2@a.example
CSeq: 1 MESSAGE
Content-Type: text/plain
Content-Length: 4

help and more