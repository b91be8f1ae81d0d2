# shellcheck shell=bash
# Kamailio on loopback, with its module lost. Needs server.sh.
PATH=$PATH:/usr/sbin:/usr/local/sbin
need_commands kamailio
modules=$(kamailio -I | sed -n 's/.*paths to modules: //p')
[ -f "$modules/lost.so" ] || skip "Kamailio's module lost is not installed"

# start_kamailio CONFIGURATION OPTION...: in front of the server `ecrf`.
# shellcheck disable=SC2154
start_kamailio() {
  # Kamailio cannot pick a port. No other test has the number of this one's TCP port.
  sip_port=${port[ecrf]}
  start_process kamailio env no_proxy='*' kamailio -DD -E -m 16 -M 8 -w "$PWD" -Y "$PWD" \
    -f "$NG112_SRCDIR/tests/interop/$1" -l "udp:127.0.0.1:$sip_port" \
    -A "ECRF_CONNECTION=\"ecrf=>${url[ecrf]}/service\"" "${@:2}"
  await_log kamailio 'ready for SIP'
}

# send_invite SERVICE FROM BODY [HEADER...]: prints Kamailio's answer.
send_invite() {
  local id=$RANDOM$RANDOM udp
  printf '%s\r\n' "INVITE $1 SIP/2.0" "Via: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bK$id" \
    'Max-Forwards: 70' "From: <$2>;tag=$id" "To: <$1>" "Call-ID: $id" 'CSeq: 1 INVITE' "${@:4}" \
    "Content-Length: ${#3}" '' >invite.sip
  printf %s "$3" >>invite.sip
  exec {udp}<>"/dev/udp/127.0.0.1/$sip_port"
  dd if=invite.sip bs=65536 status=none >&"$udp"
  timeout 60 dd bs=65536 count=1 status=none <&"$udp"
}
