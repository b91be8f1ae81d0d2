#!/usr/bin/env bash
# `make check-threads`: nodes.c under ThreadSanitizer. The arguments are the library's files.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
read -ra cc <<<"${CC:-cc} -std=c11 -O0 -g1 -pipe -pthread -fsanitize=thread"
read -ra includes <<<"${DEPS_CFLAGS-}"
read -ra libraries <<<"${DEPS_LIBS-}"

sources=()
for file in "$@" tests/threads/nodes.c; do
  [[ $file != *.c ]] || sources+=("$NG112_SRCDIR/$file")
done
printf '%s\0' "${sources[@]}" | xargs -0 -n 32 -P "$(getconf _NPROCESSORS_ONLN)" "${cc[@]}" -c \
  -I"$NG112_SRCDIR/include" -I"$NG112_SRCDIR/lib" "${includes[@]}" -D_XOPEN_SOURCE=700 \
  -DPACKAGE_VERSION='"0"' ||
  abort 'the library does not compile with ThreadSanitizer'
"${cc[@]}" ./*.o -o nodes "${libraries[@]}" || abort 'the program does not link'

# GCC 12's ThreadSanitizer cannot start where a newer kernel spreads addresses widely.
launch=(setarch "$(uname -m)" -R)
"${launch[@]}" true 2>/dev/null || launch=(env)
export TSAN_OPTIONS=halt_on_error=1

output=$("${launch[@]}" ./nodes 2>&1)
check_equal 'nodes on four threads share boundary sets with no race' '0 right answers: 800' \
  "$? $output"
check_contains 'a context that threads share is seen as a race' 'ThreadSanitizer: data race' \
  "$("${launch[@]}" ./nodes --share-context 2>&1)"
finish
