#!/usr/bin/env bash
# The ABI is that of the baseline, and the comparison tells each kind of change for what it is.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/support/library.sh
. "$NG112_SRCDIR/tests/support/library.sh"
# shellcheck source=tests/abi/abi.sh
. "$NG112_SRCDIR/tests/abi/abi.sh"

format_of() {
  sed -n "1s/.* version='\([^']*\)'.*/\1/p" "$1"
}
[ "$(format_of today.abi)" = "$(format_of "$baseline")" ] ||
  skip 'this abidw writes another format than that of the baseline'

compare "$baseline" today.abi
case $verdict in
same) pass 'the ABI is that of the baseline' ;;
grown) fail 'the ABI has grown: run make abi-baseline' "$report" ;;
*) fail 'the ABI is broken' "$report" ;;
esac

# abidw leaves out an enum with no typedef, and a struct that no function leads to.
check_equal 'each constant and struct of the headers is described' \
  "$(grep -oE '\bNG112_\w+|\bstruct ng112_\w+ \{' abi.c | sed 's/^struct //; s/ {//' | sort -u)" \
  "$(promises_in today.abi | awk '$1 == "constant" { print $3 } $1 ~ /^(grows|fixed)$/ { print $2 }' |
    sort -u)"

if [ "$shared_library" ]; then
  check_equal 'the library has the soname and the symbols that were described' \
    "$(promises_in today.abi | awk '$1 ~ /^(soname|symbol)$/ && $2 !~ /^enum_/ { print $2 }' | sort)" \
    "$({ readelf -d "$shared_library" | sed -n 's/.*(SONAME).*\[\(.*\)\]/\1/p'
      nm -D --defined-only "$shared_library" | awk '$2 != "A" { sub(/@@/, "@"); print $3 }'; } | sort)"
fi

mkdir ng112

# change VERDICT NAME SED-SCRIPT: for base.h and the version script.
change() {
  sed "$3" "$NG112_SRCDIR/include/ng112/base.h" >ng112/ng112.h
  sed "$3" "$NG112_SRCDIR/lib/libng112.sym" >changed.sym
  describe . changed.sym changed.abi || abort "$2 cannot be described"
  [ -e base.abi ] || cp changed.abi base.abi
  compare base.abi changed.abi
  check_equal "$2: $1" "$1" "$verdict"
}

grow='s/^} ng112_context_settings;/const char *more; &/'
change same 'no change' ''
change grown 'a member at the end' "$grow"
change grown 'a new enum value' 's/NG112_OK = 0,/& NG112_MORE = 1,/'
change grown 'a new function' \
  's/^  ng112_version;/& ng112_more;/; s/^NG112_API.* \*ng112_version(void);/& NG112_API int ng112_more(void);/'
change broken 'members of one type in another order, beside growth' \
  "s/max_depth;/SWAP;/; s/max_vertices;/max_depth;/; s/SWAP;/max_vertices;/; $grow"
change broken 'a member of another type, beside growth' "s/size_t max_depth/double max_depth/; $grow"
change broken 'a member at the end of a fixed struct' 's/^} ng112_bytes;/size_t more; &/'
change broken 'another enum number' 's/NG112_ERR_NOMEM = -1,/NG112_ERR_NOMEM = -100,/'
change broken 'a value that widens its enum' 's/NG112_OK = 0,/& NG112_MORE = 0x100000000,/'
change broken 'a removed function' '/ng112_version/d'
change broken 'a further parameter' 's/ng112_strerror(int error/&, int more/'
change broken "a callback's further parameter" 's/(\*release)(void \*user/&, int more/'
change broken 'another symbol version' 's/^NG112_0/NG112_9/'
finish
