# shellcheck shell=bash
# Installs into an empty prefix, and routes a location there in each language. Needs rebuild.sh.
need_commands nm readelf
prefix=${test_dir:?}/prefix
python=$(command -v /usr/bin/python3 || echo python3)
psap=sip:willow@psap.example.org
read -ra cc <<<"${CC:-cc} -Wall -Wextra -Werror"

# can PART COMMAND...: whether the command succeeds. If not, that part is skipped, except in CI.
can() {
  "${@:2}" >/dev/null 2>&1 && return
  if [ "${CI-}" = true ]; then fail "$1" "it needs: ${*:2}"; else echo "skipped: $1 needs: ${*:2}"; fi
  return 1
}

route() {
  "$@" areas.geojson caller.xml 2>&1
}

route_from_c() {
  local flags
  read -ra flags < <(pkg-config --cflags --libs libng112)
  check "the README's program compiles" "${cc[@]}" route.c -o shared "${flags[@]}"
  check_contains 'it uses the shared library' '[libng112.so.0]' "$(readelf -d shared)"
  check_equal 'it prints what the README shows' "$(shown_after ./route)" "$(route ./shared)"

  read -ra flags < <(pkg-config --cflags --libs --static libng112 | sed 's/-lng112/-l:libng112.a/')
  check 'it links with the static library' "${cc[@]}" route.c -o static "${flags[@]}"
  check_lacks 'and needs no shared one' libng112 "$(readelf -d static)"
  check_equal 'that routes too' "$psap" "$(route ./static)"
  echo '<presence' >cut.xml
  check_contains 'it explains bad input' 'line ' "$(./static areas.geojson cut.xml 2>&1)"
}

route_from_cxx() {
  mkdir cxx
  cp route.c cxx/route.cpp
  cat >cxx/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.13)
project(route CXX)
find_package(ng112 99 QUIET)
if(ng112_FOUND)
  message(FATAL_ERROR "it claims a later version")
endif()
find_package(ng112 0.1 REQUIRED)
add_compile_options(-Wall -Wextra -Werror)
add_executable(shared route.cpp)
target_link_libraries(shared ng112::ng112)
add_executable(static route.cpp)
target_link_libraries(static ng112::static)
END
  quietly env MAKEFLAGS= cmake -S cxx -B cxx/build -DCMAKE_PREFIX_PATH="$prefix"
  quietly env MAKEFLAGS= cmake --build cxx/build
  check_contains "CMake's ng112::ng112 is shared" '[libng112.so.0]' "$(readelf -d cxx/build/shared)"
  check_equal 'C++ routes with it' "$psap" "$(route cxx/build/shared)"
  check_lacks 'ng112::static is not' libng112 "$(readelf -d cxx/build/static)"
  check_equal 'C++ routes with that' "$psap" "$(route cxx/build/static)"
}

route_from_python() {
  quietly "$python" -m pip install --isolated --disable-pip-version-check --no-index --no-deps \
    --no-compile --target "$prefix/python" ./*.whl
  check_equal 'Python routes with the wheel' "$psap" \
    "$(PYTHONPATH=$prefix/python route "$python" route.py)"
}

# stage.sh writes installed-lock.json last.
find_node_modules() {
  node_modules=$NG112_BUILDDIR/node-check/node_modules
  [ ! -e "$node_modules/installed-lock.json" ] || return 0
  node_modules=$test_dir/staged/node_modules
  bash "$NG112_SRCDIR/bindings/node/stage.sh" "$test_dir/staged" typescript
}

# With no registry: the package's dependencies are those that the binding's own tests use.
route_from_node() {
  mkdir -p "$prefix/node/node_modules"
  cp -R "$node_modules"/{koffi,@koromix} "$prefix/node/node_modules"
  quietly npm install --offline --no-audit --no-fund --ignore-scripts --prefix "$prefix/node" \
    "$PWD"/ng112-*.tgz
  cp "$prefix"/node/node_modules/ng112/example.mjs "$prefix/node"
  check_equal 'Node.js routes with the npm package' 'Vineyard District: sip:vineyard@psap.example.org' \
    "$(node "$prefix/node/example.mjs" areas.geojson 2>&1)"
}

# install_and_route SOURCE-FOLDER: which is configured, and is moved out of reach afterwards.
install_and_route() {
  local parts=(c) part
  quietly make -C "$1/build" install
  mkdir user
  cp "$1"/examples/demo/{areas.geojson,caller.xml} user
  # shellcheck disable=SC2016
  sed -n '/^```c$/,/^```$/{/^```/d;p}' "$1/README.md" >user/route.c
  can 'C++' command -v cmake && can 'C++' command -v "${CXX:-c++}" && parts+=(cxx)
  if can Python "$python" -c 'import build, cffi, setuptools, wheel, pip'; then
    quietly make -C "$1/build" wheel
    cp "$1"/build/*.whl "$1/bindings/python/examples/route.py" user
    parts+=(python)
  fi
  if can Node.js command -v npm && can 'Node.js (koffi from npm)' find_node_modules; then
    quietly make -C "$1/build" npm-package
    cp "$1"/build/ng112-*.tgz user
    parts+=(node)
  fi

  mv "$1" "$1.away"
  cd user || exit 1
  unset NG112_LIBRARY
  local -x LD_LIBRARY_PATH=$prefix/lib PKG_CONFIG_PATH=$prefix/lib/pkgconfig
  for part in "${parts[@]}"; do "route_from_$part"; done
  [ ! -e "$NG112_BUILDDIR/examples/ng112" ] || check_tool "$prefix/bin/ng112"
  cd .. && mv "$1.away" "$1"
}
