<g:Point xmlns:g='http://www.opengis.net/gml' xmlns:s='http://www.opengis.net/pidflo/1.0' srsName='urn:ogc:def:crs:EPSG::4326'><g:pos>-20.8789 55.4481</g:pos></g:Point>
