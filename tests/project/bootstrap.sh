#!/usr/bin/env bash
# What ./bootstrap does on machines that this one is not, with stand-ins for their commands.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"

# stand_in NAME [CODE]: a command that notes its arguments.
stand_in() {
  # shellcheck disable=SC2016
  printf '#!/bin/sh\necho "%s $*" >>"%s/calls"\n%s\n' "${1##*/}" "$test_dir" "${2-}" >"$1"
  chmod +x "$1"
}

# machine USER-ID: with no package manager yet.
machine() {
  rm -rf bin project calls
  mkdir bin project
  cp "$NG112_SRCDIR/bootstrap" project/
  for name in sh cat dirname env grep mkdir getconf rm; do
    ln -s "$(command -v "$name")" bin/
  done
  stand_in bin/id "echo $1"
  stand_in bin/make
  stand_in project/configure ': >Makefile'
}

debian() {
  machine "$1"
  stand_in bin/apt-get
  # shellcheck disable=SC2016
  stand_in bin/dpkg-query 'shift 3; for name; do
    case $name in libgeos-dev) ;; kamailio-utils*) printf " %s=config-files " "$name" ;;
    *) printf " %s=installed " "$name" ;; esac; done; exit 1'
}

bootstrap() {
  output=$(env -i PATH="$test_dir/bin" sh project/bootstrap "$@" 2>&1)
  status=$?
  calls=$(cat calls)
}

debian 0
bootstrap
check_equal 'it succeeds' 0 "$status"
check_contains 'it says what it installs' 'installing libgeos-dev' "$output"
check_contains 'it installs just that' $'--no-install-recommends libgeos-dev\n' "$calls"
check 'it builds in build/' test -f project/build/Makefile
check_equal 'alone it only builds' 1 "$(grep -c '^make' calls)"

: >calls
bootstrap
check_lacks 'it configures once' configure "$calls"
stand_in bin/pkg-config
bootstrap
check_contains 'and again when an optional library has come' configure "$calls"
check_lacks 'which keeps the objects' clean "$calls"
echo other flags >project/build/configured-with
bootstrap
check_contains 'other flags do not' $'make -s clean\n' "$calls"

debian 0
bootstrap --install check
check_contains '--install installs' 'libgeos-dev kamailio-utils-modules' "$calls"
check 'and builds nothing' test ! -e project/build

debian 1000
stand_in bin/sudo '"$@"'
bootstrap check
check_contains 'a user goes through sudo' 'sudo env DEBIAN_FRONTEND=noninteractive apt-get install' "$calls"
check_contains "check brings the tests' packages" 'libgeos-dev kamailio-utils-modules' "$calls"
check 'and runs that target' grep -qE '^make .* check$' calls

debian 1000
bootstrap
check_equal 'without sudo it stops' 1 "$status"
check_contains 'and gives the command for root' 'apt-get install libgeos-dev' "$output"

machine 1000
bootstrap demo BOUNDARIES=mine.geojson
check_contains 'elsewhere it lists the packages' 'libxml2-dev libyajl-dev libgeos-dev' "$output"
check_contains 'and goes on, with paths that hold in build/' "demo BOUNDARIES=$PWD/mine.geojson" "$calls"
finish
