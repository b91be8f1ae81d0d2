# shellcheck shell=bash
# ng112-psap and its events. It needs sip.sh.
need_commands jq
psap=$NG112_BUILDDIR/examples/ng112-psap
# shellcheck disable=SC2034
handset=$NG112_BUILDDIR/examples/ng112-handset

# events NAME EVENT FILTER: what jq makes of each such event, in raw and compact form.
events() {
  grep '^{' "$1.log" | jq -rc "select(.event == \"$2\") | $3"
}

# await_event NAME EVENT [TIMES]
await_event() {
  await_log "$1" "\"event\":\"$2\"" "${3:-1}"
}

# start_psap NAME OPTION...
start_psap() {
  start_element "$1" "$psap" "${@:2}"
}
