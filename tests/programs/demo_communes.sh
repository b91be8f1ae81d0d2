#!/bin/bash
# The demo on France's communes. The codes are those of the towns that its callers are in.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
communes=outside/boundaries/communes.geojson.gz
need_shared $communes
unset URI LOCATION

output=$(BOUNDARIES=$NG112_SHARED/$communes bash "$NG112_SRCDIR/examples/demo/demo.sh" \
  "$NG112_BUILDDIR/examples" 2>&1)
check_equal "exit 0" 0 $?
check_equal "Tours, then Blois, whose PSAP takes the other two" '37261 41018 41018 41018' \
  "$(sed -n 's/^  -> sip:psap-\(.*\)@example.org$/\1/p' <<<"$output" | head -n 4 | xargs)"
finish
