#!/usr/bin/env bash
# The tarball has every file. It builds without autotools, first the library alone and then all.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/project/rebuild.sh
. "$NG112_SRCDIR/tests/project/rebuild.sh"
# shellcheck source=tests/project/install.sh
. "$NG112_SRCDIR/tests/project/install.sh"

mkdir source
# shellcheck disable=SC2016
with_tarball sh -c 'make -C "$1" dist && tar -xzf "$2" -C source --strip-components 1' \
  sh "$NG112_BUILDDIR" "$tarball"
if [ -e "$NG112_SRCDIR/.git" ] && can 'the list of files' command -v git; then
  tracked=$(git -c safe.directory='*' -C "$NG112_SRCDIR" ls-files) || abort 'git lists no files'
  check_equal 'each tracked file is in it' '' \
    "$(comm -23 <(grep -v '^\.git' <<<"$tracked" | sort) <(find source -type f -printf '%P\n' | sort))"
fi

mkdir hidden
# shellcheck disable=SC2016
printf '#!/bin/sh\necho "$0" >>"%s/autotools-called"\nexit 127\n' "$test_dir" >hidden/absent
chmod +x hidden/absent
for name in $(compgen -c | grep -E '^(auto(conf|header|m4te|make|reconf)|aclocal|libtool|m4$)'); do
  ln -sf absent "hidden/$name"
done
PATH=$test_dir/hidden:$PATH

# pkg-config sees all but what the programs and the tests need.
mkdir pkgconfig
IFS=: read -ra folders <<<"${PKG_CONFIG_PATH-}:$(pkg-config --variable pc_path pkg-config)"
for folder in "${folders[@]}"; do
  ! compgen -G "$folder/*.pc" >/dev/null || cp -n "$folder"/*.pc pkgconfig
done
rm -f pkgconfig/{libevent*,libcurl,hiredis*,zlib,check}.pc
PKG_CONFIG_PATH='' PKG_CONFIG_LIBDIR=$test_dir/pkgconfig \
  quietly configure_in source --prefix="$prefix"
check_contains 'configure does without the programs' 'programs: no;' "$(<step.log)"
check_contains 'and without Check' 'Check suites: no' "$(<step.log)"
quietly make -C source/build install

check_equal 'the library alone is installed' 'include lib share' "$(cd "$prefix" && echo *)"
check_equal 'with all headers' "$(ls source/include/ng112)" "$(ls "$prefix/include/ng112")"
check 'and the manual' test -f "$prefix/share/man/man7/libng112.7"
exports=$(nm -D --defined-only "$prefix/lib/libng112.so" | awk '$2 != "A" { print $3 }')
check_contains 'exports are versioned' ng112_version@@NG112_0 "$exports"
check_equal 'every export starts with ng112_' '' "$(grep -v '^ng112_' <<<"$exports")"
needed=$(readelf -d "$prefix/lib/libng112.so" | grep NEEDED)
for library in libevent libcurl libssl libhiredis libz.; do
  check_lacks "the library does not link $library" "$library" "$needed"
done
check_equal "the archive's symbols cannot clash with a host's" '' \
  "$(nm -g --defined-only "$prefix/lib/libng112.a" | awk 'NF == 3 { print $3 }' |
    grep -vE '^(ng112_|ngi_|__)')"

rm -r "$prefix"
quietly configure_in source --prefix="$prefix"
install_and_route source
check 'no autotool was called' test ! -e autotools-called
for program in "$prefix"/bin/*; do
  [ ! -e "$program" ] ||
    check "${program##*/} has its page" test -f "$prefix/share/man/man1/${program##*/}.1"
done

rm -rf "$prefix"/{python,node}
quietly make -C source/build uninstall
check_equal 'make uninstall leaves no file' '' "$(find "$prefix" ! -type d)"
finish
