#!/usr/bin/env bash
# run.sh SECONDS [TARGET...], in the folder of the fuzzer: runs one target after another.
set -u
source=${NG112_SRCDIR:?}
seconds=$1
shift
# shellcheck disable=SC2046
[ $# -gt 0 ] || set -- $(env -u NG112_FUZZ_TARGET ./fuzzer)

# The folders whose short string literals make the target's dictionary.
vocabulary() {
  case $1 in
  location) echo lib/codec/{pidf,shape,civic,data} lib/base/xml_ns.c ;;
  lost_held) echo lib/codec/{lost,held,identity,shape} lib/base/xml_ns.c ;;
  aml) echo lib/codec/aml ;;
  sip) echo lib/codec/{sip,sdp} ;;
  state_pemea) echo lib/codec/{state,pemea} ;;
  view) echo lib/codec ;;
  boundaries) echo lib/geo ;;
  ecrf) echo lib/role/ecrf lib/codec/lost ;;
  handset) echo lib/codec/aml ;;
  lis) echo lib/role/lis lib/codec/{held,identity} ;;
  *) echo "lib/role/$1" lib/{node,client} lib/codec/{sip,sdp} ;;
  esac
}

write_dictionary() (
  cd "$source" || exit
  # shellcheck disable=SC2046
  grep -rhE -v '^#include' $(vocabulary "$1") | grep -oE '"[^"\\ %]{2,60}"'
  printf '"%s"\n' 0 -1 1e308 1e-320 NaN 65536 2147483648 4294967295 9223372036854775807 90 -180 \
    '&#13;' '&#10;' '&lt;' '<![CDATA[' '\\u0000' '\\n' '%0d%0a' '%00' '\x0d\x0a' '\xef\xbb\xbf' \
    '\xc3\xa9' '\xef\xbf\xbe' 0001-01-01T00:00:00Z 9999-12-31T23:59:59Z
)

# The RFCs' examples, where the shared folder is at hand.
samples() {
  case $1 in
  location) set -- pidf ;;
  lost_held) set -- lost held ;;
  sip) ;;
  *) return ;;
  esac
  for kind; do
    [ ! -d "${NG112_SHARED-}/outside/samples/$kind" ] ||
      inputs+=("$NG112_SHARED/outside/samples/$kind")
  done
}

# The targets count the library's own blocks. What its dependencies leak is reported at the end.
options=(-timeout=25 -max_len=8192 -detect_leaks=0 -print_final_stats=1
  -purge_allocator_interval=-1 -entropic=0) # the entropic schedule takes two thirds of the time
export ASAN_OPTIONS=quarantine_size_mb=16:malloc_context_size=6:${ASAN_OPTIONS-}

# libFuzzer's own limit is on the wall clock, so a busy machine would shorten the run.
fuzz() {
  local pid used
  rm -f "$1.stop"
  NG112_FUZZ_TARGET=$1 ./fuzzer "${options[@]}" -dict="$1.dict" -artifact_prefix="findings/$1/" \
    -stop_file="$1.stop" "${inputs[@]}" >"$1.log" 2>&1 &
  pid=$!
  while used=$(ps -o cputimes= -p "$pid"); do
    [ "$used" -lt "$seconds" ] || echo stop >"$1.stop"
    sleep 2
  done
  wait "$pid"
}

status=0
printf '%-12s %10s %7s %7s  %s\n' target executions edges corpus result
for target; do
  if [ ! -d "$source/tests/fuzz/seeds/$target" ]; then
    echo "there is no fuzz target \"$target\"" >&2
    exit 2
  fi
  mkdir -p "corpus/$target" "findings/$target"
  write_dictionary "$target" | sort -u >"$target.dict"
  inputs=("corpus/$target" "$source/tests/fuzz/seeds/$target")
  [ ! -d "$source/tests/fuzz/findings/$target" ] || inputs+=("$source/tests/fuzz/findings/$target")
  samples "$target"
  if fuzz "$target"; then
    result=clean
  else
    result="FAILED: see $PWD/$target.log"
    status=1
  fi
  awk -v target="$target" -v result="$result" '
    /^#[0-9]+.* cov: / { for (i = 1; i < NF; i++) last[$i] = $(i + 1) }
    /^stat::number_of_executed_units/ { runs = $2 }
    END { printf "%-12s %10d %7d %7d  %s\n", target, runs, last["cov:"], last["corp:"], result }
  ' "$target.log"
done
exit "$status"
