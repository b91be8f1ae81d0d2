#!/bin/bash
# Kamailio's lost_query routes SIP requests with a PIDF-LO through ng112-ecrf.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"

PATH=$PATH:/usr/sbin:/usr/local/sbin
need_commands kamailio
modules=$(kamailio -I | sed -n 's/.*paths to modules: //p')
[ -f "$modules/lost.so" ] || skip "Kamailio's module lost is not installed"

square west 2 >west.json
square east 3 >east.json
start_ecrf ecrf --plain --boundaries west.json --boundaries east.json \
  --display-name 'PSAP {name}' --lang en --civic country=FR --civic 'A3={name}'

# Kamailio cannot pick a port. No other test has the number of this one's TCP port.
sip_port=${port[ecrf]}
start_process kamailio env no_proxy='*' kamailio -DD -E -m 16 -M 8 -w "$PWD" -Y "$PWD" \
  -f "$NG112_SRCDIR/tests/interop/kamailio_lost.cfg" -l "udp:127.0.0.1:$sip_port" \
  -A "ECRF_CONNECTION=\"ecrf=>${url[ecrf]}/service\""
await_log kamailio 'ready for SIP'

# invite LOCATION [SERVICE]: prints Kamailio's answer.
invite() {
  local service=${2:-urn:service:sos} id=$RANDOM$RANDOM body udp
  body=$(printf '%s\r\n' --part 'Content-Type: application/pidf+xml' \
    'Content-ID: <here@example.org>' '' '<?xml version="1.0" encoding="UTF-8"?>' \
    "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:caller@example.org'" \
    " xmlns:gp='urn:ietf:params:xml:ns:pidf:geopriv10'><tuple id='phone'><status><gp:geopriv>" \
    "<gp:location-info>$1</gp:location-info><gp:usage-rules/>" \
    '</gp:geopriv></status></tuple></presence>' --part--)$'\n'
  printf '%s\r\n' "INVITE $service SIP/2.0" "Via: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bK$id" \
    'Max-Forwards: 70' "From: <sip:caller@example.org>;tag=$id" "To: <$service>" "Call-ID: $id" \
    'CSeq: 1 INVITE' 'Geolocation: <cid:here@example.org>' 'Geolocation-Routing: yes' \
    'Content-Type: multipart/mixed;boundary=part' "Content-Length: ${#body}" '' >invite.sip
  printf %s "$body" >>invite.sip
  exec {udp}<>"/dev/udp/127.0.0.1/$sip_port"
  dd if=invite.sip bs=65536 status=none >&"$udp"
  timeout 60 dd bs=65536 count=1 status=none <&"$udp"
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
