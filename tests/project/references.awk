# Reads the list of the source's files, the headers, and then Markdown and manual pages. It prints
# each link, anchor, file, manual page and C name that those refer to, and that is not there.
function resolved(from, path) {
  sub(/[^\/]*$/, "", from)
  for (path = from path; sub(/[^\/.]+\/\.\.\//, "", path);) continue
  sub(/\/$/, "", path)
  return path
}

function need(what, among) {
  wanted[++wanted_count] = among SUBSEP what
  place[wanted_count] = FILENAME ":" FNR ": " what
}

function need_if_ours(word) {
  if (word ~ /^(\.ci|bindings|docs|examples|include|lib|man|tests)\/[-A-Za-z0-9_.\/]*$/) {
    # A folder in capitals stands for any.
    if (word !~ /\/[A-Z]+(\/|\.sh|$)/) need(resolved("", word), "file")
  } else if (word ~ /^ng112\/[a-z_]+\.h$/) {
    need("include/" word, "file")
  } else if (word ~ /^(lib)?ng112[-a-z_]*\([137]\)$/) {
    gsub(/\(/, ".", word)
    need("man/" substr(word, 1, length(word) - 1), "file")
  } else if (word ~ /^(ng112_[a-z0-9_]+\(\)|NG112_[A-Z0-9_]+)$/ && word !~ environment) {
    sub(/\(\)/, "", word)
    need(word, "name")
  }
}

BEGIN { environment = "^NG112_(SHARED|SRCDIR|BUILDDIR|LIBRARY)$" }

NR == FNR { known["file", $0]; next }

FILENAME ~ /\.h$/ {
  for (i = split($0, words, /[^A-Za-z0-9_]+/); i; i--) known["name", words[i]]
  next
}

FILENAME !~ /\.md$/ {
  if ($1 == ".Pa") need_if_ours($2)
  if ($1 == ".Xr" && $2 ~ /^(lib)?ng112/) need("man/" $2 "." $3, "file")
  next
}

/^ *```/ { in_code = !in_code }
in_code { next }

/^#+ / {
  anchor = tolower($0)
  sub(/^#+ /, "", anchor)
  gsub(/[^-a-z0-9_ ]/, "", anchor)
  gsub(/ /, "-", anchor)
  known["file", FILENAME "#" anchor]
}

{
  for (rest = $0; match(rest, /\]\([^):]+\)/); rest = substr(rest, after)) {
    target = substr(rest, RSTART + 2, RLENGTH - 3)
    after = RSTART + RLENGTH
    need(target ~ /^#/ ? FILENAME target : resolved(FILENAME, target), "file")
  }
  pieces = split($0, piece, "`")
  for (i = 2; i < pieces; i += 2) need_if_ours(piece[i])
}

END {
  if (!wanted_count) print "no reference was read"
  for (i = 1; i <= wanted_count; i++)
    if (!(wanted[i] in known)) print place[i]
}
