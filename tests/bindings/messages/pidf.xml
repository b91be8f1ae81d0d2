<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:d='urn:ietf:params:xml:ns:pidf:data-model' xmlns:p='urn:ietf:params:xml:ns:pidf:geopriv10' entity='pres:anna@example.org'>
<tuple id='a'><status><basic>open</basic><p:geopriv><p:location-info><civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr' xml:lang='fr'><country>FR</country><A1 xml:lang='en'>Île-de-France</A1><A3>Paris</A3><RD>Exemple</RD><HNO>1</HNO><PN xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr:ext'>7</PN><x:gate xmlns:x='urn:example:x'>B</x:gate></civicAddress></p:location-info>
<p:usage-rules xmlns:b='urn:ietf:params:xml:ns:pidf:geopriv10:basicPolicy'><b:retransmission-allowed>true</b:retransmission-allowed><b:retention-expiry>2026-02-08T00:00:00+01:00</b:retention-expiry><b:note-well>Hi</b:note-well></p:usage-rules>
</p:geopriv></status><contact priority='0.5'>sip:anna@example.org</contact><note xml:lang='en'>a &amp; b</note><timestamp>2026-02-07T18:15:30.25Z</timestamp></tuple>
<d:device id='b'><p:geopriv><p:location-info><s:Circle xmlns:g='http://www.opengis.net/gml' xmlns:s='http://www.opengis.net/pidflo/1.0' srsName='urn:ogc:def:crs:EPSG::4326'><g:pos>48.01 2.5</g:pos><s:radius uom='urn:ogc:def:uom:EPSG::9001'>2500</s:radius></s:Circle>
<confidence xmlns='urn:ietf:params:xml:ns:geopriv:conf' pdf='normal'>68</confidence>
<Dynamic xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:dynamic'><orientation>3 4</orientation><speed>2</speed><heading>90</heading></Dynamic>
</p:location-info><p:usage-rules/><p:method>GPS</p:method></p:geopriv><d:deviceID>mac:00005e005301</d:deviceID></d:device>
<x:more xmlns:x='urn:example:x' x:a='1'>one <x:b/> two</x:more></presence>
