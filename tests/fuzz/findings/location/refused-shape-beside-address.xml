<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gml="http://www.opengis.net/gml">
<device><geopriv><civicAddress><A3>Graz</A3></civicAddress><gml:pos/></geopriv></device>
<person><geopriv><gml:Point><gml:pos>48 16</gml:pos></gml:Point></geopriv></person>
</presence>
