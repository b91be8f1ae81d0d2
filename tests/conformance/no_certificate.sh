# shellcheck shell=bash
# What the TLS test purposes of the HTTP servers share. Needs server.sh.
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

# check_certificate_is_demanded SEND GIST EXPECTED SERIES: of the server `iut`, which it stops.
# SEND makes one request with the curl options that it is given, GIST reads the answer, and the
# metric SERIES counts such answers.
check_certificate_is_demanded() {
  local version tls
  for version in 1.2 1.3; do
    tls=("--tlsv$version" --tls-max "$version")
    check_equal "TLS $version: with a certificate the request is answered" "$3" \
      "$("$1" "${tls[@]}" "${curl_as_client[@]}" | "$2")"
    check_equal "TLS $version: with none, no byte of HTTP comes back" '000 0' \
      "$("$1" "${tls[@]}" --cacert ca.pem --write-out '%{http_code} %{size_header}')"
  done

  # shellcheck disable=SC2034
  curl_options=("${curl_as_client[@]}")
  check_equal "the server refused both handshakes" 2 \
    "$(metric iut 'ng112_http_connections_dropped_total{reason="tls"}')"
  check "it did so for want of a certificate" has_logged iut 'did not return a certificate'
  check_equal "only the requests with a certificate reached the role" 2 "$(metric iut "$4")"
  stop_servers iut
}
