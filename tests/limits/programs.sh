#!/bin/bash
# Slow, idle, endless and flooding peers cost the programs' other peers nothing. Plain HTTP is in
# programs/ecrf_connections.sh.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

trap '' PIPE
# For every process from here on. Sanitizers reserve terabytes of address space.
ulimit -t 120
[[ ${CFLAGS-} == *-fsanitize=* ]] || ulimit -v $((1024 * 1024))

queue=sip:north@esrp.example.org

ping() {
  sip_request "$1" OPTIONS sip:lis.example.org
}

# never_ends DESCRIPTOR FIRST-LINE: a megabyte of headers.
never_ends() {
  printf '%s\r\n' "$2" A{1..1000}": $padding" 2>/dev/null 1>&"$1"
}
printf -v padding %01000d 0

# flood NAME COUNT METHOD URI HEADER...: on one connection. Prints how many got each status.
flood() {
  sip_connect "$1" tcp
  for ((i = 0; i < $2; i++)); do contact_user=flood$i sip_request TCP "${@:3}"; done >requests
  cat requests >&"$socket" &
  timeout 60 grep -a -m "$2" '^SIP/2.0 [2-6]' <&"$socket" |
    awk '{ n[$2]++ } END { print n[200] + 0 " of 200, " n[403] + 0 " of 403, " n[503] + 0 " of 503" }'
}

make_certificates
start_element secure "$lis" --cert server.pem --key server.key --ca ca.pem --request-timeout 2 \
  --idle-timeout 1 --sip-idle-timeout 2
start_element plain "$lis" --plain --sip-idle-timeout 1 --aml 127.0.0.1:0
await_aml_listener plain
start_esrp router --plain --default-route $queue --queue $queue --allow 127.0.0.1=register

