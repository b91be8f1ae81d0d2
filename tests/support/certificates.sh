# shellcheck shell=bash
# Certificates made on the spot, as NAME.pem and NAME.key in the working folder. Needs check.sh.
need_commands openssl

run_openssl() {
  local output
  output=$(openssl "$@" 2>&1) || abort "openssl $1: $output"
}

# make_authority NAME
make_authority() {
  cat >"$1.cnf" <<END
[req]
distinguished_name = name
[name]
[authority]
basicConstraints = critical, CA:true
keyUsage = keyCertSign
[ca]
default_ca = signing
[signing]
database = $1.index
serial = $1.serial
new_certs_dir = .
default_md = sha256
default_days = 2
unique_subject = no
copy_extensions = copy
policy = policy
[policy]
commonName = supplied
END
  : >"$1.index"
  echo 01 >"$1.serial"
  run_openssl req -config "$1.cnf" -x509 -extensions authority -days 2 -subj "/CN=$1" \
    -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout "$1.key" -out "$1.pem"
}

# make_certificate NAME AUTHORITY [ALT-NAMES [OPTION OF openssl ca...]]
# It keeps a NAME.key that is there. By default it fits a server on loopback.
make_certificate() {
  local name=$1 authority=$2 alt_names=${3:-IP:127.0.0.1,IP:::1,DNS:localhost}
  [ -f "$name.key" ] ||
    run_openssl genpkey -algorithm ec -pkeyopt ec_paramgen_curve:P-256 -out "$name.key"
  run_openssl req -config "$authority.cnf" -new -key "$name.key" -subj "/CN=$name" \
    -addext "subjectAltName=$alt_names" -out "$name.csr"
  run_openssl ca -config "$authority.cnf" -batch -notext -cert "$authority.pem" \
    -keyfile "$authority.key" -in "$name.csr" -out "$name.pem" "${@:4}"
}

# make_expired_certificate NAME AUTHORITY
make_expired_certificate() {
  make_certificate "$1" "$2" '' -startdate 20200101000000Z -enddate 20200102000000Z
}

# The usual set: the authority `ca`, with `server` and `client`. The arrays are options for our
# programs; curl takes as_client with --cacert in place of --ca, as curl_as_client has it.
# shellcheck disable=SC2034
make_certificates() {
  make_authority ca
  make_certificate server ca
  make_certificate client ca DNS:client.example
  as_server=(--cert server.pem --key server.key --ca ca.pem)
  as_client=(--cert client.pem --key client.key --ca ca.pem)
  curl_as_client=(--cert client.pem --key client.key --cacert ca.pem)
}
