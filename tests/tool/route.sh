#!/usr/bin/env bash
# ng112 route on a boundary file.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

collection "$(area west 2 '"displayName": "<West> & co", "civic": {"country": "FR", "A3": "Ys"}')" \
  "$(area east 3)" "$(area police 3 '"service": "urn:service:sos.police"')" >areas.geojson

route() {
  run route --boundaries areas.geojson "$@"
}

# GeodSolve puts this centre 500 m west of the border. The segment beyond a chord at half the radius
# is (pi / 3 - sqrt(3) / 4) / pi of a circle: 19.55 %.
presence "$(tuple a "$(circle 48.5 2.9932342 1000)")" >border.xml
route --svg map.svg border.xml
check_equal 'the URI is alone on the first line' "0 sip:west@example.org" "$status ${out%%$'\n'*}"
check_contains "the winner's share" '*  80.5 %  sip:west@example.org  <West> & co' "$out"
check_contains "the loser's share" '   19.5 %  sip:east@example.org' "$out"
svg() {
  xmllint --xpath "$1" map.svg
}
check_equal 'the SVG has both areas' 2 "$(svg 'count(//*[local-name()="title"])')"
check_equal 'and the shape' 1 "$(svg 'count(//*[@id="shape"])')"
check_equal 'a name stays text in it' '<West> & co' "$(svg 'string(//*[@font-weight="bold"])')"

collection "$(area odd 2 '"displayName": "]]></text>\r\n<a b=\"\u2028&lt;"')" >odd.geojson
run route --boundaries odd.geojson --svg map.svg border.xml
check_equal 'whatever it holds' $'0 ]]></text> <a b="\xe2\x80\xa8&lt;' \
  "$(svg 'concat(count(//*[local-name()="a"]), " ", //*[@font-weight="bold"])')"

route < <(presence "$(tuple a "$(circle 48.5 2.5 10)")" \
  "<dm:device id='b'>$(geopriv "$(circle 48.5 3.5 10)")<dm:deviceID>mac:1</dm:deviceID></dm:device>")
check_equal "a device's location goes before a tuple's" sip:east@example.org "${out%%$'\n'*}"

route --service urn:service:sos.police < <(presence "$(tuple a "$(circle 48.5 3.5 10)")")
check_equal '--service picks among the services' sip:police@example.org "${out%%$'\n'*}"
route --service urn:service:sos.police border.xml
check_equal 'and falls back where most of the shape has none' sip:west@example.org "${out%%$'\n'*}"
check_contains 'which it says' 'more general' "$out"

run route --svg map.svg --boundaries "$NG112_SRCDIR"/examples/demo/{areas.geojson,caller.xml}
check "the README's picture is today's" cmp map.svg "$NG112_SRCDIR/docs/route.svg"

route --svg map.svg < <(presence "$(tuple a "$(town YS)")")
check_contains 'an address' $'sip:west@example.org\n' "$out"
check_equal 'is drawn as its area' 0 "$(svg 'count(//*[@id="shape"])')"
route <<<'{"shape": {"type": "Point", "lat": 48.5, "lon": 3}}'
check_contains 'a point on a border is called a tie' 'a tie' "$out"
route <<<'{"shape": {"type": "Circle", "lat": 48.5, "lon": 2, "radius": 100}}'
check_contains 'the share outside all areas is shown' '50.0 %  no area' "$out"

route --svg map.svg < <(presence "$(tuple a "$(circle 47.9 2.5 9000)")")
check_refusal 'a shape outside all areas' 1 'no area for urn:service:sos touches the shape'
check_equal 'prints no URI' '' "$out"
check_equal 'and is drawn beside its neighbour' 1 "$(svg 'count(//*[local-name()="title"])')"
route < <(presence "$(tuple a "$(circle 48.5 2.5 -1)")")
check_refusal 'a bad location' 1 'no usable location'
route --svg absent/map.svg border.xml
check_refusal 'an SVG that cannot be written' 1 'absent/map.svg'
route --uri 'sip:{code}@example.org' border.xml
check_refusal 'a missing property' 1 'has no property "code"'
run route border.xml
check_refusal 'nowhere to look' 2 '--boundaries FILE or --ecrf URL'
finish
