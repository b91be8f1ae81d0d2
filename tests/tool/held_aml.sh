#!/usr/bin/env bash
# HELD and AML in each command of ng112.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

held="xmlns='urn:ietf:params:xml:ns:geopriv:held'"
echo "<locationResponse $held>$(presence "$(tuple a "$(circle 48.5 2.5 25)")")</locationResponse>" \
  >response.xml
echo "<locationResponse $held><locationUriSet expires='2030-01-01T00:00:00Z'>" \
  '<locationURI>https://lis.example/abc</locationURI></locationUriSet></locationResponse>' >uri.xml
echo "<error $held code='locationUnknown'><message>Not yet</message></error>" >error.xml
echo "<locationRequest $held responseTime='500'/>" >request.xml
ending='si=208010000000000;ei=350000000000000;mcc=208;mnc=01'
printf %s "A\"ML=1;lt=+48.50000;lg=+3.50000;rd=18;top=20260301120000;lc=68;pm=G;$ending;ml=127" \
  >sms.txt
printf %s "A\"ML=1;lt=+00.00000;lg=+000.00000;rd=N;top=20260301120000;lc=0;pm=N;$ending;ml=127" \
  >none.txt
sed 's/+48.5/+98.5/' sms.txt >wrong.txt
printf %s 'A"ML=2;en=112;et=1772366395;lo=48.50000,3.50000,18;lt=5;lc=68;ls=G' >v2.txt
printf %s 'v=1&location_latitude=48.5&location_longitude=3.5&location_time=1772366400000' \
  '&location_accuracy=18&location_source=gps&location_confidence=0.68' >form.txt
collection "$(area west 2)" "$(area east 3)" >areas.json

run check --strict response.xml error.xml request.xml sms.txt none.txt v2.txt form.txt
check_equal 'check names each kind' "0
response.xml: locationResponse, 1 location
error.xml: HELD error, 0 locations
request.xml: locationRequest, 0 locations
sms.txt: AML SMS v1, 1 location
none.txt: AML SMS v1, 0 locations
v2.txt: AML SMS v2, 1 location
form.txt: AML post, 1 location" "$status"$'\n'"$(cut -d , -f 1,2 out.txt)"
run check wrong.txt
check_refusal 'a latitude past the pole' 1 'error, location left out'

run decode error.xml
check_json 'decode of HELD' '.held | .type == "error" and .code == "locationUnknown"'
run encode <<<'{"held": {"type": "locationRequest", "wantsCivic": true, "exact": true}}'
check_equal 'encode of HELD' 'civic true' "$(xmllint --xpath 'concat(/*/*, " ", //@exact)' out.txt)"
run decode sms.txt
check_json 'decode of AML' '.aml | .fix.lat == 48.5 and .fix.radius == 18 and .mnc == "01"'
cp out.txt sms.json
run encode sms.json
check 'encode gives the SMS back, with no line end' cmp out.txt sms.txt
run encode < <(jq '.aml.envelope = {packing: "packed"}' sms.json)
cp out.txt data.bin
check_equal 'encode of a data SMS' ' 41 51 93 d9 8b ed' "$(od -An -tx1 -N6 data.bin)"
od -An -tx1 -v data.bin | tr -d ' \n' >data.hex
base64 data.bin >data.b64
{ printf '\xef\xbb\xbf' && cat sms.txt && printf '\r\n'; } >windows.txt
iconv -f UTF-8 -t UTF-16 windows.txt >wide.txt

for file in sms.txt sms.json v2.txt form.txt data.bin data.hex data.b64 windows.txt wide.txt; do
  run locate $file
  check_json "locate $file" '[.features[].properties] == [{shape: "Circle", lat: 48.5, lon: 3.5,
    radius: 18, confidence: 68, method: "GNSS", time: "2026-03-01T12:00:00Z"}]'
done
run locate response.xml
check_json 'locate of HELD' '[.features[].properties | .lon, .radius] == [2.5, 25]'
run route --boundaries areas.json response.xml
check_equal 'route of HELD' sip:west@example.org "${out%%$'\n'*}"
run route --boundaries areas.json data.hex
check_equal 'route of AML' sip:east@example.org "${out%%$'\n'*}"

while read -r file locate_status reason; do
  run locate "$file"
  check_json "locate $file finds nothing" '.features == []'
  check_refusal "locate $file" "$locate_status" "$reason"
  run route --boundaries areas.json "$file"
  check_refusal "route $file" 1 "$reason"
done <<'END'
none.txt 0 the handset reports no location
wrong.txt 1 location left out
error.xml 0 the HELD error locationUnknown: Not yet
uri.xml 0 only location URIs; --peer
END

finish
