#!/usr/bin/env bash
# A few worlds keep every invariant and meet with every fault, and a seed replays exactly.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
simulate=$NG112_BUILDDIR/tests/simulation/simulate

digest() {
  local output
  output=$("$simulate" "$@") && echo "${output##*digest }"
}

# Each eighth world has no faults.
report=$("$simulate" --seed 5 --calls 2000)
check_equal 'the invariants hold' 0 $?
echo "$report"
check_lacks 'each kind of fault has struck' ' 0 faults' "$report"
check_lacks 'calls were offered, also to fall-backs' ' 0   offered' "$report"
check_lacks "apps' data arrived" " 0   app's data at" "$report"

first=$(digest --seed 6 --calls 60)
check 'there is a digest' test "${#first}" = 16
check_equal 'the same seed gives the same traffic' "$first" "$(digest --seed 6 --calls 60)"
check 'another seed gives other traffic' test "$first" != "$(digest --seed 7 --calls 60)"
trace=$("$simulate" --seed 6 --calls 60 --trace)
check_equal 'a trace changes nothing' "$first" "${trace##*digest }"
check 'it shows messages' grep -q '^    | INVITE urn:service:sos SIP/2.0$' <<<"$trace"
check 'it shows faults' grep -q ' FAULT: ' <<<"$trace"

# The digests of a run's worlds are joined by exclusive or.
printf -v joined %016x $((16#$(digest --seed 5 --calls 500) ^ 16#$first))
check_equal 'a world is the same alone and after another' "$joined" "$(digest --seed 5 --calls 560)"

"$simulate" --calls many 2>error
check_equal 'a bad number is refused' 2 $?
finish
