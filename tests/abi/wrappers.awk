# Reads the preprocessed headers. For each function that takes a struct with a size, it writes a
# wrapper that passes the struct through shorten.c, and a line of renames.h that puts the wrapper
# in its place. It also writes the layout of each struct that a host can pass, however deeply.
BEGIN { RS = ";" }

{
  gsub(/[*{}]/, " & ")
  $0 = $0
  $1 = $1
}

/^typedef struct ng112_[a-z0-9_]* [{] size_t size$/ { inside = $3; sized[inside]; next }
$1 == "}" { inside = "" }
inside { member[inside, ++members[inside]] = $0 }
sub(/.*visibility[^ ]* /, "") { declaration[++declarations] = $0 }

# How a member or a parameter leads to a struct with a size. Sets `type` and `name`.
function kind_of(text,   word, words) {
  words = split(text, word, " ")
  name = word[words]
  type = word[word[1] == "const" ? 2 : 1]
  if (!(type in sized) || text ~ /[(]|[*] [*]/) return ""
  if (text ~ /[*] const [*]/) return "list"
  return word[1] == "const" ? "one" : "filled"
}

function need(owner,   i) {
  if (owner in number) return
  number[owner] = layouts++
  layout[layouts] = owner
  for (i = 1; i <= members[owner]; i++) if (kind_of(member[owner, i])) need(type)
}

function last_word(text) {
  sub(/.* /, "", text)
  return text
}

function wrap(text,   result, called, list, parameter, count, i, kind, own, of, before, after, passed) {
  result = list = text
  sub(/[(].*/, "", result)
  called = last_word(result)
  sub(/ [^ ]*$/, "", result)
  # These take only the library's own structs.
  if (called ~ /_free$/ || called == "ng112_boundaries_outline") return
  sub(/^[^(]*[(] ?/, "", list)
  sub(/[)]$/, "", list)
  count = split(list, parameter, ", ")
  for (i = 1; i <= count; i++) {
    kind = kind_of(parameter[i])
    own = name
    if (kind) {
      of = type
      need(of)
      of = "&layouts[" number[of] "], " own
      if (kind == "list") of = of ", " last_word(parameter[i + 1])
      before = before "  void *old_" own " = shorten_" kind "(" of ");\n"
      if (kind == "filled") after = after "  take_back(" of ", old_" own ");\n"
      own = "old_" own
    }
    passed = passed (i > 1 ? ", " : "") own
  }
  if (!before) return
  print "#define " called " old_" called >"renames.h"
  printf "%s old_%s(%s) {\n%s", result, called, list, before
  printf "  enter(&functions[%d]);\n", functions
  if (result == "void") printf "  %s(%s);\n%s}\n", called, passed, after
  else printf "  %s result_ = %s(%s);\n%s  return result_;\n}\n", result, called, passed, after
  wrapped[++functions] = called
}

function describe(owner,   i, kind, offset) {
  printf "{\"%s\", sizeof(%s), (const link_to[]){\n", owner, owner
  for (i = 1; i <= members[owner]; i++) {
    if (!(kind = kind_of(member[owner, i]))) continue
    offset = kind == "list" ? "offsetof(" owner ", " last_word(member[owner, i + 1]) ")" : 0
    printf "  {&layouts[%d], offsetof(%s, %s), %s},\n", number[type], owner, name, offset
  }
  print "  {0}}},"
}

END {
  print "#include <ng112/ng112.h>\n#include \"shorten.h\""
  for (n = 1; n <= declarations; n++) wrap(declaration[n])
  print "const layout layouts[] = {"
  for (n = 1; n <= layouts; n++) describe(layout[n])
  print "{0}};\nfunction functions[] = {"
  for (n = 1; n <= functions; n++) print "{\"" wrapped[n] "\", false},"
  print "{0}};"
}
