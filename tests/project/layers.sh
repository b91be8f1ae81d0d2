#!/usr/bin/env bash
# Includes point down only, and each dependency has its one place.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"

# may_include FILE HEADER, with HEADER in its quotes or brackets.
may_include() {
  local file=$1 header=${2:1:-1} below=base role
  case $file:$2 in
  include/*:'<ng112/'* | include/*:'<stddef.h>' | include/*:'<stdint.h>') return 0 ;;
  include/*) return 1 ;;
  examples/*:'"'*) [[ $header != *..* && -f examples/$header ]]; return ;;
  examples/*) [[ $header != *..* && ! -f lib/$header ]]; return ;;
  lib/*:'<libxml/'*) [ "$file" = lib/base/xml_parse.c ]; return ;;
  lib/*:'<yajl/'*) [[ $file == lib/base/json_* ]]; return ;;
  lib/*:'<openssl/'*) [ "$file" = lib/base/crypto.c ]; return ;;
  lib/*:'<geos'*) [ "$file" = lib/geo/geos.c ]; return ;;
  lib/*:'<ng112/'*) return 0 ;;
  lib/*:'<'*) [[ $header =~ ^(math|std(arg|atomic|bool|def|int|io|lib)|string|limits|float|inttypes)\.h$ ]]; return ;;
  lib/codec/*) below='base|codec' ;;
  lib/geo/*) below='base|codec|geo' ;;
  lib/node/*) below='base|codec|node' ;;
  lib/client/*) below='base|codec|geo|node|client' ;;
  lib/role/*) role=${file#lib/role/} below="base|codec|geo|node|client|role/${role%%/*}" ;;
  esac
  [[ $header =~ ^($below)/ && $header != *..* ]]
}

cd "$NG112_SRCDIR" || exit 1
count=0
wrong=()
while IFS=: read -r file header; do
  count=$((count + 1))
  may_include "$file" "$header" || wrong+=("$file includes $header")
done < <(grep -rE --include='*.[ch]' '^ *# *include' include lib examples |
  sed -E 's/: *# *include *([<"][^>"]*[>"]).*/:\1/')
check 'includes were found' test "$count" -gt 300
check_equal 'every include is allowed' '' "${wrong[*]}"

while read -r file header; do
  if may_include "$file" "$header"; then
    fail "$file may not include $header"
  else
    pass "$file may not include $header"
  fi
done <<'END'
lib/base/a.c "codec/service.h"
lib/codec/pidf/a.c "node/node.h"
lib/node/a.c "geo/set.h"
lib/role/lis/a.c "role/ecrf/ecrf.h"
lib/role/lis/a.c "base/../role/ecrf/ecrf.h"
lib/codec/a.c <libxml/parser.h>
lib/role/ecrf/a.c <geos_c.h>
lib/node/a.c <unistd.h>
examples/tool/a.c "base/text.h"
examples/tool/a.c <base/text.h>
include/ng112/a.h <libxml/tree.h>
END
finish
