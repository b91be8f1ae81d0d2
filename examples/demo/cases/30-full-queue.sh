# shellcheck shell=bash disable=SC2154
# With no area for the caller, no call reaches PSAP 1 to fill it.
[ -n "$first_uri" ] || return 0

forget_log
dial +33639980003 --location "$location" --duration 600000
await '"psap":"psap1.example","event":"established"' +33639980003 ||
  fail "PSAP 1 did not take the call that fills it"

begin_case "The first call again, while PSAP 1 is busy with another: it is diverted"
call +33639980004 --location "$location"
show_timeline
arrived +33639980004 psap2
logged 'failed with 486' || fail "the ESRP did not find PSAP 1 full"
stop +33639980003 || fail "the call that filled PSAP 1 did not end well"
