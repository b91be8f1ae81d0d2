<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:anna@example.org'>
<tuple id='a'><status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info><g:Point xmlns:g='http://www.opengis.net/gml' xmlns:s='http://www.opengis.net/pidflo/1.0' srsName='urn:ogc:def:crs:EPSG::4326'><g:pos>148.01 2.5</g:pos></g:Point></location-info><usage-rules/></geopriv></status></tuple>
<tuple id='b'><status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info><g:Point xmlns:g='http://www.opengis.net/gml' xmlns:s='http://www.opengis.net/pidflo/1.0' srsName='urn:ogc:def:crs:EPSG::4326'><g:pos>48.01 2.5</g:pos></g:Point></location-info><usage-rules/></geopriv></status></tuple>
</presence>
