#!/bin/bash
# Routes a few callers: AML SMS -> LIS -> HELD -> LoST -> PSAP, on loopback and under mutual TLS.
# usage: demo.sh FOLDER-OF-THE-PROGRAMS
#   BOUNDARIES=FILE        your areas (GeoJSON, gzipped or not) in place of the demo's
#   URI=, DISPLAY_NAME=    templates for them, such as 'sip:psap-{code}@example.org'
#   LOCATION=FILE          your PIDF-LO in place of the demo's callers
set -u
programs=${1:?usage: demo.sh FOLDER-OF-THE-PROGRAMS}
here=$(cd "$(dirname "$0")" && pwd) || exit

die() {
  printf 'demo: %s\n' "$*" >&2
  exit 1
}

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
    DISPLAY_NAME=${DISPLAY_NAME:-'{nom}'}
    area_options+=(--civic country=FR --civic 'A3={nom}')
  fi
  [ -z "${URI-}" ] || area_options+=(--uri "$URI")
  [ -z "${DISPLAY_NAME-}" ] || area_options+=(--display-name "$DISPLAY_NAME")
}

# certificate NAME OPTION...
certificate() {
  openssl req -config /dev/null -x509 -days 1 -subj "/CN=$1" -nodes -newkey ec \
    -pkeyopt ec_paramgen_curve:P-256 -keyout "$work/$1.key" -out "$work/$1.pem" "${@:2}" \
    2>"$work/openssl.log" || die "openssl failed: $(cat "$work/openssl.log")"
}

make_certificates() {
  local signed=(-CA "$work/ca.pem" -CAkey "$work/ca.key")
  certificate ca -addext basicConstraints=critical,CA:true
  certificate server "${signed[@]}" -addext subjectAltName=IP:127.0.0.1
  certificate client "${signed[@]}" -addext subjectAltName=DNS:client.example
}

# start ROLE OPTION...: sets ${url[ROLE]}.
start() {
  local log=$work/$1.log
  : >"$log"
  "$programs/ng112-$1" --http 127.0.0.1:0 --name "$1.example" --cert "$work/server.pem" \
    --key "$work/server.key" --ca "$work/ca.pem" "${@:2}" 2>>"$log" &
  servers+=($!)
  until url[$1]=$(sed -n 's/.*listening on \([^ ]*\).*/\1/p' "$log" | grep .); do
    kill -0 $! 2>/dev/null || die "the ${1^^} did not start:"$'\n'"$(cat "$log")"
    sleep 0.1
  done
  printf '  %-5s %s\n' "${1^^}" "${url[$1]}"
}

clean_up() {
  local server
  for server in "${servers[@]}"; do kill "$server" 2>/dev/null && wait "$server"; done
  rm -rf "$work"
}

# next_caller NUMBER DESCRIPTION: the steps below are about this caller.
next_caller() {
  number=$1
  printf '\n%s: %s\n' "$1" "$2"
}

# send_aml HANDSET-OPTION...: the handset writes an SMS, and curl delivers it as a gateway would.
send_aml() {
  local sms
  sms=$("$programs/ng112-handset" --imsi 208011234567890 --mcc 208 --mnc 01 "$@" \
    2>"$work/errors") || die "the handset sent nothing: $(cat "$work/errors")"
  echo "  AML   ${sms:0:68}..."
  printf %s "$sms" | curl --disable --silent --show-error --fail --noproxy '*' --max-time 60 \
    --cert "$work/client.pem" --key "$work/client.key" --cacert "$work/ca.pem" \
    --output /dev/null --data-binary @- "${url[lis]}/aml/sms?from=${number/+/%2B}" ||
    die "the LIS did not take the SMS"
}

# field NAME: of the answer.
field() {
  sed -n "s/^$1: *//p" "$work/answer"
}

# route [RIGHT-LOCATION RIGHT-URI]: asks the LIS where the caller is, then the ECRF who serves there.
route() {
  calls=$((calls + 1))
  if ! "$programs/ng112" route --lis "${url[lis]}/location" --ecrf "${url[ecrf]}/service" \
    --cert "$work/client.pem" --key "$work/client.key" --ca "$work/ca.pem" "$number" \
    >"$work/answer" 2>"$work/errors"; then
    [[ -n ${BOUNDARIES-}${LOCATION-} && $(<"$work/errors") == *notFound* ]] ||
      die "the call was not routed: $(cat "$work/errors")"
    echo "  LoST  no area of ${areas##*/} serves this location"
    return
  fi
  local psap
  psap=$(head -n 1 "$work/answer")
  field location | sed 's/^/  HELD  /'
  field area | sed 's/^/  LoST  /'
  echo "  -> $psap"
  routed=$((routed + 1))
  [[ $(field location) == *"${1-}"* ]] || die "wrong location: it should have '$1'"
  [ -n "${BOUNDARIES-}${URI-}${LOCATION-}" ] || [ "$psap" = "$2" ] ||
    die "wrong answer: this call belongs to $2"
}

declare -A url
servers=() calls=0 routed=0
work=$(mktemp -d "${TMPDIR:-/tmp}/ng112-demo.XXXXXX") || exit
trap clean_up EXIT
trap 'exit 1' HUP INT TERM

choose_areas
standing=$here/address.xml
if [ -n "${LOCATION-}" ]; then
  standing=$(find_file "$LOCATION") || exit
  problems=$("$programs/ng112" check "$standing" 2>&1) || die "$problems"
fi
cp "$standing" "$work/landline.xml" || exit
printf '%s\n' '+33261910004 landline.xml' "+33639980003 $here/sector.xml" >"$work/locations.txt"

echo "Starting a LIS, and an ECRF for ${areas##*/}, under mutual TLS on loopback."
make_certificates
start lis --locations "$work/locations.txt"
start ecrf "${area_options[@]}"

if [ -n "${LOCATION-}" ]; then
  next_caller +33261910004 "your caller, from ${standing##*/}"
  route
else
  next_caller +33639980001 "a satellite fix in Blois, by text SMS"
  send_aml --fix 47.587,1.33,8
  route 'at 47.587 1.33, radius 8 m' sip:heron@psap.example.org

  next_caller +33639980002 "only a rough fix in Tours, by data SMS"
  send_aml --fix 47.39,0.693,1500,cell --good-radius 2000 --data-sms 12345
  route 'at 47.39 0.693, radius 1500 m' sip:willow@psap.example.org

  next_caller +33639980003 "no fix, so the LIS gives the cell sector that it was told"
  send_aml --t1 1
  route ArcBand sip:vineyard@psap.example.org

  next_caller +33261910004 "a landline in Loches"
  route A3=Loches sip:oak@psap.example.org
fi

echo
if [ -z "${BOUNDARIES-}${URI-}${LOCATION-}" ]; then
  echo "All $calls calls reached the right PSAP."
elif [ "$routed" -gt 0 ] || [ -n "${LOCATION-}" ]; then
  echo "Calls routed: $routed of $calls."
else
  echo "${areas##*/} does not cover the demo's callers, who are near Tours in France."
  echo "Add LOCATION=FILE with a PIDF-LO in your areas; examples/demo/point.xml is one to edit."
fi
