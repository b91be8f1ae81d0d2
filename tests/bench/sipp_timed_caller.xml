<?xml version="1.0" encoding="UTF-8"?>
<!-- An emergency call as a BCF passes it on. The field of -inf is its shape. SIPp's own times have
     its scheduler's tick, so this logs the system's clock at the INVITE and at the 200. -->
<scenario name="timed caller">
  <nop><action><gettimeofday assign_to="sent_s,sent_us"/></action></nop>
  <send retrans="500"><![CDATA[
    INVITE urn:service:sos SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <tel:+33639980001>;tag=[call_number]
    To: <urn:service:sos>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:caller@[local_ip]:[local_port]>
    Call-Info: <urn:emergency:uid:callid:call0000000[call_number]:bcf.example>;purpose=EmergencyCallData.CallId
    Call-Info: <urn:emergency:uid:incidentid:incident000[call_number]:bcf.example>;purpose=EmergencyCallData.IncidentId
    Geolocation: <cid:here@caller.example>
    Geolocation-Routing: yes
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=caller 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8

    --part
    Content-Type: application/pidf+xml
    Content-ID: <here@caller.example>

    <?xml version="1.0" encoding="UTF-8"?>
    <presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
     xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0"
     entity="pres:caller@example.org"><tuple id="phone"><status><gp:geopriv>
    <gp:location-info>[field0]</gp:location-info><gp:usage-rules/>
    </gp:geopriv></status></tuple></presence>
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true">
    <action><gettimeofday assign_to="answered_s,answered_us"/></action>
  </recv>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    [routes]
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>
  <pause/>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    [routes]
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Content-Length: 0
  ]]></send>
  <recv response="200">
    <action><log message="[$sent_s] [$sent_us] [$answered_s] [$answered_us]"/></action>
  </recv>
</scenario>
