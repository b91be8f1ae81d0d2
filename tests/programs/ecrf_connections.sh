#!/bin/bash
# Clients that are slow, silent, gone or too many cost the others nothing.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"

need_commands prlimit
square west 2 >areas.json
west=sip:west@example.org
trap '' PIPE

dropped() {
  metric "$1" "ng112_http_connections_dropped_total{reason=\"$2\"}"
}

# open_many NAME COUNT, into $sockets
open_many() {
  sockets=()
  for _ in $(seq "$2"); do connect "$1" && sockets+=("$socket"); done
}

close_many() {
  for socket in "${sockets[@]}"; do exec {socket}>&-; done
}

start_ecrf hasty --plain --boundaries areas.json --request-timeout 1 --idle-timeout 1
open_many hasty 3
printf 'GET /health HTTP/1.1\r\n\r\n' >&"${sockets[1]}"
printf 'GET /health HTTP/1.1\r\nA: ' >&"${sockets[2]}"
# shellcheck disable=SC2317
trickle_fails() {
  ! printf x 2>/dev/null 1>&"${sockets[2]}"
}
check "a trickle of bytes is cut off" eventually trickle_fails
check "a silent client is cut off" gets_closed "${sockets[0]}"
check "an idle client is cut off" gets_closed "${sockets[1]}"
close_many
check_equal "they are counted" '2 1' "$(dropped hasty slow) $(dropped hasty idle)"

start_ecrf patient --plain --boundaries areas.json --request-timeout 600
{ printf 'POST /service HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n' &&
  printf '%01200000d' 0; } 2>/dev/null | exchange patient >/dev/null
check_equal "an endless line is cut off" 1 "$(dropped patient size)"

for _ in $(seq 20); do
  connect patient
  printf 'GET /metrics HTTP/1.1\r\n\r\n%.0s' 1 2 3 4 5 >&"$socket"
  exec {socket}>&-
done
check "clients that leave without reading leave nothing behind" \
  eventually metric_is patient ng112_http_connections 1

# Fewer file descriptors than it counted on at its start.
prlimit --pid "${pid[patient]}" --nofile=32:
started=$SECONDS
open_many patient 40
await_log patient 'cannot accept: Too many open files' 2
close_many
check_equal "it serves again once there are file descriptors" $west "$(route patient 2.5)"
# Each failure is followed by a pause of 100 ms, however slow the machine is.
check "it did not spin meanwhile" test "$(metric patient ng112_http_accept_failures_total)" \
  -le $(((SECONDS - started + 2) * 20))

start_server small prlimit --nofile=64 "$ecrf" --http 127.0.0.1:0 --plain --boundaries areas.json \
  --request-timeout 600
open_many small 100
check_equal "silent clients do not lock out a caller" $west "$(route small 2.5)"
check "the oldest of them was dropped" gets_closed "${sockets[0]}"
kill -HUP "${pid[small]}"
check "files can still be opened" eventually has_logged small 'reloaded the data'
close_many

stop_servers hasty patient small
finish
