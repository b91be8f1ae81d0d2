# shellcheck shell=bash
# Servers on loopback, each known by a name: ${pid[NAME]}, ${url[NAME]}, ${port[NAME]} and the file
# NAME.log. Needs check.sh.
need_commands curl

declare -A pid url port
curl_options=() # for every request, such as a certificate

kill_servers() {
  local name
  for name in "${!pid[@]}"; do
    kill -TERM "${pid[$name]}" 2>/dev/null && kill -CONT "${pid[$name]}"
    eventually has_ended "$name" || kill -KILL "${pid[$name]}"
    wait "${pid[$name]}"
  done
}
exit_hooks+=(kill_servers)

has_ended() {
  ! kill -0 "${pid[$1]}" 2>/dev/null
}

# has_logged NAME TEXT [TIMES]
has_logged() {
  [ "$(grep -cF -- "$2" "$1.log")" -ge "${3:-1}" ]
}

has_logged_or_ended() {
  has_logged "$@" || has_ended "$1"
}

# await_log NAME TEXT [TIMES]
await_log() {
  eventually has_logged_or_ended "$@"
  has_logged "$@" || abort "$1 did not log '$2': $(cat "$1.log")"
}

# start_process NAME COMMAND...
start_process() {
  : >"$1.log"
  "${@:2}" >>"$1.log" 2>&1 &
  pid[$1]=$!
}

# await_listening NAME
# shellcheck disable=SC2034
await_listening() {
  await_log "$1" 'listening on '
  url[$1]=$(sed -n 's/.*listening on \([^ ]*\).*/\1/p' "$1.log" | head -n 1)
  port[$1]=${url[$1]##*:}
}

# start_server NAME COMMAND...: the command listens on port 0 and logs where.
start_server() {
  start_process "$@"
  await_listening "$1"
}

# await_exit NAME: checks that the server ends well, which a sanitizer's finding would prevent.
await_exit() {
  eventually has_ended "$1" || abort "$1 does not end: $(cat "$1.log")"
  wait "${pid[$1]}"
  local status=$?
  unset "pid[$1]"
  if [ "$status" -eq 0 ] && ! has_logged "$1" 'runtime error'; then
    pass "$1 exits 0"
  else
    fail "$1 exits 0" "status $status" "$(cat "$1.log")"
  fi
}

stop_servers() {
  local name
  for name; do
    kill -TERM "${pid[$name]}"
    await_exit "$name"
  done
}

# An address for a server that will die while it is still being called: no other test can then take
# over its port.
# shellcheck disable=SC2034
private_address=127.1.$(($$ / 250 % 250)).$(($$ % 250 + 1)):0

# fetch CURL-ARGUMENT...
fetch() {
  curl --disable --silent --globoff --noproxy '*' --max-time 60 "${curl_options[@]}" "$@"
}

# status_of CURL-ARGUMENT...: the HTTP status, or 000 for no answer.
status_of() {
  fetch --output /dev/null --write-out '%{http_code}' "$@"
}

# metric NAME SERIES
metric() {
  fetch "${url[$1]}/metrics" | awk -v series="$2" '$1 == series { print $2 }'
}

# metric_is NAME SERIES VALUE
metric_is() {
  [ "$(metric "$1" "$2")" = "$3" ]
}

# connect NAME: opens a bare connection to a server on IPv4, as file descriptor $socket.
connect() {
  local address=${url[$1]#*//}
  exec {socket}<>"/dev/tcp/${address/://}" || abort "cannot connect to $1"
}

# read_to_end DESCRIPTOR: prints what comes until the server closes; fails if it does not.
read_to_end() {
  timeout 60 cat <&"$1" 2>/dev/null
  [ $? -ne 124 ]
}

gets_closed() {
  read_to_end "$1" >/dev/null
}

# exchange NAME: sends standard input on a bare connection, and prints all that comes back.
exchange() {
  connect "$1"
  cat 1>&"$socket" 2>/dev/null
  read_to_end "$socket"
}
