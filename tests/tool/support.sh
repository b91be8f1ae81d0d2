# shellcheck shell=bash
# Running ng112, and messages to give it. Needs check.sh.
need_commands jq xmllint

# run ARGUMENT...: sets out, err and status.
# shellcheck disable=SC2034
run() {
  "$NG112_BUILDDIR/examples/ng112" "$@" >out.txt 2>err.txt
  status=$?
  out=$(<out.txt)
  err=$(<err.txt)
}

# check_json NAME FILTER: the filter is true of the output.
check_json() {
  if [ "$(jq "$2" out.txt)" = true ]; then pass "$1"; else fail "$1" "$2" "${out:0:1500}" "$err"; fi
}

# check_refusal NAME STATUS PART
check_refusal() {
  check_equal "$1: exit status" "$2" "$status"
  check_contains "$1: message" "$3" "$err"
}

# presence CONTENT...
presence() {
  echo "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:a@example.org'" \
    "xmlns:dm='urn:ietf:params:xml:ns:pidf:data-model' xmlns:gml='http://www.opengis.net/gml'" \
    "xmlns:gp='urn:ietf:params:xml:ns:pidf:geopriv10' xmlns:gs='http://www.opengis.net/pidflo/1.0'>"
  printf '%s\n' "$@" '</presence>'
}

geopriv() {
  echo "<gp:geopriv><gp:location-info>$1</gp:location-info><gp:usage-rules/>" \
    "<gp:method>GPS</gp:method></gp:geopriv>"
}

# tuple ID LOCATION, on one line
tuple() {
  echo "<tuple id='$1'><status>$(geopriv "$2")</status>" \
    "<timestamp>2026-03-01T13:00:00+01:00</timestamp></tuple>"
}

# circle LAT LON RADIUS
circle() {
  echo "<gs:Circle srsName='urn:ogc:def:crs:EPSG::4326'><gml:pos>$1 $2</gml:pos>" \
    "<gs:radius uom='urn:ogc:def:uom:EPSG::9001'>$3</gs:radius></gs:Circle>"
}

town() {
  echo "<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'>" \
    "<country>FR</country><A3>$1</A3></civicAddress>"
}

# area NAME WEST [MORE-PROPERTIES]: one degree wide, from 48 to 49 north.
area() {
  echo "{\"type\": \"Feature\", \"properties\": {\"uri\": \"sip:$1@example.org\"${3:+, $3}}," \
    "\"geometry\": {\"type\": \"Polygon\", \"coordinates\":" \
    "[[[$2, 48], [$(($2 + 1)), 48], [$(($2 + 1)), 49], [$2, 49], [$2, 48]]]}}"
}

collection() {
  local IFS=,
  echo "{\"type\": \"FeatureCollection\", \"features\": [$*]}"
}
