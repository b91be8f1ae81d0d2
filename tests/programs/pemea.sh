#!/bin/bash
# ng112-pemea under TLS, on the sample configurations: a roaming call, who is refused, reloading,
# and SIP interworking. The TD_ ids are those of the PEMEA test plan, with curl as it asks.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/support/psap.sh
. "$NG112_SRCDIR/tests/support/psap.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

cp "$NG112_SRCDIR"/examples/pemea/samples/* . && chmod u+w ./*
make_authority ca
make_authority rogue
# certify FILE NAME [AUTHORITY]
certify() {
  run_openssl req -config /dev/null -x509 -days 2 -subj "/CN=$1" -nodes -newkey ec \
    -pkeyopt ec_paramgen_curve:P-256 -keyout "$1.key" -out "$1.pem" -CA "${3:-ca}.pem" \
    -CAkey "${3:-ca}.key" -addext "subjectAltName=DNS:$2"
}
for name in ap home-psp asp visited-psp psap desk; do certify $name $name.example; done
certify longer psap.example.example
certify wildcard '*.example'
certify forged psap.example rogue
curl_options=(--cacert ca.pem --connect-to ::127.0.0.1:)

# shellcheck disable=SC2317
with_input() {
  exec "${@:2}" <"$1"
}

# start_node NAME OPTION...: it finds the nodes that were started before it.
resolved=()
start_node() {
  local input=/dev/null
  [ ! -p "$1.in" ] || input=$1.in
  start_server "$1" with_input "$input" "$NG112_BUILDDIR/examples/ng112-pemea" --config "$1.conf" \
    --name "$1.example" --http 127.0.0.1:0 --cert "$1.pem" --key "$1.key" --ca ca.pem \
    --response-timeout 30000 --drain-timeout 1 "${resolved[@]}" "${no_look_ups[@]}" "${@:2}"
  resolved+=(--resolve "$1.example=127.0.0.1:${port[$1]}")
  url[$1]=https://$1.example:${port[$1]}
}

# as NAME FUNCTION ARGUMENT...: curl with that certificate.
as() {
  local curl_options=("${curl_options[@]}" --cert "$1.pem" --key "$1.key")
  "${@:2}"
}

# last NAME EVENT FILTER
last() {
  events "$@" | tail -n 1
}

# reload NAME TEXT TIMES
reload() {
  kill -HUP "${pid[$1]}"
  await_log "$@"
}

mkfifo ap.in psap.in
exec {app}<>ap.in {taker}<>psap.in
start_node psap --commands --messages --capability Audio_Video
start_node visited-psp
start_node asp
# This PSP and the SIP PSAP behind it must each know the other's port, so one is fixed.
desk_address=${private_address%:*}:15061
resolved+=(--resolve "desk.example=$desk_address")
start_node home-psp --sip 127.0.0.1:0 --connect-timeout 30000 --allow 127.0.0.1=location \
  --next-hop sip:desk.example
start_server desk "$psap" --name desk.example --sip "$desk_address" --auto-answer --drain-timeout 1 \
  --cert desk.pem --key desk.key --ca ca.pem --connect-timeout 30000 \
  --peer "home-psp.example=${url[home-psp]}" "${no_look_ups[@]}"
start_node ap --commands --provider provider.xml --capability Audio_Video --capability SIP_Request \
  --log-requests

echo '{"pemea": {"type": "EmergencyCallData.UserInfo", "vcards": [{"properties":
  [{"name": "fn", "values": [{"name": "text", "text": "Example User"}]}]}]}}' >user.json
echo 'call +33639980001 47.39,0.693,40 subscriber.xml user.json' >&"$app"
await_event psap data 2
check_equal "the call arrives by way of each node" \
  '[["tel:+33639980001"],["ap","home-psp","asp","visited-psp"],"Circle",47.39,0.693,40]' \
  "$(last psap arrived '[.callerIds, (.route[:4] | map(.[8:] | split(".")[0])),
    (.location | .shape, .lat, .lon, .radius)]')"
for name in ap home-psp asp visited-psp; do await_event $name acknowledged; done
check_equal "TD_DRE_4: each receipt names the next node" \
  'https://asp.example/ https://visited-psp.example/ https://psap.example/' \
  "$(for name in ap home-psp asp; do last $name acknowledged .destination; done | xargs)"
check_equal "the PSAP fetches the data" $'Example Subscriber\nExample User' \
  "$(events psap data '.data[][].vcards[].properties[] | select(.name == "fn").values[].text' | sort)"
check_equal "both ends agree on the capabilities" '["psap.example",["Audio_Video","Location_Update"]]' \
  "$(last ap bound '[.peer, .capabilities]')"

last psap arrived .message >eds.json
subscriber=$(jq -r '.. | objects | select(.purpose == "EmergencyCallData.SubscriberInfo").ref' eds.json)
user=$(jq -r '.. | objects | select(.purpose == "EmergencyCallData.UserInfo").ref' eds.json)
location=$(jq -r '.pemea.capabilities[] | select(.name == "Location_Update").uri' eds.json)
there=$(last psap arrived .call) here=$(last ap placed .call)

# is_refused TITLE NODE CERTIFICATE CURL-ARGUMENT...: with 403, which the node tells. - is none.
declare -A refusals=([ap]=0 [home-psp]=0)
is_refused() {
  local status
  if [ "$3" = - ]; then status=$(status_of "${@:4}"); else status=$(as "$3" status_of "${@:4}"); fi
  check_equal "$1" 403 "$status"
  await_event "$2" refused $((++refusals[$2]))
}

check_contains "the PSAP's certificate gets SubscriberInfo" 'Example Subscriber' \
  "$(as psap fetch "$subscriber")"
is_refused "TD_DRE_4: no certificate does not" ap - "$subscriber"
is_refused "TD_DRE_4: nor an unlisted one" ap desk "$subscriber"
is_refused "TD_DRE_4: nor an ASP's" ap asp "$subscriber"
is_refused "TD_DRE_7: nor that of a listed PSP which did not post" ap visited-psp "$subscriber"
is_refused "TD_DRE_7: which gets no UserInfo either" ap visited-psp "$user"
is_refused "nor a name that starts with the PSAP's" ap longer "$subscriber"
is_refused "nor a wildcard" ap wildcard "$subscriber"
check_equal "another authority's certificate ends the handshake" 000 \
  "$(as forged status_of "$subscriber")"

printf '%s\r\n' "move $here 47,394,0" "move $here 91.0,0.5" "move $here" 'move 99 47.1,0.5' \
  'call secret' 'locate 1' "MOVE $here 47.394,0.685" >&"$app"
await_event ap moved
check_equal "each faulty command is logged, and moves nobody" '8 1' \
  "$(grep -cE ': (move:|call:|unknown command)' ap.log) $(grep -c '"moved"' ap.log)"
is_refused "TD_LOC_4: an ASP gets no location" ap asp "$location"
check_contains "but the PSAP gets the new one" '47.394 0.685' "$(as psap fetch "$location")"
check_equal "the AP tells whom it has refused" \
  '403 desk.example 403 asp.example 403 visited-psp.example 403 visited-psp.example 403 psap.example.example 403 *.example 403 asp.example 403' \
  "$(events ap refused '.peer // empty, .status' | paste -sd ' ')"
check_equal "/health needs a certificate too" '403 200' \
  "$(status_of "${url[ap]}/health") $(as desk status_of "${url[ap]}/health")"

printf '%s\n' "locate $there" "invoke $there Audio_Video https://rooms.example/7 key" >&"$taker"
await_event psap location
await_event ap invoked
check_equal "the call taker asks for the location" '["Point",47.394,0.685]' \
  "$(last psap location '.location | [.shape, .lat, .lon]')"
check_equal "and for video" '["Audio_Video","https://rooms.example/7","key"]' \
  "$(last ap invoked '[.capability, .invocation.uri, .invocation.token]')"
echo "leave $here" >&"$app"
await_event ap ended
echo "locate $there" >&"$taker"
await_event psap ended
check_equal "once the app has left, both forget the call" '404 0 0' \
  "$(as psap status_of "$location") $(as ap metric ap ng112_pemea_calls) $(as ap metric psap ng112_pemea_calls)"

echo 'call +33639980002 47,39,0 absent.xml' >&"$app"
await_event ap failed
check_equal "a call with a faulty place goes out without, and finds no route" 'noRoute' \
  "$(last ap failed .token)"

cat >place.xml <<END
<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="pres:a@ap.example"><tuple id="a"><status>
<geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10"><location-info>
<Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326"><pos>48.2 16.37</pos></Point>
</location-info><usage-rules><external-ruleset>%%</external-ruleset></usage-rules></geopriv>
</status><timestamp>2020-01-02T03:04:05Z</timestamp></tuple></presence>
END
echo 'call +33639980003 place.xml subscriber.xml' >&"$app"
await_event ap invoked 2
echo "move $(last ap placed .call) place.xml" >&"$app"
await_event ap moved 2
check_equal "a place keeps its time, and loses only what is not fit to send" \
  '[48.2,"2020-01-02T03:04:05Z"] [48.2,"2020-01-02T03:04:05Z"]' \
  "$(last home-psp arrived '.location | [.lat, .time]') $(last ap moved '.location | [.lat, .time]')"
check_equal "a call at home ends at the PSP" sip:desk@home-psp.example "$(last home-psp arrived .psap)"
start_process phone "$handset" --sip 127.0.0.1:0 --cert ap.pem --key ap.key --ca ca.pem \
  --connect-timeout 30000 "${no_look_ups[@]}" --proxy "$(last ap invoked .invocation.uri)" \
  --duration 600000
await_event desk established
await_event desk location
await_log desk 'Example Subscriber'
kill "${pid[phone]}"
await_exit phone
check_equal "the app's SIP call reaches a PSAP, which fetches its location and data" \
  '200 ["reference",48.2,16.37]' \
  "$(last home-psp sipAnswered .status) $(last desk location '.location | [.origin, .lat, .lon]')"

"$NG112_BUILDDIR/examples/ng112" encode eds.json >eds.xml
post=(--header 'Content-Type: application/xml' --data-binary @eds.xml "${url[home-psp]}/")
is_refused "a PSP takes no EDS without a certificate" home-psp - "${post[@]}"
is_refused "nor does an address give such a client a right" home-psp - "${url[home-psp]}/r/x"
check_equal "as it does with one" 404 "$(as desk status_of "${url[home-psp]}/r/x")"
refusals[home-psp]=3

printf '%s\n' 'role PSP' 'entity PSP home-psp.example https://home-psp.example/' \
  'boundaries home.geojson' 'default-route nowhere' >home-psp.conf
reload home-psp 'keeping the old data'
check "a faulty file is named with its line" has_logged home-psp 'home-psp.conf: line 4: '
check_equal "and the old list stays" 200 "$(as ap status_of "${post[@]}")"
sed -i '$d' home-psp.conf
reload home-psp 'reloaded the data'
arrivals=$(grep -c '"arrived"' home-psp.log)
echo 'call +33639980004 48.2,16.37' >&"$app"
await_event ap hopFailed
check_equal "TD_BSC_4: a PSP that lists only itself refuses the AP" '["home-psp.example",403]' \
  "$(last ap hopFailed '[.peer, .status]')"
is_refused "TD_BSC_4: and curl with the AP's certificate" home-psp ap "${post[@]}"
check_equal "TD_BSC_4: no data arrives" "$arrivals" "$(grep -c '"arrived"' home-psp.log)"

sed 's/^role PSP/role ASP/' visited-psp.conf >changed && mv changed visited-psp.conf
reload visited-psp 'only a restart changes the role from PSP'
sed -i '/^boundaries/d; s,^area-uri.*,default-route https://home-psp.example/,' asp.conf
reload asp 'reloaded the data'
jq '.pemea.hops |= .[:1]' eds.json | "$NG112_BUILDDIR/examples/ng112" encode >eds.xml
check_contains "new routes are in use" '"PSP">https://home-psp.example/<' \
  "$(as visited-psp fetch "${post[@]::4}" "${url[asp]}/")"

check_equal "no log has a number, position or secret URI" '' \
  "$(grep -h ^ng112- ./*.log | grep -E "63998|47[.,]39|secret|${location##*/}")"
stop_servers ap home-psp asp visited-psp psap desk
finish
