/* Requests in calls (RFC 3261 sections 16.4 and 16.12), and replies in chats. Their headers are
 * treated as the RFC says, but only a trusted sender's decide where they go. */
#include <stdio.h>

#include "client/proxy_core.h"

/* Where a request says that it is going, once this proxy's own part is taken away. */
typedef struct course {
  ngi_slice uri;
  ngi_slice route; /* the first value of Route that is left; data is NULL if there is none */
} course;

typedef struct way {
  ngi_hop hop;
  uint64_t call;
  bool is_trusted;
} way;

static course strip_own_routes(const ng112_node *node, ngi_sip_editor *editor) {
  course left = {.uri = ngi_slice_of(editor->sip->view.uri)};
  ngi_sip_values routes = {.sip = editor->sip, .name = NGI_H_ROUTE}, all = routes;
  ngi_slice value, last = {0};
  /* A strict router has put this proxy's Record-Route in place of the Request-URI. */
  if (ngi_sip_is_own(node, left.uri) && ngi_sip_is_loose(left.uri))
    while (ngi_sip_next(&all, &value))
      last = value;
  if (last.data && ngi_sip_is_uri(ngi_proxy_uri_in(last))) {
    left.uri = ngi_proxy_uri_in(last);
    ngi_sip_set_uri(editor, left.uri);
    ngi_sip_remove_value(editor, last);
  }
  while (!left.route.data && ngi_sip_next(&routes, &value) && value.data != last.data) {
    if (ngi_sip_is_own(node, ngi_proxy_uri_in(value)))
      ngi_sip_remove_value(editor, value);
    else
      left.route = value;
  }
  return left;
}

static ngi_slice next_uri(course left) {
  return left.route.data ? ngi_proxy_uri_in(left.route) : left.uri;
}

/* Section 16.6, step 6. */
static void suit_strict_router(ngi_sip_editor *editor, course left) {
  ngi_slice router = ngi_proxy_uri_in(left.route);
  if (!ngi_sip_is_uri(router) || ngi_sip_is_loose(router) || !ngi_sip_is_uri(left.uri))
    return;
  ngi_sip_append(editor, "Route", "<%.*s>", NGI_SLICE(left.uri));
  ngi_sip_remove_value(editor, left.route);
  ngi_sip_set_uri(editor, router);
}

/* Whether it names no place but those that the callee's answer did. */
static bool keeps_course(const ng112_node *node, const ngi_sip *request, course left,
                         const ngi_party *callee) {
  ngi_sip_values values = {.sip = request, .name = NGI_H_ROUTE};
  uint64_t routes = 0;
  for (ngi_slice value; ngi_sip_next(&values, &value);)
    if (!ngi_sip_is_own(node, ngi_proxy_uri_in(value)))
      routes += ngi_proxy_hash_place(node, ngi_proxy_uri_in(value));
  return (!left.route.data || routes == callee->routes) &&
         ngi_proxy_hash_place(node, left.uri) ==
             ngi_proxy_hash_place(node, ngi_slice_of(callee->contact));
}

static bool is_vouched_for(const ngi_sip *request, bool is_trusted) {
  return is_trusted && !ng112_sip_header(&request->view, NGI_STRAY_HEADER, 0);
}

static way way_to(const ngi_party *party, uint64_t key) {
  way found = {.hop = {.flow = party->flow, .transport = party->transport, .port = party->port},
               .call = key,
               .is_trusted = party->is_trusted};
  snprintf(found.hop.host, sizeof found.hop.host, "%s", party->host);
  return found;
}

static bool find_known_way(ngi_proxy *proxy, const ngi_incoming *incoming, bool is_trusted,
                           ngi_sip_editor *editor, course *left, way *found) {
  uint64_t key;
  const ngi_party *party = ngi_calls_find(proxy, incoming, &key);
  if (!party)
    return false;
  *found = way_to(party, key);
  /* A simple user agent goes on using the Request-URI of its INVITE. */
  ngi_sip_uri parts;
  if (*party->contact &&
      (!ngi_sip_read_uri(left->uri, &parts) || ngi_sip_is_own(proxy->node, left->uri))) {
    left->uri = ngi_slice_of(party->contact);
    ngi_sip_set_uri(editor, left->uri);
  }
  /* The next proxy may have forgotten the call, as it does an early dialog whose target failed. */
  if (party->is_callee && !is_vouched_for(incoming->request, is_trusted) &&
      !keeps_course(proxy->node, incoming->request, *left, party))
    ngi_sip_set(editor, NGI_STRAY_HEADER, "%s", proxy->node->settings.name);
  else
    ngi_sip_remove(editor, NGI_STRAY_HEADER);
  return true;
}

/* The inner hop that the request names, or else the first. */
static void find_way_in(const ngi_proxy *proxy, course left, way *found) {
  ngi_hop named;
  (void)ngi_hop_from_uri(proxy->node, next_uri(left), &named);
  found->is_trusted = true;
  for (size_t i = proxy->settings.inner_hop_count; i--;) {
    (void)ngi_hop_from_uri(proxy->node, ngi_slice_of(proxy->settings.inner_hops[i]), &found->hop);
    if (ngi_equal_nocase(found->hop.host, named.host) &&
        (!found->hop.port || found->hop.port == named.port))
      return;
  }
}

