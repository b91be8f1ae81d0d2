#!/bin/bash
# The demo on France's communes. The codes are those of the towns that its callers are in.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
communes=outside/boundaries/communes.geojson.gz
need_shared $communes
unset URI DISPLAY_NAME LOCATION

output=$(BOUNDARIES=$NG112_SHARED/$communes bash "$NG112_SRCDIR/examples/demo/demo.sh" \
  "$NG112_BUILDDIR/examples" 2>&1)
check_equal "exit 0" 0 $?
check_equal "Blois, Tours, Saint-Pierre-des-Corps and Loches" '41018 37261 37233 37132' \
  "$(sed -n 's/^  -> sip:psap-\(.*\)@example.org$/\1/p' <<<"$output" | xargs)"
finish
