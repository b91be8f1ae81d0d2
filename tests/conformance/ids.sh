#!/bin/bash
# Our conformance tests have exactly the ids of the specifications, in their order.
set -euo pipefail

list=${NG112_SHARED-}/specs/test-ids.txt
if [[ ! -r $list ]]; then
  echo "NG112_SHARED names no folder of specifications"
  [[ ${CI-} == true ]] && exit 1
  exit 77
fi
"$NG112_BUILDDIR/tests/test_conformance" --ids | diff "$list" -
echo "ok the conformance ids are those of the specifications"
