#!/usr/bin/env bash
# A program built with older, shorter structs still runs. The headers say which functions and
# structs that concerns, and one that calls.c leaves out fails the test.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/support/library.sh
. "$NG112_SRCDIR/tests/support/library.sh"
here=$NG112_SRCDIR/tests/abi
read -ra compile <<<"${CC:-cc} ${CFLAGS-} -O0 -std=c11 -Wall -Wextra -Werror -D_XOPEN_SOURCE=700"
compile+=("-I$NG112_SRCDIR/include" "-I$here")
read -ra ldflags <<<"${LDFLAGS-}"

"${compile[@]}" -E -P "$NG112_SRCDIR/include/ng112/ng112.h" | awk -f "$here/wrappers.awk" >wrappers.c
check_contains 'functions are found' 'ng112_pidf_encode ' "$(<renames.h)"
check_contains 'and the structs deep in their arguments' '"ng112_vcard_value"' "$(<wrappers.c)"
"${compile[@]}" -include renames.h -c "$here/calls.c" || abort 'calls.c does not compile'
"${compile[@]}" "${ldflags[@]}" calls.o wrappers.c "$here/shorten.c" -o old "${libs[@]}" ||
  abort 'the program does not build'

seeds=$NG112_SRCDIR/tests/fuzz/seeds
./old "$seeds"/{location,lost_held,state_pemea,aml}/* "$seeds"/sip/invite.sip
check_equal 'the program exits 0' 0 $?
finish
