#!/bin/bash
# The deployment of docs/deployment.md, from its sample files: two sites, each with HAProxy, a LIS and
# an ECRF, all on mutual TLS. One site's LIS and ECRF are killed under SIPp's calls.
# shellcheck source=tests/interop/sipp.sh
. "$NG112_SRCDIR/tests/interop/sipp.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"
# shellcheck source=tests/interop/redis.sh
. "$NG112_SRCDIR/tests/interop/redis.sh"
PATH=$PATH:/usr/sbin
need_commands haproxy

make_authority ca
for name in esrp gateway haproxy; do make_certificate $name ca DNS:$name.example.org; done
for name in lis ecrf; do
  make_certificate $name ca "DNS:$name.example.org,DNS:$name-a.example.org,DNS:$name-b.example.org"
done
mv haproxy.key haproxy.pem.key
start_sample_redis

declare -A site=([a]=$sipp_ip [b]=127.2.${sipp_ip#127.1.}) other=([a]=b [b]=a)
square east 2 >east.json
square west 1 >west.json
for at in a b; do
  start_process "ecrf-$at" "$ecrf" --http "${site[$at]}:9443" --name ecrf.example.org \
    --cert ecrf.pem --key ecrf.key --ca ca.pem --boundaries east.json --boundaries west.json
  start_process "lis-$at" "$lis" --http "${site[$at]}:9444" --aml "${site[$at]}:9445" \
    --cert lis.pem --key lis.key --ca ca.pem --url https://lis.example.org:8444/location \
    --allow esrp.example.org=location --allow gateway.example.org=aml "${on_sample_redis[@]}"
done
for at in a b; do
  await_listening "ecrf-$at"
  await_redis "lis-$at"
done

# start_haproxy SITE [VARIABLE=VALUE]
start_haproxy() {
  start_process "haproxy-$1" env ADDRESS="${site[$1]}" NEAR="${site[$1]}" \
    FAR="${site[${other[$1]}]}" TLS="$PWD" "${@:2}" haproxy -db -f "$samples/haproxy.cfg"
}

for at in a b; do
  # A slow machine must not look like a dead server, and no call may depend on a timely check.
  start_haproxy $at PERIOD=60s
  url[site-$at]=https://lis-$at.example.org:8444
  aml_url[site-$at]=https://lis-$at.example.org:8445
  for name in lis ecrf; do
    routes+=(--connect-to "$name-$at.example.org::${site[$at]}:")
    resolved+=(--resolve "$name-$at.example.org=${site[$at]}")
  done
  url[lis-$at]=https://lis-$at.example.org:9444
  url[ecrf-$at]=https://ecrf-$at.example.org:9443
done

# as PEER COMMAND...: with that peer's certificate, or with none for a handset.
as() {
  local curl_options=(--cacert ca.pem "${routes[@]}")
  [ "$1" = handset ] || curl_options+=(--cert "$1.pem" --key "$1.key")
  "${@:2}"
}

# shellcheck disable=SC2317
is_healthy() {
  [ "$(as esrp status_of "${url[$1]}/health")" = 200 ]
}
for at in a b; do
  eventually is_healthy "site-$at" || abort "HAProxy does not serve: $(cat "haproxy-$at.log")"
done

check_equal "through HAProxy, the gateway's certificate gives its right" 200 \
  "$(aml_sms 1.25000 | as gateway deliver_sms site-b +33639980003)"
check_equal "a handset posts with none" 200 \
  "$(aml_form 2.25 device_number=%2B33639980004 | as handset post_aml site-b)"
check_equal "the ESRP's certificate cannot forge a location, by either path" '403 403' \
  "$(aml_sms 2.75000 | as esrp deliver_sms site-a +33639980003) $(
    aml_form 2.75 device_number=%2B33639980003 | as esrp status_of --data-binary @- "${url[site-a]}/aml")"
check_equal "the gateway's cannot ask for one, nor can a client without any" '403 000' \
  "$(for peer in gateway handset; do
    location_request tel:+33639980003 | as $peer status_of --data-binary @- "${url[site-a]}/location"
    [ $peer = handset ] || printf ' '
  done)"
uri=$(as esrp location_uri site-a tel:+33639980003)

