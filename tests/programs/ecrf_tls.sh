#!/bin/bash
# Whom the TLS server lets in, with which versions and ciphers, and which files it takes.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

make_certificates
make_authority foreign
make_certificate stranger foreign
make_expired_certificate expired ca
make_certificate nameless ca IP:127.0.0.1
run_openssl genpkey -algorithm rsa -pkeyopt rsa_keygen_bits:2048 -out rsa.key
make_certificate rsa ca
square west 2 >areas.json
start_ecrf server --boundaries areas.json "${as_server[@]}" --log-requests

# health_as NAME CURL-ARGUMENT...
health_as() {
  status_of --cacert ca.pem --cert "$1.pem" --key "$1.key" "${@:2}" "${url[server]}/health"
}

for version in 1.2 1.3; do
  tls=("--tlsv$version" --tls-max "$version")
  check_equal "TLS $version: a client of the authority" 200 "$(health_as client "${tls[@]}")"
  check_equal "TLS $version: a foreign authority" 000 "$(health_as stranger "${tls[@]}")"
  check_equal "TLS $version: an expired certificate" 000 "$(health_as expired "${tls[@]}")"
  check_equal "TLS $version: no certificate" 000 \
    "$(status_of --cacert ca.pem "${tls[@]}" "${url[server]}/health")"
  check_equal "TLS $version: a client that would resume its session" 200200 \
    "$(health_as client "${tls[@]}" --header 'Connection: close' --output /dev/null \
      "${url[server]}/health")"
done
check_equal "HTTP without TLS" 000 "$(status_of "http://127.0.0.1:${port[server]}/health")"
check "the log says why it refused" has_logged server 'TLS with 127.0.0.1 failed: unable to get'
check "a peer's name is its DNS name" has_logged server '127.0.0.1 client.example GET /health'
health_as nameless >/dev/null
check "or else its common name" has_logged server '127.0.0.1 nameless GET /health'
curl_options=("${curl_as_client[@]}")
check_equal "the server made each refusal" 7 \
  "$(metric server 'ng112_http_connections_dropped_total{reason="tls"}')"
check_equal "a body of many TLS records, after 100 Continue" sip:west@example.org \
  "$(find_service "$(point 2.5)$(printf '%200000s' '')" |
    post server --header 'Expect: 100-continue' | gist)"

# cipher NAME OPTION...: what the handshake agrees on.
cipher() {
  timeout 60 openssl s_client -connect "127.0.0.1:${port[$1]}" -cert client.pem -key client.key \
    "${@:2}" </dev/null 2>&1 | sed -n 's/.*Cipher is //p' | head -n 1
}
start_ecrf rsa --boundaries areas.json --cert rsa.pem --key rsa.key --ca ca.pem
check_equal "256 bits come first in TLS 1.3" TLS_AES_256_GCM_SHA384 \
  "$(cipher server -ciphersuites TLS_AES_128_GCM_SHA256:TLS_AES_256_GCM_SHA384)"
check_equal "and in TLS 1.2" ECDHE-ECDSA-AES256-GCM-SHA384 \
  "$(cipher server -tls1_2 -cipher ECDHE-ECDSA-AES128-GCM-SHA256:ECDHE-ECDSA-AES256-GCM-SHA384)"
for suite in ECDHE-RSA-AES128-GCM-SHA256 ECDHE-RSA-CHACHA20-POLY1305 DHE-RSA-AES256-GCM-SHA384; do
  check_equal "$suite is offered" $suite "$(cipher rsa -tls1_2 -cipher $suite)"
done
for suite in AES256-GCM-SHA384 ECDHE-RSA-AES256-SHA384; do
  check_equal "$suite is refused" '(NONE)' "$(cipher rsa -tls1_2 -cipher $suite)"
done
check_equal "TLS 1.1 is refused" '(NONE)' "$(cipher rsa -tls1_1 -cipher DEFAULT@SECLEVEL=0)"
check_equal "the server made those refusals" 3 \
  "$(metric rsa 'ng112_http_connections_dropped_total{reason="tls"}')"
stop_servers server rsa

# refuses MESSAGE CERT KEY CA
refuses() {
  check_equal "$1" "ng112-ecrf: $1"$'\n1' "$(timeout 60 "$ecrf" --http 127.0.0.1:0 \
    --boundaries areas.json --cert "$2" --key "$3" --ca "$4" 2>&1
    echo $?)"
}
run_openssl pkey -in server.key -aes256 -passout pass:secret -out locked.key
{ cat ca.pem && head -n 3 foreign.pem; } >cut.pem
printf '%*s' $((1024 * 1024 - $(wc -c <server.pem))) '' | cat server.pem - >largest.pem
refuses 'rsa.key: not the key of the certificate in --cert' largest.pem rsa.key ca.pem
echo >>largest.pem
refuses 'largest.pem: larger than 1 MiB' largest.pem rsa.key ca.pem
refuses 'absent.pem: No such file or directory' absent.pem server.key ca.pem
refuses 'server.key: no PEM certificate in it' server.key server.key ca.pem
refuses 'expired.pem: the certificate has expired' expired.pem expired.key ca.pem
refuses 'rsa.key: not the key of the certificate in --cert' server.pem rsa.key ca.pem
refuses 'locked.key: no PEM private key without a passphrase in it' server.pem locked.key ca.pem
refuses 'cut.pem: a certificate in it is damaged' server.pem server.key cut.pem
finish
