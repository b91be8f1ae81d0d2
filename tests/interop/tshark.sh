# shellcheck shell=bash
# Wireshark reads the messages that SIPp has received. It is given files, and captures nothing.
need_commands tshark text2pcap od
export WIRESHARK_CONFIG_DIR=$PWD

# received TRACE...: sets $packets to the messages that came, by SIPp's -trace_msg. That cuts a
# message at its first NUL, so those with a binary body are left out.
received() {
  local trace rest packet
  packets=()
  for trace; do
    rest=$(<"$trace")$'\n\n'
    while [[ $rest =~ message\ received\ \[([0-9]+)\]\ bytes\ :$'\n\n'(.*) ]]; do
      rest=${BASH_REMATCH[2]}
      packet=${rest:0:BASH_REMATCH[1]}
      [[ $packet == *application/vnd.3gpp.sms* ]] || packets+=("$packet")
    done
  done
}

# Writes the packets as text2pcap wants them.
dump_packets() {
  local packet
  for packet in "${packets[@]}"; do echo "${#packet}"; done >lengths
  printf %s "${packets[@]}" | od -An -v -tx1 | awk '
    { for (i = 1; i <= NF; i++) {
        if (!left) { getline left <"lengths"; printf "\n0000" }
        printf " %s", $i; left--
    } }
    END { print "" }'
}

# check_with_tshark KINDS TRACE...: KINDS are the methods and statuses that came, in sorted order.
# One message is spoilt in a header and in its SDP, to show that a fault would be found.
check_with_tshark() {
  local packet sample='' count rows
  received "${@:2}"
  count=${#packets[@]}
  for packet in "${packets[@]}"; do [[ $packet != *m=audio* ]] || sample=$packet; done
  [ "$sample" ] || abort "SIPp has received no SDP"
  packets+=("${sample/CSeq:/CSeq }" "${sample/$'\n'o=/$'\n'o }")
  dump_packets | text2pcap -q -u 5060,5060 - sip.pcapng >text2pcap.log 2>&1 ||
    abort "text2pcap: $(cat text2pcap.log)"
  mapfile -t rows < <(tshark -n -r sip.pcapng -T fields -E separator='|' -e sip.Method \
    -e sip.Status-Code -e _ws.malformed -e _ws.expert 2>tshark.log)
  check_equal "tshark reads all $count messages" $((count + 2)) ${#rows[@]}
  check_equal "as SIP" "$1" \
    "$(printf '%s\n' "${rows[@]:0:count}" | cut -d '|' -f 1,2 | tr -d '|' | sed 's/^$/other/' |
      sort -u | xargs)"
  check_equal "and finds no fault" '' "$(printf '%s\n' "${rows[@]:0:count}" | grep -nv '||$')"
  check_equal "but one in each that was spoilt" '' \
    "$(printf '%s\n' "${rows[@]:count}" | grep -n '||$')"
}
