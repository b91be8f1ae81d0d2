# Tells the log of one case in short. Each line of it starts with a time in milliseconds.

function say(who, text) {
  if (!start)
    start = $1
  printf "  %4d ms  %-8s %s\n", $1 - start, who, text
}

# What stands between two patterns in the line, or "".
function between(before, after,    rest) {
  if (!match($0, before))
    return ""
  rest = substr($0, RSTART + RLENGTH)
  return match(rest, after) ? substr(rest, 1, RSTART - 1) : rest
}

function member(name,    text) {
  text = between("\"" name "\":\"", "\"")
  return text != "" ? text : between("\"" name "\":", "[,}]")
}

function psap() {
  return "PSAP " between("\"psap\":\"psap|[@:]psap", "[^0-9]")
}

function place(    town) {
  if (member("shape") == "")
    return "no location"
  if (member("shape") != "civic")
    return member("shape") " at " member("lat") " " member("lon") \
      (member("radius") == "" ? "" : ", radius " member("radius") " m")
  town = member("A3")
  return "an address" (town == "" ? "" : " in " town)
}

/^[0-9]+ note / { say(between(" note ", ":"), between(": ", "\n")) }

$2 == "ng112-handset:" && $3 == "calling" { say("handset", "calls 112") }
$2 == "ng112-handset:" && $3 == "fix" { say("handset", "has a fix: " between("[0-9]: ", "\n")) }
$2 == "ng112-handset:" && $3 == "answered" { say("handset", "is connected, and hangs up") }

$2 == "ng112-bcf:" && /: forwarded to / { say("BCF", "gives the call its identifiers, and lets it in") }

$2 == "ng112-lis:" && / POST \/aml 200/ { say("LIS", "takes the AML") }
$2 == "ng112-lis:" && / POST \/location 200/ { say("LIS", "tells the ESRP where the caller is") }

$2 == "ng112-esrp:" && /: routed to / {
  uri = between(": routed to ", " ")
  if (/ ms, mapped: /)
    say("ECRF", "maps the location to " uri)
  else
    say("ESRP", between(" ms, [A-Za-z]*: ", " \\[") ", so it takes the default route")
}
$2 == "ng112-esrp:" && /: forwarded to / {
  say("ESRP", (tries++ ? "diverts it" : "sends it") " to " psap())
}

/"node":"/ {
  node = toupper(between("\"node\":\"([a-z]*-)?", "[.]"))
  event = member("event")
  if (event == "placed")
    say("AP", "sends the app's data: " place())
  else if (event == "forwarded")
    say(node, "passes it on to " member("peer"))
  else if (event == "arrived")
    say(node, "shows the call from " between("\"callerIds\":.\"", "\"") ": " place())
  else if (event == "bound" && node == "AP")
    say("AP", "from now on answers " member("peer") " alone")
  else if (event == "moved")
    say("AP", "learns that the caller has moved")
  else if (event == "location")
    say(node, "asks the AP again: " place())
  next
}

/"event":"refused"/ { say(psap(), "is full (" member("status") ")") }
/"event":"offered"/ { say(psap(), "answers " member("from") ": " place()) }
