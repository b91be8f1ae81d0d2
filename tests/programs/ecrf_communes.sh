#!/bin/bash
# Every routing case of France's communes, over HTTP.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"

communes=outside/boundaries/communes.geojson.gz
need_shared $communes cases/routing-communes.tsv
start_ecrf france --plain --boundaries "$NG112_SHARED/$communes" --service urn:service:sos \
  --uri 'sip:psap-{code}@example.org' --display-name '{nom}'

# Writes a curl configuration with one request for each case, and the right answers.
awk -F '\t' -v url="${url[france]}/service" '
  function measure(name, value, unit) {
    return "<gs:" name " uom=@urn:ogc:def:uom:EPSG::" unit "@>" value "</gs:" name ">"
  }
  function metres(name, value) { return measure(name, value, 9001) }
  function degrees(name, value) { return measure(name, value, 9102) }
  function shape(name, content) {
    return "<" name " srsName=@urn:ogc:def:crs:EPSG::4326@>" content "</" name ">"
  }
  $1 == "shape" || /^#/ { next }
  {
    split($4, p, " ")
    pos = "<gml:pos>" $2 " " $3 "</gml:pos>"
    if ($1 == "point") xml = shape("gml:Point", pos)
    else if ($1 == "circle") xml = shape("gs:Circle", pos metres("radius", p[1]))
    else if ($1 == "ellipse") xml = shape("gs:Ellipse", pos metres("semiMajorAxis", p[1]) \
      metres("semiMinorAxis", p[2]) degrees("orientation", p[3]))
    else if ($1 == "arcband") xml = shape("gs:ArcBand", pos metres("innerRadius", p[1]) \
      metres("outerRadius", p[2]) degrees("startAngle", p[3]) degrees("openingAngle", p[4]))
    else xml = shape("gml:Polygon", "<gml:exterior><gml:LinearRing><gml:posList>" $4 \
      "</gml:posList></gml:LinearRing></gml:exterior>")
    xml = "<findService xmlns=@urn:ietf:params:xml:ns:lost1@" \
      " xmlns:gml=@http://www.opengis.net/gml@ xmlns:gs=@http://www.opengis.net/pidflo/1.0@>" \
      "<location id=@here@ profile=@geodetic-2d@>" xml "</location>" \
      "<service>urn:service:sos</service></findService>"
    gsub(/@/, "\047", xml)
    if (cases++) print "next"
    print "url = " url "\nnoproxy = *\nmax-time = 60\ndata-binary = \"" xml "\""
    print "header = \"Content-Type: application/lost+xml\""
    print ($5 == "-" ? "<notFound" : "sip:psap-" $5 "@example.org") >"expected"
  }' "$NG112_SHARED/cases/routing-communes.tsv" >requests

fetch --fail-early --config requests | grep -oE 'sip:psap-[^<]*|<notFound' >answers
check_equal "the cases were read" 10000 "$(wc -l <expected)"
check_equal "each gets its commune" '' "$(diff expected answers | head -n 20)"
stop_servers france
finish
