#!/usr/bin/env bash
# `make deb`, lintian, and the packages unpacked.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
need_commands dpkg-buildpackage dh lintian
unmet=$(cd "$NG112_SRCDIR" && dpkg-checkbuilddeps 2>&1) || skip "$unmet"
# shellcheck source=tests/project/rebuild.sh
. "$NG112_SRCDIR/tests/project/rebuild.sh"

# Packages of debug symbols would only take time.
DEB_BUILD_OPTIONS='noautodbgsym parallel=1' DPKG_DEB_COMPRESSOR_LEVEL=0 \
  with_tarball make -C "$NG112_BUILDDIR" deb DEB_DIR="$test_dir/deb"
architecture=$(dpkg --print-architecture)
packages=(deb/libng112-{0,dev,tools}_"${version}_$architecture.deb")
check_equal "there are three packages, with configure's version" "${packages[*]}" "$(echo deb/*.deb)"
check 'lintian finds no error' lintian --no-cfg --allow-root --fail-on error deb/*.changes

depends=$(dpkg-deb --field "${packages[0]}" Depends)
check_contains 'the library depends on GEOS' libgeos "$depends"
check_lacks 'and not on what the programs need' libevent "$depends"

for package in "${packages[@]}"; do quietly dpkg-deb --extract "$package" root; done
libdir=$(echo "$test_dir"/root/usr/lib/*)
check_contains 'the programs use the shared library' '[libng112.so.0]' "$(readelf -d root/usr/bin/ng112)"
LD_LIBRARY_PATH=$libdir check_tool root/usr/bin/ng112
for file in libng112.so libng112.a pkgconfig/libng112.pc cmake/ng112/ng112-config.cmake \
  ../../include/ng112/ng112.h ../../share/man/man3/ng112_version.3.gz; do
  check "${file##*/} is there" test -e "$libdir/$file"
done
finish
