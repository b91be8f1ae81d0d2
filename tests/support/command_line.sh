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

check_help_and_version() {
  local name=${program##*/} help
  help=$("$program" --help)
  check_equal "--help exits 0" 0 $?
  check_equal "--help and the man page name the same options" \
    "$(grep '^\.It Fl -' "$NG112_SRCDIR/man/$name.1" | grep -o ' -[a-z][a-z0-9-]*' | tr ' ' - |
      sort)" "$(grep -o -- '--[a-z][a-z0-9-]*' <<<"$help" | sort -u)"
  check_equal "--version" "$name $(sed -n 's/^Version: //p' "$NG112_BUILDDIR/libng112.pc")" \
    "$("$program" --version)"
  check "the program is no wrapper script" test "$(head -c 2 "$program")" != '#!'
}
