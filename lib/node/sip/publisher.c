/* Keeps what the host and roles publish, and tells the subscriptions that it concerns. */
#include "node/sip/publisher.h"

#include "codec/state/state.h"
#include "node/offer.h"

/* That wait for a slow subscriber. Past it the oldest is dropped. */
enum { MAX_WAITING_CALLS = 256 };

#define PUBLISHED(pointer) NGI_CONTAINER(pointer, ngi_published, entry)
#define WATCHER(pointer) NGI_CONTAINER(pointer, ngi_state_watcher, watcher.entry)

static void discard(ngi_published *published) {
  if (published)
    ngi_owner_free(published->state);
}

static void free_publisher(ngi_role *role) {
  ngi_publisher *publisher = NGI_CONTAINER(role, ngi_publisher, role);
  for (size_t i = 0; i < NGI_COUNT(publisher->offers); i++) {
    ngi_package_release(&publisher->offers[i].package);
    discard(publisher->offers[i].latest);
  }
  while (publisher->queues.oldest)
    ngi_unpublish(&publisher->queues, PUBLISHED(publisher->queues.oldest));
  ngi_table_release(&publisher->queues);
  ngi_table_release(&publisher->calls);
  ngi_release(&publisher->node->context->allocator, publisher);
}

int ngi_offer_state(ng112_node *node, const char *service) {
  if (!ngi_node_has_sip(node))
    return 0;
  if (!node->publisher) {
    int error = ngi_sip_require(node, "SIP");
    if (error)
      return error;
    ngi_publisher *publisher = ngi_alloc(&node->context->allocator, 1, sizeof *publisher);
    if (!publisher)
      return ngi_fail_nomem(node->context);
    publisher->node = node;
    ngi_table_init(&publisher->queues, &node->context->allocator);
    ngi_table_init(&publisher->calls, &node->context->allocator);
    ngi_state_packages_offer(publisher);
    ngi_node_add_role(node, &publisher->role, free_publisher);
    node->publisher = publisher;
  }
  if (!node->publisher->service)
    node->publisher->service = service;
  return 0;
}

void ngi_offer_one_queue(ng112_node *node) {
  node->publisher->has_one_queue = true;
}

/* A checked copy, which can be written. */
static int adopt(ng112_context *context, const ng112_state *given, ngi_published **published) {
  ng112_state *state = ngi_owner_new(&context->allocator, sizeof *state);
  if (!state)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(state));
  ngi_buffer json = ngi_buffer_empty(&context->allocator);
  const ng112_state *copy = ngi_record_copy(&report, &ngi_state_record, given);
  ngi_published *made = copy ? ngi_arena_alloc(report.arena, sizeof *made) : NULL;
  int error = ngi_report_status(&report);
  if (made) {
    *state = *copy;
    state->profile = NG112_PROFILE_NENA; /* which has every member */
    made->state = state;
    error = ngi_state_write(context, state, NULL, &json);
    if (!error && !(made->json = ngi_arena_text(report.arena, json.data, json.len)))
      error = ngi_fail_nomem(context);
  }
  ngi_buffer_release(&json);
  if (error)
    ngi_owner_free(state);
  *published = error ? NULL : made;
  return error;
}

static bool differs(const ngi_published *old, const ngi_published *made) {
  return !old || strcmp(old->json, made->json) != 0;
}

static ngi_entry *first_watcher(ngi_publisher *publisher, ng112_state_type type) {
  return ngi_offer_of(publisher, type)->package.watchers.oldest;
}

/* The element, the service and the posture */

/* True if that is a change. */
static bool replace(ngi_publisher *publisher, ngi_published *made) {
  ngi_state_offer *offer = ngi_offer_of(publisher, made->state->type);
  bool is_change = differs(offer->latest, made);
  discard(offer->latest);
  offer->latest = made;
  return is_change;
}

/* NENA's service state holds the posture, so each of the two may bring the other. */
static int publish_own(ngi_publisher *publisher, ngi_published *made) {
  ng112_state_type type = made->state->type;
  ngi_published *posture = type == NG112_STATE_SECURITY_POSTURE ? made : NULL;
  if (type == NG112_STATE_SERVICE && made->state->posture) {
    ng112_state alone = {sizeof alone, NG112_STATE_SECURITY_POSTURE,
                         .posture = made->state->posture};
    int error = adopt(publisher->node->context, &alone, &posture);
    if (error) {
      discard(made);
      return error;
    }
  }
  bool has_changed[NG112_STATE_QUEUE] = {false};
  has_changed[NG112_STATE_SECURITY_POSTURE] = posture && replace(publisher, posture);
  if (made != posture)
    has_changed[type] = replace(publisher, made);
  for (type = NG112_STATE_ELEMENT; type < NG112_STATE_QUEUE; type++) {
    for (ngi_entry *entry = first_watcher(publisher, type); entry; entry = entry->newer) {
      ngi_watcher *watcher = &WATCHER(entry)->watcher;
      if (has_changed[type] ||
          (type == NG112_STATE_SERVICE && has_changed[NG112_STATE_SECURITY_POSTURE] &&
           ngi_watcher_profile(watcher) == NG112_PROFILE_NENA))
        ngi_watcher_changed(watcher);
    }
  }
  return 0;
}

