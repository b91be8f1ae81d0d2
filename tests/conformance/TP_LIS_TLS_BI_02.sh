#!/bin/bash
# The LIS rejects the connection of a SUBSCRIBE that comes with no certificate.
# shellcheck source=tests/conformance/no_sip_certificate.sh
. "$NG112_SRCDIR/tests/conformance/no_sip_certificate.sh"

start_element iut "$lis" "${as_server[@]}"
check_sip_certificate_is_demanded 200 SUBSCRIBE sip:lis.example \
  'Event: emergency-ElementState' 'Expires: 0'
finish
