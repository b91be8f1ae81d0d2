#!/bin/bash
# LISs that share a Redis are one service, whatever becomes of their connections or of Redis.
# shellcheck source=tests/support/sip.sh
. "$NG112_SRCDIR/tests/support/sip.sh"
# shellcheck source=tests/interop/redis.sh
. "$NG112_SRCDIR/tests/interop/redis.sh"
program=$lis
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

valid=(--plain --http 127.0.0.1:0)
server=$redis_ip:$redis_port
while read -r given message; do
  output=$(timeout 60 "$lis" "${valid[@]}" --redis "$given" 2>&1)
  check_contains "$given is a usage error" "2 $message" "$? ${output#*: }"
  check_lacks "which quotes no password" s3cret "$output"
done <<END
http://:s3cret@$server --redis: it must start with redis://
redis://:s3cret --redis: expected HOST
redis://:s3cret@$redis_ip:0 --redis: expected HOST
redis://:s3cret%@$server --redis: a user or password may have
redis://$server/s3cret --redis: its path must be the number
redis://$server?password=s3cret --redis: it may have no query
redis://s3cret@$server --redis has a user, who needs a password
rediss://:s3cret@$server rediss:// needs --redis-ca
END
refuses 2 ' --reddis=redis://...@host: unknown option' "${valid[@]}" --reddis=redis://:s3@cret@host
refuses 2 ' redis://...@host: unexpected argument' "${valid[@]}" redis://lis:s3cret@host
refuses 2 'need --redis' "${valid[@]}" --redis-prefix a
refuses 1 'absent: No such file' "${valid[@]}" --redis "redis://$server" --redis-password-file absent

addresses=("$redis_ip") other_host=$redis_ip
if grep -qs '^0*1 ' /proc/net/if_inet6; then
  addresses+=(::1) other_host='[::1]'
fi
start_plain_redis() {
  start_redis --bind "${addresses[@]}" --port "$redis_port" --requirepass "$redis_password" --save ''
}
redis_cli_options=(-n 3)
shared=(--plain --redis-prefix test: --redis-timeout 30000 --max-wait 600000 --max-callers 3)
start_a() {
  start_lis a "${shared[@]}" --redis "redis://redis.example:$redis_port/3" \
    --resolve "redis.example=$redis_ip" --redis-password-file a.password --locations standing.txt
}
# await_open NAME COUNT: commands that Redis has yet to answer.
await_open() {
  eventually metric_is "$1" ng112_lis_redis_commands_open "$2" || abort "$1 has not $2 commands open"
}
health() {
  fetch --write-out ' %{http_code}' "${url[$1]}/health" | tr -d '\n'
}

echo "+33639980009 $(point 9.5)" >standing.txt
echo 'an old s3cret' >a.password
start_a
await_log a 'is away: Connection refused'
check_equal "before Redis is there it is not healthy" 'Redis is away 503' "$(health a)"
start_plain_redis
await_log a 'is away: it refuses AUTH with WRONGPASS'
cp redis.password a.password
kill -HUP "${pid[a]}"
await_redis a
check_equal "with the right password it is" 'ok 200' "$(health a)"
start_sip_server b "$lis" "${sip_options[@]}" "${shared[@]}" --redis-max-queue 3 \
  --redis "redis://:s3cret%2F@:%25word@$other_host:$redis_port/3" "${no_look_ups[@]}"
await_redis b

# wait_at_b NUMBER: a HELD request, whose answer goes to a file, and a subscription on $socket.
wait_at_b() {
  where b "tel:$1" '' 600000 >answer &
  asker=$!
  await_waiting b 1
  sip_connect b tcp
  sip_request TCP SUBSCRIBE "tel:$1" 'Event: presence' 'Expires: 600' >&"$socket"
  read_message "$socket" '^NOTIFY'
  sip_response 200 >&"$socket"
}

# check_woken NAME POSITION
check_woken() {
  wait $asker
  check_equal "$1 wakes a request that waits" "$2" "$(<answer)"
  read_message "$socket" '^NOTIFY'
  sip_response 200 >&"$socket"
  check_contains "and a subscription" "$2" "$message"
}

wait_at_b +33639980001
check_equal "one LIS takes an SMS" 200 \
  "$(aml_sms 1.50000 20 353456789012348 | deliver_sms a +33639980001)"
