#!/bin/bash
# The CPU time of ng112-lis and of Redis for a request, beside the store in memory, and Redis's memory
# for a caller. All is on mutual TLS, and Redis is set up as in examples/deploy. CALLERS is the load.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"
# shellcheck source=tests/interop/redis.sh
. "$NG112_SRCDIR/tests/interop/redis.sh"

callers=${CALLERS:-5000}
make_certificates
curl_options=("${curl_as_client[@]}")
start_sample_redis
start_lis memory "${as_server[@]}"
start_lis shared "${as_server[@]}" "${on_sample_redis[@]}"
await_redis shared

cpu_nanoseconds() {
  awk '{ sum += $1 } END { printf "%.0f", sum }' "/proc/${pid[$1]}"/task/*/schedstat
}

redis_bytes() {
  redis info memory | sed -n 's/^used_memory:\([0-9]*\).*/\1/p'
}

# send COUNT URL BODY [HEADER]: one request after the other, with the caller's index for NNNNNN.
send() {
  awk -v count="$1" -v url="$2" -v body="${3//\"/\\\\\"}" -v header="${4:-Accept: */*}" 'BEGIN {
    request = "url = \"" url "\"\ndata-binary = \"" body "\"\nheader = \"" header "\"\n" \
      "noproxy = \"*\"\ncert = client.pem\nkey = client.key\ncacert = ca.pem"
    for (i = 1; i <= count; i++) {
      text = request
      gsub(/NNNNNN/, sprintf("%06d", i), text)
      print (i > 1 ? "next\n" : "") text
    } }' | curl --disable --silent --show-error --config -
}

# Each of these takes a LIS and a count.
by_sms() {
  send "$2" "${url[$1]}/aml/sms?from=%2B33639NNNNNN" "$(aml_sms 2.50000 20 35345678NNNNNN0)"
}
by_post() {
  send "$2" "${aml_url[$1]}/aml" \
    "$(aml_form 2.5 'device_number=%2B33639NNNNNN&device_imei=35345678NNNNNN0')" 'Connection: close'
}
by_held() {
  local right
  right=$(send "$2" "${url[$1]}/location" "$(location_request tel:+33639NNNNNN)" |
    grep -o 'pos>48.5 2.5<\|</locationUriSet' | wc -l)
  ((right == 2 * $2)) || abort "not each answer of $1 has the position and a location URI"
}

# measure TITLE FUNCTION COUNT
measure() {
  local name
  local -A before
  for name in memory shared redis; do before[$name]=$(cpu_nanoseconds $name); done
  "$2" memory "$3"
  "$2" shared "$3"
  printf '%-36s' "$1"
  for name in memory shared redis; do
    printf ' %12d' $((($(cpu_nanoseconds $name) - before[$name]) / 1000 / $3))
  done
  echo
}

printf '%-36s %12s %12s %12s\n' 'CPU for a request, us' 'LIS, memory' 'LIS, Redis' Redis
# Redis allocates some things at a command's first use.
for name in memory shared; do by_sms $name 1 && by_held $name 1; done
redis_bytes >/dev/null
empty=$(redis_bytes)
measure 'SMS from a gateway' by_sms "$callers"
with_fixes=$(redis_bytes)
measure 'HELD, with a location URI' by_held "$callers"
with_uris=$(redis_bytes)
posts=$((callers / 10))
measure "A handset's post, with its handshake" by_post $posts
for name in memory shared; do
  metric_is $name 'ng112_lis_aml_reports_total{outcome="stored"}' $((1 + callers + posts)) ||
    abort "$name did not store each report"
done
echo "Redis's memory for a caller with number and IMEI: $(((with_fixes - empty) / callers)) bytes"
echo "Redis's memory for a location URI: $(((with_uris - with_fixes) / callers)) bytes"
stop_servers memory shared >exit.txt
((!failed)) || abort "$(<exit.txt)"
