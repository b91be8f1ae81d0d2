#!/usr/bin/env bash
# `make lint`. The arguments are the compiler's flags.
set -u
cd "${NG112_SRCDIR:?}" || exit 1
status=0
jobs=$(getconf _NPROCESSORS_ONLN)

files() {
  find include lib examples tests man -type f \( "$@" \) -print0
}

echo clang-format
files -name '*.[ch]' | xargs -0 clang-format --dry-run --Werror || status=1

echo clang-tidy
# The analyser's default budget for one function takes seven times as long.
set -- "$@" -Xclang -analyzer-config -Xclang max-nodes=20000
# It is slow to start, so each run takes several files.
tidy="output=\$(clang-tidy --quiet \"\$@\" -- ${*@Q} 2>&1) || { echo \"\$output\"; exit 1; }"
files -name '*.c' | xargs -0 -P "$jobs" -n 16 bash -c "$tidy" tidy || status=1

echo shellcheck
{ files -name '*.sh' && printf '%s\0' bootstrap .ci/* bindings/node/stage.sh; } |
  xargs -0 -P "$jobs" -n 16 shellcheck --external-sources || status=1

echo eslint and tsc
node_copy=${NG112_BUILDDIR:?}/node-lint
bash bindings/node/stage.sh "$node_copy" && (
  cd "$node_copy" || exit
  node_modules/.bin/eslint --max-warnings 0 . && node_modules/.bin/tsc
) || status=1

stage=${NG112_BUILDDIR:?}/bindings/python/stage
echo flake8
(cd bindings/python && flake8 --jobs 1 . "$stage"/ng112/_{layout,types}.py) || status=1

echo mypy
(cd "$stage" && mypy --strict --cache-dir=/dev/null ng112 \
  "$NG112_SRCDIR"/bindings/python/{generate.py,examples}) || status=1

echo mandoc
# An alias is one .so line, which mandoc would call fragile. The system's pages need not be
# installed, and manual.sh checks the references to ours.
(cd man && grep -L "^\.so " ./*.[137] | xargs mandoc -Tlint -Wstyle) 2>&1 |
  grep -vE 'referenced manual not found|outdated mandoc.db' && status=1

exit "$status"
