# Reads the programs' headers, their sources and then their pages. It prints each option that a
# program takes and the manual lacks, and the other way round. The programs' own tests hold --help
# against the manual.
function add(list, name) {
  has[list, program, name]
  all[program, name]
}

function add_group(group,    i, items) {
  for (i = split(groups[group], items, " "); i; i--)
    if (items[i] in groups) add_group(items[i])
    else add("source", items[i])
}

FNR == 1 {
  depth = split(FILENAME, path, "/")
  kind = substr(FILENAME, length(FILENAME))
  program = kind == "1" ? path[depth] : "ng112-" path[depth - 1]
  sub(/\.1$|-tool$/, "", program)
  if (kind == "1") has_page[program]
}

kind == "h" && $1 == "#define" { group = $2 ~ /_LONG_OPTIONS$/ ? $2 : ""; $2 = "" }

kind == "c" || (kind == "h" && group) {
  for (rest = $0; match(rest, /_OPTION\("[^"]+|[A-Z_]+_LONG_OPTIONS/); rest = substr(rest, after)) {
    name = substr(rest, RSTART, RLENGTH)
    after = RSTART + RLENGTH
    is_group = !sub(/.*"/, "", name)
    if (kind == "h") groups[group] = groups[group] " " name
    else if (is_group) add_group(name)
    else add("source", name)
  }
  if (!/\\$/) group = ""
}

kind == "1" && /^\.Sh / { section = $2 }

kind == "1" && (/^\.It Fl / || section == "SYNOPSIS") {
  for (i = 2; i <= NF; i++)
    if ($i ~ /^-[a-z]/) add("page", substr($i, 2))
}

END {
  program = "ng112-common"
  add_group("HOST_SERVER_LONG_OPTIONS")
  for (key in all) {
    split(key, parts, SUBSEP)
    if (!(parts[1] in has_page)) continue
    if (!(("source", key) in has)) print parts[1] " takes no --" parts[2]
    if (!(("page", key) in has) && !(("page", "ng112-common", parts[2]) in has))
      print parts[1] "(1) lacks --" parts[2]
  }
}
