#!/bin/bash
# The command line of ng112-psap.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
program=$NG112_BUILDDIR/examples/ng112-psap
# shellcheck source=tests/support/command_line.sh
. "$NG112_SRCDIR/tests/support/command_line.sh"

check_help_and_version
plain=(--plain --sip 127.0.0.1:0)
refuses 2 '--sip is missing' --plain
refuses 2 'or --plain' --sip 127.0.0.1:0
refuses 2 'need --queue' "${plain[@]}" --registrar sip:127.0.0.1
refuses 2 'need --registrar' "${plain[@]}" --password-file secret
refuses 2 '--preference needs --dequeue' "${plain[@]}" --preference 2
refuses 2 '--queue-size 0' "${plain[@]}" --queue-size 0
refuses 2 '--lis lis.example: expected an https' "${plain[@]}" --lis lis.example
refuses 2 'the first of 4 ports' "${plain[@]}" --media 127.0.0.1:65533
refuses 2 'expected an IP address' "${plain[@]}" --media localhost:4000
refuses 2 'needs --media' --plain --sip 0.0.0.0:0 --name psap.example
refuses 2 'not a SIP URI' "${plain[@]}" --queue east
refuses 1 'absent: No such file' "${plain[@]}" --queue sip:east@example.org \
  --registrar sip:127.0.0.1 --password-file absent
refuses 1 'must be a terminal, pipe or socket' "${plain[@]}" --commands </dev/null
finish
