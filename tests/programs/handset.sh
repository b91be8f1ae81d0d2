#!/bin/bash
# ng112-handset: its command line, the SMS that it prints, and delivery to ng112-lis.
# shellcheck source=tests/support/lis.sh
. "$NG112_SRCDIR/tests/support/lis.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"
program=$NG112_BUILDDIR/examples/ng112-handset
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

check_help_and_version
for text in 48.5 91,2 48.5,181 '48,5 2,5' nan,2 1e1,2 48.5N,2.5E; do
  refuses 2 "--fix $text: " --fix "$text"
done
refuses 2 'as no location' --fix 0,0
refuses 2 'the radius must be' --fix 48.5,2.5,-1
refuses 2 'the method must be' --fix 48,5,2,5
refuses 2 'the confidence must be' --fix 48.5,2.5,10,wifi,101
refuses 2 'only a delay may follow' --fix 48.5,2.5@soon
refuses 2 'shorter than that of the fix before' --fix 48.5,2.5@10 --fix 48.5,2.5@5
refuses 2 '--imei 12: expected 14 to 16 digits' --imei 12
refuses 2 '--mcc and --mnc go together' --mcc 208
refuses 2 '--legacy-packing needs --data-sms' --legacy-packing
refuses 2 '--hmac-key-file needs --aml-url' --hmac-key-file a.key

# call OPTION...: sets sms and status, and writes call.log.
call() {
  sms=$(timeout 60 "$program" --imsi 208011234567890 --imei 350000000000014 --mcc 208 --mnc 01 \
    "$@" 2>call.log)
  status=$?
}

call --fix 48.5,-2.25,12,wifi,90
check_equal "a good fix is sent" 0 $status
check_contains "as SMS v1" 'A"ML=1;lt=+48.50000;lg=-2.25000;rd=12;top=' "$sms"
check_contains "with six digits of the IMSI" ';lc=90;pm=W;si=208011000000000;' "$sms"
check_equal "and its length" ${#sms} "${sms##*;ml=}"
check "out of the user's view" has_logged call 'sending a hidden text SMS'
call --fix 48.5,1,900,cell --fix 48.5,2,25@10 --fix 48.5,3,5@3600000 --t1 3600000
check_contains "a poor fix is passed over for the first good one" ';lg=+2.00000;rd=25;' "$sms"
call --fix 48.5,1,900,cell --good-radius 1000 --t1 3600000
check_contains "--good-radius" ';lg=+1.00000;rd=900;' "$sms"
call --t1 1
check_contains "with no fix by T1, no location" ';lt=+00.00000;lg=+000.00000;rd=N;' "$sms"
call --fix 48.5,2.5,10 --sms-version 2 --dial 17
check_contains "SMS v2 has the number dialled" 'A"ML=2;en=17;' "$sms"
call --fix 48.5,2.5,10 --data-sms 12345
check_equal "a data SMS has its port, then the packed text" 06050430390000415193D98BED "${sms:0:26}"
call --fix 48.5,2.5,10 --data-sms 12345 --legacy-packing
check_equal "--legacy-packing" 06050430390000828A6CC7AC "${sms:0:24}"
call --fix 48.5,1,10 --fix 48.5,2,10@20 --updates 1 --update-interval 300
check_equal "an update has the newer fix" 'lg=+1.00000 lg=+2.00000' \
  "$(cut -d ';' -f 3 <<<"$sms" | xargs)"
timeout 60 "$program" --fix 48.5,2.5,10 --retries 0 >/dev/full 2>/dev/null
check_equal "an SMS that cannot be printed is not delivered" 1 $?

make_certificates
echo 'open sesame' >hmac.key
start_lis lis "${as_server[@]}" --hmac-key-file hmac.key
curl_options=("${curl_as_client[@]}")
gateway=(--sms-gateway "${url[lis]}/aml/sms" "${as_client[@]}")
https=(--aml-url "${aml_url[lis]}/aml" --ca ca.pem)
refuses 2 '--sms-gateway needs --number' "${gateway[@]}"
refuses 2 '--plain' --aml-url "http://127.0.0.1:${port[lis]}/aml"
refuses 1 'absent.key: No such file' "${https[@]}" --hmac-key-file absent.key

callers=0
# delivers NAME OPTION...
delivers() {
  callers=$((callers + 1))
  call --number +3363998000$callers --fix 48.5,$callers.71828,10 "${@:2}"
  check_equal "$1 reaches the LIS" "0 48.5 $callers.71828" \
    "$status$sms $(where lis tel:+3363998000$callers)"
  check_equal "$1 leaves no number or position in the log" '' \
    "$(grep -E '63998|48\.5|71828|20801|35000' call.log)"
}
delivers "a text SMS" "${gateway[@]}"
delivers "an SMS v2" "${gateway[@]}" --sms-version 2
delivers "a data SMS" "${gateway[@]}" --data-sms 12345
delivers "a legacy data SMS" "${gateway[@]}" --data-sms 12345 --legacy-packing
delivers "a signed post" "${https[@]}" --hmac-key-file hmac.key --by-sms
delivers "a report by both ways" "${gateway[@]}" "${https[@]:0:2}" --hmac-key-file hmac.key
check "both are counted" has_logged call 'deliveries: 2'

call --fix 48.5,2.5,10 --number +33639980009 --retries 0 "${gateway[@]:0:2}" --ca ca.pem
check_equal "a gateway with no certificate fails" 1 $status
call --fix 48.5,2.5,10 --retries 0 --aml-url "${aml_url[lis]}/elsewhere" --ca ca.pem
check_equal "so does a wrong path" 1 $status
check "and the log says why" has_logged call 404
stop_servers lis
finish
