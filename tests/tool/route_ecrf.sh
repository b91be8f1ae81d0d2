#!/usr/bin/env bash
# ng112 route --ecrf: a PIDF-LO goes in, and a URI comes out over real HTTP.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

collection "$(area west 2 '"civic": {"country": "FR", "A3": "Ys"}')" >west.geojson
collection "$(area east 3)" >east.geojson
start_ecrf parent --plain --boundaries east.geojson
start_ecrf child --plain --boundaries west.geojson --parent "${url[parent]}/service"

ask() {
  run route --plain --ecrf "${url[child]}/service" "${@:2}" < <(presence "$(tuple a "$1")")
}

ask "$(circle 48.5 2.5 10)"
check_equal 'the URI is alone on the first line' '0 sip:west@example.org' "$status ${out%%$'\n'*}"
ask "$(circle 48.5 3.5 10)"
check_equal "the parent's area, by recursion" sip:east@example.org "${out%%$'\n'*}"
ask "$(circle 48.5 2.5 10)" --service urn:service:sos.fire
check_contains 'a warning is shown' 'warning:  serviceSubstitution' "$out"
ask "$(circle 10 10 10)$(town Ys)"
check_equal 'the address is tried after the shape' sip:west@example.org "${out%%$'\n'*}"
ask "$(circle 10 10 10)"
check_refusal 'a LoST error' 1 notFound
run route --ecrf "${url[child]}/service" </dev/null
check_refusal 'HTTP without --plain' 2 '--plain'
run route --plain --ecrf "${url[child]}/elsewhere" < <(presence "$(tuple a "$(town Ys)")")
check_refusal 'a wrong path' 1 'HTTP 404'
stop_servers child parent
finish
