#!/bin/bash
# Two ECRFs as child and parent, and parents that are dead, hung or wrong.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

square parent 2 >parent.json
square child 5 >child.json
from_parent=sip:parent@example.org
canned=$NG112_BUILDDIR/tests/programs/canned_server

# start_child URL OPTION...
start_child() {
  start_ecrf child --boundaries child.json --parent "$1/service" --parent-timeout 60000 "${@:2}"
}

# check_pair NAME TARGET
check_pair() {
  local answer
  answer=$(find_service "$(point 2.5)" | post child)
  check_equal "$1: recursion" $from_parent "$(gist <<<"$answer")"
  check_equal "$1: the path has both" 2 "$(xpath 'count(//@@path/@@via)' <<<"$answer")"
  check_equal "$1: redirect" "$2" "$(route child 2.5 false)"
  check_equal "$1: the child's own area" sip:child@example.org "$(route child 5.5)"
  check_equal "$1: nobody's area" notFound "$(route child 9.5)"
  check_equal "$1: recursions are counted" 2 "$(metric child ng112_ecrf_recursions_total)"
  stop_servers child
}

# check_failure NAME REASON: RFC 5222 has two errors for a parent that gives no usable answer.
check_failure() {
  check_equal "$1: an error" serverError "$(route child 2.5 | sed 's/serverTimeout/serverError/')"
  [ -z "${2-}" ] || check_contains "$1: the log says why" "$2" "$(cat child.log)"
  check_equal "$1: the child serves on" sip:child@example.org "$(route child 5.5)"
  stop_servers child
}

start_ecrf parent --plain --boundaries parent.json
start_child "${url[parent]}" --plain
check_pair defaults 127.0.0.1
start_child "${url[parent]}" --plain --parent-name parent.example
check_pair --parent-name parent.example
start_child "http://localhost:${port[parent]}" --plain
check_pair localhost "ecrf-${port[parent]}.localdomain"
start_child "${url[parent]}" --plain --name "ecrf-${port[parent]}.localdomain"
check_equal "two servers of one name are a loop" loop "$(route child 2.5)"
stop_servers child

if grep -qs '^0*1 ' /proc/net/if_inet6; then
  start_server six "$ecrf" --http '[::1]:0' --plain --boundaries parent.json
  check_contains "it listens on IPv6" 'http://[::1]:' "${url[six]}"
  start_child "${url[six]}" --plain
  check_pair IPv6 "ecrf-${port[six]}.localdomain"
  stop_servers six
fi

start_child "${url[parent]}" --plain
find_service "$(point 2.5)" >request.xml
check_equal "200 requests, 50 at a time" 200 "$(fetch --parallel --parallel-immediate \
  --header 'Content-Type: application/lost+xml' --data-binary @request.xml --no-globoff \
  "${url[child]}/service?[1-200]" 2>/dev/null | grep -o $from_parent | wc -l)"
kill -STOP "${pid[parent]}"
connect child
printf '%s\r\n' 'POST /service HTTP/1.1' 'Content-Type: application/lost+xml' \
  "Content-Length: $(wc -c <request.xml)" '' | cat - request.xml >&"$socket"
check "a hung parent is asked" eventually metric_is child ng112_http_client_requests_open 1
check_equal "the child serves meanwhile" sip:child@example.org "$(route child 5.5)"
exec {socket}>&-
check "a client that leaves is noticed" \
  eventually metric_is child ng112_http_requests_abandoned_total 1
check_equal "the request to the parent is then cancelled" 1 \
  "$(metric child 'ng112_http_client_requests_total{result="cancelled"}')"
stop_servers child
start_child "${url[parent]}" --plain --parent-timeout 200
check_equal "a hung parent times out" serverTimeout "$(route child 2.5)"
kill -CONT "${pid[parent]}"
stop_servers child

# start_canned STATUS HEADER BODY-FILE
start_canned() {
  printf '%s\r\n' "HTTP/1.1 $1" 'Content-Type: application/lost+xml' 'Connection: close' "$2" '' |
    cat - "$3" >canned.http
  start_server canned "$canned" canned.http
}
post parent <request.xml >good.xml
printf '%*s' $((4 * 1024 * 1024 - $(wc -c <good.xml))) '' | cat good.xml - >largest.xml
echo | cat largest.xml - >huge.xml

start_canned '200 OK' 'A: b' largest.xml
start_child "${url[canned]}" --plain
check_equal "a canned answer of 4 MiB is a good one" $from_parent "$(route child 2.5)"
stop_servers child
http_proxy=${url[canned]} ALL_PROXY=${url[canned]} no_proxy='' NO_PROXY='' \
  start_child "${url[parent]}" --plain
check_equal "a proxy in the environment is ignored" notFound "$(route child 9.5)"
stop_servers child canned

start_canned '307 Elsewhere' "Location: ${url[parent]}/service" /dev/null
start_child "${url[canned]}" --plain
check_failure "an HTTP redirect"
stop_servers canned
start_canned '200 OK' 'A: b' huge.xml
start_child "${url[canned]}" --plain
check_failure "a byte more" 'larger than 4 MiB'
stop_servers canned
start_canned '200 OK' "A: $(printf '%033000d' 0)" good.xml
start_child "${url[canned]}" --plain
check_failure "huge headers" 'larger than 32 KiB'
stop_servers canned
start_canned '200 OK' 'Content-Length: 99999' good.xml
start_child "${url[canned]}" --plain
check_failure "an answer that is cut short" 'outgoing request failed'
stop_servers canned

stop_servers parent
start_server parent "$ecrf" --http "$private_address" --plain --boundaries parent.json
start_child "${url[parent]}" --plain
check_equal "before the parent dies" $from_parent "$(route child 2.5)"
stop_servers parent
check_failure "a dead parent" 'outgoing request failed'

make_certificates
make_authority foreign
make_certificate stranger foreign
make_certificate misnamed ca DNS:other.example
curl_options=("${curl_as_client[@]}")
start_ecrf parent --boundaries parent.json "${as_server[@]}"
start_child "${url[parent]}" "${as_server[@]}"
check_pair TLS 127.0.0.1
start_child "https://localhost:${port[parent]}" "${as_server[@]}"
check_pair "TLS, by name" "ecrf-${port[parent]}.localdomain"
start_child "${url[parent]}" --plain --ca ca.pem
check_failure "a child with no certificate" 'outgoing request failed'
check_contains "without --plain, an http URL is a usage error" 'needs --plain' \
  "$(timeout 60 "$ecrf" --http 127.0.0.1:0 --boundaries child.json "${as_server[@]}" \
    --parent "http://127.0.0.1:${port[parent]}/service" 2>&1)"
stop_servers parent

start_ecrf parent --boundaries parent.json --cert misnamed.pem --key misnamed.key --ca ca.pem
start_child "${url[parent]}" "${as_server[@]}"
check_failure "a parent with another's name" 'subject name'
stop_servers parent
start_ecrf parent --boundaries parent.json --cert stranger.pem --key stranger.key --ca ca.pem
start_child "${url[parent]}" "${as_server[@]}"
check_failure "a parent of a foreign authority" 'certificate problem'
stop_servers parent
finish
