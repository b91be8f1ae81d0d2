#!/usr/bin/env bash
# The RFCs' examples through ng112, and a caller routed to one of France's communes.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

need_shared outside/samples outside/validate outside/boundaries/communes.geojson.gz

count=0
for sample in "$NG112_SHARED"/outside/samples/{pidf,lost,held}/*.xml; do
  name=${sample##*/}
  [ "$name" != rfc5222-9-getServiceBoundaryResponse.xml ] || continue
  count=$((count + 1))
  run decode "$sample"
  first=$out
  cp out.txt first.json
  run encode first.json
  cp out.txt "written-$name"
  run decode "written-$name"
  check_equal "$name: decode, encode, decode" "0 $first" "$status $out"
done
check_equal 'all samples were there' 85 "$count"
check 'all that was written is valid' sh "$NG112_SHARED/outside/validate" --strict written-*.xml

run locate "$NG112_SHARED/outside/samples/pidf/rfc5491-5.2.7-presence-Ellipsoid.xml"
check_json 'the ellipsoid of RFC 5491' '.features[0].properties == {shape: "Ellipsoid",
  lat: 42.5463, lon: -73.2512, altitude: 26.3, semiMajorAxis: 7.7156, semiMinorAxis: 3.31,
  verticalAxis: 28.7, orientation: 90, method: "Hybrid_A-GPS", time: "2007-06-22T20:57:29Z"}'
run locate "$NG112_SHARED/outside/samples/pidf/rfc5491-5.2.2-presence-Polygon.xml"
check_json 'its hexagon keeps its six corners' '.features[0].geometry.coordinates[0] | length == 7'

# The first circle of the routing cases that lies over a border.
IFS=$'\t' read -r _ lat lon radius code share < <(awk -F '\t' '$1 == "circle" && $6 > 0.4 && $6 < 0.8' \
  "$NG112_SHARED/cases/routing-communes.tsv")
run route --boundaries "$NG112_SHARED/outside/boundaries/communes.geojson.gz" \
  --uri 'sip:psap-{code}@example.org' < <(presence "$(tuple a "$(circle "$lat" "$lon" "$radius")")")
check_equal 'the right commune' "sip:psap-$code@example.org" "${out%%$'\n'*}"
# shellcheck disable=SC2016
check 'with the right share' awk -v share="$share" \
  '$1 == "*" { found = ($2 / 100 - share) ^ 2 < 0.003 ^ 2 } END { exit !found }' out.txt
finish
