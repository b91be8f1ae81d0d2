# shellcheck shell=bash
# What the demo's cases are made of. Every process writes to one log, which timeline.awk tells.
: "${programs:?}" "${here:?}"

declare -A pid url
# shellcheck disable=SC2034
arrivals=0 # that were checked
case_count=0
line_count=0 # of the log, before the present case
patience=60  # seconds, which only a machine under heavy load needs

die() {
  printf 'demo: %s\n' "$*" >&2
  exit 1
}

# Gives each line its time, in milliseconds.
stamp() {
  local line
  trap '' HUP INT TERM
  while IFS= read -r line; do
    printf '%s %s\n' "$((${EPOCHREALTIME/[.,]/} / 1000))" "$line"
  done
}

clean_up() {
  local each
  trap '' HUP INT TERM
  # Nothing is worth draining now.
  for each in "${pid[@]}"; do kill -TERM "$each" && kill -INT "$each"; done 2>/dev/null
  exec {log}>&-
  wait
  rm -rf "$work"
}

# Makes the folder $work, with the log, and removes both at the end.
open_workplace() {
  work=$(mktemp -d "${TMPDIR:-/tmp}/ng112-demo.XXXXXX") && mkfifo "$work/pipe" || exit
  : >"$work/log"
  stamp <"$work/pipe" >>"$work/log" &
  exec {log}>"$work/pipe"
  trap clean_up EXIT
  trap 'exit 1' HUP INT PIPE TERM
}

# certificate NAME OPTION...
certificate() {
  openssl req -config /dev/null -x509 -days 1 -subj "/CN=$1" -nodes -newkey ec \
    -pkeyopt ec_paramgen_curve:P-256 -keyout "$work/$1.key" -out "$work/$1.pem" "${@:2}" \
    2>"$work/$1.errors" || die "openssl failed: $(cat "$work/$1.errors")"
}

# identity NAME: sets $tls to the options with which a program is NAME.example.
identity() {
  [ -f "$work/ca.pem" ] || certificate ca -addext basicConstraints=critical,CA:true
  [ -f "$work/$1.pem" ] || certificate "$1" -CA "$work/ca.pem" -CAkey "$work/ca.key" \
    -addext "subjectAltName=DNS:$1.example"
  tls=(--cert "$work/$1.pem" --key "$work/$1.key" --ca "$work/ca.pem"
    --resolve '*.example=127.0.0.1')
}

# logged PATTERN: whether a line of the present case fits. It sets $lines and BASH_REMATCH.
logged() {
  local line
  mapfile -t -s "$line_count" lines <"$work/log"
  for line in "${lines[@]}"; do
    [[ $line =~ $1 ]] && return
  done
  return 1
}

# await PATTERN [NAME]: fails if no such line comes, or if that process ends first.
await() {
  local deadline=$((SECONDS + patience))
  until logged "$1"; do
    [ $SECONDS -lt $deadline ] || return 1
    if [ "${2-}" ] && ! kill -0 "${pid[$2]}" 2>/dev/null; then
      catch_up
      logged "$1"
      return
    fi
    sleep 0.02
  done
}

# Waits until the log has all that was written so far.
catch_up() {
  local mark=mark-$RANDOM-$RANDOM
  echo "$mark" >&"$log"
  await " $mark\$"
}

# fail REASON: with the log of the present case.
fail() {
  catch_up
  printf '%s\n' "${lines[@]#* }" | grep -v '^mark-' >&2
  die "$@"
}

# launch NAME ROLE OPTION...: ng112-ROLE in the background. It reads the file $input, if set.
launch() {
  "$programs/ng112-$2" "${@:3}" <"${input:-/dev/null}" 1>&"$log" 2>&1 &
  pid[$1]=$!
}

# start NAME ROLE OPTION...: a server that is NAME.example. Sets ${url[NAME]} to its first listener.
start() {
  identity "$1"
  launch "$1" "$2" --name "$1.example" "${tls[@]}" "${@:3}"
  await_start "$1"
}

# await_start NAME
await_start() {
  await "listening on (https://|sip:)127.0.0.1:([0-9]+)[^ ]* as $1.example\$" "$1" ||
    fail "the ${1^^} did not start"
  # shellcheck disable=SC2034
  url[$1]=${BASH_REMATCH[1]}$1.example:${BASH_REMATCH[2]}
}

# stop NAME: returns its exit status.
stop() {
  local process=${pid[$1]}
  unset "pid[$1]"
  kill "$process" && wait "$process"
}

# What was logged so far no longer counts.
forget_log() {
  catch_up
  line_count=$((line_count + ${#lines[@]}))
}

# begin_case TITLE
begin_case() {
  forget_log
  printf '\n%d. %s\n' $((++case_count)) "$1"
}

# note WHO TEXT: a line of the timeline.
note() {
  echo "note $1: $2" >&"$log"
}

show_timeline() {
  catch_up
  printf '%s\n' "${lines[@]}" | awk -f "$here/timeline.awk"
}
