#!/bin/bash
# The same calls through ng112-esrp and through Kamailio, which ask the same ng112-ecrf. At the
# steady rate, a call that is lost or misrouted fails it. RATE and WARM_UP change that load, and
# MOST_RATE bounds the search for the highest rate; 0 leaves the search out. WORKERS is
# the number of Kamailio's.
# shellcheck source=tests/interop/sipp.sh
. "$NG112_SRCDIR/tests/interop/sipp.sh"
# shellcheck source=tests/interop/kamailio.sh
. "$NG112_SRCDIR/tests/interop/kamailio.sh"
need_commands pgrep
need_shared cases/routing-communes.tsv outside/boundaries/communes.geojson.gz

rate=${RATE:-500} most_rate=${MOST_RATE:-16000} workers=${WORKERS:-2}
warm_up_s=${WARM_UP:-34} measured_s=10
here=$NG112_SRCDIR/tests/bench
psap=$sipp_ip:$psap_port
kamailio_port=$((psap_port + 2))
tick_us=$((1000000 / $(getconf CLK_TCK)))
trial_s=2 longest_us=100000
declare -A cpu_us kernel_us median p99 best shares

# Writes callers.csv and codes.txt: points and circles in turn, since lost reads no other shape.
write_cases() {
  awk -F '\t' '$1 == "point" || $1 == "circle" {
    name = $1 == "point" ? "gml:Point" : "gs:Circle"
    radius = $1 == "point" ? "" : "<gs:radius uom=\"urn:ogc:def:uom:EPSG::9001\">" $4 "</gs:radius>"
    printf "%d\t%s\t<%s srsName=\"urn:ogc:def:crs:EPSG::4326\"><gml:pos>%s %s</gml:pos>%s</%s>\n",
      ++seen[$1], $5 == "-" ? "default" : $5, name, $2, $3, radius, name
  }' "$NG112_SHARED/cases/routing-communes.tsv" | sort -s -n -k 1,1 >cases.txt
  cut -f 2 cases.txt >codes.txt
  { echo SEQUENTIAL && cut -f 3 cases.txt; } >callers.csv
}

# start_proxy esrp|kamailio
start_proxy() {
  if [ "$1" = esrp ]; then
    start_process esrp "$esrp" --plain --sip 127.0.0.1:0 --drain-timeout 1 --max-udp-size 0 \
      --cache-size 0 --ecrf "${url[ecrf]}/service" --default-route "sip:psap-default@$psap"
    await_sip esrp
    return
  fi
  sip_address[kamailio]=$sipp_ip:$kamailio_port
  start_process kamailio env no_proxy='*' kamailio -DD -E -m 1024 -M 16 -x tlsf -X tlsf \
    -w "$PWD" -Y "$PWD" -n "$workers" -f "$here/kamailio.cfg" -l "udp:${sip_address[kamailio]}" \
    -A "ECRF_CONNECTION=\"ecrf=>${url[ecrf]}/service\"" \
    -A "DEFAULT_ROUTE=\"sip:psap-default@$psap\""
  await_log kamailio 'ready for SIP'
}

stop_quietly() {
  kill -TERM "${pid[$1]}" 2>/dev/null
  wait "${pid[$1]}"
  unset "pid[$1]"
}

