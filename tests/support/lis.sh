# shellcheck shell=bash
# AML reports, HELD requests and ng112-lis itself. It brings ecrf.sh with it.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"

lis=$NG112_BUILDDIR/examples/ng112-lis
declare -A aml_url

# await_aml_listener NAME: sets ${aml_url[NAME]}, which has no path.
await_aml_listener() {
  await_log "$1" anonymous
  aml_url[$1]=$(sed -n 's/.*listening on \([^ ]*\).*anonymous.*/\1/p' "$1.log")
}

# start_lis NAME OPTION...
start_lis() {
  start_server "$1" "$lis" --http 127.0.0.1:0 --aml 127.0.0.1:0 "${@:2}"
  await_aml_listener "$1"
}

# aml_sms LON [RADIUS [IMEI]]: an SMS v1 with a fix of this second, at 48.5 degrees north.
aml_sms() {
  local text
  text="A\"ML=1;lt=+48.50000;lg=+$1;rd=${2:-20};top=$(date -u +%Y%m%d%H%M%S);lc=68;pm=W"
  text+=";si=208010000000000;ei=${3:-350000000000000};mcc=208;mnc=01;"
  printf %s "${text}ml=$((${#text} + 6))"
}

# aml_form LON [FIELD=VALUE]: the same as a handset posts it.
aml_form() {
  printf %s "v=1&location_latitude=48.5&location_longitude=$1&location_time=$(date +%s%3N)" \
    "&location_accuracy=20&location_source=wifi&location_confidence=0.68${2:+&$2}"
}

# signature KEY: the HMAC of standard input, as OpenSSL computes it.
signature() {
  openssl dgst -sha1 -hmac "$1" -r | cut -d ' ' -f 1
}

# deliver_sms NAME NUMBER: posts standard input as a gateway does, and prints the status.
deliver_sms() {
  status_of --header 'Content-Type: text/plain' --data-binary @- \
    "${url[$1]}/aml/sms?from=${2/+/%2B}"
}

# post_aml NAME [CURL-ARGUMENT...]: posts standard input as a handset does, and prints the status.
post_aml() {
  status_of --data-binary @- "${@:2}" "${aml_url[$1]}/aml"
}

# location_request [URI [TYPES [RESPONSE-TIME]]]
location_request() {
  echo "<locationRequest xmlns='urn:ietf:params:xml:ns:geopriv:held'${3:+ responseTime=\"$3\"}>" \
    "${2:+<locationType exact=\"true\">$2</locationType>}" \
    "${1:+<device xmlns=\"urn:ietf:params:xml:ns:geopriv:held:id\"><uri>$1</uri></device>}" \
    '</locationRequest>'
}

# post_held URL [CURL-ARGUMENT...]: sends standard input.
post_held() {
  fetch --header 'Content-Type: application/held+xml' --data-binary @- "${@:2}" "$1"
}

# ask NAME URI [TYPES [RESPONSE-TIME]]: the HELD answer.
ask() {
  location_request "${@:2}" | post_held "${url[$1]}/location"
}

# The gist of the HELD answer or PIDF-LO on standard input: the position, town or error code.
held_gist() {
  xpath 'concat(//@@pos, //@@civicAddress/@@A3, /@@error/@code)'
}

# where NAME URI [TYPES [RESPONSE-TIME]]
where() {
  ask "$@" | held_gist
}

# location_uri NAME URI
location_uri() {
  ask "$1" "$2" locationURI | xpath //@@locationURI
}

# await_waiting NAME COUNT
await_waiting() {
  eventually metric_is "$1" ng112_lis_waiting_requests "$2" || abort "$2 requests do not wait at $1"
}
