INVITE urn:service:sos SIP/2.0
Via: SIP/2.0/TCP a.example:5060;rport;branch=z9hG4bK1, SIP/2.0/UDP [2001:db8::1]
Route: <sip:esrp.example;lr>, <sips:b.example:5061;lr>
Max-Forwards: 70
From: "Anna \"A\"" <sip:+33639980001@a.example;user=phone>;tag=1
To: <urn:service:sos>
Call-ID: 1@a.example
CSeq: 1 INVITE
P-Asserted-Identity: <tel:+33639980001>
Geolocation: <cid:l%40a.example>;loc-src=a.example,
 <https://lis.example/1>
Geolocation-Routing: yes
Call-Info: <urn:emergency:uid:callid:abcdefghij:a.example>;purpose=emergency-CallId, <cid:d@a.example>;purpose=EmergencyCallData.Comment
Content-Type: multipart/mixed;boundary=b
Content-Length: 975

--b
Content-Type: application/sdp

v=0
o=- 1 1 IN IP4 192.0.2.7
s=-
c=IN IP4 192.0.2.7
t=0 0
m=audio 7078 RTP/AVP 8 0 101
a=rtpmap:101 telephone-event/8000
a=ptime:20
a=rtcp:7079
a=sendrecv
m=video 0 RTP/AVP 31
m=text 7080 RTP/AVP 99 98
c=IN IP6 2001:db8::7
a=rtpmap:98 t140/1000
a=fmtp:98 cps=30
a=rtpmap:99 red/1000
a=fmtp:99 98/98/98

--b
Content-Type: multipart/related;boundary="c"

--c
Content-Type: application/pidf+xml
Content-ID: <l@a.example>

<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:anna@example.org'><tuple id='a'><status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info><g:Point xmlns:g='http://www.opengis.net/gml' xmlns:s='http://www.opengis.net/pidflo/1.0' srsName='urn:ogc:def:crs:EPSG::4326'><g:pos>48.01 2.5</g:pos></g:Point></location-info><usage-rules/></geopriv></status></tuple></presence>
--c--
--b
Content-ID: <d@a.example>
Content-Transfer-Encoding: base64

aGVsbG8=
--b--
