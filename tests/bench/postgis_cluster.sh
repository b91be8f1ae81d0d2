#!/bin/bash
# usage: postgis_cluster.sh PORT
# A throw-away PostgreSQL cluster on loopback. Once it is ready this prints the password of the user
# "bench". When standard input ends, it stops the cluster and removes it.
# Without PostGIS it prints the reason instead, after "skip: ".
set -eu

skip() {
  echo "skip: $1"
  exit 0
}

bin=
for folder in "$(pg_config --bindir 2>/dev/null)" /usr/lib/postgresql/*/bin; do
  [ ! -x "$folder/initdb" ] || bin=${bin:-$folder}
done
[ -n "$bin" ] || skip "there is no PostgreSQL server"
command -v ogr2ogr >/dev/null || skip "there is no ogr2ogr, which is part of GDAL"

# PostgreSQL refuses to run as root.
as_owner() {
  if [ "$(id -u)" -eq 0 ]; then runuser -u nobody -- "$@"; else "$@"; fi
}

clean_up() {
  [ ! -e data/postmaster.pid ] || as_owner "$bin/pg_ctl" stop -D data -m immediate >/dev/null
  rm -rf "$work"
}

# Under /tmp, since root's own TMPDIR may be closed to the owner.
work=$(mktemp -d /tmp/ng112-postgis.XXXXXX)
cd "$work"
trap clean_up EXIT
trap 'exit 1' HUP INT TERM PIPE
password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')
echo "$password" >password
[ "$(id -u)" -ne 0 ] || chown -R nobody .

settings="-p $1 -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c shared_buffers=512MB
  -c fsync=off -c synchronous_commit=off -c jit=off -c max_parallel_workers_per_gather=0
  -c autovacuum=off"
as_owner "$bin/initdb" -D data -U bench --pwfile password -A scram-sha-256 -E UTF8 --no-locale \
  --no-sync >/dev/null
as_owner "$bin/pg_ctl" start -D data -l log -o "${settings//$'\n'/}" </dev/null >/dev/null ||
  { cat log >&2 && exit 1; }
echo "$password"
read -r _ || true
