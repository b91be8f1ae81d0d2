/* The five state packages: what a subscription follows, and what its NOTIFY holds. */
#include "codec/state/state.h"
#include "node/sip/publisher.h"

#define WATCHER(pointer) NGI_CONTAINER(pointer, ngi_state_watcher, watcher)

static ngi_state_offer *offer_of(const ngi_watcher *watcher) {
  return NGI_CONTAINER(watcher->package, ngi_state_offer, package);
}

static bool is_named(const ngi_package *package, ngi_slice name) {
  return ngi_state_type_of_event(name) == ngi_state_type_of_event(ngi_slice_of(package->event));
}

/* Queues */

bool ngi_queue_key(const ng112_node *node, ngi_slice uri, uint64_t *key) {
  ngi_buffer text = ngi_buffer_empty(&node->context->allocator);
  if (ngi_sip_add_uri_key(&text, uri))
    uri = (ngi_slice){text.data, text.len};
  bool ok = !text.failed;
  *key = ngi_sip_hash(node, 0, uri) | 1;
  ngi_buffer_release(&text);
  return ok;
}

ngi_published *ngi_find_queue(ngi_publisher *publisher, uint64_t key) {
  ngi_entry *entry = ngi_table_find(&publisher->queues, key);
  return entry ? NGI_CONTAINER(entry, ngi_published, entry) : NULL;
}

void ngi_unpublish(ngi_table *table, ngi_published *published) {
  ngi_table_remove(table, &published->entry);
  ngi_owner_free(published->state);
}

static bool names_a_host_alone(ngi_slice text) {
  ngi_sip_uri uri;
  return ngi_sip_read_uri(text, &uri) && !uri.user.len;
}

/* The first URI that is a queue's, or else the first that could become one. 200 or a refusal. */
static int choose_queue(ngi_state_watcher *w, const ngi_sip *subscribe) {
  const ngi_state_offer *offer = offer_of(&w->watcher);
  ngi_slice uris[] = {ngi_slice_of(subscribe->view.uri), subscribe->to.uri,
                      ngi_slice_of(w->echo ? w->echo->queue_uri : NULL)};
  for (size_t i = 0; i < NGI_COUNT(uris) && uris[i].len; i++) {
    uint64_t key;
    if (!ngi_queue_key(offer->package.node, uris[i], &key))
      return 500;
    if (ngi_find_queue(offer->publisher, key)) {
      w->queue = key;
      return 200;
    }
    if (!w->queue && i < 2 && !offer->publisher->has_one_queue && !names_a_host_alone(uris[i]))
      w->queue = key;
  }
  return w->queue && offer->type == NG112_STATE_QUEUE ? 404 : 200;
}

/* Any other body, such as a filter, is passed over. */
static int read_registration(ngi_state_watcher *w, ngi_slice body) {
  ng112_profile profile;
  return ngi_is_json_object(body) &&
                 ngi_dequeue_read_request(w->watcher.package->node->context, body, &profile,
                                          &w->echo) == NGI_DEQUEUE_OTHER_ERROR
             ? 500
             : 200;
}

static void begin(ngi_watcher *watcher, const ngi_sip *subscribe) {
  ngi_state_watcher *w = WATCHER(watcher);
  const ngi_state_offer *offer = offer_of(watcher);
  int status =
      offer->type == NG112_STATE_QUEUE ? read_registration(w, ngi_sip_body(subscribe)) : 200;
  if (status == 200 && offer->type >= NG112_STATE_QUEUE)
    status = choose_queue(w, subscribe);
  if (status != 200) {
    ngi_watcher_refuse(watcher, status);
    return;
  }
  w->is_admitted = true;
  w->told = w->sent = offer->publisher->latest_serial;
  ngi_watcher_admit(watcher);
}

/* Abandoned calls are events, not a state: each is kept until all its recipients have had it. */

bool ngi_watcher_wants_call(const ngi_state_watcher *watcher, const ngi_published *call) {
  return call->serial > watcher->told &&
         (!watcher->queue || !call->queue || watcher->queue == call->queue);
}

static ngi_published *next_call(const ngi_state_watcher *w) {
  const ngi_state_offer *offer = offer_of(&w->watcher);
  if (offer->type != NG112_STATE_ABANDONED_CALL || !w->is_admitted)
    return NULL;
  for (ngi_entry *entry = offer->publisher->calls.oldest; entry; entry = entry->newer)
    if (ngi_watcher_wants_call(w, NGI_CONTAINER(entry, ngi_published, entry)))
      return NGI_CONTAINER(entry, ngi_published, entry);
  return NULL;
}

