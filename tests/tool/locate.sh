#!/usr/bin/env bash
# ng112 locate.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

need_commands GeodSolve
confidence="<confidence xmlns='urn:ietf:params:xml:ns:geopriv:conf'>68</confidence>"

presence "$(tuple a "$(town 'A &amp; "B"')")" "$(tuple b "$(circle 91 2 5)")" \
  "$(tuple c "$(circle 48.2 16.37 2500)$confidence")" >three.xml
run locate three.xml
check_refusal 'a bad location is named, and spoils nothing' 0 'line 3: the latitude 91'
check_json 'the others come in order' \
  '.type == "FeatureCollection" and [.features[].properties.shape] == ["civic", "Circle"]'
check_json 'an address has its elements and no geometry' \
  '.features[0] | .geometry == null and .properties.civic == {country: "FR", A3: "A & \"B\""}'
check_json 'a circle has its values' '.features[1].properties == {shape: "Circle", lat: 48.2,
  lon: 16.37, radius: 2500, confidence: 68, method: "GPS", time: "2026-03-01T12:00:00Z"}'
check_equal 'GeographicLib puts each vertex of its outline 2,500 m from the centre' 2500.00 \
  "$(jq -r '.features[1].geometry.coordinates[0][] | "48.2 16.37 \(.[1]) \(.[0])"' out.txt |
    GeodSolve -i -p 2 | cut -d ' ' -f 3 | sort -u)"
# shellcheck disable=SC2016
check_json 'the ring is closed and anticlockwise, as RFC 7946 wants' \
  '.features[1].geometry.coordinates[0] as $r | $r[0] == $r[-1] and
    ([range(1; $r | length) | $r[. - 1][0] * $r[.][1] - $r[.][0] * $r[. - 1][1]] | add) > 0'

run locate <<<'{"shape": {"type": "Circle", "lat": -16.8, "lon": 179.999, "radius": 1000}}'
check_json 'an outline is cut at the antimeridian' '.features[0].geometry | .type == "MultiPolygon"
  and ([.coordinates[][][][0]] | min == -180 and max == 180)'

# RFC 7459 section 5.1.1.1: 4 sin(45) (2000^2 + 2000 * 1000 + 1000^2) / (3 (pi / 2) 3000) m.
run locate <<<'{"shape": {"type": "ArcBand", "lat": 47, "lon": 6, "innerRadius": 1000,
  "outerRadius": 2000, "startAngle": 30, "openingAngle": 90}}'
check_equal "an arc band's position is its centroid" '75.0 1400.5' \
  "$(jq -r '.features[0].properties | "\(.originLat) \(.originLon) \(.lat) \(.lon)"' out.txt |
    GeodSolve -i | awk '{ printf "%.1f %.1f", $1, $3 }')"

run locate --compact <<<'{"shape": {"type": "Point", "lat": 48.2, "lon": 16.37, "altitude": 0}}'
check_json 'a point' '.features[0] | .geometry == {type: "Point", coordinates: [16.37, 48.2]}
  and .properties.altitude == 0'
check_equal '--compact is one line' 1 "$(wc -l <out.txt)"

run locate < <(presence)
check_json 'no location gives an empty collection' '.features == []'
check_equal 'which is no failure' 0 "$status"
run locate < <(presence "$(tuple a "$(circle 48,2 16,37 5)")")
check_json 'a bad position is not 0,0' '.features == []'
check_refusal 'and is bad input' 1 'decimal comma'
finish
