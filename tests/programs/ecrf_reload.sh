#!/bin/bash
# SIGHUP: new files are taken up, bad ones are not, and no request is lost meanwhile.
# shellcheck source=tests/support/ecrf.sh
. "$NG112_SRCDIR/tests/support/ecrf.sh"
# shellcheck source=tests/support/certificates.sh
. "$NG112_SRCDIR/tests/support/certificates.sh"

# reload NAME TEXT: waits until the server has logged that text once more.
reload() {
  local seen
  seen=$(grep -cF "$2" "$1.log")
  kill -HUP "${pid[$1]}"
  await_log "$1" "$2" $((seen + 1))
}

ask_until_told() {
  local count=0
  while [ ! -e enough ] && [ $((count += 1)) -le 5000 ]; do
    echo "answer $(route server 2.5)"
  done
}

square old 2 >areas.json
start_ecrf server --plain --boundaries areas.json
ask_until_told >answers &
asker=$!
eventually grep -qs old answers

square new 2 | gzip >areas.json
reload server 'reloaded the data'
check_equal "a good file is taken up" sip:new@example.org "$(route server 2.5)"

square bad 2 | gzip | head -c -4 >truncated
square bad 2 | head -c -4 >malformed
square bad 2 | sed 's/"uri"/"url"/' >without-uri
echo '{"type": "FeatureCollection", "features": []}' >empty
for file in truncated malformed without-uri empty missing; do
  rm areas.json
  [ $file = missing ] || cp $file areas.json
  reload server 'keeping the old data'
  check_equal "a file that is $file changes nothing" sip:new@example.org "$(route server 2.5)"
done
check "each error names the file" has_logged server 'areas.json: ' 5
check_equal "reloads are counted" '1 5' "$(metric server 'ng112_reloads_total{result="ok"}') $(
  metric server 'ng112_reloads_total{result="failed"}')"

# A pipe holds the load open for as long as the test likes.
mkfifo areas.json
reload server reloading
exec {pipe}>areas.json
check_equal "it serves during a load" sip:new@example.org "$(route server 2.5)"
rm areas.json
square newest 2 >areas.json
reload server reloading
square newer 2 >&"$pipe"
exec {pipe}>&-
await_log server 'reloaded the data' 3
check_equal "a SIGHUP during a load is not lost" sip:newest@example.org "$(route server 2.5)"

touch enough
wait $asker
check_equal "every request meanwhile got a right answer" '' \
  "$(grep -vE '^answer sip:(old|new|newer|newest)@example.org$' answers)"

rm areas.json
mkfifo areas.json
reload server reloading
stop_servers server # a load that hangs does not keep it alive

start_process starting "$ecrf" --http 127.0.0.1:0 --plain --boundaries areas.json
exec {pipe}>areas.json
rm areas.json
square second 2 >areas.json
kill -HUP "${pid[starting]}"
square first 2 >&"$pipe"
exec {pipe}>&-
await_listening starting
await_log starting 'reloaded the data'
check_equal "a SIGHUP during the start is kept for later" sip:second@example.org \
  "$(route starting 2.5)"
stop_servers starting

make_certificates
make_authority ca2
make_certificate server2 ca2
make_certificate client2 ca2
make_expired_certificate expired ca
install_files() {
  cp "$1" live.pem && cp "$2" live.key && cp "$3" live-ca.pem
}
start_ecrf parent --boundaries areas.json "${as_server[@]}"
square child 5 >child.json
install_files server.pem server.key ca.pem
start_ecrf child --boundaries child.json --cert live.pem --key live.key --ca live-ca.pem \
  --parent "${url[parent]}/service" --parent-timeout 60000
curl_options=("${curl_as_client[@]}")

for files in 'server2.pem server.key ca.pem' 'expired.pem expired.key ca.pem' \
  'server.pem server.key child.json'; do
  # shellcheck disable=SC2086
  install_files $files
  reload child 'keeping the old certificates'
done
check_equal "bad certificates change neither the server nor its client" sip:second@example.org \
  "$(route child 2.5)"

install_files server2.pem server2.key ca2.pem
reload child 'reloaded the certificates'
check_equal "the old authority's client is now refused" 000 \
  "$(status_of --cacert ca2.pem "${url[child]}/health")"
curl_options=(--cert client2.pem --key client2.key --cacert ca2.pem)
check_equal "the new one's is served" sip:child@example.org "$(route child 5.5)"
check_equal "the old authority's parent is no longer trusted" serverError \
  "$(route child 2.5 | sed 's/serverTimeout/serverError/')"
stop_servers child parent
finish
