#!/bin/bash
# ng112-psap with ng112-handset as its caller: commands, the queue, locations, chat, registration.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/support/psap.sh
. "$NG112_SRCDIR/tests/support/psap.sh"

# dial NAME PROXY OPTION...: a handset in the background.
dial() {
  start_process "$1" "$handset" --plain --sip 127.0.0.1:0 --connect-timeout 30000 \
    --proxy "sip:${sip_address[$2]}" "${@:3}"
}

# await_failure NAME TEXT
await_failure() {
  eventually has_ended "$1" || abort "$1 does not end"
  wait "${pid[$1]}"
  check_equal "$1 exits 1" 1 $?
  unset "pid[$1]"
  check "and says: $2" has_logged "$1" "$2"
}

# shellcheck disable=SC2317
with_commands() {
  exec "$@" --commands <commands
}

pidf 2.5 >here.xml
echo "+33639980002 $(point 1.25)" >locations.txt
start_lis lis --plain --locations locations.txt
mkfifo commands
exec {commands}<>commands
start_sip_server desk with_commands "$psap" "${sip_options[@]}" "${no_look_ups[@]}" --plain \
  --name desk.example --queue-size 1 --lis "${url[lis]}/location" --greeting 'Où êtes-vous ?'

dial first desk --number +33639980001 --location here.xml --service urn:service:sos.fire \
  --duration 600000 --media "${private_address%:*}:40000"
await_event desk offered
check_equal "a call is offered with its caller and location" \
  '["desk.example",1,"urn:service:sos.fire","tel:+33639980001","Point",48.5,2.5,"value"]' \
  "$(events desk offered '[.psap, .call, .service, .from, (.location | .shape, .lat, .lon, .origin)]')"
dial second desk
await_failure second '(486)'
printf '%s\r\n' 'answer 7' 'answer' 'answer 1 now' 'shout secret' 'QUEUE 1' >&"$commands"
await_log first 'waiting (182)'
check_equal "each faulty command is logged" 4 "$(grep -cE ': (answer|unknown command)' desk.log)"
check_equal "and the call still waits" 1 "$(metric desk ng112_psap_waiting_calls)"
echo 'answer 1' >&"$commands"
await_event desk established
check_equal "the media are the caller's" '["PCMU",40000,40002]' \
  "$(events desk media '.media | [.audio.codec, .audio.port, .text.port]')"
echo 'hang-up 1' >&"$commands"
await_exit first
check "the call taker hangs up" has_logged first 'the PSAP has hung up'

dial third desk --number +33639980002
await_log desk '"origin":"lis"'
check_equal "the LIS locates a call that rings" '[2,48.5,1.25]' \
  "$(events desk location 'select(.location) | [.call, .location.lat, .location.lon]')"
kill -TERM "${pid[third]}"
await_failure third 'giving up'
check_equal "a signal cancels the call" 487 "$(events desk ended 'select(.call == 2).status')"
dial fourth desk --location here.xml --location-uri "$(location_uri lis tel:+33639980002)"
await_log desk '"origin":"reference"'
check_equal "a location URI adds to a value" '[["reference",1.25],["value",2.5]]' "$(events desk \
  location 'select(.otherLocations) | [.location, .otherLocations[]] | map([.origin, .lon]) | sort')"
echo 'hang-up 3' >&"$commands"
await_failure fourth 'the call has failed'
dial impatient desk --ring-timeout 1
await_failure impatient 'giving up'

status=$(from=sip:odd@example.org body=$'a "line"\n\xe9' \
  sip_request TCP MESSAGE urn:service:sos 'Content-Type: text/plain; charset=iso-8859-1' |
  sed $'s/^From: /&"Ren\xe9e" /' | over_tcp desk)
check_equal "text stays text" '200 "a \"line\"\né"' "$status $(events desk message '.text | tojson')"
body='<EmergencyCallData.Comment xmlns="urn:ietf:params:xml:ns:EmergencyCallData:Comment">
<DataProviderReference>1@example.org</DataProviderReference><Comment>Door code 4</Comment>
</EmergencyCallData.Comment>' sip_request TCP MESSAGE urn:service:sos \
  'Content-Type: application/EmergencyCallData.Comment+xml' | over_tcp desk >/dev/null
check_contains "additional data is shown" '"Door code 4"' "$(events desk message '.data[0].dataBlock')"
check "and all output is UTF-8" iconv -f UTF-8 -t UTF-8 -o /dev/null desk.log

dial chat desk --chat 'Au feu' --chat 'Deuxième étage' --location here.xml --duration 600000
await_event desk chat-message 2
printf '%s\n' 'accept 1' 'say 1 Help is  coming' 'stop 1' >&"$commands"
await_exit chat
check_equal "the PSAP has the caller's texts" $'Au feu\nDeuxième étage' \
  "$(events desk chat-message .text)"
check_equal "and location" 2.5 "$(events desk chat-offered .location.lon)"
check_equal "the caller has the PSAP's" $'Où êtes-vous ?\nHelp is  coming' \
  "$(grep -v ^ng112-handset: chat.log)"
check_equal "no log has a number, position or text" '' \
  "$(grep -h ^ng112- desk.log first.log third.log chat.log | grep -E '63998|48\.5|secret|feu')"
stop_servers desk lis

east=sip:east@example.org west=sip:west@example.org
echo "anna $east s3cret" >accounts
echo s3cret >right
echo guess >wrong
start_esrp esrp --plain --accounts accounts --queue $east --queue $west --fixed-route $east \
  --default-route $west --queue-timeout 600000
registrar=(--plain --auto-answer --queue "$east" --registrar "sip:${sip_address[esrp]}" --user anna)
start_psap guesser "${registrar[@]}" --password-file wrong
await_event guesser unregistered
check_equal "a wrong password is refused" 403 "$(events guesser unregistered .status | head -n 1)"
stop_servers guesser
start_psap east "${registrar[@]}" --password-file right --expires 120 --max-calls 1
start_psap west --plain --auto-answer --queue $west --dequeue "${url[esrp]}/dqregrequest"
await_event east registered
await_event west registered
check_equal "both register" "120 300" \
  "$(events east registered .expires) $(events west registered .expires)"
start_bcf bcf --plain --next-hop "sip:${sip_address[esrp]}"
dial afar bcf --chat 'Au feu' --duration 0
await_exit afar
check "a chat through the BCF and the ESRP is answered" has_logged afar 'chat: opened'
stop_servers bcf
dial long esrp --number +33639980003 --duration 600000
await_event east established
dial short esrp --number +33639980004 --duration 0
await_exit short
check_equal "a call past --max-calls goes elsewhere" 'tel:+33639980003 tel:+33639980004' \
  "$(events east offered .from) $(events west offered .from)"
stop_servers long east west
check_equal "a PSAP that stops has left its queue" 0 "$(metric esrp ng112_esrp_registrations)"
stop_servers esrp
finish
