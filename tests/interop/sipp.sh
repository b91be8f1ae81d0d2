# shellcheck shell=bash
# SIPp as the callers and the PSAP, with a BCF and an ESRP between. It brings sip.sh with it.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
need_commands sipp

# SIPp cannot pick a port, so it has this script's own address.
sipp_ip=${private_address%:*}
psap_port=25060
sipp_options=(-nostdin -bind_local -i "$sipp_ip" -mi "$sipp_ip" -ci "$sipp_ip" -buff_size 4000000
  -recv_timeout 60000 -timeout 300 -timeout_error -trace_err)

# is_bound udp|tcp PORT: Linux's table has the address with its bytes in the machine's order.
is_bound() {
  local a b c d
  IFS=. read -r a b c d <<<"$sipp_ip"
  grep -qE "^ *[0-9]+: ($(printf '%02X%02X%02X%02X|%02X%02X%02X%02X' \
    "$d" "$c" "$b" "$a" "$a" "$b" "$c" "$d")):$(printf %04X "$2") " "/proc/net/$1"
}

# start_sipp_psap udp|tcp COUNT [OPTION OF SIPp...]: it ends after that many calls, which it lists
# in calls.txt.
start_sipp_psap() {
  psap_port=$((psap_port + 2))
  # SIPp would abort a call whose INVITE is retransmitted after both of its responses.
  start_process psap sipp -default_behaviors all,-abortunexp \
    "${sipp_options[@]}" -sf "$NG112_SRCDIR/tests/interop/sipp_psap.xml" \
    -t "${1:0:1}1" -p "$psap_port" -m "$2" -trace_logs -log_file calls.txt -error_file psap.errors \
    "${@:3}"
  eventually is_bound "$1" "$psap_port" || abort "SIPp does not listen: $(cat psap.log)"
}

# start_chain NAME udp|tcp OPTION OF THE ESRP...: NAME-bcf and NAME-esrp. All PSAPs are SIPp.
start_chain() {
  local common=(--plain --transport "$2" --max-udp-size 0)
  start_esrp "$1-esrp" "${common[@]}" --resolve "example.org=$sipp_ip:$psap_port" \
    --default-route sip:default@example.org "${@:3}"
  start_bcf "$1-bcf" "${common[@]}" --next-hop "sip:${sip_address[$1-esrp]}" --source-rate 0
}

# caller NUMBER [LON]: a line for callers.csv, with that location by value.
caller() {
  if [ "${2-}" ]; then
    echo "$1;Geolocation: <cid:here@caller.example>;application/pidf+xml;$(pidf "$2")"
  else
    echo "$1;Subject: no location;text/plain;Help"
  fi
}

# place_calls NAME udp|tcp COUNT [OPTION OF SIPp...]: those of callers.csv in turn, into the chain.
# It fails unless each was answered and hung up.
place_calls() {
  sipp "${sipp_options[@]}" -sf "$NG112_SRCDIR/tests/interop/sipp_caller.xml" -inf callers.csv \
    -t "${2:0:1}1" -p $((psap_port + 1)) -m "$3" -r 100 -error_file caller.errors "${@:4}" \
    "${sip_address[$1-bcf]}" >caller.log 2>&1 && return
  tail -n 40 caller.log ./*.errors "$1"-{bcf,esrp}.log
  return 1
}

# Those of a SIPp that had -trace_stat -stf statistics.csv.
retransmissions() {
  awk -F ';' 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "Retransmissions(C)") column = i }
    END { print $column }' statistics.csv
}

# East and west are areas, and the LIS knows +33639980003 in the west.
start_lis_and_ecrf() {
  square east 2 >east.json
  square west 1 >west.json
  echo "+33639980003 $(point 1.25)" >locations.txt
  start_server ecrf "$ecrf" --plain --http "$private_address" \
    --boundaries east.json --boundaries west.json
  start_server lis "$lis" --plain --http "$private_address" --locations locations.txt
  # shellcheck disable=SC2034
  servers=(--ecrf "${url[ecrf]}/service" --lis "${url[lis]}/location")
}
