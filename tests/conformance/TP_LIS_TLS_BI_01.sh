#!/bin/bash
# The LIS rejects the connection of a locationRequest that comes with no certificate.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
# shellcheck source=tests/conformance/no_certificate.sh
. "$NG112_SRCDIR/tests/conformance/no_certificate.sh"

# shellcheck disable=SC2317
send() {
  location_request tel:+33639980001 | post_held "${url[iut]}/location" "$@"
}

make_certificates
echo "+33639980001 $(point 2.5)" >locations.txt
start_lis iut --locations locations.txt "${as_server[@]}"
check_certificate_is_demanded send held_gist '48.5 2.5' 'ng112_lis_queries_total{outcome="located"}'
finish