# cpu_of NAME [kernel]: the microseconds that a server and its children have taken, in all or there.
cpu_of() {
  local process fields ticks=0
  for process in "${pid[$1]}" $(pgrep -P "${pid[$1]}"); do
    read -ra fields <"/proc/$process/stat"
    ((ticks += ($# > 1 ? 0 : fields[13]) + fields[14]))
  done
  echo $((ticks * tick_us))
}

# run_calls PROXY COUNT RATE HOLD-MS [UNTIMED]: true if each call ended well and came to its PSAP. It
# sets $right, $median_us, $p99_us and $span_us, which is from the first INVITE to the last.
run_calls() {
  # The proxies may swap a 180 and its 200, and may retransmit.
  local options=("${sipp_options[@]}" -default_behaviors 'all,-abortunexp' -recv_timeout 3000
    -trace_logs)
  start_process psap sipp "${options[@]}" -sf "$here/sipp_quick_psap.xml" -p "$psap_port" \
    -log_file reached.txt -error_file psap.errors
  eventually is_bound udp "$psap_port" || abort "SIPp does not listen: $(cat psap.log)"
  sipp "${options[@]}" -sf "$here/sipp_timed_caller.xml" -inf callers.csv -p $((psap_port + 1)) \
    -m "$2" -l "$2" -r "$3" -d "$4" -log_file times.txt -error_file caller.errors \
    -trace_stat -stf statistics.csv "${sip_address[$1]}" >caller.log 2>&1
  local status=$?
  stop_quietly psap
  # A Call-ID starts with the call's number.
  right=$(awk 'NR == FNR { code[cases++] = $1; next }
    !seen[$1]++ && $2 "" == code[($1 - 1) % cases] "" { right++ }
    END { print right + 0 }' codes.txt reached.txt)
  read -r median_us p99_us span_us < <(
    awk -v untimed="${5:-0}" 'NR > untimed {
        printf "%.0f %.0f\n", ($3 - $1) * 1e6 + $4 - $2, $1 * 1e6 + $2 }' times.txt | sort -n |
      awk '{ took[NR] = $1; if (NR == 1 || $2 < first) first = $2; if ($2 > last) last = $2 }
        END { printf "%d %d %d\n", took[int(NR / 2) + 1], took[int((NR - 1) * 0.99) + 1], last - first }')
  ((status == 0 && right == $2))
}

# sample PROXY CALLS: prints how many calls have come to the PSAP, once those have, and the CPU time.
sample() {
  local came=0
  until ((came >= $2)); do
    sleep 0.5
    came=$(wc -l <reached.txt)
  done
  echo "$came $(cpu_of "$1") $(cpu_of "$1" kernel)"
}

# run_steadily PROXY: its CPU time counts once calls are forgotten as fast as they come, which for
# ng112-esrp is after 33 s.
run_steadily() {
  local count=$((rate * (warm_up_s + measured_s + 1))) first last
  start_proxy "$1"
  : >reached.txt
  { sample "$1" $((rate * warm_up_s)) && sample "$1" $((count - rate)); } >samples.txt &
  pid[sampler]=$!
  run_calls "$1" $count "$rate" 1000 $((rate * warm_up_s)) ||
    abort "$1: $right of $count calls reached their PSAP: $(tail -n 9 ./*.errors "$1.log" | cut -c -200)"
  wait "${pid[sampler]}"
  unset 'pid[sampler]'
  { read -ra first && read -ra last; } <samples.txt
  ((last[0] > first[0])) || abort "the machine is too busy to measure"
  cpu_us[$1]=$(((last[1] - first[1]) / (last[0] - first[0])))
  kernel_us[$1]=$(((last[2] - first[2]) / (last[0] - first[0])))
  median[$1]=$median_us p99[$1]=$p99_us
  stop_quietly "$1"
}

# keeps_up PROXY RATE: nothing is lost or sent twice, and no backlog builds up in SIPp or behind it.
keeps_up() {
  local ecrf_us proxy_us result=1
  start_proxy "$1"
  ecrf_us=$(cpu_of ecrf) proxy_us=$(cpu_of "$1")
  if run_calls "$1" $(($2 * trial_s)) "$2" 0 && ((p99_us < longest_us)) &&
    ((span_us < trial_s * 1000000 + longest_us && $(retransmissions) == 0)); then
    result=0
    shares[$1]="it took $((($(cpu_of "$1") - proxy_us) * 100 / span_us)) % of a core, and the ECRF"
    shares[$1]+=" $((($(cpu_of ecrf) - ecrf_us) * 100 / span_us)) %"
  fi
  stop_quietly "$1"
  return $result
}

# find_highest PROXY: doubles the rate until that fails, and then halves the gap three times.
find_highest() {
  local good=0 bad=1000 middle
  while ((bad <= most_rate)) && keeps_up "$1" $bad; do good=$bad bad=$((2 * bad)); done
  for _ in 1 2 3; do
    middle=$(((good + bad) / 2))
    ((middle <= most_rate)) || break
    if keeps_up "$1" $middle; then good=$middle; else bad=$middle; fi
  done
  best[$1]=$good
}

# report NAME UNIT OURS PEER [LEAST-RATIO]
report() {
  awk -v name="$1" -v unit="$2" -v ours="$3" -v peer="$4" -v least="${5-}" 'BEGIN {
    printf "%-32s %-4s %10d %10d %10.2f", name, unit, ours, peer, ours ? peer / ours : 0
    print least ? "  ratio of " least " or more: " (peer >= least * ours ? "met" : "MISSED") : "" }'
}

write_cases
start_server ecrf "$ecrf" --plain --http 127.0.0.1:0 --uri "sip:psap-{code}@$psap" \
  --display-name '{nom}' --service-number 112 \
  --boundaries "$NG112_SHARED/outside/boundaries/communes.geojson.gz"
run_steadily esrp
run_steadily kamailio

echo "$rate calls a second through each: none lost, each at its PSAP"
printf '%-32s %-4s %10s %10s %10s  %s\n' '' '' libng112 peer peer/ours target
report 'CPU for a call' us "${cpu_us[esrp]}" "${cpu_us[kamailio]}" 2
report 'Of that, in the kernel' us "${kernel_us[esrp]}" "${kernel_us[kamailio]}"
report 'INVITE to 200, median' us "${median[esrp]}" "${median[kamailio]}"
report 'INVITE to 200, 99 %' us "${p99[esrp]}" "${p99[kamailio]}"
((most_rate)) || exit 0
find_highest esrp
find_highest kamailio
awk -v ours="${best[esrp]}" -v peer="${best[kamailio]}" 'BEGIN {
  printf "%-32s %-4s %10d %10d %10.2f  ours/peer, as more is better\n",
    "Highest rate with no loss", "/s", ours, peer, peer ? ours / peer : 0 }'
for proxy in esrp kamailio; do
  ((best[$proxy] < most_rate)) || echo "$proxy held at MOST_RATE, so its highest rate may be more."
done
echo "At the ESRP's, ${shares[esrp]-nothing was measured}."
echo "At Kamailio's, ${shares[kamailio]-nothing was measured}."
