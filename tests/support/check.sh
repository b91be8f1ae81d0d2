# shellcheck shell=bash
# What every test script starts with: a temporary folder as the working one, counted assertions,
# and skipping. A script ends with `finish`.
set -u
export LC_ALL=C
: "${NG112_SRCDIR:?}" "${NG112_BUILDDIR:?}"

passed=0
failed=0
exit_hooks=()
test_dir=$(mktemp -d "${TMPDIR:-/tmp}/ng112-test.XXXXXX") || exit 1
cd "$test_dir" || exit 1

clean_up() {
  local hook
  for hook in "${exit_hooks[@]}"; do "$hook"; done
  cd / && rm -rf "$test_dir"
}
trap clean_up EXIT
trap 'exit 1' HUP INT TERM

# abort REASON: the test cannot go on.
abort() {
  echo "not ok $*"
  exit 1
}

# skip REASON: something from outside is absent. CI has everything, so there it is a failure.
skip() {
  [ "${CI-}" != true ] || abort "$*"
  echo "skipped: $*"
  exit 77
}

need_commands() {
  local name
  for name; do command -v "$name" >/dev/null || skip "$name is not installed"; done
}

# need_shared PATH...: files under $NG112_SHARED.
need_shared() {
  local path
  for path; do [ -e "${NG112_SHARED-}/$path" ] || skip "there is no \$NG112_SHARED/$path"; done
}

pass() {
  passed=$((passed + 1))
  echo "ok $1"
}

# fail NAME DETAIL...
fail() {
  failed=$((failed + 1))
  echo "not ok $1"
  printf '%s\n' "${@:2}" | sed 's/^/#   /'
}

# check NAME COMMAND...: the command succeeds.
check() {
  if "${@:2}"; then pass "$1"; else fail "$1" "failed: ${*:2}"; fi
}

# check_equal NAME EXPECTED ACTUAL
check_equal() {
  if [ "$2" = "$3" ]; then pass "$1"; else fail "$1" "expected: $2" "got: $3"; fi
}

# check_contains NAME PART TEXT
check_contains() {
  if [[ $3 == *"$2"* ]]; then pass "$1"; else fail "$1" "expected a part: $2" "got: $3"; fi
}

# check_lacks NAME PART TEXT: the text is not empty, and has no such part.
check_lacks() {
  if [[ $3 && $3 != *"$2"* ]]; then pass "$1"; else fail "$1" "expected no: $2" "got: $3"; fi
}

# eventually COMMAND...: retries for a minute or more, which is far longer than anything takes.
eventually() {
  local deadline=$((SECONDS + 60))
  until "$@"; do
    [ "$SECONDS" -lt "$deadline" ] || return 1
    sleep 0.05
  done
}

finish() {
  echo "$passed passed, $failed failed"
  [ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
  exit
}
