# shellcheck shell=bash disable=SC2154
# PEMEA, on the sample configurations. They have areas and a caller of their own.
[ -z "${BOUNDARIES-}${URI-}${LOCATION-}" ] || return 0

samples=$here/../pemea/samples
nodes=()

# start_node NAME OPTION...: it finds the nodes that were started before it.
start_node() {
  local each ports=()
  for each in "${nodes[@]}"; do ports+=(--resolve "$each.example=127.0.0.1:${url[$each]##*:}"); done
  identity "$1"
  launch "$1" pemea --config "$samples/$1.conf" --name "$1.example" --http "$listen" \
    --response-timeout $((patience * 1000)) "${ports[@]}" "${tls[@]}" "${@:2}"
  await_start "$1"
  nodes+=("$1")
}

forget_log
mkfifo "$work/app" "$work/desk" && exec {app}<>"$work/app" {desk}<>"$work/desk" || exit
input=$work/desk start_node psap --commands
start_node visited-psp
start_node asp
start_node home-psp
input=$work/app start_node ap --commands --provider "$samples/provider.xml"

begin_case "An app from Vienna calls in Tours, by PEMEA: AP, PSP, ASP, PSP, PSAP. Then it moves"
echo "call +33639980006 47.39,0.693,40" >&"$app"
await '"node":"([a-z.-]*)","event":"arrived","call":([0-9]+)(.*)' ||
  fail "no PSAP got the app's call"
taker=${BASH_REMATCH[1]} call_there=${BASH_REMATCH[2]} record=${BASH_REMATCH[3]}
[ "$taker" = psap.example ] || fail "wrong PSAP: the app's call belongs to psap.example"
[[ $record == *'//ap.'*'//home-psp.'*'//asp.'*'//visited-psp.'*'"lat":47.39,"lon":0.693,'* ]] ||
  fail "wrong route or location: the app is at 47.39 0.693"

await '"node":"ap.example","event":"bound","call":([0-9]+)' ap || fail "the PSAP did not reach the AP"
echo "move ${BASH_REMATCH[1]} 47.394,0.685,6" >&"$app"
await '"event":"moved"' ap || fail "the AP did not take the move"
echo "locate $call_there" >&"$desk"
await '"event":"location"(.*)' psap || fail "the PSAP got no location update"
[[ ${BASH_REMATCH[1]} == *'"lat":47.394,"lon":0.685,"radius":6'* ]] ||
  fail "wrong location: the app has moved to 47.394 0.685"
show_timeline
echo "  -> ${url[psap]}"
arrivals=$((arrivals + 1))
