#!/bin/bash
# A program that sends SIP over TLS checks the server's certificate and name.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

make_certificates
make_authority other
make_certificate foreign other
make_expired_certificate expired ca
make_certificate wildcard ca 'DNS:*.esrp.example'
# With nowhere to send it, each would answer a request with 480.
for name in server foreign wildcard; do
  start_esrp "$name" --cert "$name.pem" --key "$name.key" --ca ca.pem --name esrp.example \
    --default-route sip:default@esrp.example
done
# Ours would not start with this one.
start_process expired openssl s_server -accept 127.0.0.1:0 -www -naccept 1 -cert expired.pem \
  -key expired.key
await_log expired ACCEPT
sip_address[expired]=$(sed -n 's/^ACCEPT //p' expired.log)
misnamed=sips:esrp.example:${sip_address[server]#*:}
under_wildcard=sips:a.esrp.example:${sip_address[wildcard]#*:}
start_bcf bcf "${as_server[@]}" --next-hop "$misnamed" --next-hop "$under_wildcard" \
  --next-hop "sips:${sip_address[foreign]}" --next-hop "sips:${sip_address[expired]}" \
  --next-hop "sips:localhost:${sip_address[server]#*:}"

check_equal "the server with a fitting certificate answers" 480 \
  "$(sip_request TLS MESSAGE urn:service:sos | over_tls bcf -cert client.pem -key client.key)"
log=$(tr '[:upper:]' '[:lower:]' <bcf.log)
check_contains "another name" "$misnamed failed: hostname mismatch" "$log"
check_contains "a wildcard" "$under_wildcard failed: hostname mismatch" "$log"
check_contains "a foreign authority" "${sip_address[foreign]} failed: unable to get local issuer" "$log"
check_contains "an expired one" "${sip_address[expired]} failed: certificate has expired" "$log"
check_equal "only that server saw the request, and once" 1 \
  "$(cat {server,foreign,wildcard}.log | grep -c 'routed to')"
stop_servers bcf server foreign wildcard
finish
