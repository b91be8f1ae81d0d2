#!/usr/bin/env bash
# `make simulate-bugs`: plants one bug at a time in a copy of a library file, and expects the
# simulation to name the invariant that it breaks.
# The arguments are the compiler's flags, the libraries, and the simulation's objects.
# shellcheck source=tests/support/check.sh
. "$NG112_SRCDIR/tests/support/check.sh"
read -ra compile <<<"$CC -std=c11 $CFLAGS $LDFLAGS $1"
read -ra libraries <<<"$2"
objects=("${@:3}")

# plant INVARIANT BUG FILE RIGHT WRONG
plant() {
  local source report
  source=$(<"$NG112_SRCDIR/lib/$3")
  [[ $source == *"$4"* ]] || abort "lib/$3 no longer has: $4"
  printf '%s\n' "${source/"$4"/"$5"}" >planted.c
  # Its symbols come first, so the linker leaves the right file in the archive.
  "${compile[@]}" -I"$NG112_SRCDIR/include" -I"$NG112_SRCDIR/lib" -o simulate planted.c \
    "${objects[@]/#/$NG112_BUILDDIR/}" "$NG112_BUILDDIR/lib/.libs/libcore.a" "${libraries[@]}" ||
    abort "lib/$3 does not build with the bug"
  report=$(./simulate --calls 10000 2>&1)
  echo "# ${report%%$'\n'*}"
  check_contains "$2" "broken invariant \"$1\"" "$report"
}

plant 'right PSAP' 'the ESRP tries the last target first' \
  role/esrp/resolve.c \
  'add_uri(proxied, uris[i])' 'add_uri(proxied, uris[count - 1 - i])'
plant 'own location' "the LIS drops a number's last digit" \
  codec/identity/phone_number.c \
  '"+%s%s", prefix, rest);' '"+%s%.10s", prefix, rest);'
plant deadline 'a silent PSAP is waited for as if it rang' \
  client/proxy_forward.c \
  'forwarding->current = branch;
      wait_for(forwarding, forwarding->proxy->settings.response_timeout_ms);' \
  'forwarding->current = branch;
      wait_for(forwarding, 30000);'
plant ends 'a transaction whose ACK has come by UDP stays' \
  node/sip/server_transaction.c \
  'ngi_node_after(node, &t->end, ngi_sip_t4(node), on_end);' 'ngi_timer_stop(&node->timers, &t->end);'
plant memory 'the ESRP does not free a location URI' \
  role/esrp/conveyance.c \
  'ngi_release(&context->allocator, kept->uri);' '(void)context;'
finish
