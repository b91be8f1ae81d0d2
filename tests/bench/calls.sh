#!/bin/bash
# SIPp's calls through the BCF and the ESRP to a SIPp PSAP. A lost or misrouted call fails it.
# CALLS, RATE and TRANSPORT change the load.
# shellcheck source=tests/interop/sipp.sh
. "$NG112_SRCDIR/tests/interop/sipp.sh"

count=${CALLS:-10000} rate=${RATE:-500} transport=${TRANSPORT:-udp}
warm_up=100
elements=(bcf esrp)
declare -A memory_before ticks_before

# kilobytes ELEMENT VmRSS|VmHWM
kilobytes() {
  awk -v field="$2:" '$1 == field { print $2 }' "/proc/${pid[load-$1]}/status"
}

cpu_ticks() {
  awk '{ print $14 + $15 }' "/proc/${pid[load-$1]}/stat"
}

# report NAME UNIT EXPRESSION [MOST]
report() {
  awk -v most="${4-}" "BEGIN { value = $3; printf \"%-28s %-4s %10.2f\", \"$1\", \"$2\", value
    print most == \"\" ? \"\" : \"  at most \" most \": \" (value <= most + 0 ? \"met\" : \"MISSED\") }"
}

# Ended transactions linger for 32 s, and the programs give memory back within a second of that.
settle() {
  local element
  for element in "${elements[@]}"; do
    until metric_is "load-$element" ng112_sip_transactions 0; do
      ((++waited < 300)) || abort "the transactions of the $element do not end"
      sleep 1
    done
  done
  sleep 2
}

# percentile FRACTION: of SIPp's times from INVITE to 200.
percentile() {
  awk -F ';' 'NR > 1 { print $2 }' ./*_rtt.csv | sort -g |
    awk -v share="$1" '{ times[NR] = $1 } END { print times[int((NR - 1) * share) + 1] }'
}

waited=0
start_lis_and_ecrf
{
  echo SEQUENTIAL
  caller +33639980001 2.5
  caller +33639980003
} >callers.csv
start_sipp_psap "$transport" $((warm_up + count)) -d 32000
# The time-outs are the programs' defaults.
patience=()
start_chain load "$transport" "${servers[@]}"
place_calls load "$transport" "$warm_up" || abort "the first calls fail"
settle
for element in "${elements[@]}"; do
  memory_before[$element]=$(kilobytes "$element" VmRSS)
  ticks_before[$element]=$(cpu_ticks "$element")
done

place_calls load "$transport" "$count" -r "$rate" -l "$count" -d 1000 -trace_rtt -rtt_freq 1 \
  -trace_stat -stf statistics.csv || abort "calls were lost"
await_exit psap >exit.txt
right=$(grep -cE '^\+33639980001 east |^\+33639980003 west ' calls.txt)
((right == warm_up + count && !failed)) ||
  abort "$((warm_up + count - right)) calls did not reach their PSAP: $(<exit.txt)"

echo "$count calls at $rate a second over ${transport^^}: none lost, each at its PSAP"
report 'Retransmitted by the caller' '' "$(retransmissions)"
report 'INVITE to 200, median' ms "$(percentile 0.5)"
report 'INVITE to 200, 99 %' ms "$(percentile 0.99)"
settle
for element in "${elements[@]}"; do
  name=${element^^} before=${memory_before[$element]}
  report "$name CPU for a call" us \
    "($(cpu_ticks "$element") - ${ticks_before[$element]}) * 1e6 / $(getconf CLK_TCK) / $count"
  report "$name memory before" MB "$before * 1024 / 1e6"
  report "$name memory at the peak" MB "$(kilobytes "$element" VmHWM) * 1024 / 1e6"
  report "$name growth afterwards" MB "($(kilobytes "$element" VmRSS) - $before) * 1024 / 1e6" 4
  metric_is "load-$element" "ng112_${element}_calls" 0 || abort "the $element still has calls"
done
stop_servers load-{bcf,esrp} lis ecrf >exit.txt
((!failed)) || abort "$(<exit.txt)"
