#!/bin/bash
# The command line of ng112-esrp, and its files.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
program=$esrp
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

check_help_and_version
valid=(--plain --sip 127.0.0.1:0 --name esrp.example --default-route sip:default@esrp.example)
refuses 2 '--sip is missing' --plain --default-route sip:a@example.org
refuses 2 '--default-route is missing' --plain --sip 127.0.0.1:0
refuses 2 'or --plain' "${valid[@]:1}"
refuses 2 tel:112 --plain --sip 127.0.0.1:0 --default-route tel:112
refuses 2 '--lis lis.example' "${valid[@]}" --lis lis.example
refuses 2 'no --ecrf or --lis' "${valid[@]}" --fixed-route sip:a@b.invalid --lis http://c.invalid/
refuses 2 '--deadline 0' "${valid[@]}" --deadline 0
refuses 2 'police' "${valid[@]}" --dial-string 17=police
refuses 2 '--queue needs a URI' "${valid[@]}" --queue ' '
refuses 2 'or watch, not sip:b@example.org' "${valid[@]}" --queue 'sip:a@example.org sip:b@example.org'
refuses 2 'is this ESRP' "${valid[@]}" --queue 'sip:a@example.org target=sip:b@esrp.example'
refuses 2 'one too many is sip:17@' "${valid[@]}" \
  --queue "sip:a@example.org $(printf 'target=sip:%d@b.invalid ' {1..17})"

refuses_file() {
  printf %b "$2" >queues.txt
  refuses 1 "queues.txt: $1" "${valid[@]}" --queues queues.txt
}
refuses 1 'absent.txt: No such file' "${valid[@]}" --queues absent.txt
refuses_file 'it has no entry' '# none\n'
refuses_file 'line 3: the queue "tel:112" is not a SIP URI' 'sip:a@example.org\r\n\r\ntel:112'
refuses_file 'line 2: an earlier queue has the same' 'sip:a@example.org\rsip:a@EXAMPLE.org;lr\r'
refuses_file 'line 1: a queue takes one diversion' 'sip:a@b.org diversion=sip:c.org diversion=sip:d.org'

printf 'anna sip:a@example.org two words\n' >accounts.txt
refuses 1 'accounts.txt: line 1: expected three words' "${valid[@]}" --accounts accounts.txt
printf 'anna sip:%s@example.org secret\n' a c >accounts.txt
refuses 1 'line 2: an earlier line has the same user' "${valid[@]}" --accounts accounts.txt

md5() {
  printf %s "$1" | md5sum | cut -c -32
}

# register_as USER PASSWORD: prints the status. The digest is RFC 2617's, without qop.
register_as() {
  local queue=sip:a@example.org response
  sip_connect bare tcp
  sip_request TCP REGISTER "$queue" >&"$socket"
  read_message "$socket" '^SIP/2.0 401'
  [[ $message =~ nonce=\"([^\"]*) ]]
  response=$(md5 "$(md5 "$1:esrp.example:$2"):${BASH_REMATCH[1]}:$(md5 "REGISTER:$queue")")
  sip_request TCP REGISTER "$queue" "Authorization: Digest username=\"$1\", uri=\"$queue\", \
realm=\"esrp.example\", nonce=\"${BASH_REMATCH[1]}\", response=\"$response\"" | over_tcp bare
}

printf '# Users\r\nanna sip:a@example.org #1=secret\r\n' >accounts.txt
printf '# Queues\r\n\tsip:a@example.org  Target=sip:b@b.invalid # spare\r\nsip:c@example.org' |
  iconv -t UTF-16 >queues.txt
start_sip_server bare "$esrp" "${valid[@]}" --queues queues.txt --queue sip:d@example.org \
  --accounts accounts.txt --digest md5 --max-guesses 2 --peer lis.example=sip:lis.invalid
check "a file from Windows, and an option" has_logged bare 'serving 3 queues'
check "the lack of an ECRF is logged" has_logged bare 'every call takes the default route'
check_equal "it needs no --http" 200 "$(sip_request TCP OPTIONS sip:esrp.example | over_tcp bare)"
check_equal "a password is needed" '403 200' \
  "$(register_as anna secret) $(register_as anna '#1=secret')"
echo 'ben sip:a@example.org other' >accounts.txt
kill -HUP "${pid[bare]}"
await_log bare 'reloaded the data'
check "a user who is gone loses the registration" has_logged bare 'its account was removed'
check_equal "and a new one may register" 200 "$(register_as ben other)"
check_equal "guessing is stopped" '403 403 503' \
  "$(register_as ben one) $(register_as ben two) $(register_as ben other)"
stop_servers bare
finish
