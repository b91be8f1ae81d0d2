<?xml version="1.0" encoding="UTF-8"?>
<!-- A circle of 1,500 m in Tours, lying over a border -->
<presence xmlns="urn:ietf:params:xml:ns:pidf"
          xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
          xmlns:gml="http://www.opengis.net/gml"
          xmlns:gs="http://www.opengis.net/pidflo/1.0"
          entity="pres:caller@example.org">
  <tuple id="phone">
    <status>
      <gp:geopriv>
        <gp:location-info>
          <gs:Circle srsName="urn:ogc:def:crs:EPSG::4326">
            <gml:pos>47.3900 0.6930</gml:pos>
            <gs:radius uom="urn:ogc:def:uom:EPSG::9001">1500</gs:radius>
          </gs:Circle>
        </gp:location-info>
        <gp:usage-rules/>
        <gp:method>Cell</gp:method>
      </gp:geopriv>
    </status>
  </tuple>
</presence>
