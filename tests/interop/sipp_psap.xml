<?xml version="1.0" encoding="UTF-8"?>
<!-- A PSAP that fails a call without its URN and identifiers. For each call that has ended it logs
     the caller, the user in Route, the transport and any position. -->
<scenario name="psap">
  <recv request="INVITE">
    <action>
      <ereg regexp="^INVITE urn:service:sos " search_in="msg" check_it="true" assign_to="all"/>
      <ereg regexp="urn:emergency:uid:callid:" search_in="msg" check_it="true" assign_to="all"/>
      <ereg regexp="urn:emergency:uid:incidentid:" search_in="msg" check_it="true" assign_to="all"/>
      <ereg regexp="urn:emergency:uid:sourceid:" search_in="msg" check_it="true" assign_to="all"/>
      <ereg regexp="tel:([+0-9]*)" search_in="hdr" header="From:" assign_to="all,caller"/>
      <ereg regexp="[^-]Route: .sip:([a-z]*)@" search_in="msg" assign_to="all,queue"/>
      <ereg regexp="SIP/2.0/([A-Z]*)" search_in="hdr" header="Via:" assign_to="all,transport"/>
      <ereg regexp="pos.([0-9.]+ [0-9.]+)" search_in="body" assign_to="all,position"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 180 Ringing
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:desk@[local_ip]:[local_port];transport=[transport]>
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:desk@[local_ip]:[local_port];transport=[transport]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=psap 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8
  ]]></send>
  <recv request="ACK"/>
  <recv request="BYE">
    <action>
      <log message="[$caller] [$queue] [$transport] [$position]"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <!-- For as long as -d says, a retransmitted BYE is answered again. -->
  <pause/>
</scenario>
