<g:Point xmlns:g='http://www.opengis.net/gml' xmlns:s='http://www.opengis.net/pidflo/1.0' srsName='urn:ogc:def:crs:EPSG::2154'><g:pos>6860000 650000</g:pos></g:Point>
