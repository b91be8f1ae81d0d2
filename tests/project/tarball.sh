#!/usr/bin/env bash
# The tarball leaves out no file of the project. `make distcheck` also builds it.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
[ -e "$NG112_SRCDIR/.git" ] || { echo 'skipped: this is no git checkout' && exit 77; }
need_commands git

MAKEFLAGS='' make -s -C "$NG112_BUILDDIR" distdir-am distdir="$test_dir/dist" >make.log 2>&1 ||
  abort "make distdir: $(cat make.log)"
tracked=$(git -c safe.directory='*' -C "$NG112_SRCDIR" ls-files) || abort 'git lists no files'
check_equal 'each tracked file is in it' '' \
  "$(comm -23 <(grep -v '^\.git' <<<"$tracked" | sort) <(find dist -type f -printf '%P\n' | sort))"
check 'it builds without autotools' test -x dist/configure
finish
