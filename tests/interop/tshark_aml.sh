#!/bin/bash
# Wireshark reads the SMS-DELIVER PDUs that ng112 writes. It is given files, and captures nothing.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"

need_commands tshark text2pcap
export WIRESHARK_CONFIG_DIR=$PWD

# encode MEMBERS [ENVELOPE]: an SMS from Lyon.
encode() {
  "$NG112_BUILDDIR/examples/ng112" encode <<END
{"aml": {"fix": {"lat": 45.76404, "lon": 4.83566, "radius": 25, "confidence": 68, "method": "gnss"},
  "time": "2026-02-07T18:15:30Z", "imsi": "001010000000000", "imei": "353456789012348",
  "mcc": "001", "mnc": "01", $1 ${2:+, \"envelope\": {\"armour\": \"hex\", $2\}}}}
END
}

# dissect MEMBERS ENVELOPE: fills `field` with Wireshark's reading of the PDU.
declare -A field
dissect() {
  local names=(tp-mti tp-oa dis_field_addr.num_type tp-dcs destination_port originator_port
    scts.{year,month,day,hour,minutes,seconds,timezone} sms_text sms_body) values i
  local options=("${names[@]/#/-egsm_sms.}" -e _ws.malformed -e _ws.expert)
  encode "$1" "\"isPdu\": true, \"smscTime\": \"2026-02-07T19:15:32+01:00\"${2:+, $2}" >pdu.hex ||
    abort "ng112 writes no PDU"
  # Sent by the network: from a handset, the same first octet would start a report.
  echo "O 0000 $(sed 's/../& /g' pdu.hex)" | text2pcap -q -D -l 147 - pdu.pcapng >/dev/null 2>&1
  mapfile -t values < <(tshark -n -r pdu.pcapng -T fields -E separator=$'\n' "${options[@]}" \
    -o 'uat:user_dlts:"User 0 (DLT=147)","gsm_sms","0","","0",""' 2>tshark.log)
  [ "${#values[@]}" -gt 0 ] || abort "tshark reads nothing: $(cat tshark.log)"
  for i in "${!names[@]}"; do field[${names[i]}]=${values[i]}; done
  check_equal "tshark finds no fault" "" "${values[-2]}${values[-1]}"
}

# fields NAME...
fields() {
  local name values=()
  for name; do values+=("${field[$name]}"); done
  echo "${values[*]}"
}

v1='"type": "smsV1", "number": "+33639980001"'
text='A"ML=1;lt=+45.76404;lg=+4.83566;rd=25;top=20260207181530;lc=68;pm=G;si=001010000000000'
text+=';ei=353456789012348;mcc=001;mnc=01;ml=127'

dissect "$v1" ''
check_equal "an SMS-DELIVER in 7 bits" "0 0" "$(fields tp-mti tp-dcs)"
check_equal "an international originator" "1 33639980001" "$(fields dis_field_addr.num_type tp-oa)"
check_equal "the time, in UTC" "26 2 7 18 15 32 0" \
  "$(fields scts.{year,month,day,hour,minutes,seconds,timezone})"
check_equal "a text with seven spare bits" "$text" "${field[sms_text]}"
# Wireshark has just unpacked these octets, so they are what a data SMS must hold.
payload=$(tail -c 224 pdu.hex)

dissect "$v1" '"port": 12345, "sourcePort": 258'
check_equal "the ports of a text SMS" "12345 258" "$(fields destination_port originator_port)"
check_equal "the text after a header" "$text" "${field[sms_text]}"

dissect '"type": "smsV1", "number": "0639980001"' '"packing": "packed", "port": 65000'
check_equal "a national originator" "0 0639980001" "$(fields dis_field_addr.num_type tp-oa)"
check_equal "a data SMS and its ports" "4 65000 0" \
  "$(fields tp-dcs destination_port originator_port)"
check_equal "its payload" "${payload,,}" "${field[sms_body]}"

legacy='"packing": "packedLegacy"'
dissect "$v1" "$legacy, \"port\": 1"
check_equal "a legacy payload" "$(encode "$v1" "$legacy")" "${field[sms_body]^^}"

# Every character of the GSM alphabet that is not in the texts above, but for the line ends.
for letters in '@£$¥èéùìòÇØøÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !#¤%&()*/:<>?'"'" '¡ÄÖÑÜ§¿äöñüà^{}[~]|€' \
  BCDEFHIJKNOPQRSTVWXYZbfhjkquvwxyz; do
  dissect "\"type\": \"smsV2\", \"languages\": \"$letters\"" ''
  check_equal "the characters $letters" "$letters" "${field[sms_text]##*;lg=}"
done

finish
