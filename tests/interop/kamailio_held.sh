#!/bin/bash
# Kamailio finds callers at ng112-lis, by lost_held_query and lost_held_dereference, and then routes
# them by lost_query at ng112-ecrf.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
# shellcheck source=tests/interop/kamailio.sh
. "$NG112_SRCDIR/tests/interop/kamailio.sh"

square west 2 >west.json
square east 3 >east.json
start_ecrf ecrf --plain --boundaries west.json --boundaries east.json \
  --display-name 'PSAP {name}' --lang en --civic country=FR --civic 'A3={name}'
echo "sip:desk@example.org $(address east)" >standing.txt
start_lis lis --plain --locations standing.txt --max-wait 600000
start_kamailio kamailio_held.cfg -A "LIS_CONNECTION=\"lis=>${url[lis]}/location\""

# query FROM [HEADER]
query() {
  send_invite urn:service:sos "$1" '' 'Subject: query' "${@:2}"
}

# by_reference HOW URI
by_reference() {
  send_invite urn:service:sos sip:anonymous@anonymous.invalid '' "Subject: $1" "Geolocation: <$2>"
}

west='Contact: "PSAP west" <sip:west@example.org>'
east='Contact: "PSAP east" <sip:east@example.org>'
aml_sms 2.50000 | deliver_sms lis +33639980001 >/dev/null
answer=$(query 'sip:+33639980001@example.org;user=phone')
check_contains "a caller who has sent an SMS" "$west" "$answer"
check_contains "an asserted identity comes before From" "$west" \
  "$(query sip:desk@example.org 'P-Asserted-Identity: <tel:+33639980001>')"
check_contains "a standing address" "$east" "$(query sip:desk@example.org)"
check_contains "a caller with no identity" 'SIP/2.0 404 HELD 500 badIdentifier' \
  "$(query sip:anonymous@anonymous.invalid)"

uri=$(sed -n 's/^Geolocation: <\(.*\)>.*/\1/p' <<<"$answer")
[ "${uri%/*}" = "${url[lis]}/location" ] || abort "Kamailio found no location URI: $answer"
check_contains "the location URI, by POST" "$west" "$(by_reference dereference "$uri")"
check_contains "and by GET" "$west" "$(by_reference get "$uri")"
aml_form 3.5 device_number=%2B33639980001 | post_aml lis >/dev/null
check_contains "it follows the caller" "$east" "$(by_reference dereference "$uri")"
check_contains "a URI that was never given" 'SIP/2.0 404 HELD' \
  "$(by_reference dereference "${uri%/*}/unknown")"
check_equal "the LIS saw those dereferences" 3 \
  "$(metric lis 'ng112_lis_dereferences_total{outcome="located"}')"

query tel:+33639980002 >late &
caller=$!
await_waiting lis 1
aml_sms 3.50000 | deliver_sms lis +33639980002 >/dev/null
wait $caller
check_contains "a call that is ahead of its SMS" "$east" "$(cat late)"
[ "$failed" -eq 0 ] || cat kamailio.log
stop_servers kamailio lis ecrf
finish
