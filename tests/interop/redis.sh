# shellcheck shell=bash
# Redis on this script's own address, and LISs that share it. Needs lis.sh.
: "${lis:?}" "${private_address:?}"
declare -A pid
need_commands redis-server redis-cli
[[ $("$lis" --plain --http 127.0.0.1:0 --redis - 2>&1) != *'without hiredis'* ]] ||
  skip "ng112-lis was built without hiredis"

samples=$NG112_SRCDIR/examples/deploy
redis_ip=${private_address%:*}
# Below the ports that the system hands out. On ::1 it alone tells scripts apart.
redis_port=$((10000 + $$ % 10000))
redis_password='s3cret/@:%word'
echo "$redis_password" >redis.password
redis_cli_options=()

# start_redis ARGUMENT...
start_redis() {
  start_process redis redis-server "$@"
  await_log redis 'Ready to accept connections'
}

# As examples/deploy has it, and with a user for the test. It needs the authority `ca`.
# shellcheck disable=SC2034
start_sample_redis() {
  local hash
  read -r hash _ < <(printf %s "$redis_password" | sha256sum)
  sed "s/SHA256_OF_THE_PASSWORD/$hash/" "$samples/users.acl" >users.acl
  echo "user admin on #$hash ~* +@all" >>users.acl
  [ -f redis.pem ] || make_certificate redis ca DNS:redis.example.org
  start_redis "$samples/redis.conf" --bind "$redis_ip" --tls-port "$redis_port"
  redis_cli_options=(--tls --cert redis.pem --key redis.key --cacert ca.pem --user admin)
  on_sample_redis=(--redis "rediss://lis@redis.example.org:$redis_port" --redis-timeout 30000
    --redis-password-file redis.password --resolve "redis.example.org=$redis_ip")
}

# redis COMMAND...
redis() {
  REDISCLI_AUTH=$redis_password redis-cli -h "$redis_ip" -p "$redis_port" "${redis_cli_options[@]}" "$@"
}

# await_redis NAME [TIMES]: that LIS has connected.
await_redis() {
  await_log "$1" 'connected to Redis' "${2:-1}"
}

# crash NAME...: all at once.
crash() {
  local name
  for name; do kill -KILL "${pid[$name]}"; done
  for name; do
    wait "${pid[$name]}"
    unset "pid[$name]"
  done
} 2>/dev/null
