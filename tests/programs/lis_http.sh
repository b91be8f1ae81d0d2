#!/bin/bash
# ng112-lis: AML in by both ways, HELD out, location URIs, and what its metrics and log say.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"

start_lis lis --plain --country-code 33 --log-requests --max-wait 600000
check_equal "/health" 200 "$(status_of "${url[lis]}/health")"
check_equal "an unknown path" 404 "$(status_of "${url[lis]}/service")"
check_equal "a caller who has sent nothing" locationUnknown "$(where lis tel:+33639980001)"
check_equal "a request that is not XML" xmlError \
  "$(echo 'where is +33639980001?' | post_held "${url[lis]}/location" | held_gist)"

check_equal "a gateway's post is taken" 200 "$(aml_sms 2.71828 35 | deliver_sms lis +33639980001)"
answer=$(ask lis tel:+33639980001)
check_equal "its fix is served, with radius and confidence" '48.5 2.71828 35 68' \
  "$(xpath 'concat(//@@Circle/@@pos, " ", //@@radius, " ", //@@confidence)' <<<"$answer")"
check_equal "also to another spelling" '48.5 2.71828' \
  "$(where lis 'sip:0639980001@example.org;user=phone')"
check_equal "a gateway that leaves the plus unescaped" '200 48.5 3.14159' \
  "$(aml_sms 3.14159 | status_of --data-binary @- "${url[lis]}/aml/sms?from=+33639980002") $(
    where lis tel:+33639980002)"
check_equal "an SMS that is no AML" 400 "$(echo 'Help 48.5 2.71828' | deliver_sms lis +33639980003)"
check_equal "an SMS from nobody" 400 "$(aml_sms 2.71828 | deliver_sms lis '')"

check_equal "a handset's post is taken" 200 \
  "$(aml_form 4.66920 device_number=%2B33639980004 | post_aml lis)"
check_equal "its fix is served" '48.5 4.6692' "$(where lis tel:+33639980004)"
for body in '' 'v=1' 'no form at all' $'\xff\xfe%zz&&==' "$(aml_form 2.71828)" \
  "$(aml_form 271.828 device_number=%2B33639980004)" \
  "$(aml_form 0 device_number=%2B33639980004 | sed s/48.5/0/)"; do
  check_equal "a post that is of no use gets 200 too: ${body:0:60}" 200 \
    "$(printf %s "$body" | post_aml lis)"
done
check_equal "and erases nothing" '48.5 4.6692' "$(where lis tel:+33639980004)"
for type in '' text/plain 'application/x-www-form-urlencoded; charset=UTF-8'; do
  check_equal "a post in chunks, of type '$type'" 200 "$(aml_form 5 device_number=%2B33639980005 |
    post_aml lis --header "Content-Type:$type" --header 'Transfer-Encoding: chunked')"
done

ask lis tel:+33639980006 '' 600000 >answer &
asker=$!
await_waiting lis 1
aml_sms 1.41421 | deliver_sms lis +33639980006 >/dev/null
wait $asker
check_equal "a request waits for the SMS that trails the call" '48.5 1.41421' "$(held_gist <answer)"
check_equal "a wait has an end" locationUnknown "$(where lis tel:+33639980007 '' 50)"
location_request tel:+33639980007 '' 600000 >request
connect lis
printf '%s\r\n' 'POST /location HTTP/1.1' 'Content-Type: application/held+xml' \
  "Content-Length: $(wc -c <request)" '' | cat - request >&"$socket"
await_waiting lis 1
exec {socket}>&-
check "a request whose client has left stops waiting" \
  eventually metric_is lis ng112_lis_waiting_requests 0

uri=$(location_uri lis tel:+33639980001)
token=${uri##*/}
check_equal "a location URI is under the address of --http" "${url[lis]}/location" "${uri%/*}"
check_lacks "it holds no number" 639980001 "$uri"
check_equal "GET of it" '48.5 2.71828' "$(fetch "$uri" | held_gist)"
aml_form 1.61803 device_number=%2B33639980001 | post_aml lis >/dev/null
check_equal "POST to it follows the caller" '48.5 1.61803' \
  "$(location_request | post_held "$uri" | held_gist)"
check_equal "a URI that was never given" 404 "$(status_of "${uri%/*}/33639980001")"

while read -r series value; do
  check_equal "$series" "$value" "$(metric lis "$series")"
done <<'END'
ng112_lis_aml_reports_total{outcome="stored"} 8
ng112_lis_queries_total{outcome="locationUnknown"} 2
ng112_lis_queries_total{outcome="xmlError"} 1
ng112_lis_dereferences_total{outcome="located"} 2
ng112_lis_dereferences_total{outcome="unknownUri"} 1
ng112_lis_keys{pool="aml"} 5
ng112_http_requests_abandoned_total 1
END
fetch "${url[lis]}/metrics" >metrics
stop_servers lis
check "the log has the gateway's posts" has_logged lis 'POST /aml/sms 200'
check "and the dereferences" has_logged lis 'GET /location/... 200'
check "but no handset's address" has_logged lis ': - - POST /aml 200'
for secret in 63998000 '48.5' 2.71828 4.6692 20801000 "$token"; do
  check_lacks "log and metrics hold no $secret" "$secret" "$(cat lis.log metrics)"
done
finish
