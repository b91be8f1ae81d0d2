#!/usr/bin/env bash
# `make install`, and the README's program built against the result with pkg-config.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
need_commands pkg-config nm readelf
read -ra cc <<<"${CC:-cc} ${CFLAGS-} ${LDFLAGS-}"
read -ra cxx <<<"${CXX:-c++} ${CFLAGS-} ${LDFLAGS-}"
readme=$NG112_SRCDIR/README.md

run_make() {
  MAKEFLAGS='' make -s -C "$NG112_BUILDDIR" "$1" DESTDIR="$test_dir/root" >make.log 2>&1 ||
    abort "make $1: $(cat make.log)"
}

run_make install
pc=$(find "$test_dir/root" -name libng112.pc)
export PKG_CONFIG_PATH=${pc%/*}${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
prefix=$test_dir/root$(pkg-config --variable=prefix libng112)
pkg_config() {
  pkg-config --define-variable=prefix="$prefix" "$@" libng112
}
libdir=$(pkg_config --variable=libdir)

check_equal 'all headers are installed' "$(ls "$NG112_SRCDIR/include/ng112")" \
  "$(ls "$prefix/include/ng112")"
check 'the manual is installed' test -f "$prefix/share/man/man7/libng112.7"

# The lines that the README shows after the command that starts with $1.
shown_after() {
  awk -v start="\$ $1" '/^```|^\$ / { on = 0 } on; index($0, start) == 1 { on = 1 }' "$readme"
}

route() {
  LD_LIBRARY_PATH=$libdir "$1" "$NG112_SRCDIR/examples/demo/areas.geojson" \
    "${2:-$NG112_SRCDIR/examples/demo/caller.xml}"
}

# shellcheck disable=SC2016
sed -n '/^```c$/,/^```$/{/^```/d;p}' "$readme" >route.c
strict=(-Wall -Wextra -Werror)

if [ -e "$libdir/libng112.so" ]; then
  read -ra flags < <(pkg_config --cflags --libs)
  check "the README's program compiles" "${cc[@]}" "${strict[@]}" route.c -o shared "${flags[@]}"
  check_contains 'it uses the shared library' '[libng112.so.0]' "$(readelf -d shared)"
  check_equal 'it prints what the README shows' "$(shown_after ./route)" "$(route ./shared)"
  check 'it compiles as C++' "${cxx[@]}" "${strict[@]}" -x c++ route.c -o cxx "${flags[@]}"
  check_equal 'and prints the same' "$(shown_after ./route)" "$(route ./cxx)"

  exports=$(nm -D --defined-only "$libdir/libng112.so" | awk '$2 != "A" { print $3 }')
  check_contains 'exports are versioned' ng112_version@@NG112_0 "$exports"
  check_equal 'every export starts with ng112_' '' "$(grep -v '^ng112_' <<<"$exports")"
  needed=$(readelf -d "$libdir/libng112.so" | grep NEEDED)
  for library in libevent libcurl libssl; do
    check_lacks "the library does not link $library" "$library" "$needed"
  done
fi

if [ -e "$libdir/libng112.a" ]; then
  # libng112 from its archive; its dependencies stay shared, as GEOS's licence suggests.
  read -ra flags < <(pkg_config --cflags --libs --static | sed "s|-lng112|$libdir/libng112.a|")
  check 'it links with the static library' "${cc[@]}" route.c -o static "${flags[@]}"
  check_lacks 'and needs no shared one' libng112 "$(readelf -d static)"
  check_equal 'that too prints what the README shows' "$(shown_after ./route)" "$(route ./static)"
  echo '<presence' >cut.xml
  check_contains 'it explains bad input' 'line ' "$(route ./static cut.xml)"
  check_equal "the archive's symbols cannot clash with a host's" '' \
    "$(nm -g --defined-only "$libdir/libng112.a" | awk 'NF == 3 { print $3 }' |
      grep -vE '^(ng112_|ngi_|__)')"
fi

if [ -x "$NG112_BUILDDIR/examples/ng112" ]; then
  check_equal 'the installed tool prints what the README shows' \
    "$(shown_after 'build/examples/ng112 route')" \
    "$(cd "$NG112_SRCDIR" && LD_LIBRARY_PATH=$libdir "$prefix/bin/ng112" route \
      --boundaries examples/demo/areas.geojson examples/demo/caller.xml)"
  for program in "$prefix"/bin/*; do
    check "${program##*/} has its page" test -f "$prefix/share/man/man1/${program##*/}.1"
  done
fi

run_make uninstall
check_equal 'make uninstall leaves no file' '' "$(find root ! -type d)"
finish
