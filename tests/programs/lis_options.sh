#!/bin/bash
# ng112-lis's command line: what it refuses, and what each option does.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
program=$lis
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"
need_commands openssl

valid=(--plain --http 127.0.0.1:0)
check_help_and_version
refuses 2 'or --plain' --http 127.0.0.1:0
refuses 2 '--http is missing' --plain --aml 127.0.0.1:0
refuses 2 '--aml 8080: expected HOST:PORT' "${valid[@]}" --aml 8080
refuses 2 '--url lis: expected an https or http URL' "${valid[@]}" --url lis
refuses 2 '--trunk-prefix needs --country-code' "${valid[@]}" --trunk-prefix 0
refuses 2 'country' "${valid[@]}" --country-code FR
for option in retention uri-lifetime max-wait max-callers; do
  refuses 2 "--$option 0: expected a whole number" "${valid[@]}" --$option 0
done
echo >empty.key
printf 'one\ntwo\n' >lines.key
refuses 1 'absent.key: No such file' "${valid[@]}" --hmac-key-file absent.key
refuses 1 'empty.key: the key is empty' "${valid[@]}" --hmac-key-file empty.key
refuses 1 'lines.key: the key must be one line' "${valid[@]}" --hmac-key-file lines.key

start_lis brief --plain --retention 1 --uri-lifetime 1 --early-uris --max-wait 1
brief_uri=$(location_uri brief tel:+33639980002)
check_equal "--early-uris" "${url[brief]}/location" "${brief_uri%/*}"
check_equal "--max-wait" locationUnknown "$(where brief tel:+33639980001 '' 600000)"
check_equal "a fix to forget" 200 "$(aml_sms 2.50000 | deliver_sms brief +33639980001)"
refuses 1 'Address already in use' "${valid[@]}" --aml "127.0.0.1:${port[brief]}"

printf 'open sesame' >bare.key
printf '\xef\xbb\xbfopen sesame \r\n\r\n' >windows.key
iconv -f UTF-8 -t UTF-16 windows.key >wide.key
form=$(aml_form 2.5 device_number=%2B33639980001)
for key in bare windows wide; do
  start_lis $key --plain --hmac-key-file $key.key
  for ending in '' "&hmac=$(printf %s "$form" | signature wrong)"; do
    check_equal "$key.key: a post with no good signature gets 200, and is dropped" \
      '200 locationUnknown' "$(printf %s "$form$ending" | post_aml $key) $(
        where $key tel:+33639980001)"
  done
  printf %s "$form&hmac=$(printf %s "$form" | signature 'open sesame')" | post_aml $key >/dev/null
  check_equal "$key.key: a signed one is kept" '48.5 2.5' "$(where $key tel:+33639980001)"
  stop_servers $key
done

# signed_post KEY LAST-DIGIT: posts for that caller, and prints where the LIS then has them.
signed_post() {
  form=$(aml_form 2.5 "device_number=%2B3363998000$2")
  printf %s "$form&hmac=$(printf %s "$form" | signature "$1")" | post_aml rekeyed >/dev/null
  where rekeyed "tel:+3363998000$2"
}

start_lis rekeyed --plain --hmac-key-file bare.key
reloads=0
for key in 'new key' ''; do
  echo "$key" >bare.key
  kill -HUP "${pid[rekeyed]}"
  await_log rekeyed ' data' $((++reloads))
  check_equal "after SIGHUP with \"$key\" in the file, only the new key counts" \
    'locationUnknown,48.5 2.5' \
    "$(signed_post 'open sesame' $reloads),$(signed_post 'new key' $reloads)"
done
stop_servers rekeyed

echo "+33639980009 $(point 9.5)" >standing.txt
start_lis small --plain --max-callers 1 --locations standing.txt --country-code 33 \
  --trunk-prefix 8 --url http://localhost/held
for last in 1 2 3; do aml_sms $last.50000 | deliver_sms small +3363998000$last >/dev/null; done
check_equal "--max-callers: the oldest report goes, and no standing location" \
  'locationUnknown,48.5 3.5,48.5 9.5' \
  "$(for last in 1 3 9; do where small tel:+3363998000$last; done | paste -sd ,)"
check_equal "--trunk-prefix" '48.5 3.5' "$(where small tel:8639980003)"
uri=$(location_uri small tel:+33639980003)
check_equal "--url" http://localhost/held "${uri%/*}"

# shellcheck disable=SC2317
prints() {
  [ "$("${@:2}")" = "$1" ]
}
check "--retention" eventually prints locationUnknown where brief tel:+33639980001
check "--uri-lifetime" eventually prints 404 status_of "$brief_uri"
stop_servers brief small
finish