/* False if the request has been refused. */
static bool find_unknown_way(ngi_proxy *proxy, ngi_incoming *incoming, bool is_trusted,
                             ngi_sip_editor *editor, course left, way *found) {
  const ngi_proxy_settings *settings = &proxy->settings;
  if (is_vouched_for(incoming->request, is_trusted) &&
      !ngi_sip_is_own(proxy->node, next_uri(left)) &&
      ngi_hop_from_uri(proxy->node, next_uri(left), &found->hop))
    return true;
  if (!settings->inner_hop_count) {
    ngi_proxy_reject(proxy, incoming, 481, NULL, "its call is not known");
    return false;
  }
  if (!is_trusted && settings->hooks->admit_stray &&
      !settings->hooks->admit_stray(settings->role, incoming))
    return false;
  find_way_in(proxy, left, found);
  ngi_sip_set(editor, NGI_STRAY_HEADER, "%s", proxy->node->settings.name);
  return true;
}

static bool is_admitted(const ngi_proxy *proxy, ngi_incoming *incoming, uint64_t call) {
  const ngi_proxy_settings *settings = &proxy->settings;
  return !settings->hooks->admit_in_call ||
         settings->hooks->admit_in_call(settings->role, incoming, call);
}

static bool send_on(ngi_proxy *proxy, ngi_incoming *incoming, const way *found, ngi_slice copy) {
  if (incoming->request->method == NGI_ACK) {
    ngi_sip_send_ack(proxy->node, &found->hop, copy);
    return true;
  }
  ngi_loop_mark mark = ngi_proxy_loop_mark(proxy->node, incoming->request);
  ngi_forwarding *forwarding = ngi_forwarding_new(proxy);
  if (!forwarding || !ngi_forwarding_relay(forwarding, &found->hop, copy, mark.text)) {
    ngi_forwarding_free(forwarding);
    return false;
  }
  ngi_forwarding_adopt(forwarding, incoming);
  forwarding->call = found->call;
  forwarding->distrusts_responses = !found->is_trusted;
  return true;
}

static void pass_on(ngi_proxy *proxy, ngi_incoming *incoming, bool is_trusted,
                    ngi_sip_editor *editor, const way *found) {
  ngi_buffer out = ngi_buffer_empty(&proxy->node->context->allocator);
  ngi_proxy_count_hop(editor);
  ngi_proxy_screen(proxy, editor, is_trusted);
  bool is_written = ngi_sip_write_edited(editor, &out);
  if (is_written && !ngi_proxy_fits(proxy->node, out.len + sizeof(ngi_loop_mark)))
    ngi_proxy_reject(proxy, incoming, 513, NULL, "its copy would be over max_sip_size");
  else if (!is_written || !send_on(proxy, incoming, found, (ngi_slice){out.data, out.len}))
    ngi_proxy_reject(proxy, incoming, 500, NULL, "out of memory");
  ngi_buffer_release(&out);
}

/* These belong to no dialog, so the next hop would serve them on this proxy's authority. */
static bool stands_alone(const ngi_sip *request) {
  return ngi_slice_is_nocase(request->method_name, "REGISTER") ||
         ngi_slice_is_nocase(request->method_name, "PUBLISH");
}

void ngi_proxy_relay(ngi_proxy *proxy, ngi_incoming *incoming) {
  if (stands_alone(incoming->request)) {
    ngi_proxy_reject(proxy, incoming, 403, NULL, "its method has no place in a call");
    return;
  }
  const ngi_allocator *allocator = &proxy->node->context->allocator;
  bool is_trusted = ngi_node_permits(proxy->node, incoming->sender, NG112_RIGHT_TRUSTED);
  ngi_scratch scratch;
  ngi_sip_editor editor = ngi_sip_edit(incoming->request, ngi_scratch_init(&scratch, allocator));
  course left = strip_own_routes(proxy->node, &editor);
  way found = {0};
  if (find_known_way(proxy, incoming, is_trusted, &editor, &left, &found)
          ? is_admitted(proxy, incoming, found.call)
          : find_unknown_way(proxy, incoming, is_trusted, &editor, left, &found)) {
    suit_strict_router(&editor, left);
    pass_on(proxy, incoming, is_trusted, &editor, &found);
  }
  ngi_arena_clear(editor.arena);
}

void ngi_proxy_relay_reply(ngi_proxy *proxy, ngi_incoming *incoming) {
  uint64_t key;
  const ngi_party *caller = ngi_chats_find(proxy, incoming->request, &key);
  if (!caller) {
    ngi_proxy_reject(proxy, incoming, 481, NULL, "its chat is not known");
    return;
  }
  way found = way_to(caller, key);
  ngi_scratch scratch;
  ngi_sip_editor editor =
      ngi_sip_edit(incoming->request, ngi_scratch_init(&scratch, &proxy->node->context->allocator));
  ngi_sip_set_uri(&editor, ngi_slice_of(caller->contact));
  ngi_sip_remove(&editor, "Route");
  if (is_admitted(proxy, incoming, key))
    pass_on(proxy, incoming, ngi_node_permits(proxy->node, incoming->sender, NG112_RIGHT_TRUSTED),
            &editor, &found);
  ngi_arena_clear(editor.arena);
}
