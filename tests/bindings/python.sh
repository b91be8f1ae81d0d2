#!/usr/bin/env bash
# The Python binding, by pytest, which prints the "ok" lines.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

export NG112_LIBRARY=$NG112_BUILDDIR/lib/.libs/libng112.so.0
export PYTHONPATH=$NG112_BUILDDIR/bindings/python/stage
python=$(command -v /usr/bin/python3 || echo python3)
[ -e "$NG112_LIBRARY" ] || skip 'this build has no shared library'
for module in cffi pytest aiohttp; do
  "$python" -c "import importlib.util as u; exit(not u.find_spec('$module'))" ||
    skip "$python has no $module"
done
MAKEFLAGS='' make -s -C "$NG112_BUILDDIR" python-package >make.log 2>&1 ||
  abort "make python-package: $(cat make.log)"
"$python" -m compileall -q "$PYTHONPATH/ng112" || abort 'the package does not compile'

make_certificates
make_certificate wildcard ca 'DNS:*.test.example'
for name in ap psp; do make_certificate $name ca DNS:$name.example,IP:127.0.0.1; done
make_authority other-ca
make_certificate stranger other-ca

if [[ ${CFLAGS-} == *-fsanitize=address* ]]; then
  # Python leaves memory behind at exit.
  LD_PRELOAD="$($CC -print-file-name=libasan.so) $($CC -print-file-name=libstdc++.so)"
  export LD_PRELOAD PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0
fi
# -B and no cache, since the source folder may be read-only.
PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 "$python" -B -m pytest -qq -p no:cacheprovider --basetemp=pytest \
  "$NG112_SRCDIR/bindings/python/tests"