# A third of the way, the fifth caller takes all of SIPp's lines. Its AML comes only after the kill.
# So however slow the machine, a request is open at the LIS that dies and the other calls follow.
rounds=30 lines=8
{
  echo SEQUENTIAL
  round=$(caller +33639980001 2.5 && caller +33639980002 1.5 && caller +33639980003 &&
    caller +33639980004)
  for ((i = 0; i < rounds; i++)); do
    for ((line = 0; i == rounds / 3 && line < lines; line++)); do caller +33639980005; done
    echo "$round"
  done
} >callers.csv
count=$((4 * rounds + lines))
start_sipp_psap udp $count
start_chain chain udp --cert esrp.pem --key esrp.key --ca ca.pem --cache-size 0 \
  --location-wait 20000 "${resolved[@]}" \
  --lis "${url[site-a]}/location" --lis "${url[site-b]}/location" \
  --ecrf https://ecrf-a.example.org:8443/service --ecrf https://ecrf-b.example.org:8443/service
place_calls chain udp $count -r 60 -l $lines &
calling=$!

# holds_late_call LIS: any other request that waits has a command open.
# shellcheck disable=SC2317
holds_late_call() {
  as esrp fetch "${url[$1]}/metrics" | awk '$1 == "ng112_lis_waiting_requests" { waiting = $2 }
    $1 == "ng112_lis_redis_commands_open" { open = $2 } END { exit !(waiting > open) }'
}
check "the first site serves the first calls" eventually holds_late_call lis-a
crash lis-a ecrf-a
check_equal "its HAProxy turns to the other site's LIS" 200 \
  "$(aml_sms 1.75000 | as gateway deliver_sms site-a +33639980005)"
check "each call is answered and hung up" wait $calling
await_exit psap
check_equal "each reaches its PSAP, with its location" "$rounds +33639980001 east UDP 48.5 2.5
$rounds +33639980002 west UDP 48.5 1.5
$rounds +33639980003 west UDP 48.5 1.25
$rounds +33639980004 east UDP 48.5 2.25
$lines +33639980005 west UDP 48.5 1.75" "$(sort calls.txt | uniq -c | sed 's/^ *//')"
((!failed)) || tail -n 40 haproxy-?.log chain-esrp.log

check_equal "the dead LIS's location URI still leads to the caller" '48.5 1.25' \
  "$(as esrp fetch --connect-to "lis.example.org::${site[a]}:" "$uri" | held_gist)"
url[site-a]=https://ecrf-a.example.org:8443
check_equal "and HAProxy turns to the other site's ECRF" sip:east@example.org "$(as esrp route site-a 2.5)"
stop_servers chain-{bcf,esrp}

# The first ESRP has said 100 Trying and waits for AML. The second asks nobody.
printf 'SEQUENTIAL\n%s\n' "$(caller +33639980006)" >callers.csv
start_sipp_psap tcp 1
to_psap=(--plain --transport tcp --resolve "example.org=$sipp_ip:$psap_port"
  --default-route sip:default@example.org)
start_sip_server doomed "$esrp" --http "$private_address" --sip "$private_address" "${to_psap[@]}" \
  --cert esrp.pem --key esrp.key --ca ca.pem --connect-timeout 30000 --deadline 30000 \
  --location-wait 20000 "${resolved[@]}" "${no_look_ups[@]}" --lis "${url[site-b]}/location" \
  --ecrf https://ecrf-b.example.org:8443/service
start_esrp pair-esrp "${to_psap[@]}" --fixed-route sip:spare@example.org
start_bcf pair-bcf --plain --transport tcp --next-hop "sip:${sip_address[doomed]}" \
  --next-hop "sip:${sip_address[pair-esrp]}"
place_calls pair tcp 1 &
calling=$!
eventually holds_late_call lis-b || abort "the call is not being routed: $(cat doomed.log)"
crash doomed
check "a call whose ESRP dies is answered through the other" wait $calling
await_exit psap
check_contains "which routes it" '+33639980006 spare TCP' "$(<calls.txt)"
stop_servers pair-{bcf,esrp}

crash redis haproxy-{a,b}
start_haproxy b
check "the health checks take out a LIS that has no Redis" \
  eventually has_logged haproxy-b 'Server aml/near is DOWN'
await_log haproxy-b 'Server lis/near is DOWN'
start_sample_redis
for name in lis aml; do
  check "and bring back $name/near with it" \
    eventually has_logged haproxy-b "Server $name/near is UP, reason: Layer7 check passed"
done
crash haproxy-b
stop_servers lis-b ecrf-b
finish
