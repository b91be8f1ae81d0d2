#!/usr/bin/env bash
# The manual leaves out nothing of the headers or the programs, and no page refers to what is
# not there.
# shellcheck source=tests/support/check.sh
. "${NG112_SRCDIR:?}/tests/support/check.sh"

cd "$NG112_SRCDIR" || exit 1
headers=(include/ng112/*.h)
pages=(man/*.[137])

check_equal 'the manual has each member of a struct, and each value of an enum' '' \
  "$(awk -f tests/project/members.awk "${headers[@]}" "${pages[@]}" 2>&1)"

check_equal 'it has the options that each program takes, and no other' '' \
  "$(awk -f tests/project/options.awk examples/*/*.h examples/*/*.c man/*.1 2>&1)"

printf '%s\n' * >"$test_dir/files"
find .ci bindings docs examples include lib man tests -name node_modules -prune -o -print \
  >>"$test_dir/files"
check_equal 'each link, anchor, file, page and C name that the docs refer to is there' '' \
  "$(awk -f tests/project/references.awk "$test_dir/files" "${headers[@]}" "${pages[@]}" \
    README.md docs/*.md bindings/*/README.md 2>&1)"

finish
