#!/usr/bin/env bash
# The manual agrees with the headers and the library, and its examples do what it says.
# shellcheck source=tests/support/check.sh
. "${NG112_SRCDIR:?}/tests/support/check.sh"
# shellcheck source=tests/support/library.sh
. "$NG112_SRCDIR/tests/support/library.sh"

man_dir=$NG112_SRCDIR/man
headers=("$NG112_SRCDIR"/include/ng112/*.h)
read -ra compile <<<"${CC:-cc} ${CFLAGS-} -O0 -g0 -std=c11 -pedantic -Wall -Wextra -Werror"
compile+=("-I$NG112_SRCDIR/include")
read -ra ldflags <<<"${LDFLAGS-}"

# check_same NAME EXPECTED ACTUAL: two lists of lines are the same, and not empty.
check_same() {
  local difference
  if difference=$(diff <(echo "$2") <(echo "$3")) && [ "$2" ]; then
    pass "$1"
  else
    fail "$1" "< expected, > got:" "$difference"
  fi
}

# section PAGE HEADING
section() {
  awk -v heading=".Sh $2" '/^\.Sh / { inside = $0 == heading; next } inside' "$man_dir/$1"
}

# check_text NAME EXPECTED-FILE ACTUAL: the same as check_same, but with no process where it passes.
check_text() {
  local expected
  IFS= read -rd '' expected <"$2"
  if [[ $3 && $expected == "$3"$'\n' ]]; then pass "$1"; else check_same "$1" "$(<"$2")" "$3"; fi
}

check_example() {
  local page=$1 output
  if ! "${compile[@]}" "${ldflags[@]}" -o example "$page.c" "${libs[@]}" >errors 2>&1; then
    fail "$page: the example compiles" "$(<errors)"
    return
  fi
  pass "$page: the example compiles"
  output=$(./example 2>&1)
  check_equal "$page: the example exits 0" 0 $?
  check_text "$page: the example prints what the page says" "$page.output" "$output"
}

mapfile -t pages < <(cd "$man_dir" && grep -L '^\.so ' -- *.3)
mapfile -t aliases < <(cd "$man_dir" && grep -l '^\.so ' -- *.3)
grep -ohE '\w+' "${headers[@]}" | sort -u >header-words
awk -f "$NG112_SRCDIR/tests/project/manual.awk" "$man_dir/libng112.7" "${pages[@]/#/$man_dir/}"

# The preprocessor drops the comments, which name functions too.
functions=$(printf '#include "%s"\n' "${headers[@]}" | "${compile[@]}" -E -x c - |
  grep -oE '\bng112_\w+\(' | tr -d '(' | sort -u)
check_same "the version script lists the functions of the headers" "$functions" \
  "$(grep -oE '\bng112_\w+' "$NG112_SRCDIR/lib/libng112.sym" | sort)"
if [ "$shared_library" ]; then
  check_same "the shared library exports just those" "$functions" \
    "$(nm -D --defined-only "$shared_library" |
      awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort)"
fi
check_same "each function has a file in man/" "$functions" \
  "$(printf '%s\n' "${pages[@]%.3}" "${aliases[@]%.3}" | sort)"
check_same "each function is named by one page" "$functions" \
  "$(sort "${pages[@]/%/.names}")"
check_same "man/Makefile.inc lists each file" "$(cd "$man_dir" && printf '%s\n' *.[1-8])" \
  "$(grep -oE '\bman/[^ ]+\.[1-8]\b' "$man_dir/Makefile.inc" | cut -d/ -f2 | sort -u)"
check_same "libng112.7 has each page in its index" "$(printf '%s\n' "${pages[@]}")" \
  "$(awk '$1 $2 == ".ItXr" { print $3 "." $4 }' "$man_dir/libng112.7" | sort)"
check_same "libng112.7 explains each error" "$(grep '^NG112_ERR_' header-words)" \
  "$(section libng112.7 "ERROR CODES" | awk '$1 $2 == ".ItDv" { print $3 }' | sort)"

for alias in "${aliases[@]}"; do
  read -r _ target <"$man_dir/$alias"
  names=()
  mapfile -t names <"${target#man3/}.names"
  check_contains "$alias leads to a page that names it" " ${alias%.3} " " ${names[*]} "
done

for page in libng112.7 "${pages[@]}"; do
  mapfile -t unknown <"$page.unknown"
  check_equal "$page: the C names are in the headers" '' "${unknown[*]}"
  broken=()
  while read -r file; do [ -f "$man_dir/$file" ] || broken+=("$file"); done <"$page.xrefs"
  check_equal "$page: the references lead to pages" '' "${broken[*]}"
done

for page in "${pages[@]}"; do
  check_text "$page: the SYNOPSIS has each name" "$page.names" "$(<"$page.declared")"
  check "$page: the SYNOPSIS agrees with the headers" \
    "${compile[@]}" -fsyntax-only -x c "$page.synopsis"
  check_example "$page"
done

finish
