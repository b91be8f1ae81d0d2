# shellcheck shell=bash
# For scripts that link a program with the library in the build folder. Sets $shared_library, which
# is empty in a static build, and ${libs[@]}. Needs check.sh.
# shellcheck disable=SC2034

find_library() {
  local folder=$NG112_BUILDDIR/lib dlname old_library dependency_libs
  # shellcheck disable=SC1091
  . "$folder/libng112.la" || abort 'the library is not built'
  shared_library=${dlname:+$folder/.libs/$dlname}
  if [ "$shared_library" ]; then
    # The last flag saves the linker reading all that the library depends on.
    libs=("$shared_library" "-Wl,-rpath,$folder/.libs,--allow-shlib-undefined")
  else
    read -ra libs <<<"$dependency_libs"
    libs=("$folder/.libs/$old_library" "${libs[@]}")
  fi
}
find_library
