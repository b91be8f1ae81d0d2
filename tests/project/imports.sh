#!/usr/bin/env bash
# The library imports only functions that compute: none for sockets, files, clocks, threads, the
# environment or the locale, and none that prints or ends the process.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
need_commands nm

allowed=(
  'malloc|calloc|realloc|free|qsort|bsearch|v?snprintf|l?l?abs'
  'mem(chr|cmp|cpy|move|set)|bcmp|stpcpy|str(n?cat|r?chr|n?cmp|n?cpy|c?spn|len|pbrk|str)'
  'strto(d|u?ll?)'
  'a?(sin|cos|tan)|sincos|atan2|ceil|floor|trunc|l?l?(rint|round)|fabs|fmax|fmin|fmod|remainder'
  'copysign|hypot|sqrt|pow|exp|log|log10'
  'xml(InitParser|CreatePushParserCtxt|CtxtResetPush|CtxtUseOptions|ParseChunk|StopParser)'
  'xml(FreeParserCtxt|DictGetUsage|DictSize|SAX2GetLineNumber)'
  'yajl_.*|GEOS.*_r|EVP_.*|HMAC|CRYPTO_memcmp|OPENSSL_cleanse'
  # What compilers add for hardening, sanitizers and coverage.
  '_GLOBAL_OFFSET_TABLE_|__stack_chk_(fail|guard)|__(mem|str|stp|v?snprintf)[a-z]*_chk'
  '__isoc23_strto.*|__(asan|ubsan|tsan|sanitizer|gcov|aarch64)_.*'
)

# strangers FILE: what it imports and may not.
strangers() {
  nm "$1" | awk '$1 == "U" { used[$2] } NF == 3 { own[$3] }
    END { for (name in used) if (!(name in own)) print name }' |
    grep -vxE "$(IFS='|' && echo "${allowed[*]}")" | sort | xargs
}

library=$NG112_BUILDDIR/lib/.libs/libcore.a
symbols=$(nm "$library") || abort "there is no $library"
check_contains 'imports are seen' 'U xmlParseChunk' "$symbols"
check_equal 'the library imports nothing else' '' "$(strangers "$library")"
check_equal 'it has no variable that starts as zero and is shared by all contexts' '' \
  "$(awk '$2 ~ /^[bBC]$/ && $3 !~ /^(__|\.)/ { print $3 }' <<<"$symbols")"

forbidden='abort clock_gettime exit fopen fprintf getenv socket time xmlReadFile'
for name in $forbidden; do echo ".long $name"; done >rude.s
read -ra cc <<<"${CC:-cc}"
"${cc[@]}" -c rude.s || abort 'rude.s does not assemble'
check_equal 'a file that imports others is found out' "$forbidden" "$(strangers rude.o)"
finish
