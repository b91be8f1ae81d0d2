#!/bin/bash
# Routes a few callers through ng112-ecrf, on loopback and under mutual TLS.
# usage: demo.sh FOLDER-OF-THE-PROGRAMS
#   BOUNDARIES=FILE        your areas (GeoJSON, gzipped or not) in place of the demo's
#   URI=, DISPLAY_NAME=    templates for them, such as 'sip:psap-{code}@example.org'
#   LOCATION=FILE          your PIDF-LO in place of the demo's callers
set -u
programs=${1:?usage: demo.sh FOLDER-OF-THE-PROGRAMS}
here=$(dirname "$0")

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
  certificate ecrf "${signed[@]}" -addext subjectAltName=IP:127.0.0.1
  certificate caller "${signed[@]}" -addext subjectAltName=DNS:caller.example
}

start_ecrf() {
  : >"$work/ecrf.log"
  "$programs/ng112-ecrf" --http 127.0.0.1:0 --name ecrf.example "${area_options[@]}" \
    --cert "$work/ecrf.pem" --key "$work/ecrf.key" --ca "$work/ca.pem" 2>>"$work/ecrf.log" &
  ecrf=$!
  until url=$(grep -o 'https://127[0-9.:]*' "$work/ecrf.log"); do
    kill -0 "$ecrf" 2>/dev/null || die "the ECRF did not start:"$'\n'"$(cat "$work/ecrf.log")"
    sleep 0.1
  done
  cat "$work/ecrf.log"
}

clean_up() {
  [ -z "$ecrf" ] || { kill "$ecrf" 2>/dev/null && wait "$ecrf"; }
  rm -rf "$work"
}

# call FILE DESCRIPTION [RIGHT-URI]
call() {
  printf '\n%s (%s)\n' "$2" "${1##*/}"
  if "$programs/ng112" route --ecrf "$url/service" --cert "$work/caller.pem" \
    --key "$work/caller.key" --ca "$work/ca.pem" "$1" >"$work/answer" 2>"$work/errors"; then
    sed '1s/^/  -> /; 1!s/^/     /' "$work/answer" "$work/errors"
    routed=$((routed + 1))
    [ -n "${BOUNDARIES-}${URI-}" ] || [ $# -lt 3 ] || [ "$(head -n 1 "$work/answer")" = "$3" ] ||
      die "wrong answer: this call belongs to $3"
  elif [ -n "${BOUNDARIES-}${LOCATION-}" ] && grep -q notFound "$work/answer" "$work/errors"; then
    echo "  -> no area of ${areas##*/} serves this location"
  else
    die "the call was not routed: $(cat "$work/answer" "$work/errors")"
  fi
  calls=$((calls + 1))
}

ecrf='' calls=0 routed=0
work=$(mktemp -d "${TMPDIR:-/tmp}/ng112-demo.XXXXXX") || exit
trap clean_up EXIT
trap 'exit 1' HUP INT TERM

choose_areas
[ -z "${LOCATION-}" ] || location=$(find_file "$LOCATION") || exit
echo "Starting an ECRF for ${areas##*/}, under mutual TLS with certificates made just now."
make_certificates
start_ecrf

if [ -n "${LOCATION-}" ]; then
  call "$location" "Your caller"
else
  call "$here/point.xml" "A satellite fix in Blois" sip:heron@psap.example.org
  call "$here/caller.xml" "A circle of 1,500 m in Tours" sip:willow@psap.example.org
  call "$here/sector.xml" "A cell sector that looks east from there" sip:vineyard@psap.example.org
  call "$here/address.xml" "A landline's address in Loches" sip:oak@psap.example.org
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
