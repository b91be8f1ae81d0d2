#!/bin/bash
# baresip, a softphone, calls ng112-psap and hangs up.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/support/psap.sh
. "$NG112_SRCDIR/tests/support/psap.sh"
need_commands baresip

for modules in /usr/lib/baresip/modules /usr/local/lib/baresip/modules ''; do
  [ ! -f "$modules/g711.so" ] || break
done
[ "$modules" ] || skip "baresip's modules are not in a usual place"

start_psap psap --plain --auto-answer
mkdir phone
cat >phone/config <<END
module_path $modules
sip_listen 127.0.0.1:0
net_interface 127.0.0.1
dns_server ${private_address%:*}:53
audio_source ausine,440
audio_player aubridge,nowhere
audio_alert aubridge,nowhere
ausrc_srate 48000
ausrc_channels 2
module g711.so
module ausine.so
module aubridge.so
module_app account.so
module_app menu.so
END
echo '"Ada" <sip:+33639980001@127.0.0.1>;regint=0;audio_codecs=PCMA,PCMU' >phone/accounts
start_process phone baresip -4 -f "$PWD/phone" -e "/dial sip:112@${sip_address[psap]}"
await_event psap established
stop_servers phone
await_event psap ended

check "baresip has the call" has_logged phone 'Call established'
check "and agrees on the codec" has_logged phone 'Set audio encoder: PCMA'
check_equal "the PSAP knows who called what" '["112","Ada","sip:+33639980001@127.0.0.1"]' \
  "$(events psap offered '[.dialled, .fromName, .from]')"
check_equal "and where the audio is" '["PCMA","127.0.0.1","sendrecv"]' \
  "$(events psap media '.media.audio | [.codec, .address, .direction]')"
check_equal "baresip's BYE ends it" '[null,null]' "$(events psap ended '[.error, .status]')"
stop_servers psap
[ "$failed" -eq 0 ] || cat phone.log
finish
