#!/bin/bash
# PEMEA in each command of ng112.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

ns="xmlns='urn:pemea:apps:xml:ns:pemea:base'" time="timeStamp='2030-01-01T00:00:00Z'"
route="<route msgSeq='s1'><hops><hop position='0' $time><node>https://ap.example/</node></hop></hops></route>"
capabilities="<apMoreInformation $ns><information typeOfInfo='RTT' protocol='x'>https://ap.example/1</information></apMoreInformation>"

# eds LOCATION
eds() {
  echo "<emergencyDataSend $ns ttl='5' onErrorPost='https://ap.example/e'>$route" \
    "<callerIds><callerId typeOfId='MSISDN'>tel:+15555550123</callerId></callerIds>$capabilities" \
    "$(presence "$(tuple a "$1")")<note xmlns='urn:example'>Zoë</note></emergencyDataSend>"
}

eds "$(circle 48.5 2.5 25)" >eds.xml
echo "<emergencyDataReceived $ns $time>$route<delivery destType='ASP'>https://asp.example/</delivery>" \
  "</emergencyDataReceived>" >edr.xml
echo "<error $ns $time reason='noRoute'><message>None</message></error>" >error.xml
echo "$capabilities" >post.xml
echo '{"uri": "https://rooms.example/1", "expiry": 1893456000000}' >invocation.json

run check --strict eds.xml edr.xml error.xml post.xml invocation.json
check_equal 'check names each message' "0
eds.xml: emergencyDataSend, 1 location
edr.xml: emergencyDataReceived, 0 locations
error.xml: PEMEA error, 0 locations
post.xml: apMoreInformation, 0 locations
invocation.json: PEMEA invocation, 0 locations" "$status
$(cut -d , -f 1,2 out.txt)"

while read -r file filter; do
  run decode "$file"
  check_json "decode $file" "$filter"
  view=$out
  cp out.txt view.json
  run encode view.json
  cp out.txt "again-$file"
  run decode "again-$file"
  check_equal "encode $file loses nothing" "$view" "$out"
done <<'END'
eds.xml .pemea | [.ttl, .sequence, .errorUri, .callerIds[].uri, .capabilities[].name] == [5, "s1", "https://ap.example/e", "tel:+15555550123", "RTT"]
edr.xml .pemea | [.destination, .destinationRole, .hops[].node] == ["https://asp.example/", "ASP", "https://ap.example/"]
error.xml .pemea | [.token, .text] == ["noRoute", "None"]
post.xml .pemea.capabilities | map(.protocol) == ["x"]
invocation.json .pemeaInvocation == {uri: "https://rooms.example/1", expires: "2030-01-01T00:00:00Z"}
END
check_equal 'an unknown element is written again' Zoë \
  "$(xmllint --xpath "string(/*/*[namespace-uri()='urn:example'])" again-eds.xml)"

collection "$(area west 1)" "$(area east 2)" >areas.json
sed 's/$/\r/' eds.xml | iconv -f UTF-8 -t UTF-16 >wide.xml
for file in eds.xml wide.xml; do
  run locate $file
  check_json "locate $file" '.features | map(.properties | [.lat, .lon, .radius]) == [[48.5, 2.5, 25]]'
  run route --boundaries areas.json $file
  check_equal "route $file" '0 sip:east@example.org' "$status ${out%%$'\n'*}"
done

run route --boundaries areas.json edr.xml
check_refusal 'a receipt has no route' 1 'no usable location'
eds "$(circle 148.5 2.5 25)" >wrong.xml
run route --boundaries areas.json wrong.xml
check_refusal 'nor has a wrong position' 1 'location left out'
sed 's/pemea:base/pemea:other/' eds.xml >foreign.xml
run decode foreign.xml
check_refusal 'another namespace is named' 1 'urn:pemea:apps:xml:ns:pemea:other'
finish
