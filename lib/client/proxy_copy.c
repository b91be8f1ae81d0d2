/* What the proxy changes in the messages that it passes on (RFC 3261 section 16.6). */
#include "client/proxy_core.h"
#include "node/ip_address.h"

#define LOOP_PARAMETER "loop"

enum { USUAL_MAX_FORWARDS = 70, LARGEST_MAX_FORWARDS = 255 };

ngi_slice ngi_proxy_uri_in(ngi_slice value) {
  ngi_sip_address address = {0};
  return value.len && ngi_sip_read_address(value, &address) ? address.uri : ngi_slice_of("");
}

uint64_t ngi_proxy_hash_place(const ng112_node *node, ngi_slice uri) {
  ngi_sip_uri parts;
  return ngi_sip_read_uri(uri, &parts) ? ngi_sip_hash(node, parts.port, parts.host) : 0;
}

/* Loops */

/* Keyed, so that no other node writes the same. A request that comes back for another place is a
 * spiral, and has another mark. */
ngi_loop_mark ngi_proxy_loop_mark(const ng112_node *node, const ngi_sip *request) {
  uint64_t hash = ngi_sip_hash(node, 0, ngi_slice_of(LOOP_PARAMETER));
  hash = ngi_sip_hash(node, hash, request->call_id);
  hash = ngi_sip_hash(node, hash, ngi_slice_of(request->view.uri));
  hash = ngi_sip_hash(node, hash, ngi_sip_get(request, NGI_H_ROUTE));
  ngi_loop_mark mark = {";" LOOP_PARAMETER "="};
  ngi_hex((const uint8_t *)&hash, sizeof hash, mark.text + strlen(mark.text));
  return mark;
}

bool ngi_proxy_has_looped(const ng112_node *node, const ngi_sip *request) {
  ngi_sip_values vias = {.sip = request, .name = NGI_H_VIA};
  ngi_loop_mark mark = {""};
  ngi_sip_via via;
  for (ngi_slice value; ngi_sip_next(&vias, &value);) {
    if (!ngi_sip_read_via(value, &via) || !ngi_sip_is_own_via(node, &via))
      continue;
    if (!*mark.text)
      mark = ngi_proxy_loop_mark(node, request);
    if (ngi_slice_is(ngi_sip_parameter(via.parameters, LOOP_PARAMETER), strchr(mark.text, '=') + 1))
      return true;
  }
  return false;
}

bool ngi_proxy_is_marked(const ngi_sip *request) {
  return ngi_sip_parameter(request->via.parameters, LOOP_PARAMETER).len;
}

uint32_t ngi_proxy_hops_left(const ngi_sip *request) {
  uint32_t hops;
  return ngi_sip_read_number(ngi_sip_get(request, NGI_H_MAX_FORWARDS), &hops) &&
                 hops <= LARGEST_MAX_FORWARDS
             ? hops
             : USUAL_MAX_FORWARDS + 1;
}

bool ngi_proxy_fits(const ng112_node *node, size_t len) {
  enum { VIA_BUT_FOR_HOST = 128 };
  return len + VIA_BUT_FOR_HOST + strlen(node->settings.sip_host) <= node->settings.max_sip_size;
}

void ngi_proxy_count_hop(ngi_sip_editor *editor) {
  ngi_sip_set(editor, "Max-Forwards", "%u", (unsigned)ngi_proxy_hops_left(editor->sip) - 1);
}

/* Screening */

typedef bool parameter_test(ngi_slice name, ngi_slice value);

/* Nobody can say where the parameters of a malformed value are, so it ends at the first semicolon
 * that could start an unwanted one. */
static void cut_malformed(ngi_sip_editor *editor, ngi_slice value, parameter_test *is_unwanted) {
  for (size_t at = ngi_sip_find(value, ';'), len; at < value.len; at += len + 1) {
    ngi_slice piece = ngi_slice_from(value, at + 1), name, given;
    piece.len = len = ngi_sip_find(piece, ';');
    if (ngi_sip_next_parameter(&piece, &name, &given) && is_unwanted(name, given)) {
      ngi_sip_replace_value(editor, value, "%.*s", (int)at, value.data);
      return;
    }
  }
}

static void remove_from(ngi_sip_editor *editor, ngi_slice value, ngi_slice parameters,
                        parameter_test *is_unwanted) {
  ngi_buffer kept = ngi_buffer_empty(&editor->arena->allocator);
  const char *from = value.data;
  ngi_slice name, given;
  for (const char *start = parameters.data; ngi_sip_next_parameter(&parameters, &name, &given);
       start = parameters.data) {
    if (is_unwanted(name, given)) {
      ngi_buffer_add(&kept, from, (size_t)(start - from));
      from = parameters.len ? parameters.data : value.data + value.len;
    }
  }
  if (from != value.data) {
    ngi_buffer_add(&kept, from, (size_t)(value.data + value.len - from));
    ngi_sip_replace_value(editor, value, "%s", ngi_buffer_text(&kept));
  }
  editor->arena->failed |= kept.failed;
  ngi_buffer_release(&kept);
}

