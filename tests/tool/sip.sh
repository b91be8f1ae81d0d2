#!/usr/bin/env bash
# ng112 on SIP messages, on the JSON bodies, and on what is none of its formats.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

# part ID LOCATION
part() {
  printf '%s\r\n' --b 'Content-Type: application/pidf+xml' "Content-ID: <$1>" '' \
    "$(presence "$(tuple t "$2")" | tr '\n' ' ')"
}

# invite GEOLOCATION: with the parts on standard input.
invite() {
  local parts
  parts=$(cat)
  parts=${parts:+$parts$'\n--b--\r\n'}
  printf '%s\r\n' 'INVITE urn:service:sos.fire SIP/2.0' 'Via: SIP/2.0/TCP a.example;branch=z9hG4bK1' \
    'Max-Forwards: 70' 'From: <tel:+33639980001>;tag=1' 'To: <urn:service:sos.fire>' 'Call-ID: 1' \
    'CSeq: 1 INVITE' ${1:+"Geolocation: $1"} ${parts:+'Content-Type: multipart/mixed;boundary=b'} \
    "Content-Length: ${#parts}" ''
  printf %s "$parts"
}

radii='[.features[].properties.radius]'
{
  part town "$(circle 48.5 2.5 10)"
  part sea "$(circle 40 5 20)"
  part unnamed "$(circle 48.5 3.5 30)"
} | invite '<cid:sea>, <cid:town>, <cid:sea>' >invite.sip
run check --strict invite.sip
check_equal 'check' '0 invite.sip: SIP request, 3 locations, 0 errors, 0 warnings' "$status $out"
run locate invite.sip
check_json 'locate follows Geolocation, and has each part once' "$radii == [20, 10, 30]"
run decode invite.sip
check_json 'decode' '.sip.method == "INVITE" and .sip.uri == "urn:service:sos.fire"'
cp out.txt view.json
run encode view.json
check 'encode gives the same bytes again' cmp out.txt invite.sip
tr -d '\r' <invite.sip >pasted.sip
iconv -t UTF-16 invite.sip >wide.sip
{ echo '   ' && sed 's/^/   /; s/Length: .*/Length: .../' pasted.sip; } >indented.sip
sed 's/$/  /' pasted.sip >padded.sip
for file in view.json pasted.sip wide.sip indented.sip padded.sip; do
  run locate "$file"
  check_json "locate on $file" "$radii == [20, 10, 30]"
done

collection "$(area all 2)" "$(area fire 2 '"service": "urn:service:sos.fire"')" "$(area far 3)" >areas.json
run route --boundaries areas.json invite.sip
check_equal "route takes the request's service, and the first location in an area" \
  '0 sip:fire@example.org' "$status ${out%%$'\n'*}"
run route --boundaries areas.json --service urn:service:sos invite.sip
check_equal 'or the service of the option' sip:all@example.org "${out%%$'\n'*}"

{
  part bad "$(circle 91 2.5 10)"
  part good "$(circle 48.5 2.5 20)"
} | invite '<cid:absent>, <cid:bad>, <cid:good>' >faulty.sip
run check faulty.sip
check_equal 'faulty locations fail check' \
  '1 faulty.sip: SIP request, 1 location, 2 errors, 0 warnings' "$status $out"
check_contains 'a cid: with no part is named' '<cid:absent>, which is no part' "$err"
check_contains 'and so is a bad shape' 'PIDF-LO of value 2, line 1: the latitude 91' "$err"
run locate faulty.sip
check_json 'they do not spoil the other' "$radii == [20]"
run locate < <(invite '' </dev/null)
check_refusal 'no location' 0 'carries no location'
run decode < <(grep -v ^Call-ID invite.sip)
check_refusal 'a malformed message' 1 'SIP message is malformed'

echo "+33639980001 $(point 2.5)" >locations.txt
start_lis lis --plain --locations locations.txt
invite "<$(location_uri lis tel:+33639980001)>" </dev/null >reference.sip
run route --boundaries areas.json reference.sip
check_refusal 'a reference is not fetched on its word' 1 'given by reference; --peer'
run route --boundaries areas.json --plain --peer "lis.example=${url[lis]}" reference.sip
check_equal 'but from a peer, and the service stays' sip:fire@example.org "${out%%$'\n'*}"
stop_servers lis

echo '{"queueUri":"sip:q@a.example","dequeuerUri":"sip:d@b.example","expirationTime":60}' >dequeue.json
run decode dequeue.json
cp out.txt view.json
run encode view.json
check_json 'a dequeue request comes back from its view' ". == $(<dequeue.json)"
run locate dequeue.json
check_json 'it has no location' '.features == []'
run route --boundaries areas.json dequeue.json
check_refusal 'and no route' 1 'no usable location'

run decode <<<'GET / HTTP/1.1'
check_refusal 'other text' 1 'not XML, SIP, AML or a JSON object; ng112 --help lists the formats'
run decode areas.json
check_refusal 'other JSON' 1 'this JSON is no known message'
finish
