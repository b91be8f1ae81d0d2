#!/bin/bash
# Stands in for sip_parsers.c where that cannot be built.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"

skip "configure found no Sofia-SIP, no osip or no Check"
