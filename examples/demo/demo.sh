#!/bin/bash
# Emergency calls through every element, each a process on loopback, under mutual TLS.
# usage: demo.sh FOLDER-OF-THE-PROGRAMS
#   BOUNDARIES=FILE        your areas (GeoJSON, gzipped or not) in place of the demo's
#   URI=TEMPLATE           where their calls go, such as 'sip:psap-{code}@example.org'
#   LOCATION=FILE          your PIDF-LO in place of the demo's caller in Tours
#
# Each file in cases/ is one case, and they run in the order of their names. A case has the
# functions of steps.sh, and the elements that network.sh has started.
set -u
programs=${1:?usage: demo.sh FOLDER-OF-THE-PROGRAMS}
here=$(cd "$(dirname "$0")" && pwd) || exit

# shellcheck source=examples/demo/steps.sh
. "$here/steps.sh"
# shellcheck source=examples/demo/network.sh
. "$here/network.sh"

open_workplace
choose_areas
choose_location
start_network
for case_file in "$here"/cases/*.sh; do
  # shellcheck source=/dev/null
  . "$case_file"
done

echo
echo "All $arrivals calls reached the right PSAP."
if [ -z "$first_uri" ]; then
  echo "${areas##*/} does not cover ${location##*/}, so its calls took the default route."
  echo "Add LOCATION=FILE with a PIDF-LO in your areas; examples/demo/point.xml is one to edit."
fi
