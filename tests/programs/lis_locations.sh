#!/bin/bash
# ng112-lis --locations: the file's forms, its errors, and reloading it.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
program=$lis
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

mkdir site
cp "$NG112_SRCDIR/examples/demo/address.xml" 'site/12 rue.xml'
cat >site/list.txt <<END
# Lines of all forms

+33639980001 {"shape": {"type": "Circle", "lat": 48.5, "lon": 1.5, "radius": 10}}
  sip:desk@example.org   $(address Orléans)
+33639980003 12 rue.xml
06 39 98 00 04 $(point 4.5)
+33 6 39 98 00 05	12 rue.xml
imei:350000000000014 $(point 6.5)
END
sed 's/$/ \r/; 1s/^/\xef\xbb\xbf/' site/list.txt >site/windows.txt
iconv -f UTF-8 -t UTF-16 site/windows.txt >site/wide.txt
tr '\n' '\r' <site/list.txt | head -c -1 >site/returns.txt
for form in list windows wide returns; do
  start_lis $form --plain --country-code 33 --locations site/$form.txt
  check_equal "$form.txt" '48.5 1.5,Orléans,Loches,48.5 4.5,Loches,48.5 6.5' "$(
    for who in tel:+33639980001 sip:desk@example.org tel:+3363998000{3,4,5} \
      urn:gsma:imei:35000000-000001-0; do where $form "$who"; done | paste -sd ,)"
  stop_servers $form
done

# refuses_line MESSAGE LINE: as the second one.
refuses_line() {
  printf '%s\r\n' "+33639980001 $(point 1.5)" "$2" >bad.txt
  refuses 1 "bad.txt: line 2: $1" --plain --http 127.0.0.1:0 --locations bad.txt
}
refuses_line 'expected an identity, then a location' +33639980002
refuses_line 'its file: No such file' '+33639980002 absent.xml'
refuses_line 'its location: ' '+33639980002 {"shape": '
refuses_line 'its location: ' "+33639980002 $(point 271.828)"
refuses_line 'this is the same caller as on line 1' "tel:0033639980001 $(point 2.5)"
refuses_line 'the number has no + or 00' "0639980002 $(point 2.5)"
refuses_line 'its message has no shape or address' "+33639980002 $(location_request)"
refuses 1 'absent.txt: No such file' --plain --http 127.0.0.1:0 --locations absent.txt
iconv -f UTF-8 -t UTF-16LE site/list.txt >unmarked.txt
refuses 1 'save it as text in UTF-8' --plain --http 127.0.0.1:0 --locations unmarked.txt
refuses 1 'line 4: there are more locations than --max-callers' --plain --http 127.0.0.1:0 \
  --locations site/list.txt --max-callers 1

reloads=0
# reload LINE...
reload() {
  printf '%s\n' "$@" >live.txt
  kill -HUP "${pid[live]}"
  await_log live ' data' $((++reloads))
}

all_four() {
  for last in 1 2 3 4; do where live "tel:+3363998000$last"; done | paste -sd ,
}

printf '%s\n' "+33639980001 $(point 1.5)" "+33639980002 $(point 2.5)" "+33639980003 $(point 3.5)" \
  >live.txt
start_lis live --plain --locations live.txt --max-callers 3
aml_sms 7.50000 | deliver_sms live +33639980001 >/dev/null
uri=$(location_uri live tel:+33639980002)
reload "0033639980001 $(point 1.5)" "+33639980002 $(point 2.25)" "+33639980004 $(point 4.5)"
check_equal "a location URI outlives it" '48.5 2.25' "$(fetch "$uri" | held_gist)"
after='48.5 7.5,48.5 2.25,locationUnknown,48.5 4.5'
check_equal "a reload keeps a fix, and changes, removes and adds" "$after" "$(all_four)"
reload "+33639980002 $(point 9.5)" "+33639980003 $(point 271.828)"
reload "0639980002 $(point 2.71828)"
reload '+33639980002 33639980002.xml'
reload '+33639980002 {"shape": {"type": "Point", "lat": 48.5, "lon": 2,71828}}'
reload "+33639980002 $(address Orléans | sed s/FR/Orléans/)"
reload ''
check_equal "an empty file, or one with an error, changes nothing" "$after" "$(all_four)"
check_equal "reloads are counted" '1 6' "$(metric live 'ng112_reloads_total{result="ok"}') $(
  metric live 'ng112_reloads_total{result="failed"}')"
reload '# nobody'
check_equal "a comment alone lists nobody" locationUnknown "$(where live tel:+33639980002)"
check_equal "a fix outlives its caller's line" '48.5 7.5' "$(where live tel:+33639980001)"
stop_servers live
for secret in 63998000 '48.5' 71828 271.828 Orléans; do
  check_lacks "the log holds no $secret" "$secret" "$(cat live.log)"
done
finish
