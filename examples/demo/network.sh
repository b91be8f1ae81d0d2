# shellcheck shell=bash
# The demo's network: handset -> BCF -> ESRP, with a LIS and an ECRF -> two PSAPs.
: "${programs:?}" "${here:?}" "${patience:?}"
# shellcheck disable=SC2034
declare -A pid url
declare work tls

# make runs in the build folder, so a relative name may be meant from the top of the sources.
find_file() {
  local file
  for file in "$1" "$here/../../$1"; do
    [ -f "$file" ] && echo "$file" && return
  done
  die "$1: no such file"
}

has_property() {
  gzip -dcf <"$areas" 2>/dev/null | grep -q "\"$1\" *:"
}

choose_areas() {
  areas=$(find_file "${BOUNDARIES:-$here/areas.geojson}") || exit
  area_options=(--boundaries "$areas")
  if [ -z "${URI-}" ] && ! has_property uri; then
    has_property code || die "$BOUNDARIES has no property 'uri'. Say where calls go," \
      "with {x} for the property x: URI='sip:psap-{name}@example.org'"
    URI='sip:psap-{code}@example.org'
  fi
  # The French administrative files name each area in `nom`.
  if has_property nom && ! has_property civic; then
    area_options+=(--civic country=FR --civic 'A3={nom}')
  fi
  [ -z "${URI-}" ] || area_options+=(--uri "$URI")
}

choose_location() {
  local problems
  location=$(find_file "${LOCATION:-$here/caller.xml}") || exit
  [ -z "${LOCATION-}" ] || problems=$("$programs/ng112" check "$location" 2>&1) || die "$problems"
}

# uri_for FILE: prints who serves that location, if anybody does.
uri_for() {
  local answer
  if answer=$("$programs/ng112" route --ecrf "${url[ecrf]}/service" "${tls[@]}" "$1" \
    2>"$work/errors"); then
    echo "${answer%%$'\n'*}"
  elif [[ $(<"$work/errors") != *notFound* ]]; then
    die "the ECRF gives no answer for ${1##*/}: $(<"$work/errors")"
  fi
}

# PSAP 1 serves the place of $location. PSAP 2 serves Blois, and takes what can go nowhere else.
choose_queues() {
  first_uri=sip:willow@psap.example.org blois_uri=sip:heron@psap.example.org
  if [ -n "${BOUNDARIES-}${URI-}${LOCATION-}" ]; then
    identity esrp
    first_uri=$(uri_for "$location") && blois_uri=$(uri_for "$here/point.xml") || exit
  fi
  queue_of[psap1]=${first_uri:-sip:first@psap.example.org}
  queue_of[psap2]=${blois_uri:-sip:default@psap.example.org}
  [ "${queue_of[psap2]}" != "$first_uri" ] || queue_of[psap2]=sip:default@psap.example.org
}

# psap_for URI
psap_for() {
  if [ "$1" = "${queue_of[psap1]}" ]; then echo psap1; else echo psap2; fi
}

declare -A queue_of
listen=127.0.0.1:0
# A loaded machine must not look like a dead peer.
sip=(--sip "$listen" --connect-timeout $((patience * 1000)))

start_proxies() {
  echo "$RANDOM$RANDOM$RANDOM$RANDOM" >"$work/password"
  echo "psap1 ${queue_of[psap1]} $(<"$work/password")" >"$work/accounts"
  # Any other host that the areas name leads to the LIS, whose certificate does not fit it.
  start esrp esrp --http "$listen" "${sip[@]}" --resolve "*=127.0.0.1:${url[lis]##*:}" \
    --lis "${url[lis]}/location" --ecrf "${url[ecrf]}/service" --cache-size 0 \
    --queue "${queue_of[psap1]} diversion=${queue_of[psap2]}" --queue "${queue_of[psap2]}" \
    --default-route "${queue_of[psap2]}" --accounts "$work/accounts" \
    --deadline $((patience * 1000)) --response-timeout $((patience * 1000))
  await 'listening on sip:127.0.0.1:([0-9]+)[^ ]* as esrp' esrp || fail "the ESRP has no SIP"
  esrp_uri=sip:esrp.example:${BASH_REMATCH[1]}
  start bcf bcf "${sip[@]}" --next-hop "$esrp_uri" --response-timeout $((patience * 1000))
}

start_psaps() {
  start psap1 psap "${sip[@]}" --auto-answer --max-calls 1 --queue "${queue_of[psap1]}" \
    --registrar "$esrp_uri" --user psap1 --password-file "$work/password"
  start psap2 psap "${sip[@]}" --auto-answer --queue "${queue_of[psap2]}" \
    --dequeue "${url[esrp]}/dqregrequest"
  local name
  for name in psap1 psap2; do
    await "\"psap\":\"$name.example\",\"event\":\"registered\"" $name ||
      fail "${name^^} did not register"
  done
}

start_network() {
  echo "Starting on loopback, under mutual TLS:"
  start ecrf ecrf --http "$listen" "${area_options[@]}"
  start lis lis --http "$listen" --aml "$listen" --log-requests
  await 'listening on https://127.0.0.1:([0-9]+) as lis.example, for anonymous' lis ||
    fail "the LIS takes no AML"
  # shellcheck disable=SC2034
  aml_url=https://lis.example:${BASH_REMATCH[1]}/aml
  choose_queues
  start_proxies
  start_psaps
  printf '  %-7s %-27s %s\n' BCF "${url[bcf]}" 'the border, where calls come in' \
    ESRP "$esrp_uri" 'sends each to the right PSAP' \
    LIS "${url[lis]}" 'knows where callers are' \
    ECRF "${url[ecrf]}" "knows who serves the areas of ${areas##*/}" \
    'PSAP 1' "${url[psap1]}" "serves ${queue_of[psap1]}, one call at a time" \
    'PSAP 2' "${url[psap2]}" "serves ${queue_of[psap2]} and the default route"
}

# dial NUMBER OPTION...: a handset in the background, whose name is its number.
dial() {
  identity carrier
  launch "$1" handset "${sip[@]}" "${tls[@]}" --proxy "${url[bcf]}" --number "$1" "${@:2}"
}

# call NUMBER OPTION...: until it has been answered, and has hung up.
call() {
  dial "$@" --duration 0
  wait "${pid[$1]}"
  local status=$?
  unset "pid[$1]"
  [ $status -eq 0 ] || fail "the call from $1 has failed"
}

# arrived NUMBER PSAP [PART OF THE LOCATION]: checks by what the PSAPs themselves have printed.
arrived() {
  await "\"psap\":\"([a-z0-9]*).example\",\"event\":\"offered\".*\"from\":\"tel:.${1#+}\"(.*)" ||
    fail "no PSAP got the call from $1"
  local psap=${BASH_REMATCH[1]} record=${BASH_REMATCH[2]}
  [ "$psap" = "$2" ] || fail "wrong PSAP: the call from $1 belongs to ${queue_of[$2]}"
  [[ $record == *'"location":'*"${3-}"* ]] || fail "wrong location: it should have ${3:-one}"
  echo "  -> ${queue_of[$psap]}"
  arrivals=$((arrivals + 1))
}
