#!/bin/bash
# ng112-ecrf's command line: what it refuses, and what each option does to an answer.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
program=$ecrf
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

square west 2 >west.json
square east 3 | gzip >east.json.gz
listen=(--http 127.0.0.1:0)
valid=("${listen[@]}" --plain --boundaries west.json)

check_help_and_version
refuses 2 'or --plain' "${listen[@]}" --boundaries west.json
refuses 2 'or --plain' "${listen[@]}" --boundaries west.json --cert a --key b
refuses 2 '--cert and --key go together' "${valid[@]}" --cert a
refuses 2 '--http is missing' --plain --boundaries west.json
refuses 2 '--boundaries is missing' --plain "${listen[@]}"
refuses 2 '--colour: unknown option' "${valid[@]}" --colour
refuses 2 '--parent: needs a value' "${valid[@]}" --parent
refuses 2 'east.json.gz: unexpected argument' "${valid[@]}" east.json.gz
refuses 2 'not empty' "${valid[@]}" --uri ''
refuses 2 '--service may be given only once' "${valid[@]}" --service urn:service:sos --service x
for text in 127.0.0.1 127.0.0.1: :0 127.0.0.1:65536 127.0.0.1:-1 ::1:0 '[::1:0'; do
  refuses 2 "--http $text: expected HOST:PORT" --plain --boundaries west.json --http "$text"
done
for text in ecrf a..b a.b. a_b.c; do
  refuses 2 "--name $text: expected a domain name" "${valid[@]}" --name "$text"
done
refuses 2 'expected a domain name' "${valid[@]}" --parent-name parent
refuses 2 'expected an https or http URL' "${valid[@]}" --parent "file://$PWD/west.json"
refuses 2 'expected NAME=URL' "${valid[@]}" --peer ecrf.example
refuses 2 'expected a whole number' "${valid[@]}" --mapping-lifetime 1h
refuses 2 'expected NAME=TEMPLATE' "${valid[@]}" --civic A3
refuses 2 'not an address element' "${valid[@]}" --civic 'town={name}'
refuses 2 'only once' "${valid[@]}" --civic A3=a --civic a3=b
refuses 2 'URI' "${valid[@]}" --default-uri 'no uri'

head -c -4 east.json.gz >cut.gz
{ head -c -8 east.json.gz && printf '12345678'; } >damaged.gz
head -c 100 west.json >cut.json
echo '{"type": "FeatureCollection", "features": []}' >none.json
refuses 1 'absent.json: No such file' "${valid[@]}" --boundaries absent.json
refuses 1 '.: Is a directory' "${valid[@]}" --boundaries .
refuses 1 'cut.gz: the gzip data is truncated' "${valid[@]}" --boundaries cut.gz
refuses 1 'damaged.gz: the gzip data is damaged' "${valid[@]}" --boundaries damaged.gz
refuses 1 'cut.json: ' "${valid[@]}" --boundaries cut.json
refuses 1 'none.json: ' "${listen[@]}" --plain --boundaries none.json
refuses 1 'insee' "${valid[@]}" --uri 'sip:{insee}@example.org'
refuses 1 'a\x0ab\x1b\xc2\x9bé\x85: No such' "${valid[@]}" --boundaries $'a\nb\e\xc2\x9bé\x85'

start_ecrf defaults --plain --boundaries west.json --boundaries east.json.gz --mapping-lifetime 0
answer=$(find_service "$(point 2.5)" | post defaults)
check_equal "the first file is served" sip:west@example.org "$(gist <<<"$answer")"
check_equal "the second, gzipped file is served" sip:east@example.org "$(route defaults 3.5)"
check_equal "elsewhere is not found" notFound "$(route defaults 9.5)"
check_equal "the default name holds the port" "ecrf-${port[defaults]}.localdomain" \
  "$(xpath //@@mapping/@source <<<"$answer")"
check_equal "--mapping-lifetime 0" NO-CACHE "$(xpath //@@mapping/@expires <<<"$answer")"
refuses 1 'Address already in use' --plain --boundaries west.json \
  --http "127.0.0.1:${port[defaults]}"

start_ecrf templates --plain --boundaries west.json --name ecrf.example \
  --service urn:service:sos.fire --uri 'sip:fire-{code}@example.org' \
  --uri 'xmpp:{name}@example.org' --display-name 'Fire & <{name}>' --lang de --service-number 18 \
  --id 'area-{code}' --civic country=FR --civic 'A3={name}' --default-uri sip:default@example.org \
  --mapping-lifetime 86400
before=$(date +%s)
answer=$(find_service "$(address west)" true urn:service:sos.fire | post templates)
after=$(date +%s)
while read -r option expression expected; do
  check_equal "$option" "$expected" "$(xpath "//@@mapping/$expression" <<<"$answer")"
done <<'END'
--uri @@uri[1] sip:fire-2@example.org
--uri,twice @@uri[2] xmpp:west@example.org
--name @source ecrf.example
--service @@service urn:service:sos.fire
--display-name @@displayName Fire & <west>
--lang @@displayName/@xml:lang de
--service-number @@serviceNumber 18
--id @sourceId area-2
END
made=$(($(date -d "$(xpath //@@mapping/@expires <<<"$answer")" +%s) - 86400))
check "--mapping-lifetime" test $((before <= made && made <= after)) = 1
check_equal "--default-uri" sip:default@example.org \
  "$(find_service "$(point 9.5)" true urn:service:sos.fire | post templates | gist)"

stop_servers defaults templates
finish
