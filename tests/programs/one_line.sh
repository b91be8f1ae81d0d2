#!/bin/bash
# Whatever a caller writes, each log message and event of the BCF, the ESRP and the PSAP stays one
# line of printable UTF-8.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/support/psap.sh
. "$NG112_SRCDIR/tests/support/psap.sh"

start_psap desk --plain --auto-answer
start_esrp esrp --plain --fixed-route "sip:${sip_address[desk]}" \
  --default-route "sip:${sip_address[desk]}"
start_bcf bcf --plain --next-hop "sip:${sip_address[esrp]}"

text=$'a\r\n{"event":"injected"}\n","injected":"\\\x7f\xc2\x85b\xe2\x80\xa8c\xc2\x9b2J'
odd=$'%0D%0Ainjected\xc2\x85\xe2\x80\xa9\x9b\xff'
check_equal 'a message with odd text is taken' 200 "$(body=$text sip_request TCP MESSAGE \
  urn:service:sos 'Content-Type: text/plain;charset=utf-8' | over_tcp bcf)"
check_equal 'and one with odd headers' 200 "$(body=b sip_request TCP MESSAGE urn:service:sos \
  'Content-Type: text/plain' "P-Asserted-Identity: \"$odd\" <sip:$odd@example.org>" \
  "Geolocation: <https://$odd/>" "Call-Info: <https://$odd/>;purpose=EmergencyCallData.$odd" \
  "Call-Info: <urn:emergency:uid:callid:$odd>;purpose=emergency-CallId" | over_tcp bcf)"
for name in bcf esrp desk; do
  check_equal "$name refuses an odd extension" 420 "$(sip_request TCP MESSAGE urn:service:sos \
    "Require: $odd" "Proxy-Require: $odd" | over_tcp "$name")"
done
await_event desk message 2
stop_servers bcf esrp desk

shown=${text//$'\x7f'/$'\xef\xbf\xbd'}
shown=${shown//$'\xc2'?/$'\xef\xbf\xbd'}
check_equal 'the text is all there, with U+FFFD for a control character' "$shown" \
  "$(events desk message 'select(.text != "b") | .text')"
logs=(bcf.log esrp.log desk.log)
check_equal 'each line is a log message or an event' '' \
  "$(grep -ahvE '^(ng112-[a-z]+: |\{"time":)' "${logs[@]}")"
check_equal 'no event has gained a member' false \
  "$(grep -h '^{' "${logs[@]}" | jq -s 'any(.. | objects; has("injected"))')"
check_equal 'no line has a control character or line separator' '' \
  "$(grep -ahE $'[\x01-\x09\x0b-\x1f\x7f]|\xc2[\x80-\x9f]|\xe2\x80[\xa8\xa9]' "${logs[@]}")"
check 'all is UTF-8' iconv -f UTF-8 -t UTF-8 -o checked "${logs[@]}"
finish
