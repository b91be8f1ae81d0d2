#!/bin/bash
# ng112-lis: handsets reach only /aml, need no certificate, and cannot crowd out peers. Draining.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

make_certificates
start_lis secure "${as_server[@]}"
curl_options=(--cacert ca.pem)
check_equal "the handsets' listener speaks TLS" https "${aml_url[secure]%%:*}"
check_equal "a handset needs no certificate" 200 \
  "$(aml_form 2.5 device_number=%2B33639980001 | post_aml secure)"
check_equal "on the peers' listener a gateway does" 000 \
  "$(aml_sms 9.5 | deliver_sms secure +33639980001)"
# The server closes at once, so a client that is still sending may miss the answer.
check_equal "a body past the limit" 413 \
  "$(printf %65537s '' | post_aml secure -H 'Expect: 100-continue' --expect100-timeout 60)"
curl_options=("${curl_as_client[@]}")
uri=$(location_uri secure tel:+33639980001)
check_equal "a peer gets the fix" '48.5 2.5' "$(fetch "$uri" | held_gist)"
for path in / /health /metrics /location "/location/${uri##*/}" '/aml/sms?from=%2B33639980001' \
  /aml/ /aml/../location /aml%2Fsms; do
  check_equal "handsets have no $path" '404 404' \
    "$(status_of --path-as-is "${aml_url[secure]}$path") $(
      aml_sms 9.5 | status_of --path-as-is --data-binary @- "${aml_url[secure]}$path")"
done
check_equal "none of that changed the fix" '48.5 2.5' "$(where secure tel:+33639980001)"
stop_servers secure
curl_options=()

start_lis choosy --plain --allow 127.0.0.1=location --allow 127.0.0.2=state
aml_form 2.5 device_number=%2B33639980001 | post_aml choosy >/dev/null
uri=$(location_uri choosy tel:+33639980001)
check_equal "with --allow, a peer with the right gets the fix" '48.5 2.5' "$(fetch "$uri" | held_gist)"
check_equal "one without it gets none, by identity or by URI" '403 403' \
  "$(location_request tel:+33639980001 |
    status_of --interface 127.0.0.2 --data-binary @- "${url[choosy]}/location") $(
    status_of --interface 127.0.0.2 "$uri")"
check "and is counted" metric_is choosy 'ng112_lis_queries_total{outcome="forbidden"}' 1
stop_servers choosy

# With 64 descriptors each listener has 16 connections.
start_server crowded bash -c 'ulimit -n 64 && exec "$@"' - "$lis" --plain --http 127.0.0.1:0 \
  --aml 127.0.0.1:0 --request-timeout 600 --idle-timeout 600
await_aml_listener crowded
url[handsets]=${aml_url[crowded]}
connect crowded && peer=$socket
for _ in {1..20}; do connect handsets; done
check "silent handsets make room for each other" \
  eventually metric_is crowded 'ng112_http_connections_dropped_total{reason="limit"}' 4
check_equal "a handset still gets in" 200 "$(aml_form 2.5 | post_aml crowded)"
printf 'GET /health HTTP/1.0\r\n\r\n' >&"$peer"
check_contains "a peer that was silent for longer is still there" ' 200 ' "$(read_to_end "$peer")"
stop_servers crowded

# wait_at NAME: leaves a request waiting, with its answer going to the files answer and headers.
wait_at() {
  location_request tel:+33639980001 '' 600000 |
    post_held "${url[$1]}/location" --dump-header headers >answer &
  asker=$!
  await_waiting "$1" 1
}

start_lis patient --plain --max-wait 600000 --drain-timeout 600 --request-timeout 600
wait_at patient
url[handsets]=${aml_url[patient]}
form=$(aml_form 3.5 device_number=%2B33639980001)
connect handsets
printf '%s\r\n' 'POST /aml HTTP/1.1' 'Expect: 100-continue' "Content-Length: ${#form}" '' >&"$socket"
read -r -t 60 <&"$socket"
kill -TERM "${pid[patient]}"
await_log patient draining
printf %s "$form" >&"$socket"
check_contains "a post under way is taken while draining" ' 200 ' "$(read_to_end "$socket")"
wait $asker
check_equal "and answers the request that waits" '48.5 3.5' "$(held_gist <answer)"
await_exit patient

start_lis hurried --plain --max-wait 600000 --drain-timeout 600
wait_at hurried
kill -TERM "${pid[hurried]}"
await_log hurried draining
stop_servers hurried
wait $asker
check_contains "a request that outlasts draining is told so" ' 503 ' "$(head -n 1 headers)"
finish
