#!/bin/bash
# ng112-bcf: its command line, next hops, trust, rates and reports. Behind it are ESRPs, and a PSAP
# that is a connection of this script.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
program=$bcf
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

# send NAME NUMBER: on a new connection, $socket.
send() {
  sip_connect "$1" tcp
  sip_request TCP MESSAGE urn:service:sos "P-Asserted-Identity: <tel:$2>" >&"$socket"
}

# gets_through NAME NUMBER: sets $message to what the PSAP got, and $status.
gets_through() {
  send "$@"
  read_message "$psap" ^MESSAGE
  sip_response 200 >&"$psap"
  status=$(final_status "$socket")
}

check_help_and_version
refuses 2 '--sip is missing' --plain --next-hop sip:esrp.invalid
refuses 2 '--next-hop is missing' --plain --sip 127.0.0.1:0
refuses 2 'is not a SIP URI' --plain --sip 127.0.0.1:0 --next-hop esrp.invalid:5060
refuses 2 '--source-rate -1' --source-rate -1

queue=sip:psap@esrp.example
start_esrp esrp --plain --name esrp.example --default-route "$queue" --queue "$queue"
register esrp "$queue" psap && psap=$socket
start_bcf trusting --plain --transport tcp --trust 127.0.0.1 \
  --next-hop sip:gone.invalid --next-hop "sip:${sip_address[esrp]}"
start_bcf wary --plain --next-hop "sip:${sip_address[esrp]}" --source-rate 1 --source-burst 1 \
  --allow 127.0.0.1=state

gets_through trusting +33639980001
check_equal "the second next hop takes what the first cannot" 200 "$status"
check "the failure is logged" has_logged trusting 'sip:gone.invalid failed'
check_contains "a trusted peer's identity is passed on" tel:+33639980001 "$message"
[[ $message =~ (urn:emergency:uid:sourceid:[^>]*) ]]
source_id=${BASH_REMATCH[1]-none}
check "the log has the source that the PSAP sees" has_logged trusting "from $source_id"
check_equal "a report is taken" 201 "$(status_of --data "$source_id" "${url[trusting]}/BadActors")"
send trusting +33639980001
check_equal "and blocks the caller" 403 "$(final_status "$socket")"
check "with a line" has_logged trusting "from $source_id: refused with 403: its source was reported"
gets_through trusting +33639980002
check_equal "but not the peer's other callers" 200 "$status"
metrics=$(fetch "${url[trusting]}/metrics")$'\n'
for series in 'blocked_sources 1' 'responses_total{class="2xx"} 2' 'events_total{event="blocked"} 1'; do
  check_contains "$series" $'\n'"ng112_bcf_$series"$'\n' "$metrics"
done
check_lacks "the log has no number" 63998000 "$(<trusting.log)"

check_equal "a report needs the right" 401 "$(status_of --data "$source_id" "${url[wary]}/BadActors")"
gets_through wary +33639980001
check_lacks "another peer's identity is removed" 33639980001 "$message"
for _ in {1..40}; do sip_request TCP MESSAGE urn:service:sos; done >many
cat many >&"$socket"
check_equal "a source over its rate is refused" 503 "$(final_status "$socket")"
check "and its lines are rationed" eventually has_logged wary 'are only counted'
stop_servers trusting wary esrp
finish
