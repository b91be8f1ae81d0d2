/* SIP interworking: the app's INVITE goes on to a BCF, with this node's URIs in place of its own.
 */
#include "role/pemea/pemea_role.h"

#include "client/proxy.h"
#include "codec/service.h"

int ngi_pemea_prepare_sip(ngi_pemea_link *link) {
  ng112_node *node = link->owner->pemea->node;
  int error = ngi_pemea_publish(link);
  if (error)
    return error;
  ngi_buffer uri = ngi_buffer_empty(&node->context->allocator);
  ngi_sip_add_own_uri(&uri, node, link->token, node->settings.sip_transport);
  ng112_pemea_invocation invocation = {.size = sizeof invocation, .uri = ngi_buffer_text(&uri)};
  error = ng112_pemea_invocation_encode(node->context, &invocation, &link->invocation);
  ngi_buffer_release(&uri);
  return error;
}

static ngi_pemea_case *call_at(ng112_pemea_node *pemea, ngi_slice text) {
  ngi_sip_uri uri;
  const ngi_pemea_link *link =
      ngi_sip_read_uri(text, &uri) ? ngi_pemea_find_link(pemea, uri.user) : NULL;
  return link && link == link->owner->interworking ? link->owner : NULL;
}

/* An app may dial the URI, or use it as the route to a service URN. */
static ngi_pemea_case *call_of(ng112_pemea_node *pemea, const ngi_sip *request) {
  ngi_pemea_case *call = call_at(pemea, ngi_slice_of(request->view.uri));
  ngi_sip_values routes = {.sip = request, .name = NGI_H_ROUTE};
  ngi_sip_address route;
  for (ngi_slice value; !call && ngi_sip_next(&routes, &value);)
    if (ngi_sip_read_address(value, &route))
      call = call_at(pemea, route.uri);
  return call ? call : call_at(pemea, request->to.uri);
}

static void on_refused(void *role, const ngi_sip *request, int status, const char *reason) {
  (void)request;
  ngi_pemea_tell(
      role, (ng112_pemea_event){.type = NG112_PEMEA_REFUSED, .status = status, .reason = reason});
}

static void on_begin(ngi_proxied *proxied) {
  ng112_pemea_node *pemea = proxied->role;
  ngi_pemea_case *call = call_of(pemea, proxied->request);
  bool has_targets = call;
  for (size_t i = 0; has_targets && i < pemea->settings.sip_next_hop_count; i++)
    has_targets = ngi_proxy_add_target(proxied, pemea->settings.sip_next_hops[i], NULL);
  if (!has_targets) {
    int status = call ? 503 : 404;
    on_refused(pemea, proxied->request, status,
               call ? "out of memory" : "no call has this SIP URI");
    ngi_proxy_refuse(proxied, status, NULL, NULL);
    return;
  }
  proxied->owner = ngi_pemea_hold(call);
  call->is_dialled = true;
  ngi_pemea_touch(call);
  ngi_proxy_forward(proxied);
}

static void on_screen(void *role, ngi_sip_editor *editor) {
  static const ngi_sip_name unwanted[] = {NGI_H_CALL_INFO, NGI_H_GEOLOCATION,
                                          NGI_H_P_ASSERTED_IDENTITY};
  (void)role;
  for (size_t i = 0; i < NGI_COUNT(unwanted); i++)
    if (ngi_sip_get(editor->sip, unwanted[i]).data)
      ngi_sip_remove(editor, ngi_sip_name_text(unwanted[i]));
}

static void aim(ngi_sip_editor *editor, const char *target) {
  ngi_slice asked = ngi_slice_of(editor->sip->view.uri);
  ngi_sip_set_uri(editor, ngi_service_is_within(asked, NGI_SERVICE_SOS)
                              ? asked
                              : ngi_slice_of(NGI_SERVICE_SOS));
  ngi_sip_set(editor, "Route", "<%s%s>", target, ngi_sip_missing_lr(ngi_slice_of(target)));
}

