#!/bin/bash
# SIPp calls ng112-psap over UDP and TCP, with its own built-in caller and with a location.
# shellcheck source=tests/interop/sipp.sh
. "$NG112_SRCDIR/tests/interop/sipp.sh"
# shellcheck source=tests/interop/tshark.sh
. "$NG112_SRCDIR/tests/interop/tshark.sh"
# shellcheck source=tests/support/psap.sh
. "$NG112_SRCDIR/tests/support/psap.sh"

# call_psap NAME udp|tcp OPTION OF SIPp...: two calls.
# shellcheck disable=SC2317
call_psap() {
  psap_port=$((psap_port + 1))
  sipp "${sipp_options[@]}" -t "${2:0:1}1" -p "$psap_port" -m 2 -r 100 -error_file "$1.errors" \
    -trace_msg -message_file "$1-$2.trace" "${@:3}" "${sip_address[psap]}" >"$1.log" 2>&1 && return
  tail -n 40 "$1".{log,errors} psap.log
  return 1
}

{
  echo SEQUENTIAL
  caller +33639980001 2.5
  caller +33639980002
} >callers.csv

for transport in udp tcp; do
  start_psap psap --plain --auto-answer
  check "$transport: SIPp's own caller is answered" call_psap uac "$transport" -sn uac -s 112
  await_event psap ended 2
  check "$transport: so is an emergency call" call_psap caller "$transport" \
    -sf "$NG112_SRCDIR/tests/interop/sipp_caller.xml" -inf callers.csv
  stop_servers psap
  check_equal "$transport: the PSAP has each, with its location" '["112","sip",null,null]
["112","sip",null,null]
["urn:service:sos","tel:+33639980001",48.5,2.5]
["urn:service:sos","tel:+33639980002",null,null]' "$(events psap offered \
    '[.service // .dialled, (.from | sub("sip.*"; "sip")), .location.lat, .location.lon]' | sort)"
  check_equal "$transport: and the codec that was offered" 'PCMU PCMU PCMA PCMA' \
    "$(events psap media .media.audio.codec | xargs)"
  check_equal "$transport: each ended well" 'null null null null' "$(events psap ended .error | xargs)"
  check "$transport: SIPp got it that way" grep -q "^${transport^^} message received" \
    "caller-$transport.trace"
done
check_with_tshark '180 200' ./*.trace
finish
