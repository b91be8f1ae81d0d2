#!/bin/bash
# Wireshark reads the SIP that our elements send in the conformance tests and in the chats of
# our own two sides. It is given files, and captures nothing.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
need_commands tshark text2pcap
export WIRESHARK_CONFIG_DIR=$PWD NG112_TEST_PACKETS=$PWD/packets.hex
export CK_FORK=yes
tests=$NG112_BUILDDIR/tests

mapfile -t ids < <("$tests/test_conformance" --ids |
  grep -E '^(TC_IMS|TP_PSAP|TP_BCF|TP_ESRP)_|SIP' | grep -v TLS_)
check "the conformance tests run" "$tests/test_conformance" "${ids[@]}"
check "and the chats" env CK_RUN_CASE=test_chat_together.c "$tests/test_chat"
count=$(wc -l <packets.hex)
# The last is the first again, with "CSeq " for "CSeq:", to show that a fault would be found.
sed -n '1{s/43 53 65 71 3a/43 53 65 71 20/p;q}' packets.hex >spoilt.hex
cat packets.hex spoilt.hex | text2pcap -q -u 5060,5060 - sip.pcapng >text2pcap.log 2>&1 ||
  abort "text2pcap: $(cat text2pcap.log)"
tshark -n -r sip.pcapng -T fields -E separator='|' -e sip.CSeq.method -e frame.protocols \
  -e _ws.malformed -e _ws.expert >rows 2>tshark.log

check_equal "tshark reads all $count messages" $((count + 1)) "$(wc -l <rows)"
check_equal "as SIP" 'ACK BYE CANCEL INFO INVITE MESSAGE NOTIFY OPTIONS REGISTER SUBSCRIBE' \
  "$(head -n "$count" rows | sed 's/|.*//; s/^$/other/' | sort -u | xargs)"
for protocol in sdp xml gsm_sms; do
  check "with $protocol inside" grep -q ":$protocol" rows
done
# Wireshark does not know RFC 8262's Content-ID, and looks for the end of a text in a binary body.
harmless='\|\|$|\|\|[^|,]*SIP header \(content-id\)$|gsm_sms\|\|[^|,]*Trailing stray characters$'
check_equal "and finds no fault" '' "$(head -n "$count" rows | grep -nvE "$harmless" | head)"
check_equal "but one in the spoilt message" '' "$(tail -n 1 rows | grep '||$')"
finish
