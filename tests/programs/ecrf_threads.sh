#!/bin/bash
# --threads: every thread answers alike, takes up new files, is counted and is drained.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

# The kernel picks a thread for each connection. The chance that so many miss one is 1 in 10^7.
connections=24

# ask_all NAME LON: counts the URIs in the answers, which each come on a new connection.
ask_all() {
  local urls=()
  while ((${#urls[@]} < connections)); do urls+=("${url[$1]}/service"); done
  find_service "$(point "$2")" >request
  fetch --header 'Content-Type: application/lost+xml' --header 'Connection: close' \
    --data-binary @request --parallel --parallel-immediate --no-progress-meter "${urls[@]}" >answers
  grep -o '<uri>[^<]*' answers | sort | uniq -c | tr -s ' '
}

make_certificates
make_authority ca2
make_certificate client2 ca2
cp ca.pem live-ca.pem
square old 2 >areas.json
start_ecrf server --threads 2 --boundaries areas.json --cert server.pem --key server.key \
  --ca live-ca.pem
curl_options=("${curl_as_client[@]}")
check_equal "all are answered" " $connections <uri>sip:old@example.org" "$(ask_all server 2.5)"
check_equal "the metrics count every thread's answers" $connections \
  "$(metric server 'ng112_ecrf_answers_total{response="findServiceResponse"}')"
check "and every thread's connections" eventually metric_is server ng112_http_connections 1

"$ecrf" --http "127.0.0.1:${port[server]}" --threads 2 --plain --boundaries missing 2>second.log
check "a second server does not join the port" has_logged second 'cannot listen'

square new 2 >areas.json
cp ca2.pem live-ca.pem
kill -HUP "${pid[server]}"
await_log server 'reloaded the data'
curl_options=(--cert client2.pem --key client2.key --cacert ca.pem)
check_equal "every thread takes up new areas and certificates" \
  " $connections <uri>sip:new@example.org" "$(ask_all server 2.5)"
check_equal "they name one time of update" 1 \
  "$(grep -o 'lastUpdated="[^"]*' answers | sort -u | wc -l)"
stop_servers server

curl_options=()
square child 5 >child.json
start_ecrf parent --plain --boundaries areas.json
start_ecrf child --threads 2 --plain --boundaries child.json --parent "${url[parent]}/service" \
  --parent-timeout 600000 --drain-timeout 600
kill -STOP "${pid[parent]}"
ask_all child 2.5 >drained &
asker=$!
eventually metric_is child ng112_http_client_requests_open $connections ||
  abort "the child did not ask its parent"
kill -TERM "${pid[child]}"
await_log child draining
kill -CONT "${pid[parent]}"
wait $asker
check_equal "draining waits for every thread's requests" " $connections <uri>sip:new@example.org" \
  "$(cat drained)"
await_exit child
stop_servers parent
finish
