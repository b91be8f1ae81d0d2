#!/bin/bash
# The demo, with its own areas and with a user's.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
need_commands openssl
unset BOUNDARIES URI LOCATION
mkdir scratch

# demo NAME STATUS TEXT [VARIABLE=VALUE...]
demo() {
  output=$(env TMPDIR="$PWD/scratch" "${@:4}" \
    bash "${script:-$NG112_SRCDIR/examples/demo/demo.sh}" \
    "$NG112_BUILDDIR/examples" 2>&1)
  check_equal "$1: exit $2" "$2" $?
  check_contains "$1: says so" "$3" "$output"
}

arrivals() {
  sed -n 's/^  -> sip:\(.*\)@.*/\1/p' <<<"$output" | head -n 4 | xargs
}

demo "its own areas" 0 'calls reached the right PSAP'
check_equal "Tours, Blois, diverted, and by default" 'willow heron heron heron' "$(arrivals)"
for line in 'LIS      takes the AML' 'PSAP 1   is full (486)' 'ESRP     diverts it to PSAP 2' \
  'PSAP 2   answers tel:+33639980002: Circle at 47.587 1.33, radius 8 m' \
  'ASP      passes it on to visited-psp.example' \
  'PSAP     asks the AP again: Circle at 47.394 0.685, radius 6 m' \
  'ECRF     maps the location to sip:willow@' 'so it takes the default route'; do
  check_contains "the timeline has: $line" "$line" "$output"
done

cp -R "$NG112_SRCDIR/examples/demo" copy && cp -R "$NG112_SRCDIR/examples/pemea" . &&
  chmod -R u+w copy pemea
sed -i 's/sip:willow@/sip:elm@/; s/sip:heron@/sip:willow@/; s/sip:elm@/sip:heron@/' copy/areas.geojson
script=copy/demo.sh demo "a wrong PSAP" 1 'belongs to sip:willow@'
cp "$NG112_SRCDIR/examples/demo/areas.geojson" copy
sed -i 's/47.3900 /47.3910 /' copy/caller.xml
script=copy/demo.sh demo "a wrong location" 1 'it should have "lat":47.39,'
rm copy/cases/[!5]*
sed -i 's|https://psap.example/|sip:elsewhere@example.org|' pemea/samples/visited.geojson
script=copy/demo.sh demo "a roaming call that goes astray" 1 'belongs to psap.example'

square far 20 >'far away.json'
demo "areas elsewhere" 0 "far away.json does not cover caller.xml" 'BOUNDARIES=far away.json'
sed 's/47.5870 1.3300/48.5 20.5/' copy/point.xml >mine.xml
demo "a caller of one's own" 0 'Point at 48.5 20.5' 'BOUNDARIES=far away.json' \
  LOCATION=mine.xml 'URI=sip:{name}-{code}@example.org'
check_equal "only that one is in the areas" 'far-20 default default default' "$(arrivals)"
square far 20 | sed 's/"uri"/"a"/; s/"code"/"b"/' >bare.json
demo "areas with no URI" 1 "URI='sip:" BOUNDARIES=bare.json
demo "a wrong template" 1 'the ECRF did not start' BOUNDARIES=bare.json 'URI=sip:{c}@example.org'
demo "a missing file" 1 'absent.json: no such file' BOUNDARIES=absent.json
demo "a caller that is no PIDF-LO" 1 'demo: ng112: bare.json: ' LOCATION=bare.json
check_equal "it leaves no file behind" '' "$(ls -A scratch)"
# shellcheck disable=SC2062
check_equal "and no process" '' \
  "$(grep -lsF --file=- -- /proc/[0-9]*/cmdline <<<"$PWD/scratch/ng112-demo")"
finish
