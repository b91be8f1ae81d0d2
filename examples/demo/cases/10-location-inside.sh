# shellcheck shell=bash disable=SC2154
begin_case "A call with its location inside, from ${location##*/}"
call +33639980001 --location "$location"
show_timeline
where='"lat":47.39,"lon":0.693,"radius":1500'
[ -z "${LOCATION-}" ] || where=
arrived +33639980001 "$(psap_for "$first_uri")" "$where"
