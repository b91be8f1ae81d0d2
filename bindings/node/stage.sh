#!/usr/bin/env bash
# stage.sh FOLDER [TOOL]: copies the binding there and installs its packages beside the copy, since
# the source folder may be read-only. With TOOL, that is the only one of the devDependencies.
# Exits 77 if the packages cannot be fetched.
set -eu
source=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"

rm -rf src test types
cp -R "$source"/{.npmrc,README.md,src,test,types} "$source"/*.{js,json,mjs,ts} .
chmod -R u+w .npmrc README.md src test types ./*.{js,json,mjs,ts}

cmp -s package-lock.json node_modules/installed-lock.json && exit
[ $# -eq 1 ] || node -e '
  const all = require("./package.json"), tool = process.argv[1];
  all.devDependencies = { [tool]: all.devDependencies[tool] };
  fs.writeFileSync("package.json", JSON.stringify(all));' "$2"
if ! log=$(npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier --prefer-offline \
  --fetch-retries=1 --fetch-retry-mintimeout=1000 2>&1); then
  echo "$log" >&2
  # These are faults of the lock file, not of the network.
  [[ $log != *EUSAGE* && $log != *EINTEGRITY* ]] || exit 1
  exit 77
fi
cp package-lock.json node_modules/installed-lock.json
