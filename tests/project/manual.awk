# Takes pages of the manual apart for manual.sh, into these files of the working folder:
#   PAGE.names     the names in NAME
#   PAGE.synopsis  the SYNOPSIS as C, and PAGE.declared, its names
#   PAGE.c         the first display in EXAMPLES, and PAGE.output, the second
#   PAGE.unknown   the C names that it marks up, and that are not in the file header-words
#   PAGE.xrefs     the pages of ours that it refers to
BEGIN {
  while ((getline word <"header-words") > 0) known[word]
  parts = split("names synopsis declared c output unknown xrefs", part, " ")
}

FNR == 1 {
  for (i = 1; i <= parts; i++) close(page "." part[i])
  page = FILENAME
  sub(/.*\//, "", page)
  for (i = 1; i <= parts; i++) printf "" >(page "." part[i])
  displays = in_display = 0
}

function put(name, text) {
  printf "%s", text >(page "." name)
}

function unquoted(text) {
  gsub(/" "/, ", ", text)
  gsub(/"/, "", text)
  return text
}

# Each function is used before it is declared again, so the header that the page names must have
# it, and with the same type.
function declare(name) {
  put("declared", name "\n")
  put("synopsis", "enum { has_" name " = sizeof &" name " };\n" type " " name "(")
}

/^\.Sh / { section = substr($0, 5) }

section == "NAME" && $1 == ".Nm" { put("names", $2 "\n") }

section == "SYNOPSIS" {
  if ($1 == ".In") put("synopsis", "#include <" $2 ">\n")
  if ($1 == ".Ft") type = substr($0, 5)
  if ($1 == ".Fn" || $1 == ".Fo") { declare($2); comma = "" }
  if ($1 == ".Fn") put("synopsis", unquoted(substr($0, length($2) + 6)))
  if ($1 == ".Fa") { put("synopsis", comma unquoted(substr($0, 5))); comma = ", " }
  if ($1 == ".Fn" || $1 == ".Fc") put("synopsis", ");\n")
}

section == "EXAMPLES" {
  if (/^\.Ed/) in_display = 0
  if (in_display && displays <= 2) {
    line = $0
    gsub(/\\-/, "-", line)
    pieces = split(line, piece, /\\e/)
    for (i = 1; i <= pieces; i++) line = (i > 1 ? line "\\" : "") piece[i]
    put(displays == 1 ? "c" : "output", line "\n")
  }
  if (/^\.Bd/) in_display = ++displays
}

/^\.(It )?(Dv|Fa|Fn|Ft|Vt) / {
  line = $0
  sub(/ Ta .*/, "", line)
  for (i = split(line, words, /[^A-Za-z0-9_]+/); i; i--)
    if (words[i] !~ /^([A-Z][a-z])?$/ && !(words[i] in known)) put("unknown", words[i] "\n")
}

{
  for (i = 1; i < NF; i++)
    if ($i ~ /^\.?Xr$/ && $(i + 1) ~ /^(lib)?ng112/ && $(i + 2) ~ /^[37]/)
      put("xrefs", $(i + 1) "." substr($(i + 2), 1, 1) "\n")
}
