# shellcheck shell=bash
# What the command line of each program has in common. Needs check.sh, and $program.
: "${program:?}"

# refuses STATUS MESSAGE ARGUMENT...
refuses() {
  local output
  output=$(timeout 60 "$program" "${@:3}" 2>&1)
  check_equal "exit $1: $2" "$1" $?
  check_contains "says: $2" "$2" "$output"
}

# options_of PAGE...: those that man pages describe.
options_of() {
  (cd "$NG112_SRCDIR/man" && cat "$@") | grep '^\.It Fl -' | grep -o ' -[a-z][a-z0-9-]*' |
    tr ' ' - | sort -u
}

check_help_and_version() {
  local name=${program##*/} help
  help=$("$program" --help)
  check_equal "--help exits 0" 0 $?
  grep -o -- '--[a-z][a-z0-9-]*' <<<"$help" | sort -u >help-options
  # A server has all of the common options, and a client some.
  local pages=("$name.1")
  ! grep -qx -- --http help-options || pages+=(ng112-common.1)
  check_equal "--help names each option of the manual" '' \
    "$(options_of "${pages[@]}" | comm -23 - help-options)"
  check_equal "the manual has each option of --help" '' \
    "$(options_of "$name.1" ng112-common.1 | comm -13 - help-options)"
  check_equal "--version" "$name $(sed -n 's/^Version: //p' "$NG112_BUILDDIR/libng112.pc")" \
    "$("$program" --version)"
  check "the program is no wrapper script" test "$(head -c 2 "$program")" != '#!'
}
