# shellcheck shell=bash
# Boundary files, LoST requests and ng112-ecrf itself. It brings check.sh and server.sh with it.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/support/server.sh
. "$NG112_SRCDIR/tests/support/server.sh"
need_commands xmllint

ecrf=$NG112_BUILDDIR/examples/ng112-ecrf
[ -x "$ecrf" ] || skip "ng112-ecrf is not built"

# square NAME WEST: an area from 48 to 49 degrees north, one degree wide, for sip:NAME@example.org.
square() {
  local west=$2 east=$(($2 + 1))
  cat <<END
{"type": "FeatureCollection", "features": [{"type": "Feature",
 "properties": {"uri": "sip:$1@example.org", "name": "$1", "code": $west},
 "geometry": {"type": "Polygon", "coordinates":
  [[[$west, 48], [$east, 48], [$east, 49], [$west, 49], [$west, 48]]]}}]}
END
}

# point LON: at 48.5 degrees north.
point() {
  echo "<Point xmlns='http://www.opengis.net/gml' srsName='urn:ogc:def:crs:EPSG::4326'>" \
    "<pos>48.5 $1</pos></Point>"
}

# address CITY: in France.
address() {
  echo "<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'>" \
    "<country>FR</country><A3>$1</A3></civicAddress>"
}

# find_service LOCATION [RECURSIVE [SERVICE]]
find_service() {
  local profile=geodetic-2d
  [[ $1 != '<civicAddress'* ]] || profile=civic
  echo "<findService xmlns='urn:ietf:params:xml:ns:lost1' recursive='${2:-true}'>" \
    "<location id='here' profile='$profile'>$1</location>" \
    "<service>${3:-urn:service:sos}</service></findService>"
}

# start_ecrf NAME OPTION...
start_ecrf() {
  start_server "$1" "$ecrf" --http 127.0.0.1:0 "${@:2}"
}

# post NAME [CURL-ARGUMENT...]: sends standard input to /service.
post() {
  fetch --header 'Content-Type: application/lost+xml' --data-binary @- "${@:2}" "${url[$1]}/service"
}

# xpath EXPRESSION: its value as a string, for the XML on standard input. @@x is any element x.
xpath() {
  # shellcheck disable=SC2001
  xmllint --xpath "string($(sed "s/@@\([A-Za-z0-9]*\)/*[local-name()='\1']/g" <<<"$1"))" - 2>/dev/null
}

# The gist of the LoST answer on standard input: the URI, the redirect's target or the error's name.
gist() {
  xpath 'concat(/@@findServiceResponse/@@mapping/@@uri, /@@redirect/@target,
    local-name(/@@errors/*))'
}

# route NAME LON [RECURSIVE]: the gist of the answer for a point.
route() {
  find_service "$(point "$2")" "${3:-true}" | post "$1" | gist
}
