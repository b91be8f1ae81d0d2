/* The host's calls to a subscriber. */
#include "client/subscriber/subscription.h"
#include "codec/pidf/pidf.h"
#include "codec/state/state.h"

/* One with a To tag may be for a proxy on this node, and otherwise gets its 481 from the node. */
static bool take_stray(ngi_sip_taker *taker, ngi_incoming *incoming) {
  (void)taker;
  if (incoming->request->method != NGI_NOTIFY || incoming->request->to_tag.len)
    return false;
  ngi_respond(incoming, 481, NULL, NULL);
  return true;
}

static void release(ngi_client *client) {
  ngi_sip_remove_taker(client->node, &NGI_CONTAINER(client, ng112_subscriber, client)->taker);
}

int ng112_subscriber_attach(ng112_node *node, const ng112_subscriber_settings *settings,
                            ng112_subscriber **subscriber) {
  static const ngi_client_kind kind = {sizeof(ng112_subscriber), ngi_subscription_free, release};
  ng112_subscriber_settings copy;
  if (!ngi_clear_output(subscriber) || !node || !ngi_copy_sized(&copy, sizeof copy, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  if (!copy.on_notification)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "a subscriber needs on_notification");
  int error = ngi_sip_require(node, "a subscriber");
  if (error)
    return error;
  ng112_subscriber *made = ngi_client_attach(node, &kind);
  if (!made)
    return ngi_fail_nomem(node->context);
  made->settings = copy;
  made->taker = (ngi_sip_taker){.take = take_stray, .methods = "NOTIFY"};
  ngi_sip_add_taker(node, &made->taker);
  *subscriber = made;
  return 0;
}

static void add_usual_accept(ngi_buffer *out, ngi_slice event) {
  ng112_state_type type = ngi_state_type_of_event(event);
  if (ngi_event_is_presence(event))
    ngi_buffer_add_text(out, NGI_PIDF_MEDIA_TYPE);
  if (!type)
    return;
  const char *etsi = ng112_state_media_type(type, NG112_PROFILE_DEFAULT);
  const char *nena = ng112_state_media_type(type, NG112_PROFILE_NENA);
  ngi_buffer_add_text(out, etsi);
  if (strcmp(etsi, nena) != 0) {
    ngi_buffer_add_text(out, ", ");
    ngi_buffer_add_text(out, nena);
  }
  ngi_buffer_add_text(out, ", application/json");
}

static ngi_subscription *new_subscription(ng112_subscriber *subscriber,
                                          const ng112_subscription *wish) {
  ng112_node *node = subscriber->client.node;
  ngi_buffer texts = ngi_buffer_empty(&node->context->allocator);
  bool is_pres = ngi_starts_nocase(ngi_slice_of(wish->uri), "pres:");
  ngi_buffer_add_text(&texts, is_pres ? "sip:" : "");
  ngi_buffer_add_text(&texts, wish->uri + (is_pres ? strlen("pres:") : 0));
  ngi_buffer_add_char(&texts, '\0');
  ngi_buffer_add(&texts, wish->event, strlen(wish->event) + 1);
  if (wish->accept)
    ngi_buffer_add_text(&texts, wish->accept);
  else
    add_usual_accept(&texts, ngi_slice_of(wish->event));
  ngi_subscription *s =
      texts.failed ? NULL : ngi_alloc(&node->context->allocator, 1, sizeof *s + texts.len + 1);
  if (s) {
    s->subscriber = subscriber;
    s->node = node;
    s->wish = *wish;
    s->wish.uri = memcpy(s->texts, texts.data, texts.len);
    s->wish.event = s->wish.uri + strlen(s->wish.uri) + 1;
    s->wish.accept = s->wish.event + strlen(s->wish.event) + 1;
    s->wish.expires_s = wish->expires_s ? wish->expires_s : NGI_USUAL_EXPIRES_S;
  }
  ngi_buffer_release(&texts);
  return s;
}

static int check(const ngi_subscription *s) {
  ngi_slice event = ngi_slice_of(s->wish.event);
  ngi_hop hop;
  const char *fault = !ngi_hop_from_uri(s->node, ngi_slice_of(s->wish.uri), &hop)
                          ? "uri is not a sip:, sips: or pres: URI for UDP, TCP or TLS"
                      : !ngi_sip_is_clean(event) || !ngi_sip_is_token(ngi_event_read(event).package)
                          ? "event is not the name of a package"
                      : !ngi_sip_is_clean(ngi_slice_of(s->wish.accept))
                          ? "accept holds a control character"
                          : NULL;
  if (fault)
    return ngi_fail(s->node->context, NG112_ERR_INVALID, "the subscription's %s", fault);
  return s->wish.is_from_network ? ngi_node_check_sip_uri(s->node, s->wish.uri) : 0;
}

int ng112_subscriber_start(ng112_subscriber *subscriber, const ng112_subscription *subscription,
                           uint64_t *id) {
  static const ngi_subscription_way direct;
  return ngi_subscriber_start_by(subscriber, subscription, &direct, id);
}

int ngi_subscriber_start_by(ng112_subscriber *subscriber, const ng112_subscription *subscription,
                            const ngi_subscription_way *way, uint64_t *id) {
  ng112_subscription wish;
  if (id)
    *id = 0;
  if (!subscriber || !ngi_copy_sized(&wish, sizeof wish, subscription) || !wish.uri || !wish.event)
    return ngi_fail_argument(subscriber ? subscriber->client.node->context : NULL);
  ng112_node *node = subscriber->client.node;
  ngi_subscription *s = new_subscription(subscriber, &wish);
  if (!s)
    return ngi_fail_nomem(node->context);
  s->way = way;
  ngi_node_enter(node);
  int error = check(s);
  if (error || (error = ngi_subscription_attempt(s)))
    ngi_subscription_free(&s->entry);
  else
    ngi_client_add(&subscriber->client, &s->entry, id);
  return ngi_node_leave(node, error);
}

void ngi_subscriber_refresh(ng112_subscriber *subscriber, uint64_t id) {
  ngi_entry *entry = ngi_table_find(&subscriber->client.open, id);
  ngi_subscription *s = entry ? NGI_CONTAINER(entry, ngi_subscription, entry) : NULL;
  if (s && s->dialog.state == NGI_DIALOG_CONFIRMED)
    ngi_subscription_refresh_within(s, 0);
}

void ngi_subscriber_drop(ng112_subscriber *subscriber, uint64_t id) {
  ngi_entry *entry = ngi_table_find(&subscriber->client.open, id);
  if (entry)
    ngi_subscription_destroy(NGI_CONTAINER(entry, ngi_subscription, entry));
}

int ng112_subscriber_stop(ng112_subscriber *subscriber, uint64_t id) {
  if (!subscriber)
    return NG112_ERR_ARGUMENT;
  ng112_node *node = subscriber->client.node;
  ngi_entry *entry = ngi_table_find(&subscriber->client.open, id);
  if (!entry || NGI_CONTAINER(entry, ngi_subscription, entry)->is_stopped)
    return ngi_fail(node->context, NG112_ERR_NOT_FOUND, "no subscription has this id");
  ngi_node_enter(node);
  ngi_subscription_stop(NGI_CONTAINER(entry, ngi_subscription, entry));
  return ngi_node_leave(node, 0);
}
