#!/usr/bin/env bash
# The manual agrees with the headers and the library, and its examples do what it says.
# shellcheck source=tests/support/check.sh
. "${NG112_SRCDIR:?}/tests/support/check.sh"

man_dir=$NG112_SRCDIR/man
headers=("$NG112_SRCDIR"/include/ng112/*.h)
library=$NG112_BUILDDIR/lib/libng112.la
read -ra compile <<<"${CC:-cc} ${CFLAGS-} -std=c11 -pedantic -Wall -Wextra -Werror"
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

names_of() {
  section "$1" NAME | awk '$1 == ".Nm" { print $2 }'
}

# The SYNOPSIS as C. Each function is used before it is declared again, so the header that the page
# names must have it, and with the same type.
prototypes_of() {
  section "$1" SYNOPSIS | awk '
    function unquoted(text) { gsub(/" "/, ", ", text); gsub(/"/, "", text); return text }
    function start(name) { printf "enum { has_%s = sizeof &%s };\n%s %s(", name, name, type, name }
    $1 == ".In" { print "#include <" $2 ">" }
    $1 == ".Ft" { type = substr($0, 5) }
    $1 == ".Fn" { start($2); print unquoted(substr($0, length($2) + 6)) ");" }
    $1 == ".Fo" { start($2); comma = "" }
    $1 == ".Fa" { printf "%s%s", comma, unquoted(substr($0, 5)); comma = ", " }
    $1 == ".Fc" { print ");" }'
}

# example_block PAGE N: the program is the first display in EXAMPLES, and its output the second.
example_block() {
  section "$1" EXAMPLES |
    awk -v wanted="$2" '/^\.Ed/ { inside = 0 } inside; /^\.Bd/ { inside = ++count == wanted }' |
    sed -e 's/\\-/-/g' -e 's/\\e/\\/g'
}

# The C names that a page marks up, and that no header has.
unknown_names_in() {
  grep -E '^\.(It )?(Dv|Fa|Fn|Ft|Vt) ' "$man_dir/$1" | sed 's/ Ta .*//' |
    grep -oE '\w+' | grep -vxE '[A-Z][a-z]' | sort -u | comm -23 - header-words
}

# The pages of ours that a page refers to, and that are not there.
broken_references_in() {
  local file
  grep -oE 'Xr (lib)?ng112[^ ]* [37]' "$man_dir/$1" | awk '{ print $2 "." $3 }' |
    while read -r file; do [ -f "$man_dir/$file" ] || echo "$file"; done
}

# la_value NAME: a variable of the libtool archive.
la_value() {
  sed -n "s/^$1='\(.*\)'$/\1/p" "$library"
}

check_example() {
  local page=$1 output
  example_block "$page" 1 >example.c
  if ! output=$("${compile[@]}" "${ldflags[@]}" -o example example.c "${libs[@]}" 2>&1); then
    fail "$page: the example compiles" "$output"
    return
  fi
  pass "$page: the example compiles"
  output=$(./example 2>&1)
  check_equal "$page: the example exits 0" 0 $?
  rm -f ./*.gcda # of a build for coverage; the next example has the same name
  check_same "$page: the example prints what the page says" "$(example_block "$page" 2)" "$output"
}

[ -f "$library" ] || abort "$library is not built"
objects=$NG112_BUILDDIR/lib/.libs
shared_name=$(la_value dlname)
if [ "$shared_name" ]; then
  libs=("$objects/$shared_name" "-Wl,-rpath,$objects")
else
  read -ra libs <<<"$(la_value dependency_libs)"
  libs=("$objects/$(la_value old_library)" "${libs[@]}")
fi

mapfile -t pages < <(cd "$man_dir" && grep -L '^\.so ' -- *.3)
mapfile -t aliases < <(cd "$man_dir" && grep -l '^\.so ' -- *.3)
grep -ohE '\w+' "${headers[@]}" | sort -u >header-words

# The preprocessor drops the comments, which name functions too.
functions=$(printf '#include "%s"\n' "${headers[@]}" | "${compile[@]}" -E -x c - |
  grep -oE '\bng112_\w+\(' | tr -d '(' | sort -u)
check_same "the version script lists the functions of the headers" "$functions" \
  "$(grep -oE '\bng112_\w+' "$NG112_SRCDIR/lib/libng112.sym" | sort)"
if [ "$shared_name" ]; then
  check_same "the shared library exports just those" "$functions" \
    "$(nm -D --defined-only "$objects/$shared_name" |
      awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort)"
fi
check_same "each function has a file in man/" "$functions" \
  "$(printf '%s\n' "${pages[@]%.3}" "${aliases[@]%.3}" | sort)"
check_same "each function is named by one page" "$functions" \
  "$(for page in "${pages[@]}"; do names_of "$page"; done | sort)"
check_same "man/Makefile.inc lists each file" "$(cd "$man_dir" && printf '%s\n' *.[1-8])" \
  "$(grep -oE '\bman/[^ ]+\.[1-8]\b' "$man_dir/Makefile.inc" | cut -d/ -f2 | sort -u)"
check_same "libng112.7 has each page in its index" "$(printf '%s\n' "${pages[@]}")" \
  "$(awk '$1 $2 == ".ItXr" { print $3 "." $4 }' "$man_dir/libng112.7" | sort)"
check_same "libng112.7 explains each error" "$(grep '^NG112_ERR_' header-words)" \
  "$(section libng112.7 "ERROR CODES" | awk '$1 $2 == ".ItDv" { print $3 }' | sort)"

for alias in "${aliases[@]}"; do
  target=$(sed 's|^\.so man3/||' "$man_dir/$alias")
  check "$alias leads to a page that names it" grep -qxF "${alias%.3}" <(names_of "$target")
done

for page in libng112.7 "${pages[@]}"; do
  check_equal "$page: the C names are in the headers" "" "$(unknown_names_in "$page")"
  check_equal "$page: the references lead to pages" "" "$(broken_references_in "$page")"
done

for page in "${pages[@]}"; do
  prototypes_of "$page" >synopsis.c
  check_same "$page: the SYNOPSIS has each name" "$(names_of "$page")" \
    "$(sed -n 's/^enum { has_\([^ ]*\) .*/\1/p' synopsis.c)"
  check "$page: the SYNOPSIS agrees with the headers" "${compile[@]}" -fsyntax-only synopsis.c
  check_example "$page"
done

finish
