#!/bin/bash
# With the LIS and the ECRF hung, killed or answering rubbish, SIPp's calls reach the default route.
# shellcheck source=tests/interop/sipp.sh
. "$NG112_SRCDIR/tests/interop/sipp.sh"

# The first caller needs the ECRF, and the second the LIS.
{
  echo SEQUENTIAL
  caller +33639980001 2.5
  caller +33639980003
} >callers.csv

# check_default_route NAME REASON-OF-THE-FIRST REASON-OF-THE-SECOND OPTION OF THE ESRP...
check_default_route() {
  start_sipp_psap udp 4
  start_chain "$1" udp "${@:4}"
  check "$1: each call is answered" place_calls "$1" udp 4
  await_exit psap
  check_equal "$1: by the default route" 4 "$(grep -c ' default ' calls.txt)"
  check_equal "$1: the log says why" "$2 $2 $3 $3" \
    "$(sed -n 's/.* routed to .* ms, \([A-Za-z]*\): .*/\1/p' "$1-esrp.log" | sort | xargs)"
  stop_servers "$1"-{bcf,esrp}
}

# No time-out but the deadline is shorter than SIPp's patience.
start_lis_and_ecrf
kill -STOP "${pid[lis]}" "${pid[ecrf]}"
check_default_route hung deadline noLocation "${servers[@]}" --deadline 300 --server-timeout 600000

# And here the deadline is longer, so the ESRP must not wait for it.
kill -KILL "${pid[lis]}" "${pid[ecrf]}"
wait "${pid[lis]}" "${pid[ecrf]}" 2>/dev/null
unset 'pid[lis]' 'pid[ecrf]'
check_default_route killed noLocation noMapping "${servers[@]}" --deadline 600000

printf 'HTTP/1.1 200 OK\r\nContent-Type: application/lost+xml\r\n\r\n<findServiceResponse' >answer
start_server rubbish "$NG112_BUILDDIR/tests/programs/canned_server" answer
servers=(--ecrf "${url[rubbish]}/service" --lis "${url[rubbish]}/location" --deadline 600000)
check_default_route bad-xml noLocation noMapping "${servers[@]}"
printf '\x00\xff\x16 rubbish\n\n' >answer
check_default_route bad-http noLocation noMapping "${servers[@]}"
stop_servers rubbish
finish
