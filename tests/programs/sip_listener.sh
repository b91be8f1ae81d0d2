#!/bin/bash
# --sip as every server has it: transports, bounds and options. The node itself answers OPTIONS.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"
program=$lis
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

ping() {
  sip_request "$1" OPTIONS sip:lis.example.org
}

dropped() {
  metric "$1" "ng112_sip_connections_dropped_total{reason=\"$2\"}"
}

valid=(--plain --http 127.0.0.1:0)
refuses 2 '--sip 5060: expected HOST:PORT' "${valid[@]}" --sip 5060
refuses 2 'needs --advertise' "${valid[@]}" --sip 0.0.0.0:0
refuses 2 'needs --advertise' "${valid[@]}" --sip '[::]:0'
refuses 2 'expected HOST or HOST:PORT' "${valid[@]}" --advertise 0.0.0.0
refuses 2 'not a host name' "${valid[@]}" --advertise 'a;b'
refuses 2 'expected udp or tcp' "${valid[@]}" --transport sctp
refuses 2 'etsi-short or nena' "${valid[@]}" --profile eena
refuses 2 'expected ADDRESS:PORT' "${valid[@]}" --name-server ns.example.org:53
for text in example.org example.org=there 'a*.org=127.0.0.1' '*a.org=127.0.0.1' =127.0.0.1; do
  refuses 2 'expected NAME=IP[:PORT]' "${valid[@]}" --resolve "$text"
done
for text in a.example= 'a.example=state,' a.example=trusted; do
  refuses 2 'the rights are' "${valid[@]}" --allow "$text"
done
refuses 2 '--allow 10.0.0.0/33: ' "${valid[@]}" --allow 10.0.0.0/33
refuses 2 '--trust 10.0.0: ' "${valid[@]}" --trust 10.0.0
refuses 2 'expected a peer alone' "${valid[@]}" --trust a.example=state

start_element plain "$lis" --plain
check_equal "UDP" 200 "$(ping UDP | over_udp plain)"
check_equal "TCP, on the same port" 200 "$(ping TCP | over_tcp plain)"
check_equal "the one on UDP lingers" 1 "$(metric plain ng112_sip_transactions)"
check_equal "neither is open" 0 "$(metric plain ng112_sip_open_transactions)"
refuses 1 'Address already in use' "${valid[@]}" --sip "${sip_address[plain]}"

sip_connect plain tcp
ping TCP >first
{ tail -c 40 first && ping TCP; } >rest
head -c -40 first >&"$socket"
check "a connection is counted" eventually metric_is plain ng112_sip_connections 1
cat rest >&"$socket"
check_equal "messages may be split and joined" '200 200' \
  "$(final_status "$socket") $(final_status "$socket")"
check_equal "a message of many reads" 200 "$(body=$(printf %0200000d 0) ping TCP | over_tcp plain)"
printf 'OPTIONS sip:a SIP/2.0\r\nContent-Length: x\r\n\r\n' >&"$socket"
check "a stream that cannot be framed is closed" gets_closed "$socket"
check "and logged" has_logged plain 'SIP from 127.0.0.1: '
sip_connect plain udp
echo rubbish | send_datagram "$socket"
check "bad input is counted" eventually metric_is plain ng112_sip_input_errors_total 2
check "no connection is left" eventually metric_is plain ng112_sip_connections 0

# Each answer repeats the long Via, and none is read.
sip_request TCP OPTIONS sip:lis.example.org "Via: SIP/2.0/TCP a.example;x=$(printf %030000d 0)" >big
sip_connect plain tcp
(for _ in {1..200}; do cat big big big big big big big big || break; done >&"$socket") 2>/dev/null
check_equal "a peer that does not read is dropped" 1 "$(dropped plain size)"
check_equal "others are still served" 200 "$(ping TCP | over_tcp plain)"

start_element brief "$lis" --plain --sip-idle-timeout 1
sip_connect brief tcp
quiet=$socket

# shellcheck disable=SC2016
start_sip_server small bash -c 'ulimit -n 40 && exec "$@"' - "$lis" --plain "${sip_options[@]}"
sip_connect small tcp
carrier=$socket
ping TCP >&"$carrier"
final_status "$carrier" >/dev/null
for _ in {1..30}; do sip_connect small tcp; done
check_equal "past the limit a new peer is served" 200 "$(ping TCP | over_tcp small)"
check_equal "silent ones made room" 22 "$(dropped small limit)"
ping TCP >&"$carrier"
check_equal "one that has spoken keeps its connection" 200 "$(final_status "$carrier")"

if grep -q '^0*1 ' /proc/net/if_inet6 2>/dev/null; then
  start_sip_server six "$lis" "${valid[@]}" --sip '[::1]:0'
  check_equal "IPv6" '200 200' "$(ping UDP | over_udp six) $(ping TCP | over_tcp six)"
  stop_servers six
fi

make_certificates
make_authority other
make_certificate stranger other
cat ca.pem other.pem >trusted.pem
start_element secure "$lis" --cert server.pem --key server.key --ca trusted.pem --request-timeout 2
curl_options=("${curl_as_client[@]}")
sip_connect secure tcp
silent=$socket
check "TLS is in the log" has_logged secure "sip:${sip_address[secure]};transport=tls"
check_equal "TLS has no plain TCP" '' "$(ping TCP | over_tcp secure)"
sip_connect secure udp
ping UDP | send_datagram "$socket"
check_contains "and no UDP" refused "$(read_datagram "$socket" 2>&1)"

tls_connect secure -cert stranger.pem -key stranger.key
to_stranger=$to_tls from_stranger=$from_tls
tls_connect secure -cert client.pem -key client.key
ping TLS >&"$to_stranger"
ping TLS >&"$to_tls"
check_equal "both authorities are trusted" '200 200' \
  "$(final_status "$from_stranger") $(final_status "$from_tls")"
check "a handshake that never starts is cut off" gets_closed "$silent"
cp ca.pem trusted.pem
kill -HUP "${pid[secure]}"
check "a reload drops the peer whose authority is gone" gets_closed "$from_stranger"
ping TLS >&"$to_tls"
check_equal "and keeps the other" 200 "$(final_status "$from_tls")"

curl_options=()
check "an idle connection is closed" gets_closed "$quiet"
check_equal "and counted" 1 "$(dropped brief idle)"
stop_servers plain brief small secure
finish