/* Queues */

static const ngi_published *find_first_queue(const ngi_publisher *publisher) {
  const ngi_published *first = NULL;
  for (ngi_entry *entry = publisher->queues.oldest; entry; entry = entry->newer)
    if (!first || PUBLISHED(entry)->serial < first->serial)
      first = PUBLISHED(entry);
  return first;
}

/* `made` is NULL to withdraw it. */
static void publish_queue(ngi_publisher *publisher, uint64_t key, ngi_published *made) {
  ngi_published *old = ngi_find_queue(publisher, key);
  if (made ? !differs(old, made) : !old) {
    discard(made);
    return;
  }
  bool is_first = old == publisher->first_queue;
  if (made) {
    made->serial = old ? old->serial : ++publisher->latest_serial;
    ngi_table_add(&publisher->queues, &made->entry, key);
  }
  if (old)
    ngi_unpublish(&publisher->queues, old);
  if (is_first)
    publisher->first_queue = made ? made : find_first_queue(publisher);
  for (ngi_entry *entry = first_watcher(publisher, NG112_STATE_QUEUE); entry;
       entry = entry->newer) {
    ngi_state_watcher *w = WATCHER(entry);
    if (w->queue == key && !made)
      ngi_watcher_end(&w->watcher, "noresource");
    else if (w->queue ? w->queue == key : is_first)
      ngi_watcher_changed(&w->watcher);
  }
}

/* Abandoned calls */

char *ngi_invite_as_text(const ngi_allocator *allocator, ngi_slice bytes) {
  char *text = ngi_alloc(allocator, 1, bytes.len + 1);
  for (size_t at = 0, step; text && at < bytes.len; at += step) {
    uint32_t c;
    step = ngi_utf8_next(ngi_slice_from(bytes, at), &c);
    if (step && ngi_is_clean_text((ngi_slice){bytes.data + at, step})) {
      memcpy(text + at, bytes.data + at, step);
    } else {
      text[at] = '?';
      step = 1;
    }
  }
  return text;
}

static void publish_call(ngi_publisher *publisher, uint64_t key, ngi_published *call) {
  call->queue = key;
  call->serial = ++publisher->latest_serial;
  ngi_table_add(&publisher->calls, &call->entry, call->serial);
  for (ngi_entry *entry = first_watcher(publisher, NG112_STATE_ABANDONED_CALL); entry;
       entry = entry->newer) {
    if (ngi_watcher_wants_call(WATCHER(entry), call)) {
      call->recipients++;
      ngi_watcher_changed(&WATCHER(entry)->watcher);
    }
  }
  if (!call->recipients)
    ngi_unpublish(&publisher->calls, call);
  else if (publisher->calls.count > MAX_WAITING_CALLS)
    ngi_unpublish(&publisher->calls, PUBLISHED(publisher->calls.oldest));
}

static int adopt_call(ng112_context *context, ng112_state call, ngi_published **made) {
  call.queue_uri = NULL; /* It is not in the body. */
  if (call.invite &&
      !(call.invite = ngi_invite_as_text(&context->allocator, ngi_slice_of(call.invite))))
    return ngi_fail_nomem(context);
  int error = adopt(context, &call, made);
  ngi_release(&context->allocator, call.invite);
  return error;
}

static int publish(ng112_node *node, ng112_state state) {
  const char *queue = state.queue_uri;
  ngi_published *made = NULL;
  bool withdraws = state.type == NG112_STATE_QUEUE && queue && !state.state;
  int error = 0;
  if (state.type == NG112_STATE_ABANDONED_CALL)
    error = adopt_call(node->context, state, &made);
  else if (!withdraws)
    error = adopt(node->context, &state, &made);
  uint64_t key = 0;
  if (!error)
    error = ngi_offer_state(node, NULL);
  if (!error && node->publisher && queue && !ngi_queue_key(node, ngi_slice_of(queue), &key))
    error = ngi_fail_nomem(node->context);
  if (error || !node->publisher)
    discard(made);
  else if (!made || state.type == NG112_STATE_QUEUE)
    publish_queue(node->publisher, key, made);
  else if (state.type == NG112_STATE_ABANDONED_CALL)
    publish_call(node->publisher, key, made);
  else
    error = publish_own(node->publisher, made);
  return error;
}

int ng112_node_publish(ng112_node *node, const ng112_state *state) {
  ng112_state copy;
  if (!node || !state || !ngi_copy_sized(&copy, sizeof copy, state))
    return ngi_fail_argument(node ? node->context : NULL);
  copy.size = sizeof copy;
  ngi_node_enter(node);
  return ngi_node_leave(node, publish(node, copy));
}
