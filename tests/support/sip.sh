# shellcheck shell=bash
# SIP requests on bare sockets, and the programs that take them. It brings lis.sh with it.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"

esrp=$NG112_BUILDDIR/examples/ng112-esrp
bcf=$NG112_BUILDDIR/examples/ng112-bcf
declare -A sip_address

# No name may reach a name server, and a slow machine must not look like a dead peer.
sip_options=(--http 127.0.0.1:0 --sip 127.0.0.1:0 --connect-timeout 30000 --drain-timeout 1)
patience=(--response-timeout 30000) # empty for the default time-outs
no_look_ups=(--resolve "*.invalid=${private_address%:*}" --resolve '*=127.0.0.1')

# await_sip NAME: sets ${sip_address[NAME]} to HOST:PORT.
await_sip() {
  await_log "$1" 'listening on sip:'
  sip_address[$1]=$(sed -n 's/.*listening on sip:\([^ ;]*\).*/\1/p' "$1.log")
}

# start_sip_server NAME COMMAND...
start_sip_server() {
  start_server "$@"
  await_sip "$1"
}

# start_element NAME PROGRAM OPTION...: with HTTP and SIP on 127.0.0.1.
start_element() {
  start_sip_server "$1" "$2" "${sip_options[@]}" "${@:3}" "${no_look_ups[@]}"
}

# start_esrp NAME OPTION...
start_esrp() {
  start_element "$1" "$esrp" "${patience[@]}" ${patience[0]+--deadline 30000} "${@:2}"
}

# start_bcf NAME OPTION...
start_bcf() {
  start_element "$1" "$bcf" "${patience[@]}" "${@:2}"
}

# sip_request TRANSPORT METHOD URI [HEADER...]: with $body, if that is set.
sip_request() {
  local id=$BASHPID-$RANDOM-$RANDOM content=${body-}
  printf '%s\r\n' "$2 $3 SIP/2.0" "Via: SIP/2.0/$1 127.0.0.1:9;branch=z9hG4bK$id;rport" \
    'Max-Forwards: 70' "From: <${from:-sip:caller@example.org}>;tag=$id" "To: <$3>" "Call-ID: $id" \
    "CSeq: 1 $2" \
    "Contact: <sip:${contact_user:-caller}@${contact:-caller.invalid};transport=${1,,}>" \
    "${@:4}" "Content-Length: ${#content}" ''
  printf %s "$content"
}

# sip_connect NAME udp|tcp: as file descriptor $socket.
sip_connect() {
  local host=${sip_address[$1]%:*}
  exec {socket}<>"/dev/$2/${host//[][]/}/${sip_address[$1]##*:}" || abort "cannot connect to $1"
}

# read_until DESCRIPTOR PATTERN: prints a stream's lines up to one that matches.
read_until() {
  local line
  while IFS= read -r -t 60 line <&"$1"; do
    echo "${line%$'\r'}"
    [[ $line =~ $2 ]] && return
  done 2>/dev/null
  return 1
}

# final_status DESCRIPTOR: the code of the next final response on a stream, or nothing.
final_status() {
  read_until "$1" '^SIP/2.0 [2-6]' | sed -n 's/^SIP\/2.0 \([2-6][0-9]*\).*/\1/p'
}

# read_message DESCRIPTOR PATTERN: sets $message to the next one on a stream whose first line
# matches, with no CR in its headers.
read_message() {
  local line content
  while message=; do
    while IFS= read -r -t 60 line <&"$1" || abort "no message like $2 came"; [ "$line" != $'\r' ]; do
      message+=${line%$'\r'}$'\n'
    done
    content=
    [[ ! $message =~ Content-Length:\ *([1-9][0-9]*) ]] ||
      IFS= read -r -t 60 -N "${BASH_REMATCH[1]}" content <&"$1"
    message+=$'\n'$content
    [[ ! ${message%%$'\n'*} =~ $2 ]] || return 0
  done
}

# sip_response STATUS [HEADER...]: to the request in $message.
sip_response() {
  local line
  printf '%s\r\n' "SIP/2.0 $1 Answer"
  while IFS= read -r line && [ "$line" ]; do
    case $line in
    To:*tag=* | Via:* | From:* | Call-ID:* | CSeq:* | Record-Route:*) printf '%s\r\n' "$line" ;;
    To:*) printf '%s\r\n' "$line;tag=callee" ;;
    esac
  done <<<"$message"
  printf '%s\r\n' "${@:2}" 'Content-Length: 0' ''
}

# register NAME QUEUE USER: a PSAP that takes its calls on a new connection, $socket.
register() {
  sip_connect "$1" tcp
  from=$2 contact_user=$3 sip_request TCP REGISTER "$2" >&"$socket"
  read_message "$socket" '^SIP/2.0 200'
}

# over_tcp NAME: sends standard input, and prints the final status.
over_tcp() {
  sip_connect "$1" tcp
  cat >&"$socket"
  final_status "$socket"
}

# send_datagram DESCRIPTOR: standard input, in one piece.
send_datagram() {
  dd bs=65000 iflag=fullblock status=none >&"$1"
}

# read_datagram DESCRIPTOR
read_datagram() {
  timeout 60 dd bs=65536 count=1 status=none <&"$1" | tr -d '\r'
}

# over_udp NAME: sends standard input, and prints the final status.
over_udp() {
  local status=100
  sip_connect "$1" udp
  send_datagram "$socket"
  while [[ $status == 1* ]]; do
    status=$(read_datagram "$socket" | sed -n '1s/^SIP\/2.0 \([0-9]*\).*/\1/p')
  done
  echo "$status"
}

# tls_connect NAME [OPTION OF openssl s_client...]: write to $to_tls and read from $from_tls. The
# client ends when $to_tls is closed.
tls_connect() {
  local pipe=pipe-$BASHPID-$RANDOM
  mkfifo "$pipe.in" "$pipe.out"
  openssl s_client -quiet -no_ign_eof -nocommands -CAfile ca.pem -verify_return_error \
    -connect "${sip_address[$1]}" "${@:2}" <"$pipe.in" >"$pipe.out" 2>/dev/null &
  exec {to_tls}>"$pipe.in" {from_tls}<"$pipe.out"
}

# over_tls NAME [OPTION OF openssl s_client...]: sends standard input, and prints the final status.
over_tls() {
  tls_connect "$@"
  cat >&"$to_tls"
  final_status "$from_tls"
}

# pidf LON: a PIDF-LO with a point at 48.5 degrees north.
pidf() {
  echo "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:caller@example.org'>" \
    "<tuple id='t'><status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'>" \
    "<location-info>$(point "$1")</location-info><usage-rules/></geopriv></status></tuple></presence>"
}
