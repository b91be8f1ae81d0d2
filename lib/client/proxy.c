/* Which requests the proxy takes, and their validation (RFC 3261 section 16.3). */
#include "client/proxy_core.h"

void ngi_proxy_reject(ngi_proxy *proxy, ngi_incoming *incoming, int status,
                      const ngi_sip_content *content, const char *reason) {
  if (incoming->request->method == NGI_ACK)
    return;
  ngi_incoming_shed(incoming);
  ngi_respond(incoming, status, NULL, content);
  if (proxy->settings.hooks->refused && !proxy->node->closing)
    proxy->settings.hooks->refused(proxy->settings.role, incoming->request, status, reason);
}

static bool refuse_extensions(ngi_proxy *proxy, ngi_incoming *incoming) {
  ngi_sip_values required = {.sip = incoming->request, .name = NGI_H_PROXY_REQUIRE};
  ngi_buffer headers = ngi_buffer_empty(&proxy->node->context->allocator);
  bool has_any = false;
  for (ngi_slice option; ngi_sip_next(&required, &option); has_any = true)
    ngi_sip_add_header(&headers, "Unsupported", "%.*s", NGI_SLICE(option));
  ngi_sip_content content = {.headers = {headers.data, headers.failed ? 0 : headers.len}};
  if (has_any)
    ngi_proxy_reject(proxy, incoming, 420, &content, "it requires an extension of proxies");
  ngi_buffer_release(&headers);
  return has_any;
}

static bool validate(ngi_proxy *proxy, ngi_incoming *incoming) {
  const ngi_sip *request = incoming->request;
  if (!ngi_proxy_hops_left(request))
    ngi_proxy_reject(proxy, incoming, 483, NULL, "its Max-Forwards is 0");
  else if (ngi_proxy_has_looped(proxy->node, request))
    ngi_proxy_reject(proxy, incoming, 482, NULL, "it has been here before");
  else
    return request->method == NGI_ACK || !refuse_extensions(proxy, incoming);
  return false;
}

/* A copy of its own, so that nothing is later read from what has been struck out. */
static ngi_sip *screen(ngi_proxy *proxy, ngi_sip *request, bool is_trusted) {
  const ngi_allocator *allocator = &proxy->node->context->allocator;
  ngi_scratch scratch;
  ngi_sip_editor editor = ngi_sip_edit(request, ngi_scratch_init(&scratch, allocator));
  ngi_proxy_screen(proxy, &editor, is_trusted);
  bool is_changed = editor.changes || editor.arena->failed;
  ngi_buffer out = ngi_buffer_empty(allocator);
  out.failed |= is_changed && !ngi_sip_write_edited(&editor, &out);
  ngi_arena_clear(editor.arena);
  return is_changed ? ngi_sip_from(proxy->node, &out) : ngi_sip_hold(request);
}

static const char *identify(ng112_node *node, const ngi_sip *request, ngi_identifier kind) {
  ngi_buffer uri = ngi_buffer_empty(&node->context->allocator);
  ngi_slice given = ngi_identifier_find(request, kind);
  if (given.data) {
    ngi_buffer_add(&uri, given.data, given.len);
  } else {
    char unique[NGI_TOKEN_SIZE];
    ngi_sip_token(node, unique);
    ngi_identifier_add_uri(&uri, kind, node->settings.profile, unique, node->settings.name);
  }
  char *copy = uri.failed ? NULL : ngi_strdup(uri.allocator, ngi_buffer_text(&uri));
  if (copy)
    ngi_make_printable(copy);
  ngi_buffer_release(&uri);
  return copy;
}

