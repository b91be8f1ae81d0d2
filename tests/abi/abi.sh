# shellcheck shell=bash
# Describing the ABI, and telling growth from a break. Needs check.sh.
need_commands gcc abidw abidiff
[ "$(getconf LONG_BIT)" = 64 ] || { echo 'skipped: the baseline is of 64-bit machines' && exit 77; }
# shellcheck disable=SC2034
baseline=$NG112_SRCDIR/tests/abi/libng112.abi

# describe INCLUDE-FOLDER VERSION-SCRIPT OUTPUT
# It reads a stand-in for the library: each function of the headers, with an empty body. So the
# result has no private type, and does not depend on how the library is compiled. Each enum gets a
# variable, since some appear in no function or struct. What is the same everywhere is left out.
describe() {
  gcc -E -P -I "$1" "$1/ng112/ng112.h" | awk -v RS=';' '
    { print $0 (/visibility/ ? " {}" : ";") }
    /typedef enum ng112_/ { print $NF " enum_" $NF ";" }' >abi.c
  sed '1,/global:/s/global:/& enum_*;/' "$2" >abi.sym
  gcc -g -w -shared -nostdlib -fPIC abi.c -o abi.so -Wl,--version-script=abi.sym \
    -Wl,-soname,libng112.so.0 &&
    abidw --no-architecture --no-corpus-path --no-comp-dir-path --no-show-locs --no-elf-needed \
      --no-parameter-names --type-id-style hash --out-file abi.xml abi.so &&
    sed -E "s/^ +//; s/ (access|visibility|binding|mangled-name|alignment-in-bits)='[^']*'//g" abi.xml |
    awk '{ printf "%s%s", NR == 1 || /^<(var-decl|\/data-member)/ && member ? "" : "\n", $0 }
      /^<data-member/ { member = 1 } /^<\/data-member/ { member = 0 } END { print "" }' >"$3"
}

# What programs rely on, one statement to a line. Types appear as hashes of their names.
promises_in() {
  awk -F "'" '
    function value(key,   i) {
      for (i = 1; i < NF; i += 2) if ($i ~ " " key "=$") return $(i + 1)
    }
    /<abi-corpus / { print "soname", value("soname") }
    /<elf-symbol / { print "symbol", value("name") "@" value("version") }
    /<(typedef|var)-decl / && !in_struct { print "name", value("name"), value("type-id") }
    /<(class|union|enum|function)-decl / { owner = value("name"); place = 0 }
    /<function-type / { owner = "callback " value("id"); place = 0 }
    /<(class|union)-decl .*[^\/]>$/ { in_struct = 1; bits = value("size-in-bits") }
    /<data-member / { offset = value("layout-offset-in-bits") }
    /<var-decl / && in_struct {
      if (!place++) print (value("name") == "size" ? "grows" : "fixed"), owner, bits
      print "member", owner, offset, value("name"), value("type-id")
    }
    /<\/(class|union)-decl>/ { in_struct = 0 }
    /<underlying-type / { print "stored", owner, value("type-id") }
    /<enumerator / { print "constant", owner, value("name"), value("value") }
    /<parameter / { print "parameter", owner, ++place, value("type-id") }
    /<return / { print "returns", owner, "after", place, value("type-id") }' "$1"
}

# broken_promises OLD NEW. abidiff's suppressions are not used, since one that allows a new member
# also hides other changes to that struct.
broken_promises() {
  awk 'NR == FNR { if ($1 == "grows") bits[$2] = $3; else promised[$0]; next }
    $0 in promised { kept[$0]; next }
    $1 == "member" && $2 in bits && $3 < bits[$2] { print "within the old size:", $0 }
    END { for (line in promised) if (!(line in kept)) print "changed or gone:", line }' \
    <(promises_in "$1") <(promises_in "$2") | sort
}

# compare OLD NEW: sets $verdict to same, grown or broken, and $report.
# shellcheck disable=SC2034
compare() {
  local status broken
  report=$(abidiff --harmless --no-default-suppression --leaf-changes-only "$1" "$2" 2>&1)
  status=$?
  ((status & 3)) && abort "abidiff fails: $report"
  broken=$(broken_promises "$1" "$2")
  if [ "$broken" ] || ((status & 8)); then
    verdict=broken report+=$'\n'$broken
  elif ((status)) || [ "$(promises_in "$1" | sort)" != "$(promises_in "$2" | sort)" ]; then
    verdict=grown
  else
    verdict=same
  fi
}

describe "$NG112_SRCDIR/include" "$NG112_SRCDIR/lib/libng112.sym" today.abi ||
  abort 'the ABI cannot be described'
