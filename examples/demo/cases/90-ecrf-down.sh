# shellcheck shell=bash disable=SC2154
stop ecrf || fail "the ECRF did not end well"
begin_case "The first call again, with the ECRF down and no cache: it takes the default route"
call +33639980005 --location "$location"
show_timeline
arrived +33639980005 psap2