static bool prepare(ngi_forwarding *forwarding, ngi_incoming *incoming) {
  ngi_proxy *proxy = forwarding->proxy;
  ngi_proxied *proxied = &forwarding->proxied;
  *proxied = (ngi_proxied){
      .role = proxy->settings.role,
      .request = incoming->request,
      .sender = incoming->sender,
      .is_trusted = ngi_node_permits(proxy->node, incoming->sender, NG112_RIGHT_TRUSTED)};
  forwarding->screened = screen(proxy, incoming->request, proxied->is_trusted);
  if (!forwarding->screened)
    return false;
  proxied->call_id = identify(proxy->node, forwarding->screened, NGI_CALL_IDENTIFIER);
  proxied->incident_id = identify(proxy->node, forwarding->screened, NGI_INCIDENT_IDENTIFIER);
  return proxied->call_id && proxied->incident_id;
}

static void begin(ngi_proxy *proxy, ngi_incoming *incoming) {
  if (proxy->pending_count >= proxy->settings.max_calls) {
    ngi_proxy_reject(proxy, incoming, 503, NULL, "max_calls are being set up");
    return;
  }
  ngi_forwarding *forwarding = ngi_forwarding_new(proxy);
  if (!forwarding || !prepare(forwarding, incoming)) {
    ngi_forwarding_free(forwarding);
    ngi_proxy_reject(proxy, incoming, 503, NULL, "out of memory");
    return;
  }
  ngi_forwarding_adopt(forwarding, incoming);
  forwarding->is_new = true;
  proxy->pending_count++;
  /* That proxy would take a lookup for silence, and deliver the message a second time. */
  if (forwarding->method == NGI_MESSAGE && ngi_proxy_is_marked(incoming->request))
    ngi_respond(incoming, 100, NULL, NULL);
  proxy->settings.hooks->begin(&forwarding->proxied);
}

static bool take(ngi_sip_taker *taker, ngi_incoming *incoming) {
  ngi_proxy *proxy = NGI_CONTAINER(taker, ngi_proxy, taker);
  const ngi_sip *request = incoming->request;
  if (!request->to_tag.len && request->method != NGI_INVITE && request->method != NGI_MESSAGE)
    return false;
  if (!validate(proxy, incoming))
    return true;
  if (request->to_tag.len)
    ngi_proxy_relay(proxy, incoming);
  else if (ngi_chats_is_reply(proxy, request))
    ngi_proxy_relay_reply(proxy, incoming);
  else
    begin(proxy, incoming);
  return true;
}

ngi_proxy *ngi_proxy_new(ng112_node *node, const ngi_proxy_settings *settings) {
  ngi_proxy *proxy = ngi_alloc(&node->context->allocator, 1, sizeof *proxy);
  if (!proxy)
    return NULL;
  proxy->node = node;
  proxy->settings = *settings;
  if (!settings->response_timeout_ms)
    proxy->settings.response_timeout_ms = 2000;
  if (!settings->max_calls)
    proxy->settings.max_calls = 100000;
  ngi_table_init(&proxy->forwardings, &node->context->allocator);
  ngi_calls_init(proxy);
  ngi_chats_init(proxy);
  proxy->taker =
      (ngi_sip_taker){.take = take, .methods = "INVITE, MESSAGE, BYE", .is_fallback = true};
  ngi_sip_add_taker(node, &proxy->taker);
  return proxy;
}

void ngi_proxy_free(ngi_proxy *proxy) {
  if (!proxy)
    return;
  ngi_sip_remove_taker(proxy->node, &proxy->taker);
  while (proxy->forwardings.oldest)
    ngi_forwarding_free(NGI_CONTAINER(proxy->forwardings.oldest, ngi_forwarding, entry));
  ngi_table_release(&proxy->forwardings);
  ngi_recent_clear(&proxy->early_calls);
  ngi_recent_clear(&proxy->calls);
  ngi_recent_clear(&proxy->chats);
  ngi_release(&proxy->node->context->allocator, proxy);
}

size_t ngi_proxy_pending_count(const ngi_proxy *proxy) {
  return proxy->pending_count;
}

size_t ngi_proxy_call_count(const ngi_proxy *proxy) {
  return proxy->calls.table.count;
}
