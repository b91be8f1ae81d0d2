<?xml version="1.0" encoding="UTF-8"?>
<!-- An IMS network. The keys stale and fresh are the nonces of its two challenges. -->
<scenario name="IMS network">
  <recv request="INVITE" optional="true" next="call"/>
  <recv request="MESSAGE" optional="true" next="sms"/>
  <recv request="REGISTER"/>
  <send><![CDATA[
    SIP/2.0 401 Unauthorized
    [last_Via:]
    [last_From:]
    [last_To:];tag=registrar
    [last_Call-ID:]
    [last_CSeq:]
    WWW-Authenticate: Digest realm="[realm]", nonce="[stale]", algorithm=AKAv1-MD5, qop="auth"
    Content-Length: 0
  ]]></send>
  <recv request="REGISTER"/>
  <send><![CDATA[
    SIP/2.0 401 Unauthorized
    [last_Via:]
    [last_From:]
    [last_To:];tag=registrar
    [last_Call-ID:]
    [last_CSeq:]
    WWW-Authenticate: Digest realm="[realm]", nonce="[fresh]", algorithm=AKAv1-MD5, qop="auth"
    Content-Length: 0
  ]]></send>
  <recv request="REGISTER"/>
  <send next="end"><![CDATA[
    SIP/2.0 200 Registered
    [last_Via:]
    [last_From:]
    [last_To:];tag=registrar
    [last_Call-ID:]
    [last_CSeq:]
    [last_Contact:]
    Expires: 1200
    P-Associated-URI: <tel:+33639980001>
    Content-Length: 0
  ]]></send>

  <label id="sms"/>
  <send><![CDATA[
    SIP/2.0 202 Accepted
    [last_Via:]
    [last_From:]
    [last_To:];tag=centre
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <!-- An RP-ACK for the first message reference (3GPP TS 24.011) -->
  <send retrans="500"><![CDATA[
    MESSAGE sip:phone@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:centre@[realm]>;tag=report
    To: <tel:+33639980001>
    Call-ID: report///[call_id]
    In-Reply-To: [call_id]
    CSeq: 1 MESSAGE
    Content-Type: application/vnd.3gpp.sms
    Content-Length: 2

    \x03\x01]]></send>
  <recv response="200" next="end"/>

  <label id="call"/>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=psap
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:psap@[local_ip]:[local_port];transport=[transport]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=psap 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8
    m=text 0 RTP/AVP 98
  ]]></send>
  <recv request="ACK"/>
  <recv request="BYE"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <label id="end"/>
</scenario>
