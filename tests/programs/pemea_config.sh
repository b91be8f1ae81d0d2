#!/bin/bash
# The command line and the configuration file of ng112-pemea.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
program=$NG112_BUILDDIR/examples/ng112-pemea
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"
samples=$NG112_SRCDIR/examples/pemea/samples

check_help_and_version
plain=(--plain --http 127.0.0.1:0)
refuses 2 '--config is missing' "${plain[@]}"
refuses 2 '--http is missing' --plain --config a
refuses 2 'or --plain' --config a --http 127.0.0.1:0
refuses 2 '--name is missing' --config a --http 127.0.0.1:0 --cert a --key a --ca a
refuses 2 'from 0 to 86400' --config a "${plain[@]}" --retry -1
refuses 2 'go together' --config a "${plain[@]}" --next-hop sip:127.0.0.1
refuses 2 'an AP needs --provider' --config "$samples/ap.conf" "${plain[@]}"
refuses 2 'are for an AP' --config "$samples/asp.conf" "${plain[@]}" --ttl 3
refuses 2 'an ASP has no' --config "$samples/asp.conf" "${plain[@]}" --commands
refuses 2 'not a SIP URI' --config "$samples/psap.conf" "${plain[@]}" --sip 127.0.0.1:0 --next-hop b
refuses 1 'not a ProviderInfo' --config "$samples/ap.conf" --check --provider "$samples/subscriber.xml"
refuses 1 'absent: No such file' --config absent --check

check_equal "the samples have no warning" '' "$(
  for name in home-psp asp visited-psp psap ap; do
    { "$program" --check --config "$samples/$name.conf" >/dev/null; } 2>&1
  done
)"

cp "$samples/visited.geojson" 'the areas.json'
printf '\xef\xbb\xbf# A comment\r\n\r\n ROLE\tpsp # another\r\n%s\r%s\n%s\n%s' \
  'Entity Psap psap.example NEIGHBOR https://psap.example/eds' 'entity ap ap.example' \
  'boundaries the areas.json  ' 'default-route sip:a#b@example.org' >untidy.conf
iconv -f UTF-8 -t UTF-16 untidy.conf >wide.conf
for name in untidy wide; do
  check_equal "$name.conf is understood" 'role PSP
entity PSAP psap.example https://psap.example/eds neighbour
entity AP ap.example
areas 1
default-route sip:a#b@example.org' "$("$program" --check --config $name.conf 2>&1)"
done

ap='entity AP a.example' route='default-route https://b.example/'
while IFS='|' read -r status message lines; do
  printf '%b\n' "$lines" >n.conf
  refuses "$status" "n.conf: $message" --check --config n.conf
done <<END
1|it needs a line such as 'role PSP'|$ap
1|it lists no entity|role PSAP
1|line 1: expected AP, PSP, ASP or PSAP, not ESRP|role ESRP
1|line 3: an earlier line has the role|role AP\r\n\r\nrole AP
1|line 1: a value must follow role|role # PSP
1|line 1: it has a no-break space|role\xc2\xa0PSP
1|line 2: expected role, entity, boundaries, area-uri, area-civic or default-route, not peer|\npeer a
1|line 1: expected the name in the entity's certificate|entity AP
1|line 1: expected one URL and the word neighbour, not local|$ap local
1|line 2: an earlier line has the entity A.example|$ap\nentity AP A.example
1|line 3: the entity b.example needs an http or https URL|role PSAP\n$ap\nentity PSP b.example
1|line 2: expected an https URL, not http://a.example/|role PSAP\n$ap http://a.example/
1|line 3: only a PSP or ASP has routes|role PSAP\n$ap\n$route
1|line 1: this role needs boundaries or a default-route|role ASP\n$ap
1|line 2: an earlier line has this setting|$route\n$route
1|line 1: expected one URI|$route https://c.example/
1|line 3: the route "sip:a@example.org" is not an http|role ASP\n$ap\ndefault-route sip:a@example.org
1|line 3: the boundaries from here on cannot be used|role ASP\n$ap\nboundaries absent.json
1|line 3: in an area, the route|role ASP\n$ap\nboundaries the areas.json\narea-uri sip:{psp}
1|line 1: expected an address element and a template|area-civic town {nom}
1|area-uri and area-civic need boundaries|role ASP\n$ap\n$route\narea-civic A3 {nom}
0|line 3: warning: the route https://b.example/ leads to no listed entity|role ASP\n$ap\n$route
0|line 3: warning: the route https://b.example/ leads to a PSAP that is no|role PSP\nentity PSAP b.example https://b.example/\n$route
1|line 3: the route "htps://b.example/" is not a sound http|role PSP\n$ap\ndefault-route htps://b.example/
0|line 2: warning: what is meant for a.example goes to b.example|role PSAP\n$ap https://b.example/
0|warning: no PSP is a neighbour|role PSAP\n$ap
END
finish
