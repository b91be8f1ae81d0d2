#!/bin/bash
# The options and files of ng112-handset's call. Each fault is found before anything is sent.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
program=$NG112_BUILDDIR/examples/ng112-handset
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

call=(--plain --sip 127.0.0.1:0 --proxy "sip:${private_address%:*}")
refuses 2 'needs --proxy' --chat Help
refuses 2 '--proxy needs --sip' "${call[@]:3}"
refuses 2 'proxy is not a SIP URI' "${call[@]:0:4}" 127.0.0.1
refuses 2 '--sim needs --imsi' "${call[@]}" --sim sim
refuses 2 'need --sim' "${call[@]}" --sms-centre +15555550100
refuses 2 'a chat has no' "${call[@]}" --chat Help --location-uri https://lis.example/1
refuses 2 'there is no call' "${call[@]}" --by-sms

point 2 >point.xml
pidf 181 >far.xml
refuses 1 'absent.xml: No such file' "${call[@]}" --location absent.xml
refuses 1 'point.xml: it is not a PIDF-LO' "${call[@]}" --location point.xml
refuses 1 'far.xml: it has no usable location' "${call[@]}" --location far.xml

key=000102030405060708090a0b0c0d0e0f
# refuses_sim MESSAGE LINE...
refuses_sim() {
  printf '%s\r\n' "${@:2}" >sim
  refuses 1 "sim: $1" "${call[@]}" --imsi 001010123456789 --sim sim
}
refuses_sim 'it needs k, and op or opc' "k=$key"
refuses_sim 'line 2: expected 32 hex digits' "k=$key" "op=${key}0"
refuses_sim 'line 3: an earlier line' '# keys' "op=$key" "OPc = $key"
refuses_sim 'line 1: expected k, op, opc or sqn' "$key"
refuses_sim 'line 1: expected a decimal number' sqn=281474976710656
finish
