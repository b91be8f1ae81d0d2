# shellcheck shell=bash
# What the TLS test purposes of the SIP listeners share. It brings sip.sh with it, and makes the
# certificates.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

make_certificates
make_authority other
make_certificate foreign other
make_expired_certificate expired ca
# shellcheck disable=SC2034
curl_options=("${curl_as_client[@]}")

# is_refused ALERT [OPTION OF openssl s_client...]: the server sends no byte of SIP on a connection
# that carries request.sip, and ends a silent one with that alert. Under TLS 1.3 a client that writes
# may be reset before it reads the alert.
is_refused() {
  local client=(timeout 60 openssl s_client -quiet -CAfile ca.pem -connect "${sip_address[iut]}" "${@:2}")
  "${client[@]}" <request.sip >answer.sip 2>/dev/null
  "${client[@]}" </dev/null >>answer.sip 2>errors.txt
  [ ! -s answer.sip ] && [[ $(<errors.txt) =~ alert\ ($1) ]]
}

# check_sip_certificate_is_demanded STATUS METHOD URI [HEADER...]: of the server `iut`, which it
# stops. STATUS is its answer to that request from a peer with a good certificate.
check_sip_certificate_is_demanded() {
  local version
  sip_request TLS "${@:2}" >request.sip
  for version in -tls1_2 -tls1_3; do
    check "$version: no certificate is refused" \
      is_refused 'handshake failure|certificate required' "$version"
    check "$version: so is a foreign authority's" \
      is_refused 'unknown ca' "$version" -cert foreign.pem -key foreign.key
    check "$version: and an expired one" \
      is_refused 'certificate expired' "$version" -cert expired.pem -key expired.key
  done
  check "the server counts them" \
    eventually metric_is iut 'ng112_sip_connections_dropped_total{reason="tls"}' 12
  check_equal "no transaction began" 0 "$(metric iut ng112_sip_transactions)"
  for version in -tls1_2 -tls1_3; do
    check_equal "$version: with a certificate the request is answered" "$1" \
      "$(sip_request TLS "${@:2}" | over_tls iut "$version" -cert client.pem -key client.key)"
  done
  stop_servers iut
}
