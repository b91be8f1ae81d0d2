#!/usr/bin/env bash
# The Node.js binding, with ng112-ecrf and ng112-lis as its servers.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

export NG112_LIBRARY=$NG112_BUILDDIR/lib/.libs/libng112.so.0
[ -e "$NG112_LIBRARY" ] || skip 'this build has no shared library'
[[ ${CFLAGS-} != *-fsanitize* ]] || skip 'Node.js cannot load a library with sanitizers'
need_commands node npm

copy=$NG112_BUILDDIR/node-check
bash "$NG112_SRCDIR/bindings/node/stage.sh" "$copy" typescript
case $? in
0) ;;
77) skip "npm's registry is out of reach" ;;
*) abort 'the packages cannot be installed' ;;
esac

# The example and the README run on what `npm pack` packs.
mkdir -p node_modules/ng112
ln -s "$copy/node_modules/koffi" node_modules/
npm pack --offline --no-update-notifier --silent "$NG112_SRCDIR/bindings/node" >/dev/null ||
  abort 'npm pack'
tar -xzf ng112-*.tgz -C node_modules/ng112 --strip-components 1

make_certificates
areas=$NG112_SRCDIR/examples/demo/areas.geojson
start_ecrf ecrf --plain --boundaries "$areas"
start_ecrf secure "${as_server[@]}" --boundaries "$areas"
start_lis lis --plain

ECRF_URL=${url[ecrf]}/service ECRF_TLS_URL=${url[secure]}/service LIS_URL=${url[lis]}/location \
  timeout 400 node --expose-gc --test-reporter=tap "$copy/test/all.js"
check_equal 'the tests in Node.js end well' 0 $?
stop_servers ecrf secure lis
finish
