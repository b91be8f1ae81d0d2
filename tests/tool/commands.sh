#!/usr/bin/env bash
# The command line of ng112, and decode, encode and check.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
# shellcheck source=tests/tool/support.sh
. "$NG112_SRCDIR/tests/tool/support.sh"

run --help
check_contains '--help lists the commands' 'locate [--compact]' "$out"
check_equal '--help exits 0' 0 "$status"
run route --version
check_equal '--version' "ng112 $(sed -n 's/^Version: //p' "$NG112_BUILDDIR/libng112.pc")" "$out"
run
check_refusal 'no command' 2 'give a command'
run frobnicate
check_refusal 'an unknown command' 2 'give a command'
run decode --svg x
check_refusal "another command's option" 2 'no option --svg'
run decode -xy
check_refusal 'a short option' 2 'no option -x'
run decode a b
check_refusal 'two files' 2 'one file'
run route --boundaries
check_refusal 'a missing value' 2 'needs a value'

presence "$(tuple a "$(circle 48.2 16.37 25)")" >good.xml
circle_of='.pidf.components[0].locations[0].shape'
expected='{type: "Circle", lat: 48.2, lon: 16.37, radius: 25}'
run decode good.xml
check_json 'decode gives the JSON view' "$circle_of == $expected"
check_equal 'a clean message has nothing on standard error' '0 ' "$status $err"
cp out.txt good.json
run decode --compact <good.xml
check_equal '--compact, from standard input, is one line' 1 "$(wc -l <out.txt)"
check_json 'with the same content' "$circle_of == $expected"

echo '{"queueUri":"sip:q@example.org","queueLength":1,"queueMaxLength":9,"state":"Full"}' >queue.json
run decode queue.json
check_json 'a state is read from its wire form' '.state.state == "full" and .state.profile == "nena"'
cp out.txt view.json
run encode view.json
check_equal 'and written from its view' "$(cat queue.json)" "$out"
run check <<<'{"expirationTime": 60}'
check_contains 'check names a dequeue message' 'dequeue response' "$out"

for encoding in UTF-16 UTF-16BE UTF-32; do
  for file in good.xml good.json; do
    iconv -f UTF-8 -t "$encoding" "$file" >wide
    run decode - <wide
    check_json "$file in $encoding" "$circle_of == $expected"
  done
done

run encode good.json
check_equal 'encode writes the position' '48.2 16.37' \
  "$(xmllint --xpath 'string(//*[local-name()="pos"])' out.txt)"
run encode <<<'{"shape": {"type": "Circle", "lat": 48.2, "raduis": 5}}'
check_refusal 'a misspelt member' 1 'line 1: Circle has no member "raduis"'
run encode <<<'{"lost": {"type": "redirect", "source": "a.example"}}'
check_refusal 'a message that the schema would refuse' 1 'needs target'
check_equal 'prints nothing' '' "$out"

presence "$(tuple a "$(circle 48.2, 16.37 25)")" >loose.xml
presence "$(tuple a "$(circle 48.2 16.37 25)")" "$(tuple b "$(circle 91 16.37 25)")" >half.xml
run check good.xml loose.xml
check_equal 'check counts' "good.xml: PIDF-LO, 1 location, 0 errors, 0 warnings
loose.xml: PIDF-LO, 1 location, 0 errors, 1 warning" "$out"
check_refusal 'a warning passes' 0 'loose.xml: warning: line 2: '
run check --strict loose.xml good.xml
check_equal 'but not with --strict' 1 "$status"
run check half.xml good.xml
check_refusal 'a bad location fails' 1 'line 3: the latitude 91'
check_contains 'and later files are still checked' 'good.xml: PIDF-LO' "$out"

run decode absent.xml
check_refusal 'a missing file' 1 'absent.xml: No such file'
run decode .
check_refusal 'a folder' 1 'Is a directory'
run decode </dev/null
check_refusal 'no input' 1 'empty'
printf '%*s' $((4 * 1024 * 1024 - $(wc -c <good.xml))) '' | cat good.xml - >largest.xml
run check largest.xml
check_contains 'a file of 4 MiB is read' 'largest.xml: PIDF-LO' "$out"
echo >>largest.xml
run check largest.xml
check_refusal 'a byte more' 1 'the limit for a message, 4 MiB'
run decode </dev/zero
check_refusal 'endless input' 1 'larger than the limit'
run decode <<<'<html><body/></html>'
check_refusal 'other XML' 1 'the root is <html>'
run decode <<<'<!DOCTYPE a [<!ENTITY b "c">]><a/>'
check_refusal 'a DOCTYPE' 1 DOCTYPE
"$NG112_BUILDDIR/examples/ng112" decode good.xml >/dev/full 2>/dev/null
check_equal 'a full disk is a failure' 1 $?
finish
