#!/usr/bin/env bash
# Each public header stands alone, in C and in C++, and keeps the rules that let the ABI grow.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
read -ra cc <<<"${CC:-cc}"
read -ra cxx <<<"${CXX:-c++}"
need_commands "${cxx[0]}"
headers=$NG112_SRCDIR/include/ng112
flags=(-I "$NG112_SRCDIR/include" -fsyntax-only -pedantic -Wall -Wextra -Werror)
# Padding is spelt out for 64-bit machines.
[ "$(getconf LONG_BIT)" != 64 ] || flags+=(-Wpadded)

for path in "$headers"/*.h; do
  name=${path##*/}
  echo "#include <ng112/$name>" >one.h
  check "$name is C99" "${cc[@]}" -std=c99 "${flags[@]}" -x c one.h
  check "$name is C++11" "${cxx[@]}" -std=c++11 "${flags[@]}" -x c++ one.h
  [ "$name" = ng112.h ] || check "ng112.h has $name" grep -q "<ng112/$name>" "$headers/ng112.h"
done

(cd "$NG112_SRCDIR/lib" && find . -name '*.h') | sed 's/.*/#include "&"/' >all.c
check "no two of the library's own headers define the same name" "${cc[@]}" -std=c11 \
  -I "$NG112_SRCDIR/include" -I "$NG112_SRCDIR/lib" -I "$NG112_BUILDDIR" -fsyntax-only -Werror all.c

# The declarations of all headers, without comments, one to a line.
declarations=$("${cc[@]}" -E -P -I "$NG112_SRCDIR/include" "$headers/ng112.h" | tr '\n' ' ' |
  sed 's/.*typedef enum ng112_error {/typedef enum ng112_error {/; s/[;{,]/&\n/g')
check_lacks 'no function is variadic' '...' "$declarations"
check_lacks 'there is no bit-field' ':' "$declarations"
check_equal 'each enum constant has its number' '' "$(grep -E 'NG112_[A-Z]' <<<"$declarations" | grep -v =)"
check_equal 'no macro but NG112_API and the guards' '' \
  "$(grep -h '#define' "$headers"/*.h | grep -vE 'define NG112_(API|[A-Z0-9_]+_H$)')"
check_equal 'only the fixed structs lack a size' 'ng112_bytes ng112_header ng112_position' \
  "$(awk '/typedef struct .*\{/ { name = $(NF - 1); getline; if ($0 !~ /size_t size;/) print name }' \
    <<<"$declarations" | sort | xargs)"
finish
