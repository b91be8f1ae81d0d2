# Reads the headers, then the pages, and prints what the pages leave out. A struct's members must be
# marked up on a page that names the struct, and an enum's values on any. Examples do not count.
BEGIN {
  # libng112(7) explains these once for all structs.
  general = "^(size|reserved|extensions|attributes|diagnostics|has_.*|.*_(count|len))$"
}

FNR == 1 { is_header = FILENAME ~ /\.h$/ }

is_header {
  if (in_comment && !sub(/.*\*\//, "")) next
  sub(/\/\*.*\*\//, "")
  in_comment = sub(/\/\*.*/, "")
  if (/^typedef (struct|enum) .*\{/) {
    kind = $2
    type = $3
  } else if (/^\}/) {
    kind = ""
  } else if (kind == "enum" && $2 == "=") {
    values[++value_count] = $1
  } else if (kind == "struct" && match($0, /[a-z0-9_]+(\)\(|\[|;)/)) {
    name = substr($0, RSTART)
    sub(/[^a-z0-9_].*/, "", name)
    if (name !~ general && type name !~ /_eventtype$/) members[++member_count] = type " " name
  }
  next
}

/^\.Sh / { section = $2 }

section != "EXAMPLES" && /^\./ {
  is_markup = section != "SYNOPSIS" && /(^\.| )(Dv|Fa|Fn) /
  for (i = split($0, words, /[^A-Za-z0-9_]+/); i; i--) {
    if (words[i] ~ /^ng112_/ && !((words[i], FILENAME) in names)) {
      names[words[i], FILENAME]
      pages_of[words[i]] = pages_of[words[i]] SUBSEP FILENAME
    }
    if (is_markup) marked[words[i]] = marked[words[i], FILENAME] = 1
  }
}

END {
  if (!value_count || !member_count) print "no header was read"
  for (i = 1; i <= value_count; i++)
    if (!(values[i] in marked)) print values[i]
  for (i = 1; i <= member_count; i++) {
    split(members[i], member, " ")
    for (page = split(pages_of[member[1]], pages, SUBSEP); page; page--)
      if ((member[2], pages[page]) in marked) break
    if (!page) print member[1] "." member[2]
  }
}
