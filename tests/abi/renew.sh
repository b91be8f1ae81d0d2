#!/usr/bin/env bash
# `make abi-baseline`
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/abi/abi.sh
. "$NG112_SRCDIR/tests/abi/abi.sh"

if [ "${ABI_BREAK-}" != yes ]; then
  compare "$baseline" today.abi
  echo "$report"
  if [ "$verdict" = broken ]; then
    echo 'This breaks programs built before. If nothing of it was released, add ABI_BREAK=yes.' >&2
    exit 1
  fi
fi
cp today.abi "$baseline" && echo "Renewed $baseline"
