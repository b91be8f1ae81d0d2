INVITE urn:service:sos SIP/2.0
Via: SIP/2.0/TCP phone.example.org;branch=z9hG4bK1
Max-Forwards: 70
From: <tel:+33639980001>;tag=1
To: <urn:service:sos>
Call-ID: 1@phone.example.org
CSeq: 1 INVITE
Geolocation: <cid:here@phone.example.org>
Content-Type: application/pidf+xml
Content-ID: <here@phone.example.org>
Content-Length: 419

<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="pres:caller@example.org">
  <tuple id="phone"><status>
    <geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10">
      <location-info>
        <Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326">
          <pos>47.41 0.98</pos>
        </Point>
      </location-info>
      <usage-rules/>
    </geopriv>
  </status></tuple>
</presence>
