#!/bin/bash
# The BCF rejects the connection of a SIP request that comes with no certificate.
# shellcheck source=tests/conformance/no_sip_certificate.sh
. "$NG112_SRCDIR/tests/conformance/no_sip_certificate.sh"

# The 480 is that of this ESRP, which has no target.
start_esrp esrp "${as_server[@]}" --name esrp.example --default-route sip:default@esrp.example
start_bcf iut "${as_server[@]}" --next-hop "sips:${sip_address[esrp]}"
check_sip_certificate_is_demanded 480 INVITE urn:service:sos
stop_servers esrp
finish
