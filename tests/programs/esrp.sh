#!/bin/bash
# ng112-esrp with a LIS and an ECRF: routing, its log and metrics, reloading and draining. The PSAPs
# and the caller are connections of this script.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"

# send METHOD [LON]: from the caller, with that location.
send() {
  body=${2:+$(pidf "$2")} sip_request TCP "$1" "${to:-urn:service:sos}" \
    'Content-Type: application/pidf+xml' >&"$caller"
}

# takes DESCRIPTOR METHOD STATUS: a PSAP gets the request and answers.
takes() {
  read_message "$1" "^$2 "
  request=$message
  sip_response "$3" 'Contact: <sip:desk@psap.invalid;transport=tcp>' >&"$1"
}

# caller_gets NAME STATUS
caller_gets() {
  read_message "$caller" '^SIP/2.0 [2-6]'
  check_equal "$1" "$2" "${message:8:3}"
}

square east 2 >east.json
square west 1 >west.json
echo "+33639980001 $(point 1.5)" >locations.txt
start_ecrf ecrf --plain --boundaries east.json --boundaries west.json
start_lis lis --plain --locations locations.txt
printf '%s\n' 'sip:east@example.org diversion=sip:west@example.org' sip:west@example.org >queues.txt
start_esrp esrp --plain --name example.org --drain-timeout 60 --location-wait 0 \
  --ecrf "${url[lis]}/none" --ecrf "${url[ecrf]}/service" --lis "${url[lis]}/location" \
  --default-route sip:default@example.org --queue sip:default@example.org --queues queues.txt \
  --dial-string 17=urn:service:sos.police
check_equal "it is healthy" 200 "$(status_of "${url[esrp]}/health")"
register esrp sip:east@example.org east && east=$socket
register esrp sip:west@example.org west && west=$socket
register esrp sip:default@example.org default && default=$socket
check "registrations are logged" has_logged esrp 'queue sip:east@example.org: sip:east@caller.invalid'
sip_connect esrp tcp && caller=$socket

send MESSAGE 2.5
takes "$east" MESSAGE 200
caller_gets "a location by value is mapped by the second ECRF" 200
log=$(<esrp.log)
check_contains "the log says why" 'ms, mapped: the ECRF maps the location' "$log"
check_contains "with the step that failed" 'the answer is HTTP 404' "$log"
[[ $request =~ (urn:emergency:uid:callid:[^>]*) ]]
check_contains "under the identifier that the PSAP has" \
  "MESSAGE ${BASH_REMATCH[1]-none}: answered 200 by sip:east@" "$log"

to=tel:17 from=tel:+33639980001 send MESSAGE
takes "$west" MESSAGE 200
check_contains "the LIS's location goes with a dial string's request" '48.5 1.5' "$request"
caller_gets "which is answered" 200

send MESSAGE 2.5
takes "$east" MESSAGE 503
takes "$west" MESSAGE 200
caller_gets "after a failure comes the diversion" 200
check "the failure is logged" has_logged esrp 'transport=tcp failed with 503'

send MESSAGE 9.5
takes "$default" MESSAGE 200
caller_gets "a place in no area takes the default route" 200
check_equal "a stranger's queue is refused" 404 \
  "$(sip_request TCP REGISTER sip:other@example.org | over_tcp esrp)"
check "and logged" has_logged esrp 'REGISTER: refused with 404'

metrics=$(fetch "${url[esrp]}/metrics")$'\n'
for series in 'routes_total{reason="mapped"} 3' 'responses_total{class="2xx"} 4' 'registrations 3' \
  'events_total{event="targetFailed"} 1' 'queues 3' 'pending_requests 0'; do
  check_contains "$series" $'\n'"ng112_esrp_$series"$'\n' "$metrics"
done

printf '%s\n' sip:north@example.org 'sip:west@example.org target=tel:112' >queues.txt
kill -HUP "${pid[esrp]}"
await_log esrp 'reload failed'
check_equal "a bad file changes nothing" '3 3' \
  "$(metric esrp ng112_esrp_queues) $(metric esrp ng112_esrp_registrations)"
echo sip:west@EXAMPLE.org >queues.txt
kill -HUP "${pid[esrp]}"
await_log esrp 'reloaded the data'
check "a queue that is gone loses its PSAP" has_logged esrp 'tcp has left: its queue was removed'
send INVITE 1.5
takes "$west" INVITE 200
caller_gets "one that stays keeps it" 200
answer=$message

sip_connect esrp tcp && watcher=$socket
sip_request TCP SUBSCRIBE sip:example.org 'Event: emergency-ElementState' >&"$watcher"
takes "$watcher" NOTIFY 200
check_contains "the element is normal" normal "$request"
kill -TERM "${pid[esrp]}"
takes "$watcher" NOTIFY 200
check_contains "until SIGTERM" goingDown "$request"
send MESSAGE 1.5
caller_gets "a new request is refused then" 503
{
  printf '%s\r\n' 'BYE sip:desk@psap.invalid;transport=tcp SIP/2.0' 'CSeq: 2 BYE' \
    'Via: SIP/2.0/TCP 127.0.0.1:9;branch=z9hG4bKbye' 'Max-Forwards: 70' 'Content-Length: 0'
  grep -E '^(From|To|Call-ID):' <<<"$answer" | sed 's/$/\r/'
  sed -n 's/^Record-\(Route: .*\)/\1\r/p' <<<"$answer" | tac
  printf '\r\n'
} >&"$caller"
takes "$west" BYE 200
caller_gets "but the call in progress can end" 200
await_exit esrp
log=$(<esrp.log)
check_lacks "draining waited for that alone" 'cut short' "$log"
check_lacks "the log has no number" 639980001 "$log"
check_lacks "and no position" 48.5 "$log"
stop_servers ecrf lis
finish
