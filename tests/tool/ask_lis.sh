#!/usr/bin/env bash
# ng112 locate and route with --lis, and with a location URI, over real HTTP.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

square west 2 >areas.json
start_ecrf ecrf --plain --boundaries areas.json
start_lis lis --plain --max-wait 600000
at_lis=(--plain --lis "${url[lis]}/location")
aml_sms 2.50000 20 350000001234564 | deliver_sms lis +33639980001 >/dev/null

for who in +33639980001 '+33 6 39 98 00 01' tel:+33639980001 msisdn:33639980001 \
  'sip:+33639980001@example.org;user=phone' IMEI:350000001234564; do
  run locate "${at_lis[@]}" "$who"
  check_json "locate $who" '[.features[].properties | .lon, .radius, .confidence] == [2.5, 20, 68]'
done
run route "${at_lis[@]}" --ecrf "${url[ecrf]}/service" +33639980001
check_equal 'HELD, then LoST' '0 sip:west@example.org' "$status ${out%%$'\n'*}"
run locate "${at_lis[@]}" +33639980002
check_refusal 'an unknown caller' 1 locationUnknown
run locate --plain --lis "${url[lis]}/elsewhere" +33639980001
check_refusal 'a wrong path' 1 'HTTP 404'
run locate "${at_lis[@]}"
check_refusal 'no identity' 2 'needs one identity'
run locate --lis "${url[lis]}/location" +33639980001
check_refusal 'HTTP without --plain' 2 '--plain'
run locate --response-time 5 </dev/null
check_refusal 'a response time for nobody' 2 '--response-time needs'

run route "${at_lis[@]}" --boundaries areas.json --response-time 600000 +33639980003 &
asker=$!
await_waiting lis 1
aml_sms 2.25000 | deliver_sms lis +33639980003 >/dev/null
wait $asker
check_contains '--response-time waits for the SMS' 'Circle at 48.5 2.25' "$(cat out.txt)"

ask lis tel:+33639980001 locationURI >uri.xml
run locate --plain --peer "other.example=${url[ecrf]}" uri.xml
check_refusal 'a location URI at no peer' 1 '--peer NAME=URL allows it'
check_equal 'is not fetched' '' "$(metric lis 'ng112_lis_dereferences_total{outcome="located"}')"
run locate --plain --peer "lis.example=${url[lis]}" uri.xml
check_json 'at a peer it is' '.features[0].properties.lon == 2.5'
run locate --plain --peer "lis.example=${url[lis]}" --response-time 1 uri.xml
check_json 'also by POST' '.features[0].properties.lon == 2.5'

# answer_with CONTENT: asks a LIS whose locationResponse has this content.
answer_with() {
  printf '%s\r\n' 'HTTP/1.0 200 OK' 'Content-Type: application/held+xml' '' \
    "<locationResponse xmlns='urn:ietf:params:xml:ns:geopriv:held'>$1</locationResponse>" >canned
  start_server canned "$NG112_BUILDDIR/tests/programs/canned_server" canned
  run locate --plain --lis "${url[canned]}/location" +33639980001
  local tool_status=$status
  stop_servers canned
  status=$tool_status
}
answer_with "$(presence "$(tuple a "$(circle 91 2 5)")" "$(tuple b "$(circle 48 2 5)")")"
check_json 'a bad location in an answer spoils no other' '[.features[].properties.lat] == [48]'
check_contains 'and is named' 'the latitude 91' "$err"
check_contains 'an answer that names no device is doubted' 'does not repeat the identity' "$err"
answer_with "$(presence "$(tuple a "$(circle 48 2 5)")")
  <device xmlns='urn:ietf:params:xml:ns:geopriv:held:id'><uri>tel:+33639980002</uri></device>"
check_refusal "another caller's location" 1 'another telephone number'
answer_with "<locationUriSet expires='2030-01-01T00:00:00Z'>
  <locationURI>${url[ecrf]}/abc</locationURI></locationUriSet>"
check_refusal 'an answer that points to another server' 1 '--peer NAME=URL allows it'
stop_servers lis ecrf
finish
