#!/bin/bash
# SIGTERM and SIGINT: no new connections, open requests finished, and an end in any case.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"

square parent 2 >parent.json
square child 5 >child.json
start_ecrf parent --plain --boundaries parent.json
patient=(--plain --boundaries child.json --parent "${url[parent]}/service" --parent-timeout 600000
  --request-timeout 600 --idle-timeout 600)

# Leaves a recursive request open at the frozen parent.
open_request() {
  find_service "$(point 2.5)" | post "$1" --dump-header headers >answer &
  asker=$!
  eventually metric_is "$1" ng112_http_client_requests_open 1 || abort "$1 did not ask its parent"
}

kill -STOP "${pid[parent]}"
start_server child "$ecrf" --http "$private_address" "${patient[@]}" --drain-timeout 600
open_request child
connect child && idle=$socket
printf 'GET /health HTTP/1.1\r\n\r\n' >&"$idle"
connect child && silent=$socket
connect child && halfway=$socket
printf 'GET /health HTTP/1.1\r\n' >&"$halfway"
eventually metric_is child ng112_http_connections 5 || abort "the connections were not accepted"
kill -TERM "${pid[child]}"
await_log child draining
fetch "${url[child]}/health"
check_equal "a new connection is refused" 7 $?
check "an idle connection is closed" gets_closed "$idle"
check "a silent connection is closed" gets_closed "$silent"
printf '\r\n' >&"$halfway"
check_contains "a request under way is answered; /health says 503" ' 503 ' \
  "$(read_to_end "$halfway")"
kill -CONT "${pid[parent]}"
wait $asker
check_equal "the open recursive request is answered" sip:parent@example.org "$(gist <answer)"
check "the answer closes its connection" grep -qi '^connection: close' headers
await_exit child

kill -STOP "${pid[parent]}"
start_ecrf bounded "${patient[@]}" --drain-timeout 1
open_request bounded
kill -INT "${pid[bounded]}"
await_exit bounded
check "draining has an end" has_logged bounded 'connections still open: 1'
wait $asker

start_ecrf hurried "${patient[@]}" --drain-timeout 600
open_request hurried
kill -TERM "${pid[hurried]}"
await_log hurried draining
stop_servers hurried
check "a second signal ends it at once" has_logged hurried 'connections still open: 1'
wait $asker

kill -CONT "${pid[parent]}"
stop_servers parent
finish
