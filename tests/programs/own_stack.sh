#!/usr/bin/env bash
# The example for a product with its own SIP stack, against ng112-ecrf.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"

start_ecrf ecrf --plain --boundaries "$NG112_SRCDIR/examples/demo/areas.geojson"
invite=$NG112_SRCDIR/examples/own_stack/invite.sip

# decide FILE OPTION...: the status and the output, without the times.
decide() {
  "$NG112_BUILDDIR/examples/own-stack" --plain --default-route sip:default@example.org \
    --request "$@" >out.txt 2>&1
  echo "status $?"
  sed -E 's/^ *[0-9.]+ ms +//' out.txt
}

# The position is in Amboise, which is in the demo's Vineyard District.
check_equal 'the steps and targets are printed, past a server that fails' 'status 0
value: Point
cache: nothing kept holds it
lost 127.0.0.1: the answer is HTTP 404
lost 127.0.0.1: a mapping
mapped: the ECRF maps the location to this target
target sip:vineyard@psap.example.org
target sip:default@example.org' \
  "$(decide "$invite" --ecrf "${url[ecrf]}/elsewhere" --ecrf "${url[ecrf]}/service")"

sed 's/47.41 0.98/40.00 5.00/' "$invite" >at_sea.sip
check_contains 'a place in no area takes the default route' 'lost 127.0.0.1: notFound
held 127.0.0.1: bad answer from the peer
noMapping: no ECRF gave a mapping for the location
target sip:default@example.org' \
  "$(decide at_sea.sip --ecrf "${url[ecrf]}/service" --lis "${url[ecrf]}/location")"

echo rubbish >rubbish.sip
check_contains 'what is not SIP is refused' 'status 1' "$(decide rubbish.sip)"
check_contains 'a missing file is named' 'none.sip: ' "$(decide none.sip)"
stop_servers ecrf
finish
