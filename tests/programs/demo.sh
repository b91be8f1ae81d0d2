#!/bin/bash
# The demo, with its own areas and with a user's.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
need_commands openssl
unset BOUNDARIES URI DISPLAY_NAME LOCATION
mkdir scratch

# demo NAME STATUS TEXT [VARIABLE=VALUE...]
demo() {
  output=$(env TMPDIR="$PWD/scratch" "${@:4}" \
    bash "${script:-$NG112_SRCDIR/examples/demo/demo.sh}" \
    "$NG112_BUILDDIR/examples" 2>&1)
  check_equal "$1: exit $2" "$2" $?
  check_contains "$1: says so" "$3" "$output"
}

demo "its own areas" 0 'All 4 calls reached the right PSAP'
check_contains "it shows the SMS" '  AML   A"ML=1;lt=+47.58700;lg=+1.33000;rd=8;' "$output"
cp -R "$NG112_SRCDIR/examples/demo" copy && chmod -R u+w copy
sed -i 's/sip:oak@/sip:elm@/' copy/areas.geojson
script=copy/demo.sh demo "a wrong answer" 1 'this call belongs to sip:oak@'
sed -i 's/--fix 47.587,/--fix 47.588,/' copy/demo.sh
script=copy/demo.sh demo "a wrong location" 1 "it should have 'at 47.587 "

square far 20 >'far away.json'
demo "areas elsewhere" 0 "does not cover the demo's callers" 'BOUNDARIES=far away.json'
sed 's/47.5870 1.3300/48.5 20.5/' copy/point.xml >mine.xml
demo "a caller of one's own" 0 '-> sip:far-20@example.org' 'BOUNDARIES=far away.json' \
  LOCATION=mine.xml 'URI=sip:{name}-{code}@example.org' 'DISPLAY_NAME=Desk {code}'
check_contains "DISPLAY_NAME is used" 'Desk 20' "$output"
square far 20 | sed 's/"uri"/"a"/; s/"code"/"b"/' >bare.json
demo "areas with no URI" 1 "URI='sip:" BOUNDARIES=bare.json
demo "a wrong template" 1 'the ECRF did not start' BOUNDARIES=bare.json 'URI=sip:{c}@example.org'
demo "a missing file" 1 'absent.json: no such file' BOUNDARIES=absent.json
demo "a caller that is no PIDF-LO" 1 'demo: ng112: bare.json: ' LOCATION=bare.json
check_equal "it leaves no file behind" '' "$(ls -A scratch)"
finish