# These wait for their time-outs while the floods run.
as_client=(-cert client.pem -key client.key)
tls_connect secure "${as_client[@]}"
idle_sip=$from_tls
tls_connect secure "${as_client[@]}"
slow_sip=$from_tls
printf 'OPTIONS sip:a SIP/2.0\r\nVia: ' >&"$to_tls"
sip_address[https]=${url[secure]#*//}
tls_connect https "${as_client[@]}"
idle_http=$from_tls
printf 'GET /health HTTP/1.1\r\n\r\n' >&"$to_tls"
tls_connect https "${as_client[@]}"
slow_http=$from_tls
printf 'GET /health HTTP/1.1\r\nA: ' >&"$to_tls"
connect secure
half_handshake=$socket
printf '\x16\x03\x01\x02\x00\x01' >&"$socket"
sip_connect plain tcp
slow_tcp=$socket
printf 'OPTIONS sip:a SIP/2.0\r\nVia: ' >&"$socket"

register router $queue desk
desk=$socket
check_equal "a flood of REGISTER fills the queue and no more" '255 of 200, 0 of 403, 145 of 503' \
  "$(flood router 400 REGISTER $queue)"
check_equal "a flood of SUBSCRIBE without the right" '0 of 200, 400 of 403, 0 of 503' \
  "$(flood router 400 SUBSCRIBE $queue 'Event: emergency-QueueState')"
sip_connect router tcp
never_ends "$socket" 'INVITE urn:service:sos SIP/2.0'
check "SIP headers that never end are cut off" gets_closed "$socket"
sip_connect router tcp
sip_request TCP INVITE urn:service:sos >&"$socket"
read_message "$desk" '^INVITE '
sip_response 486 >&"$desk"
check_contains "the PSAP that came first still gets the call" sip:desk@ "$message"

aml_form 2.5 device_number=%2B33639980001 | post_aml plain >/dev/null
report=$(aml_form 3.5 device_number=%2B336300)
for i in {10000..10999}; do
  printf 'POST /aml HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s' $((${#report} + 5)) "$report$i"
done >requests
printf 'GET / HTTP/1.1\r\nConnection: close\r\n\r\n' >>requests
url[aml]=${aml_url[plain]}
check_equal "a flood of AML is answered" 1000 "$(exchange aml <requests | grep -c '^HTTP/1.1 200')"
check_equal "and the caller before it and the last in it are known" '48.5 2.5 48.5 3.5' \
  "$(where plain tel:+33639980001) $(where plain tel:+33630010999)"
connect aml
never_ends "$socket" 'POST /aml HTTP/1.1'
check "HTTP headers that never end are cut off" gets_closed "$socket"

check "SIP on TLS: an idle peer is cut off" gets_closed "$idle_sip"
check "SIP on TLS: so is half a message" gets_closed "$slow_sip"
check "SIP on TCP: so is half a message" gets_closed "$slow_tcp"
check_contains "HTTPS: an idle client is answered, and then cut off" '200 OK' \
  "$(answer=$(read_to_end "$idle_http") && echo "$answer")"
check "HTTPS: so is half a request" gets_closed "$slow_http"
check "HTTPS: so is half a handshake" gets_closed "$half_handshake"
curl_options=("${curl_as_client[@]}")
check_equal "others are served throughout" '200 200' \
  "$(status_of "${url[secure]}/health") $(ping TLS | over_tls secure "${as_client[@]}")"

# Each answer repeats the From. The system's buffers take some MiB before ours starts to fill.
from=sip:$(printf %0100000d 0)@example.org ping TCP >request
sip_connect router tcp
copies=()
for _ in {1..160}; do copies+=(request); done
cat "${copies[@]}" 2>/dev/null 1>&"$socket"
check "a peer that does not read its answers is cut off" \
  eventually metric_is router 'ng112_sip_connections_dropped_total{reason="size"}' 1

# A stopped server never ends the handshake, so all waits in the BCF. With their headers, eight of
# these messages are under 2 MiB and nine are over it.
start_bcf border --plain --cert client.pem --key client.key --ca ca.pem --request-timeout 60 \
  --next-hop "sips:${sip_address[router]}"
kill -STOP "${pid[router]}"
sip_connect border tcp
for i in {1..10}; do
  from=sip:number$i@example.org body=$(printf %0258000d 0) \
    sip_request TCP MESSAGE urn:service:sos 'Content-Type: text/plain'
done >&"$socket"
read_message "$socket" '^SIP/2.0 [2-6]'
check_contains "a connection takes SIP until it holds 2 MiB" sip:number10@ "$message"
kill -CONT "${pid[router]}"

curl_options=()

# The name server is a port of ours that speaks no DNS. With the BCF's headers, the first two
# messages are just under the limit, and there is no room for the third, although it is empty.
start_sip_server waiter "$bcf" --plain "${sip_options[@]}" "${patience[@]}" --max-udp-size 0 \
  --next-hop sip:esrp.example.org --name-server "${sip_address[plain]}" --max-unresolved 4100
for i in 1 2 3; do
  from=sip:number$i@example.org body=${padding::i < 3 ? 1000 : 0} \
    sip_request TCP MESSAGE urn:service:sos 'Content-Type: text/plain'
done >requests
sip_connect waiter tcp
cat requests >&"$socket"
read_message "$socket" '^SIP/2.0 [2-6]'
check_contains "datagrams wait for a name server up to the limit" sip:number3@ "$message"
check "and the cause is logged" has_logged waiter 'too much waits for the name server'

# cut_off http|sip: how many connections have made room for others.
cut_off() {
  metric few "ng112_$1_connections_dropped_total{reason=\"limit\"}"
}

start_element few "$lis" --plain --aml 127.0.0.1:0 --max-connections 3 --request-timeout 600
await_aml_listener few
url[aml]=${aml_url[few]}
for i in 1 2 3 4; do
  connect aml
  http_peers[i]=$socket
  printf 'GET / HTTP/1.1\r\n\r\n' >&"$socket"
  read_until "$socket" '^HTTP/1.1 404' >/dev/null || abort "HTTP client $i is not served"
  sip_connect few tcp
  sip_peers[i]=$socket
  ping TCP >&"$socket"
  read_message "$socket" '^SIP/2.0 200'
  ((i != 3)) || check_equal "each listener keeps --max-connections" , "$(cut_off http),$(cut_off sip)"
done
check_equal "one more takes the place of one" 1,1 "$(cut_off http),$(cut_off sip)"
check "which is the oldest, for HTTP" gets_closed "${http_peers[1]}"
check "and for SIP" gets_closed "${sip_peers[1]}"

stop_servers secure plain router border waiter few
finish
