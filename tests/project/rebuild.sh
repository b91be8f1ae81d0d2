# shellcheck shell=bash
# For the tests that build the project once more. They all use the same flags, which are Debian's
# where it has some, so that they share objects through ccache. Needs check.sh.
# shellcheck disable=SC2034
need_commands flock make pkg-config
version=$(sed -n 's/^Version: //p' "$NG112_BUILDDIR/libng112.pc")
tarball=$NG112_BUILDDIR/libng112-$version.tar.gz
cache=$NG112_BUILDDIR/ccache
mkdir -p "$cache"

unset CFLAGS CPPFLAGS LDFLAGS MAKELEVEL MFLAGS
export MAKEFLAGS="V=0 ${LIBTOOL:+LIBTOOL=$LIBTOOL}"
if command -v ccache >/dev/null && [[ ${CC:=cc} != *' '* ]]; then
  MAKEFLAGS+=" CC=ccache\\ $CC"
  export CCACHE_DIR=$cache CCACHE_BASEDIR=${test_dir:?} CCACHE_NOHASHDIR=1
  export CCACHE_SLOPPINESS=locale
fi

# quietly COMMAND...: the test cannot go on without it.
quietly() {
  "$@" >"$test_dir/step.log" 2>&1 || abort "$*:"$'\n'"$(tail -n 40 "$test_dir/step.log")"
}

# with_tarball COMMAND...: one test at a time makes and reads the tarball.
with_tarball() {
  quietly flock "$cache" "$@"
}

# configure_in SOURCE-FOLDER ARGUMENT...: in the folder build/ of that.
configure_in() (
  mkdir -p "$1/build" && cd "$1/build" || exit
  if command -v dpkg-buildflags >/dev/null; then
    CFLAGS=$(dpkg-buildflags --get CFLAGS) CPPFLAGS=$(dpkg-buildflags --get CPPFLAGS)
    export CFLAGS CPPFLAGS
  fi
  ../configure --disable-dependency-tracking "${@:2}"
)

# The lines that the README shows after the command that starts with $1.
shown_after() {
  awk -v start="\$ $1" '/^```|^\$ / { on = 0 } on; index($0, start) == 1 { on = 1 }' \
    "$NG112_SRCDIR/README.md"
}

# check_tool PROGRAM
check_tool() {
  check_equal 'the installed tool prints what the README shows' \
    "$(shown_after 'build/examples/ng112 route')" \
    "$("$1" route --boundaries "$NG112_SRCDIR"/examples/demo/{areas.geojson,caller.xml} 2>&1)"
}
