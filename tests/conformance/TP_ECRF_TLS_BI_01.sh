#!/bin/bash
# The ECRF rejects the connection of a findService request that comes with no certificate.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
# shellcheck source=tests/conformance/no_certificate.sh
. "$NG112_SRCDIR/tests/conformance/no_certificate.sh"

# shellcheck disable=SC2317
send() {
  find_service "$(point 2.5)" | post iut "$@"
}

make_certificates
square psap 2 >areas.json
start_ecrf iut --boundaries areas.json "${as_server[@]}"
check_certificate_is_demanded send gist sip:psap@example.org \
  'ng112_ecrf_answers_total{response="findServiceResponse"}'
finish