/* The AP vouches for the number, which the PSAP needs to call back. */
static void assert_identity(ngi_sip_editor *editor, const ng112_pemea *eds) {
  for (size_t i = 0; i < eds->caller_id_count; i++) {
    ngi_slice uri = ngi_slice_of(eds->caller_ids[i]->uri);
    if (ngi_starts_nocase(uri, "tel:") && ngi_sip_is_uri(uri)) {
      ngi_sip_set(editor, "P-Asserted-Identity", "<%s>", uri.data);
      return;
    }
  }
}

static void on_edit(ngi_proxied *proxied, ngi_proxy_copy *copy) {
  const ngi_pemea_case *call = proxied->owner;
  ngi_sip_editor *editor = copy->editor;
  aim(editor, copy->target->uri);
  assert_identity(editor, call->view.eds);
  /* Only a trusted sender's are left by now. Its identifiers stay. */
  ngi_sip_values infos = {.sip = editor->sip, .name = NGI_H_CALL_INFO};
  for (ngi_slice value, uri; ngi_sip_next(&infos, &value);)
    if (ngi_identifier_read(value, &uri) == NGI_NO_IDENTIFIER)
      ngi_sip_remove_value(editor, value);
  ngi_sip_remove(editor, "Geolocation");
  ngi_sip_set(editor, "Geolocation-Routing", "yes");
  for (const ngi_pemea_link *link = call->links; link; link = link->next) {
    if (link->url && link->kind == NGI_LINK_LOCATION)
      ngi_sip_append(editor, "Geolocation", "<%s>", link->url);
    else if (link->url && link->kind == NGI_LINK_DATA)
      ngi_sip_append(editor, "Call-Info", "<%s>;purpose=%s", link->url, link->purpose);
  }
  copy->adds_location = true;
}

static void on_forwarded(ngi_proxied *proxied, const ngi_proxy_target *target) {
  ngi_pemea_tell_of(proxied->owner,
                    (ng112_pemea_event){.type = NG112_PEMEA_SIP_FORWARDED, .peer = target->uri});
}

static void on_ended(ngi_proxied *proxied, int status, const ngi_proxy_target *target) {
  if (proxied->owner)
    ngi_pemea_tell_of(proxied->owner, (ng112_pemea_event){.type = NG112_PEMEA_SIP_ANSWERED,
                                                          .status = status,
                                                          .peer = target ? target->uri : NULL});
}

static void on_release(ngi_proxied *proxied) {
  if (proxied->owner)
    ngi_pemea_let_go(proxied->owner);
}

int ngi_pemea_start_sip(ng112_pemea_node *pemea) {
  static const ngi_proxy_hooks hooks = {.begin = on_begin,
                                        .edit = on_edit,
                                        .forwarded = on_forwarded,
                                        .ended = on_ended,
                                        .release = on_release,
                                        .refused = on_refused,
                                        .screen = on_screen};
  ng112_node *node = pemea->node;
  for (size_t i = 0; i < pemea->settings.sip_next_hop_count; i++) {
    const char *uri = pemea->settings.sip_next_hops[i];
    ngi_hop hop;
    if (!uri || strchr(uri, '?') || !ngi_hop_from_uri(node, ngi_slice_of(uri), &hop))
      return ngi_fail(node->context, NG112_ERR_INVALID,
                      "the next hop \"%.80s\" is not a SIP URI for UDP, TCP or TLS",
                      uri ? uri : "");
  }
  int error = ngi_sip_require(node, "SIP interworking");
  if (error)
    return error;
  pemea->proxy = ngi_proxy_new(node, &(ngi_proxy_settings){.hooks = &hooks,
                                                           .role = pemea,
                                                           .max_calls = pemea->settings.max_calls});
  return pemea->proxy ? 0 : ngi_fail_nomem(node->context);
}

void ngi_pemea_stop_sip(ng112_pemea_node *pemea) {
  ngi_proxy_free(pemea->proxy);
}
