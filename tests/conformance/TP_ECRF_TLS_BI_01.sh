#!/bin/bash
# The ECRF rejects the connection of a findService request that comes with no certificate.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

make_certificates
square psap 2 >areas.json
find_service "$(point 2.5)" >request.xml
start_ecrf iut --boundaries areas.json "${as_server[@]}"

for version in 1.2 1.3; do
  tls=("--tlsv$version" --tls-max "$version")
  check_equal "TLS $version: with a certificate the request is answered" sip:psap@example.org \
    "$(post iut "${tls[@]}" "${curl_as_client[@]}" <request.xml | gist)"
  check_equal "TLS $version: with none, no byte of HTTP comes back" '000 0' \
    "$(post iut "${tls[@]}" --cacert ca.pem --write-out '%{http_code} %{size_header}' <request.xml)"
done

curl_options=("${curl_as_client[@]}")
check_equal "the server refused both handshakes" 2 \
  "$(metric iut 'ng112_http_connections_dropped_total{reason="tls"}')"
check "it did so for want of a certificate" has_logged iut 'did not return a certificate'
check_equal "only the requests with a certificate reached the role" 2 \
  "$(metric iut 'ng112_ecrf_answers_total{response="findServiceResponse"}')"
stop_servers iut
finish
