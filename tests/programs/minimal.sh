#!/usr/bin/env bash
# The three programs of examples/minimal, against ng112-ecrf and ng112-handset.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
minimal=$NG112_BUILDDIR/examples/minimal
invite=$NG112_SRCDIR/examples/minimal/invite.sip

sms='A"ML=1;lt=+45.76404;lg=+4.83566;rd=25;top=20260207181530;lc=68;pm=G;si=001010000000000;'
sms+='ei=353456780000000;mcc=001;mnc=01;ml=127'
"$minimal/aml-to-pidf" <<<"$sms" >caller.xml
check_equal 'an SMS becomes a PIDF-LO' '45.76404 4.83566, 25 m' \
  "$(xpath 'concat(/@@presence//@@Circle/@@pos, ", ", //@@radius, " m")' <caller.xml)"
"$minimal/aml-to-pidf" <<<"${sms/+45/+95}" >out.txt 2>error.txt
check_equal 'a wrong position gives none' '1 ' "$? $(<out.txt)"
check_contains 'and is named' 95.76404 "$(<error.txt)"

# decide: the status and the output, for the request on standard input.
decide() {
  "$minimal/route" 127.0.0.1 "${port[ecrf]}" sip:default@example.org 2>&1
  echo "status $?"
}

start_ecrf ecrf --plain --boundaries "$NG112_SRCDIR/examples/demo/areas.geojson"
# The position is in Amboise, which is in the demo's Vineyard District.
check_equal 'the steps and targets are printed' 'value: Point
cache: nothing kept holds it
lost: a mapping
mapped: the ECRF maps the location to this target
target sip:vineyard@psap.example.org
target sip:default@example.org
status 0' "$(decide <"$invite")"
no_mapping='noMapping: no ECRF gave a mapping for the location
target sip:default@example.org
status 0'
check_contains 'a place in no area takes the default route' "lost: notFound
$no_mapping" "$(sed 's/47.41 0.98/40.00 5.00/' "$invite" | decide)"
check_contains 'what is not SIP is refused' 'status 1' "$(decide <<<rubbish)"

# shellcheck disable=SC2317
run_psap() {
  exec "$minimal/psap" 127.0.0.1 0 <keyboard {keyboard}>&-
}

mkfifo keyboard
exec {keyboard}<>keyboard
start_server psap run_psap
check 'a handset calls the PSAP and hangs up' "$NG112_BUILDDIR/examples/ng112-handset" --plain \
  --sip 127.0.0.1:0 --proxy "sip:${url[psap]}" --location caller.xml --duration 1
await_log psap ended
check_equal 'which has seen the whole call' 'offered
the caller is near 45.76404 4.83566
media
established
ended' "$(sed 1d psap.log)"
echo '{"pidf": {"components": [{"locations": [{"shape": {"type": "Polygon", "vertices": [
  {"lat": -0.01, "lon": 9.99}, {"lat": -0.01, "lon": 10.01},
  {"lat": 0.03, "lon": 10.01}, {"lat": 0.03, "lon": 9.99}]}}]}]}}' >square.json
check 'another calls from a polygon' "$NG112_BUILDDIR/examples/ng112-handset" --plain \
  --sip 127.0.0.1:0 --proxy "sip:${url[psap]}" --location square.json --duration 1
check 'and is placed at its centre' eventually grep -q 'near 0.01000 10.00000' psap.log
exec {keyboard}>&-
await_exit psap
stop_servers ecrf
finish
