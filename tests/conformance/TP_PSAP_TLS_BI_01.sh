#!/bin/bash
# The PSAP rejects the connection of a SIP request that comes with no certificate.
# shellcheck source=tests/conformance/no_sip_certificate.sh
. "$NG112_SRCDIR/tests/conformance/no_sip_certificate.sh"

start_element iut "$NG112_BUILDDIR/examples/ng112-psap" "${as_server[@]}" --auto-answer
check_sip_certificate_is_demanded 200 INVITE urn:service:sos
check_equal "only the two calls with a certificate were offered" 2 "$(grep -c '"offered"' iut.log)"
finish
