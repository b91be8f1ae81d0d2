#!/usr/bin/env bash
# What is committed installs from a git URL.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
[ -e "$NG112_SRCDIR/.git" ] || { echo 'skipped: this is no git checkout' && exit 77; }
need_commands git autoreconf
# shellcheck source=tests/project/rebuild.sh
. "$NG112_SRCDIR/tests/project/rebuild.sh"
# shellcheck source=tests/project/install.sh
. "$NG112_SRCDIR/tests/project/install.sh"

# The checkout may belong to another user, and upload-pack takes that setting only from a file.
printf '[safe]\ndirectory = *\n' >gitconfig
GIT_CONFIG_GLOBAL=$test_dir/gitconfig quietly git clone --depth 1 "file://$NG112_SRCDIR" source
quietly autoreconf --install source
quietly configure_in source --prefix="$prefix"
install_and_route source
check_equal 'git ignores all that was made' '' "$(git -C source status --short)"
finish
