#!/bin/bash
# The ESRP rejects the connection of an INVITE that comes with no certificate.
# shellcheck source=tests/conformance/no_sip_certificate.sh
. "$NG112_SRCDIR/tests/conformance/no_sip_certificate.sh"

# Its default route is itself, so a call that it takes has no target.
start_esrp iut "${as_server[@]}" --name esrp.example --default-route sip:default@esrp.example
check_sip_certificate_is_demanded 480 INVITE urn:service:sos
finish