void ngi_proxy_remove_parameters(ngi_sip_editor *editor, ngi_sip_name header,
                                 parameter_test *is_unwanted) {
  ngi_sip_values values = {.sip = editor->sip, .name = header};
  ngi_sip_address address;
  ngi_sip_via via;
  for (ngi_slice value; ngi_sip_next(&values, &value);) {
    if (header == NGI_H_VIA ? ngi_sip_read_via(value, &via) : ngi_sip_read_address(value, &address))
      remove_from(editor, value, header == NGI_H_VIA ? via.parameters : address.parameters,
                  is_unwanted);
    else
      cut_malformed(editor, value, is_unwanted);
  }
}

/* RFC 8787 section 4: whoever sent it. */
static bool is_address_as_source(ngi_slice name, ngi_slice value) {
  ngi_ip ip;
  return ngi_slice_is_nocase(name, "loc-src") &&
         (ngi_starts_nocase(value, "[") || ngi_ip_read(value, &ip));
}

void ngi_proxy_screen(const ngi_proxy *proxy, ngi_sip_editor *editor, bool is_trusted) {
  ngi_proxy_remove_parameters(editor, NGI_H_GEOLOCATION, is_address_as_source);
  if (!is_trusted && proxy->settings.hooks->screen)
    proxy->settings.hooks->screen(proxy->settings.role, editor);
}

/* New requests */

static void add_route(ngi_sip_editor *editor, ngi_slice target) {
  ngi_sip_prepend(editor, "Route", "<%.*s%s>", NGI_SLICE(target), ngi_sip_missing_lr(target));
}

static void retarget_with_user(ngi_sip_editor *editor, ngi_slice target, ngi_slice user) {
  size_t scheme_len = ngi_sip_find(target, ':') + 1, at = ngi_sip_find(target, '@');
  ngi_slice place = ngi_slice_from(target, at < target.len ? at + 1 : scheme_len);
  ngi_buffer uri = ngi_buffer_empty(&editor->arena->allocator);
  ngi_buffer_add(&uri, target.data, scheme_len);
  ngi_buffer_add(&uri, user.data, user.len);
  ngi_buffer_add_char(&uri, '@');
  ngi_buffer_add(&uri, place.data, place.len);
  editor->arena->failed |= uri.failed;
  ngi_sip_set_uri(editor, ngi_slice_of(ngi_buffer_text(&uri)));
  ngi_buffer_release(&uri);
}

/* A phone takes only a request for its own URI. What routes further needs what was dialled. */
static void aim(const ngi_proxy *proxy, ngi_sip_editor *editor, ngi_slice target) {
  ngi_slice asked = ngi_slice_of(editor->sip->view.uri);
  ngi_sip_uri to, dialled;
  (void)ngi_sip_read_uri(target, &to);
  size_t host_at = (size_t)(to.host.data - target.data);
  target.len = host_at + ngi_sip_find(ngi_slice_from(target, host_at), '?');
  bool is_sip = ngi_sip_read_uri(asked, &dialled);
  bool routes_further = !to.user.len || proxy->settings.inner_hop_count;
  ngi_sip_remove(editor, "Route");
  if (ngi_starts_nocase(asked, "urn:") || ngi_sip_is_loose(target) || (routes_further && !is_sip))
    add_route(editor, target);
  else if (routes_further && dialled.user.len)
    retarget_with_user(editor, target, dialled.user);
  else
    ngi_sip_set_uri(editor, target);
}

static void record_route(const ng112_node *node, ngi_sip_editor *editor,
                         ng112_transport transport) {
  ngi_buffer uri = ngi_buffer_empty(&node->context->allocator);
  ngi_sip_add_own_uri(&uri, node, NULL, transport);
  ngi_sip_prepend(editor, "Record-Route", "<%s;lr>", ngi_buffer_text(&uri));
  editor->arena->failed |= uri.failed;
  ngi_buffer_release(&uri);
}

static void add_identifier(const ng112_node *node, ngi_sip_editor *editor, ngi_identifier kind,
                           const char *uri) {
  if (!ngi_identifier_find(editor->sip, kind).data)
    ngi_sip_append(editor, "Call-Info", "<%s>;purpose=%s", uri,
                   ngi_identifier_purpose(kind, node->settings.profile));
}

void ngi_proxy_address(const ngi_forwarding *forwarding, ngi_sip_editor *editor, const char *target,
                       const ngi_hop *hop) {
  const ng112_node *node = forwarding->proxy->node;
  ngi_proxy_count_hop(editor);
  aim(forwarding->proxy, editor, ngi_slice_of(target));
  if (forwarding->method == NGI_INVITE) {
    /* RFC 5658: each side gets the URI that it can use. */
    if (forwarding->incoming->source.transport != hop->transport)
      record_route(node, editor, forwarding->incoming->source.transport);
    record_route(node, editor, hop->transport);
  } else {
    ngi_chats_offer_way_back(forwarding, editor, hop->transport);
  }
  add_identifier(node, editor, NGI_CALL_IDENTIFIER, forwarding->proxied.call_id);
  add_identifier(node, editor, NGI_INCIDENT_IDENTIFIER, forwarding->proxied.incident_id);
}
