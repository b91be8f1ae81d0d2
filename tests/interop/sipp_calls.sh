#!/bin/bash
# SIPp places calls through the BCF and the ESRP to a SIPp PSAP, over UDP and TCP.
# shellcheck source=tests/interop/sipp.sh
. "$NG112_SRCDIR/tests/interop/sipp.sh"
# shellcheck source=tests/interop/tshark.sh
. "$NG112_SRCDIR/tests/interop/tshark.sh"

start_lis_and_ecrf
{
  echo SEQUENTIAL
  caller +33639980001 2.5
  caller +33639980002 1.5
  caller +33639980003
  caller +33639980004
} >callers.csv

for transport in udp tcp; do
  start_sipp_psap "$transport" 4 -trace_msg -message_file "psap-$transport.trace"
  start_chain "$transport" "$transport" "${servers[@]}" --location-wait 0
  check "$transport: each call is answered and hung up" place_calls "$transport" "$transport" 4 \
    -trace_msg -message_file "caller-$transport.trace"
  await_exit psap
  check_equal "$transport: each reaches its PSAP, with its location" \
    "+33639980001 east ${transport^^} 48.5 2.5
+33639980002 west ${transport^^} 48.5 1.5
+33639980003 west ${transport^^} 48.5 1.25
+33639980004 default ${transport^^} " "$(sort calls.txt)"
  check_equal "$transport: no call is left" '0 0' \
    "$(metric "$transport-bcf" ng112_bcf_calls) $(metric "$transport-esrp" ng112_esrp_calls)"
  stop_servers "$transport"-{bcf,esrp}
done
stop_servers lis ecrf
check_with_tshark '100 180 200 ACK BYE INVITE' ./*.trace
finish
