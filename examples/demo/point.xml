<?xml version="1.0" encoding="UTF-8"?>
<!-- A satellite fix in Blois -->
<presence xmlns="urn:ietf:params:xml:ns:pidf"
          xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
          xmlns:gml="http://www.opengis.net/gml"
          entity="pres:caller@example.org">
  <tuple id="phone">
    <status>
      <gp:geopriv>
        <gp:location-info>
          <gml:Point srsName="urn:ogc:def:crs:EPSG::4326">
            <gml:pos>47.5870 1.3300</gml:pos>
          </gml:Point>
        </gp:location-info>
        <gp:usage-rules/>
        <gp:method>GPS</gp:method>
      </gp:geopriv>
    </status>
  </tuple>
</presence>
