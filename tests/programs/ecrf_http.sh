#!/bin/bash
# The HTTP server: health, metrics, framing and limits on size.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"

square west 2 >areas.json
find_service "$(point 2.5)" >request.xml
start_ecrf server --plain --boundaries areas.json --log-requests
west=sip:west@example.org

# raw_post TARGET HEADER
raw_post() {
  printf '%s\r\n' "POST $1 HTTP/1.1" 'Host: ecrf.example' 'Content-Type: application/lost+xml' \
    "Content-Length: $(wc -c <request.xml)" "$2" ''
  cat request.xml
}

check_equal "/health" 200 "$(status_of "${url[server]}/health")"
check_equal "/health with a query" 200 "$(status_of "${url[server]}/health?from=0123456")"
check_equal "POST /health" 405 "$(status_of --data x "${url[server]}/health")"
check_equal "an unknown path" 404 "$(status_of "${url[server]}/healthy")"
check_equal "GET /service" 405 "$(status_of "${url[server]}/service")"
check_contains "the answer's type" application/lost+xml \
  "$(post server --output /dev/null --write-out '%{content_type}' <request.xml)"
check_equal "a place with no area" notFound "$(route server 9.5)"

fetch --dump-header headers "${url[server]}/metrics" >page
check "metrics have Prometheus' type" grep -qi '^content-type: text/plain; version=0.0.4' headers
# shellcheck disable=SC2016
check "each sample follows the one TYPE line of its metric" awk '
  /^# HELP [a-z0-9_]+ ./ { next }
  /^# TYPE [a-z0-9_]+ (counter|gauge)$/ { if (seen[name = $3]++) exit 1; next }
  !/^[a-z0-9_]+([{][a-z]+="[A-Za-z0-9]+"[}])? [0-9]+$/ { exit 1 }
  { sub(/[{ ].*/, ""); if ($0 != name) exit 1 }' page
for line in 'ng112_ecrf_areas 1' 'ng112_ecrf_answers_total{response="findServiceResponse"} 1' \
  'ng112_ecrf_answers_total{response="errors"} 1' \
  'ng112_ecrf_problems_total{problem="notFound"} 1' \
  'ng112_http_responses_total{code="200"} 4' 'ng112_http_responses_total{code="405"} 2' \
  '# TYPE ng112_ecrf_areas gauge' '# TYPE ng112_ecrf_answers_total counter'; do
  check "metrics: $line" grep -qxF "$line" page
done
check "--log-requests" has_logged server '127.0.0.1 - POST /service 200'
check_lacks "the log holds no query" 0123456 "$(cat server.log)"
check_lacks "the log holds no position" 48.5 "$(cat server.log)"

check_equal "a chunked body" $west \
  "$(post server --header 'Transfer-Encoding: chunked' <request.xml | gist)"
check_equal "HTTP/1.0" $west "$(post server --http1.0 <request.xml | gist)"
check_equal "Expect: 100-continue" $west "$(post server --header 'Expect: 100-continue' \
  --expect100-timeout 60 --dump-header headers <request.xml | gist)"
check "it gets its 100" grep -q '^HTTP/1.1 100 ' headers
check_equal "a connection is used again" 10 "$(fetch --write-out '%{num_connects}' \
  --output /dev/null --output /dev/null "${url[server]}/health" "${url[server]}/health")"
check_contains "a target in the absolute form" $west \
  "$(raw_post "${url[server]}/service" 'Connection: close' | exchange server)"
check_equal "pipelined requests" 3 "$({ raw_post /service 'A: b' && raw_post /service 'A: b' &&
  raw_post /service 'Connection: close'; } | exchange server | grep -o $west | wc -l)"
check_equal "HEAD gets no body" $'\r' \
  "$(printf 'HEAD /health HTTP/1.1\r\nConnection: close\r\n\r\n' | exchange server | tail -n 1)"
check_contains "what is not HTTP" ' 400 ' "$(printf 'hello\r\n\r\n' | exchange server)"

padded() {
  find_service "$(point 2.5)$(printf '%*s' "$1" '')"
}
check_equal "a body of 200 kB" $west "$(padded 200000 | post server | gist)"
check_contains "a body over the ECRF's limit" 'the limit is 262144' "$(padded 300000 | post server)"
check_contains "a body of 1 MiB reaches the ECRF" 'the limit is 262144' \
  "$(printf %1048576s '' | post server)"
check_equal "a byte more is over the server's limit" 413 "$(printf %1048577s '' |
  post server --header 'Expect: 100-continue' --output /dev/null --write-out '%{http_code}')"
check_contains "it is refused before it is sent" ' 413 ' \
  "$(printf 'POST /service HTTP/1.1\r\nContent-Length: 1048577\r\n\r\n' | exchange server)"
check_contains "so is a chunk" ' 413 ' "$(printf '%s\r\n' 'POST /service HTTP/1.1' \
  'Transfer-Encoding: chunked' '' 100001 | exchange server)"
check_equal "a header of 30 kB" 200 \
  "$(status_of --header "A: $(printf '%030000d' 0)" "${url[server]}/health")"
check_equal "a header of 33 kB" 400 \
  "$(status_of --header "A: $(printf '%033000d' 0)" "${url[server]}/health")"
check_equal "it still serves" $west "$(route server 2.5)"
stop_servers server
finish
