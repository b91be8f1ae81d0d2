#!/bin/bash
# ng112-handset registers and calls, with SIPp as the network. Osmocom's Milenage makes the
# challenges and judges the answers.
# shellcheck source=tests/interop/sipp.sh
. "$NG112_SRCDIR/tests/interop/sipp.sh"
# shellcheck source=tests/interop/tshark.sh
. "$NG112_SRCDIR/tests/interop/tshark.sh"
need_commands osmo-auc-gen openssl

k=000102030405060708090a0b0c0d0e0f op=101112131415161718191a1b1c1d1e1f
stale_rand=202122232425262728292a2b2c2d2e2f fresh_rand=303132333435363738393a3b3c3d3e3f
imsi=001010123456789 realm=ims.mnc001.mcc001.3gppnetwork.org
pidf 2.5 >here.xml

# vector FIELD OPTION...: of what osmo-auc-gen prints. $op_option says whether $op is OP or OPc.
vector() {
  osmo-auc-gen -3 -a milenage -k $k "$op_option" $op -f 8000 "${@:2}" 2>&1 | sed -n "s/^$1:\t//p"
}

md5() {
  openssl dgst -md5 -r | cut -c 1-32
}

# parameter NAME: of the Authorization in $message.
parameter() {
  [[ $message =~ Authorization:[^$'\n']*[\ ,]$1=\"?([^\",$'\r']*) ]] && echo "${BASH_REMATCH[1]}"
}

# right_response RES: to the challenge that $message answers (RFC 3310, RFC 2617).
right_response() {
  local bytes='' i secret request
  for ((i = 0; i < ${#1}; i += 2)); do bytes+="\\x${1:i:2}"; done
  secret=$(printf '%s%b' "$imsi@$realm:$realm:" "$bytes" | md5)
  request=$(printf %s "REGISTER:sip:$realm" | md5)
  printf %s "$secret:$fresh:$(parameter nc):$(parameter cnonce):auth:$request" | md5
}

# find_message TEXT...: sets $message to the first that SIPp received with all of them.
find_message() {
  local text
  for message in "${packets[@]}"; do
    for text; do [[ $message == *"$text"* ]] || continue 2; done
    return
  done
  abort "SIPp received no message with: $*"
}

# call NAME udp|tcp VERDICT CALL-IDS OPTION...: VERDICT is the answer to the third REGISTER.
call() {
  stale=$(vector 'IMS nonce' -r $stale_rand -s 64)
  fresh=$(vector 'IMS nonce' -r $fresh_rand -s 4096)
  psap_port=$((psap_port + 1))
  sed "s/200 Registered/$3/" "$NG112_SRCDIR/tests/interop/sipp_ims.xml" >network.xml
  start_process network sipp -default_behaviors all,-abortunexp "${sipp_options[@]}" -sf network.xml \
    -t "${2:0:1}1" -p $psap_port -m "$4" -key realm $realm -key stale "$stale" -key fresh "$fresh" \
    -trace_msg -message_file "$1.trace" -error_file network.errors
  eventually is_bound "$2" $psap_port || abort "SIPp does not listen: $(cat network.log)"
  start_process "$1" "$NG112_BUILDDIR/examples/ng112-handset" --plain --sip "$sipp_ip:0" \
    --proxy "sip:$sipp_ip:$psap_port;transport=$2" --max-udp-size 0 --connect-timeout 30000 \
    --imsi $imsi --imei 350000000000014 --sim sim --duration 0 "${@:5}"
  await_exit "$1"
  await_exit network
  received "$1.trace"
}

check_authentication() {
  find_message REGISTER "nonce=\"$stale\""
  check_equal "$1: Osmocom reads the SIM's sequence number in AUTS" 2048 "$(vector SQN.MS \
    -r $stale_rand -A "$(parameter auts | base64 -d | od -An -v -tx1 | tr -d ' \n')")"
  find_message REGISTER "nonce=\"$fresh\""
  check_equal "$1: the response follows from Osmocom's RES" \
    "$(right_response "$(vector RES -r $fresh_rand -s 4096)")" "$(parameter response)"
  check_contains "$1: it is an emergency registration" ';sos' "$message"
}

op_option=-O
printf '%s\n' "k=$k" "op=$op" sqn=2048 >sim
call udp udp '200 OK' 3 --location here.xml --fix 48.5,2.5,10 --sms-centre +15555550100 --retries 0
check_authentication "UDP, OP"
check "the registration is granted" has_logged udp 'registered for '
find_message 'INVITE urn:service:sos '
check_contains "the call has the identity that the network gave" '<tel:+33639980001>' "$message"
check_contains "and the location" '>48.5 2.5<' "$message"
check "AML goes to the SMS centre" grep -aq '^MESSAGE tel:+15555550100 ' udp.trace
check "whose report counts as delivery" has_logged udp 'SMS delivered'

op_option=-o
printf '%s\r\n' $'\xef\xbb\xbf# A test SIM' "K = ${k^^}" "OPc = $op # not OP" 'SQN = 2048' >sim
call tcp tcp '403 Forbidden' 2
check_authentication "TCP, OPc"
find_message 'INVITE urn:service:sos '
check_contains "after a refusal it calls anonymously" 'sip:anonymous@anonymous.invalid' "$message"
check_lacks "and with no location, names none" Geolocation "$message"

check_with_tshark '200 ACK BYE INVITE REGISTER' ./*.trace
finish
