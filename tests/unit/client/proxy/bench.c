#include "unit/client/proxy/bench.h"

struct bench bench;

static void hear(const char *hook, const ngi_proxy_target *target, int number) {
  bench.heard = format("%s%s %s %d; ", bench.heard, hook, target ? target->uri : "-", number);
}

static void add_targets_and_forward(ngi_proxied *proxied) {
  for (size_t i = 0; bench.targets[i]; i++)
    ck_assert(ngi_proxy_add_target(proxied, bench.targets[i], NULL));
  ngi_proxy_forward(proxied);
}

static void on_begin(ngi_proxied *proxied) {
  if (bench.waits)
    bench.waiting = proxied;
  else
    add_targets_and_forward(proxied);
}

static void on_need_target(ngi_proxied *proxied) {
  if (bench.spare)
    ck_assert(ngi_proxy_add_target(proxied, bench.spare, NULL));
}

static void on_edit(ngi_proxied *proxied, ngi_proxy_copy *copy) {
  (void)proxied;
  ngi_sip_append(copy->editor, "Subject", "for %s", copy->target->uri);
}

static void on_target_failed(ngi_proxied *proxied, const ngi_proxy_target *target, int status,
                             const char *reason) {
  (void)proxied;
  ck_assert_ptr_nonnull(reason);
  hear("failed", target, status);
}

static void on_cancelled(ngi_proxied *proxied, const ngi_proxy_target *target, bool was_seen) {
  (void)proxied;
  hear("cancelled", target, was_seen);
}

static void on_ended(ngi_proxied *proxied, int status, const ngi_proxy_target *target) {
  (void)proxied;
  hear("ended", target, status);
}

static void on_release(ngi_proxied *proxied) {
  if (proxied == bench.waiting)
    bench.waiting = NULL;
}

static void on_refused(void *role, const ngi_sip *request, int status, const char *reason) {
  (void)role, (void)request, (void)reason;
  hear("refused", NULL, status);
}

static void free_role(ngi_role *role) {
  (void)role;
  ngi_proxy_free(bench.proxy);
}

void start_proxy_with(ngi_proxy_settings settings, const char *first, const char *second) {
  static const ngi_proxy_hooks hooks = {.begin = on_begin,
                                        .need_target = on_need_target,
                                        .edit = on_edit,
                                        .target_failed = on_target_failed,
                                        .cancelled = on_cancelled,
                                        .ended = on_ended,
                                        .release = on_release,
                                        .refused = on_refused};
  bench = (struct bench){.site = network_add("proxy.example"),
                         .caller = sip_peer_at("phone.example"),
                         .a = sip_peer_at("a.example"),
                         .b = sip_peer_at("b.example"),
                         .targets = {first, second},
                         .heard = ""};
  settings.hooks = &hooks;
  assert_ok(ngi_sip_require(bench.site->node, "a test"));
  bench.proxy = ngi_proxy_new(bench.site->node, &settings);
  ck_assert_ptr_nonnull(bench.proxy);
  ngi_node_add_role(bench.site->node, &bench.role, free_role);
}

void start_proxy(const char *first, const char *second) {
  start_proxy_with((ngi_proxy_settings){.ring_timeout_ms = 30000}, first, second);
}

void forward_waiting(void) {
  ngi_node_enter(bench.site->node);
  add_targets_and_forward(bench.waiting);
  ngi_node_leave(bench.site->node, 0);
}

packet *dial(const char *headers) {
  return sip_ask(bench.caller, bench.site, INVITE, headers, NULL);
}

call set_up_call(const char *headers) {
  packet *invite = dial(headers);
  call made = {.at_callee = sip_expect(bench.a, INVITE)};
  sip_answer(made.at_callee, 200, NULL, NULL);
  made.at_caller = sip_expect_status(bench.caller, 200);
  sip_ack(invite, made.at_caller);
  sip_expect(bench.a, "ACK ");
  return made;
}

packet *expect_refusal(const packet *invite, int status) {
  packet *refusal = sip_expect_status(invite->from, status);
  sip_ack(invite, refusal);
  return refusal;
}

packet *ask_in_unknown_call(sip_peer *from, const char *start, const char *headers) {
  return sip_ask(from, bench.site, start,
                 format("To: <sip:x@x.example>;tag=unknown\n%s", headers ? headers : ""), NULL);
}
