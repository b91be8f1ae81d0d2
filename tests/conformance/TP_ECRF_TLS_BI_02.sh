#!/bin/bash
# The ECRF rejects the connection of a SUBSCRIBE that comes with no certificate.
# shellcheck source=tests/conformance/no_sip_certificate.sh
. "$NG112_SRCDIR/tests/conformance/no_sip_certificate.sh"

square psap 2 >areas.json
start_element iut "$ecrf" --boundaries areas.json "${as_server[@]}"
check_sip_certificate_is_demanded 200 SUBSCRIBE sip:ecrf.example \
  'Event: emergency-ElementState' 'Expires: 0'
finish