static void pass_calls(ngi_state_watcher *w, uint64_t up_to) {
  for (ngi_published *call; (call = next_call(w)) && call->serial <= up_to;) {
    w->told = call->serial;
    if (!--call->recipients)
      ngi_unpublish(&offer_of(&w->watcher)->publisher->calls, call);
  }
}

static void delivered(ngi_watcher *watcher) {
  ngi_state_watcher *w = WATCHER(watcher);
  pass_calls(w, w->sent);
  if (next_call(w))
    ngi_watcher_changed(watcher);
}

static void release(ngi_watcher *watcher) {
  pass_calls(WATCHER(watcher), UINT64_MAX);
  ng112_dequeue_free(WATCHER(watcher)->echo);
}

/* Bodies */

ng112_profile ngi_watcher_profile(const ngi_watcher *watcher) {
  const ngi_package *package = watcher->package;
  ng112_profile own = package->node->settings.profile;
  if (watcher->type != package->types[1] || !package->types[2])
    return own;
  return own == NG112_PROFILE_NENA ? NG112_PROFILE_DEFAULT : NG112_PROFILE_NENA;
}

static const char *text_or(const char *text, const char *otherwise) {
  return text ? text : otherwise;
}

static void fill_in(ngi_publisher *publisher, ng112_state *state) {
  const char *name = publisher->node->settings.name;
  const ngi_published *posture = ngi_offer_of(publisher, NG112_STATE_SECURITY_POSTURE)->latest;
  if (state->type == NG112_STATE_ELEMENT || state->type == NG112_STATE_SERVICE)
    state->state = text_or(state->state, "normal");
  if (state->type == NG112_STATE_SERVICE || state->type == NG112_STATE_SECURITY_POSTURE)
    state->posture = posture ? posture->state->posture : "green";
  if (state->type == NG112_STATE_ELEMENT)
    state->element_id = text_or(state->element_id, name);
  if (state->type != NG112_STATE_SERVICE)
    return;
  state->service_name = text_or(state->service_name, publisher->service);
  state->service_domain = text_or(state->service_domain, name);
  if (state->profile == NG112_PROFILE_NENA)
    state->service_id = text_or(state->service_id, name);
}

static bool write_state(ngi_watcher *watcher, ngi_buffer *body) {
  ngi_state_watcher *w = WATCHER(watcher);
  const ngi_state_offer *offer = offer_of(watcher);
  const ngi_published *published = offer->latest;
  if (offer->type == NG112_STATE_QUEUE)
    published =
        w->queue ? ngi_find_queue(offer->publisher, w->queue) : offer->publisher->first_queue;
  else if (offer->type == NG112_STATE_ABANDONED_CALL && (published = next_call(w)))
    w->sent = published->serial;
  if (!published && offer->type >= NG112_STATE_QUEUE)
    return true;
  ng112_state state =
      published ? *published->state : (ng112_state){.size = sizeof state, .type = offer->type};
  state.profile = ngi_watcher_profile(watcher);
  fill_in(offer->publisher, &state);
  return ngi_state_write(offer->package.node->context, &state, w->echo, body) == 0;
}

void ngi_state_packages_offer(ngi_publisher *publisher) {
  static const ngi_package_kind kind = {.watcher_size = sizeof(ngi_state_watcher),
                                        .is_named = is_named,
                                        .begin = begin,
                                        .write = write_state,
                                        .release = release,
                                        .delivered = delivered};
  ng112_profile own = publisher->node->settings.profile;
  for (ng112_state_type type = NG112_STATE_ELEMENT; type <= NG112_STATE_ABANDONED_CALL; type++) {
    ngi_state_offer *offer = ngi_offer_of(publisher, type);
    const char *preferred = ng112_state_media_type(type, own);
    const char *other = ng112_state_media_type(
        type, own == NG112_PROFILE_NENA ? NG112_PROFILE_DEFAULT : NG112_PROFILE_NENA);
    bool has_other = strcmp(preferred, other) != 0;
    *offer = (ngi_state_offer){.package = {.kind = &kind,
                                           .event = ng112_state_event(type),
                                           .right = type == NG112_STATE_ABANDONED_CALL
                                                        ? NG112_RIGHT_LOCATION
                                                        : NG112_RIGHT_STATE,
                                           .types = {preferred, has_other ? other : NULL}},
                               .publisher = publisher,
                               .type = type};
    offer->package.types[1 + has_other] = "application/json";
    ngi_package_offer(publisher->node, &offer->package);
  }
}
