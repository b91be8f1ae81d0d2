#!/bin/bash
# Kamailio's lost_query routes SIP requests with a PIDF-LO through ng112-ecrf.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
# shellcheck source=tests/interop/kamailio.sh
. "$NG112_SRCDIR/tests/interop/kamailio.sh"

square west 2 >west.json
square east 3 >east.json
start_ecrf ecrf --plain --boundaries west.json --boundaries east.json \
  --display-name 'PSAP {name}' --lang en --civic country=FR --civic 'A3={name}'
start_kamailio kamailio_lost.cfg

# invite LOCATION [SERVICE]: prints Kamailio's answer.
invite() {
  local body
  body=$(printf '%s\r\n' --part 'Content-Type: application/pidf+xml' \
    'Content-ID: <here@example.org>' '' '<?xml version="1.0" encoding="UTF-8"?>' \
    "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:caller@example.org'" \
    " xmlns:gp='urn:ietf:params:xml:ns:pidf:geopriv10'><tuple id='phone'><status><gp:geopriv>" \
    "<gp:location-info>$1</gp:location-info><gp:usage-rules/>" \
    '</gp:geopriv></status></tuple></presence>' --part--)$'\n'
  send_invite "${2:-urn:service:sos}" sip:caller@example.org "$body" \
    'Geolocation: <cid:here@example.org>' 'Geolocation-Routing: yes' \
    'Content-Type: multipart/mixed;boundary=part'
}

# circle LON METRES
circle() {
  echo "<Circle xmlns='http://www.opengis.net/pidflo/1.0' srsName='urn:ogc:def:crs:EPSG::4326'>" \
    "<pos xmlns='http://www.opengis.net/gml'>48.5 $1</pos>" \
    "<radius uom='urn:ogc:def:uom:EPSG::9001'>$2</radius></Circle>"
}

west='Contact: "PSAP west" <sip:west@example.org>'
east='Contact: "PSAP east" <sip:east@example.org>'
check_contains "a point in the west" "$west" "$(invite "$(point 2.5)")"
check_contains "a point in the east" "$east" "$(invite "$(point 3.5)")"
check_contains "a circle over the border" "$east" "$(invite "$(circle 3.01 2000)")"
check_contains "a circle whose centre is in no area" "$west" "$(invite "$(circle 1.99 2000)")"
check_contains "an address" "$east" "$(invite "$(address east)")"
check_contains "a service that falls back to sos" "$west" \
  "$(invite "$(point 2.5)" urn:service:sos.police)"
check_contains "a point outside all areas" 'SIP/2.0 404 LoST 500 notFound' \
  "$(invite "$(point 9.5)")"
[ "$failed" -eq 0 ] || cat kamailio.log
stop_servers kamailio ecrf
finish
