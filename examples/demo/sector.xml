<?xml version="1.0" encoding="UTF-8"?>
<!-- A cell sector that looks east from a mast in Tours, across the border -->
<presence xmlns="urn:ietf:params:xml:ns:pidf"
          xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
          xmlns:gml="http://www.opengis.net/gml"
          xmlns:gs="http://www.opengis.net/pidflo/1.0"
          entity="pres:caller@example.org">
  <tuple id="phone">
    <status>
      <gp:geopriv>
        <gp:location-info>
          <gs:ArcBand srsName="urn:ogc:def:crs:EPSG::4326">
            <gml:pos>47.3900 0.6930</gml:pos>
            <gs:innerRadius uom="urn:ogc:def:uom:EPSG::9001">1800</gs:innerRadius>
            <gs:outerRadius uom="urn:ogc:def:uom:EPSG::9001">3500</gs:outerRadius>
            <gs:startAngle uom="urn:ogc:def:uom:EPSG::9102">70</gs:startAngle>
            <gs:openingAngle uom="urn:ogc:def:uom:EPSG::9102">50</gs:openingAngle>
          </gs:ArcBand>
        </gp:location-info>
        <gp:usage-rules/>
        <gp:method>Cell</gp:method>
      </gp:geopriv>
    </status>
  </tuple>
</presence>