check_woken "at the other, that" '48.5 1.5'
uri=$(location_uri a tel:+33639980001)
token=${uri##*/}
check_equal "a location URI works at the other" '48.5 1.5' \
  "$(fetch "${url[b]}/location/$token" | held_gist)"
check_equal "a standing location is served" '48.5 9.5' "$(where a tel:+33639980009 geodetic)"
check_equal "the keys are as documented, in that database, and each expires" \
  "test:a:+33639980001 60 test:a:imei:35345678901234 60 test:index:a 60 test:index:u 30" \
  "$(redis eval "local out, keys = {}, redis.call('KEYS', 'test:[^u]*')
    table.sort(keys)
    for i, key in ipairs(keys) do out[i] = key .. ' ' .. math.ceil(redis.call('TTL', key) / 600) * 10 end
    return table.concat(out, ' ')" 0)"
check_equal "a location URI's too" 1 \
  "$(redis eval "return math.ceil(redis.call('TTL', KEYS[1]) / 1800)" 1 "test:u:$token")"
check_contains "a value is the library's own bytes" '"\x01\x03\x02\x13imei:35345678901234\x00' \
  "$(redis --no-raw get test:a:+33639980001)"

crash a
mv a.log crashed.log
start_a
check_equal "a fix and a URI outlast a crash" '48.5 1.5 48.5 1.5' \
  "$(where a tel:+33639980001 geodetic) $(fetch "${url[a]}/location/$token" | held_gist)"

wait_at_b +33639980002
await_open b 0
kill -STOP "${pid[b]}"
check_equal "both lose their notices" 2 "$(redis client kill type pubsub)"
await_redis a 2
aml_sms 2.50000 | deliver_sms a +33639980002 >/dev/null
kill -CONT "${pid[b]}"
check_woken "a change that was missed" '48.5 2.5'
exec {socket}>&-

# Redis answers both reads before it starts on either write.
kill -STOP "${pid[redis]}"
aml_form 3.5 device_number=%2B33639980003 >newer
sed "s/longitude=3.5/longitude=4.5/; s/time=[0-9]*/time=$((EPOCHSECONDS - 20))000/" newer >older
post_aml a <newer >/dev/null &
posters=($!)
await_open a 1
post_aml a <older >/dev/null &
posters+=($!)
await_open a 2
kill -CONT "${pid[redis]}"
wait "${posters[@]}"
check_equal "of two writes that cross, the later one fails and the newer fix stays" '1 48.5 3.5' \
  "$(metric a 'ng112_lis_redis_commands_total{result="conflict"}') $(where a tel:+33639980003 geodetic)"

redis set test:a:+33639980004 $'\2later' >/dev/null
check_equal "a value of a later version is an error, and stays" $'503 generalLisError \2later' \
  "$(aml_sms 4.50000 | deliver_sms a +33639980004) $(where a tel:+33639980004) $(
    redis get test:a:+33639980004)"
check "the log says so" has_logged a 'a later format'

for number in 5 6 7; do aml_sms 5.50000 | deliver_sms a +3363998000$number >/dev/null; done
check_equal "past its bound a pool gives up its own oldest key" '6 0 1' \
  "$(redis zcard test:index:a) $(redis exists test:a:+33639980001) $(redis exists "test:u:$token")"

redis config set maxmemory 1 >/dev/null
check_equal "a full Redis takes no report, and gives what it has" '503 48.5 2.5 ok 200' \
  "$(aml_sms 8.50000 | deliver_sms a +33639980008) $(where a tel:+33639980002) $(health a)"
redis config set maxmemory 1gb maxmemory-policy allkeys-lru >/dev/null
start_lis hasty --plain --redis "redis://$server/3" --redis-prefix test: \
  --redis-password-file redis.password --redis-timeout 200
await_redis hasty
check "eviction is warned of" has_logged hasty 'set maxmemory-policy to noeviction'

kill -STOP "${pid[redis]}"
check_equal "while Redis hangs, a request gets an error" generalLisError "$(where hasty tel:+33639980002)"
await_log hasty 'it does not answer in time'
check_equal "a gateway is told, and a load balancer" '503 Redis is away 503' \
  "$(aml_sms 8.50000 | deliver_sms hasty +33639980008) $(health hasty)"
askers=()
for number in 1 2 3; do
  where b tel:+33639980002 geodetic >"answer$number" &
  askers+=($!)
done
await_open b 3
check_equal "past the queue's bound it is refused unsent" 'generalLisError 1' \
  "$(where b tel:+33639980002) $(metric b 'ng112_lis_redis_commands_total{result="unsent"}')"
kill -CONT "${pid[redis]}"
wait "${askers[@]}"
check_equal "those in the queue are answered" '48.5 2.5' "$(sort -u answer[123])"
await_redis hasty 2
stop_servers hasty b

# Its primary is a port of this script's address at which nothing listens.
redis replicaof "$redis_ip" 1 >/dev/null
await_log a 'it refuses DEL with READONLY'
check_equal "a replica, which may be behind, is not asked" generalLisError \
  "$(where a tel:+33639980002)"
crash redis
check_equal "without Redis no standing location passes for the latest" 'generalLisError 0' \
  "$(where a tel:+33639980009) $(metric a ng112_lis_redis_up)"
start_plain_redis
await_redis a 3
check_equal "it goes on with an empty Redis" '200 48.5 1.25 48.5 9.5' \
  "$(aml_sms 1.25000 | deliver_sms a +33639980001) $(where a tel:+33639980001) $(
    where a tel:+33639980009)"
stop_servers a
logs=$(cat crashed.log a.log b.log hasty.log)
check_lacks "no log has a password" s3cret "$logs"
check_lacks "or a number" 3363998 "$logs"
finish
