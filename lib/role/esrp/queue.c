/* The queues by their URIs, and the host's calls that set them. */
#include "role/esrp/esrp.h"

/* An escape may make three characters of one. */
typedef struct queue_key {
  char text[3 * NGI_MAX_URI + 1];
  uint64_t hash;
} queue_key;

bool ngi_is_queue_uri(ngi_slice uri) {
  ngi_sip_uri parts;
  return uri.len <= NGI_MAX_URI && ngi_sip_read_uri(uri, &parts) && !parts.headers.len;
}

/* On the stack, so that no call misses its queue for lack of memory. The buffer never grows. */
static bool make_key(const ng112_esrp *esrp, ngi_slice uri, queue_key *key) {
  ngi_buffer text = {.data = key->text, .capacity = sizeof key->text};
  bool is_made = uri.len <= NGI_MAX_URI && ngi_sip_add_uri_key(&text, uri);
  key->text[text.len] = '\0';
  key->hash = ngi_sip_hash(esrp->node, 0, (ngi_slice){key->text, text.len});
  return is_made;
}

uint64_t ngi_queue_uri_hash(const ng112_esrp *esrp, ngi_slice uri) {
  queue_key key;
  (void)make_key(esrp, uri, &key);
  return key.hash;
}

ngi_queue *ngi_queue_find(ng112_esrp *esrp, ngi_slice uri) {
  queue_key key;
  if (!esrp->queues.count || !make_key(esrp, uri, &key))
    return NULL;
  ngi_entry *entry = ngi_table_find(&esrp->queues, key.hash);
  while (entry && strcmp(NGI_CONTAINER(entry, ngi_queue, entry)->key, key.text) != 0)
    entry = ngi_table_find_next(entry);
  return entry ? NGI_CONTAINER(entry, ngi_queue, entry) : NULL;
}

ngi_queue *ngi_queue_open(ng112_esrp *esrp, ngi_slice uri) {
  ngi_queue *queue = ngi_queue_find(esrp, uri);
  queue_key key;
  if (queue || !make_key(esrp, uri, &key))
    return queue;
  size_t key_size = strlen(key.text) + 1;
  if (!(queue = ngi_alloc(esrp->queues.allocator, 1, sizeof *queue + key_size + uri.len + 1)))
    return NULL;
  queue->esrp = esrp;
  queue->key = memcpy(queue->texts, key.text, key_size);
  queue->uri = memcpy(queue->texts + key_size, uri.data, uri.len);
  ngi_table_add(&esrp->queues, &queue->entry, key.hash);
  return queue;
}

static void free_queue(ngi_queue *queue) {
  ng112_esrp *esrp = queue->esrp;
  while (queue->members)
    ngi_member_leave(queue->members, "its queue was removed");
  ngi_queue_withdraw(queue);
  ngi_table_remove(&esrp->queues, &queue->entry);
  ngi_release(esrp->queues.allocator, queue);
}

void ngi_queue_settle(ngi_queue *queue) {
  if (queue->is_added || queue->members)
    ngi_queue_sum_up(queue);
  else
    free_queue(queue);
}

bool ngi_queue_has_room(const ng112_esrp *esrp, const ngi_queue *queue, size_t more) {
  return esrp->registrations + more <= esrp->settings.max_registrations &&
         (queue ? queue->registrations : 0) + more <= esrp->settings.max_queue_registrations;
}

void ngi_esrp_free_queues(ng112_esrp *esrp) {
  for (ngi_entry *entry = esrp->queues.oldest, *next; entry; entry = next) {
    next = entry->newer;
    free_queue(NGI_CONTAINER(entry, ngi_queue, entry));
  }
  ngi_esrp_report_members(esrp);
  ngi_table_release(&esrp->queues);
}

static int check_uri(const ng112_esrp *esrp, const char *what, const char *uri) {
  if (ngi_is_queue_uri(ngi_slice_of(uri)))
    return 0;
  return ngi_fail(esrp->node->context, NG112_ERR_INVALID,
                  "the %s \"%.80s\" is not a SIP URI of up to %d bytes without headers", what,
                  uri ? uri : "", NGI_MAX_URI);
}

static int check_target(const ng112_esrp *esrp, const char *uri) {
  ngi_hop hop;
  int error = check_uri(esrp, "target", uri);
  if (!error && (!ngi_hop_from_uri(esrp->node, ngi_slice_of(uri), &hop) ||
                 ngi_esrp_is_self(esrp, ngi_slice_of(uri))))
    error = ngi_fail(esrp->node->context, NG112_ERR_INVALID,
                     "the target \"%.80s\" is this ESRP, or is not for UDP, TCP or TLS", uri);
  return error;
}

static int check_queue(const ng112_esrp *esrp, const ng112_esrp_queue *given) {
  if (given->target_count > NGI_MAX_FIXED)
    return ngi_fail(esrp->node->context, NG112_ERR_LIMIT, "a queue takes %d fixed targets",
                    NGI_MAX_FIXED);
  int error = check_uri(esrp, "queue", given->uri);
  if (!error && given->diversion)
    error = check_uri(esrp, "diversion", given->diversion);
  for (size_t i = 0; i < given->target_count && !error; i++)
    error = check_target(esrp, given->targets[i]);
  return error;
}

typedef struct fixed_list {
  ngi_member *members[NGI_MAX_FIXED];
  size_t count;
} fixed_list;

static bool lists(const fixed_list *list, const ngi_member *member) {
  for (size_t i = 0; i < list->count; i++)
    if (list->members[i] == member)
      return true;
  return false;
}

/* A target that stays keeps its subscription, so that a reload sends no call to a full queue. */
static bool prepare_fixed(const ngi_queue *queue, const ng112_esrp_queue *given, fixed_list *list) {
  for (size_t i = 0; i < given->target_count; i++) {
    ngi_slice uri = ngi_slice_of(given->targets[i]);
    ngi_member *member = ngi_member_find(queue, NGI_FIXED, uri);
    if (member && !member->subscription == !given->watch_targets && !lists(list, member) &&
        ngi_slice_is(uri, member->uri)) {
      list->members[list->count++] = member;
      continue;
    }
    if (!(member = ngi_member_new(queue, NGI_FIXED, uri, (ngi_sender){0})))
      return false;
    list->members[list->count++] = member;
    if (given->watch_targets && !ngi_member_watch(member))
      return false;
  }
  return true;
}

static void replace_fixed(ngi_queue *queue, const fixed_list *list) {
  for (ngi_member *member = queue->members, *next; member; member = next) {
    next = member->next;
    if (member->kind == NGI_FIXED && !lists(list, member))
      ngi_member_leave(member, NULL);
  }
  for (size_t i = 0; i < list->count; i++) {
    list->members[i]->rank = -(int32_t)i;
    if (!list->members[i]->queue)
      ngi_member_join(list->members[i], queue);
  }
}

static int set_queue(ng112_esrp *esrp, const ng112_esrp_queue *given) {
  ngi_queue *queue = ngi_queue_open(esrp, ngi_slice_of(given->uri));
  if (!queue)
    return ngi_fail_nomem(esrp->node->context);
  fixed_list list = {0};
  int error = prepare_fixed(queue, given, &list)
                  ? ng112_router_set_diversion(esrp->router, given->uri, given->diversion)
                  : ngi_fail_nomem(esrp->node->context);
  if (!error) {
    queue->is_added = true;
    replace_fixed(queue, &list);
  }
  for (size_t i = 0; error && i < list.count; i++)
    if (!list.members[i]->queue)
      ngi_member_free(list.members[i]);
  ngi_queue_settle(queue);
  return error;
}

int ng112_esrp_set_queue(ng112_esrp *esrp, const ng112_esrp_queue *queue) {
  ng112_esrp_queue given;
  if (!esrp || !ngi_copy_padded(&given, queue) || !given.uri ||
      (given.target_count && !given.targets))
    return ngi_fail_argument(esrp ? esrp->node->context : NULL);
  int error = check_queue(esrp, &given);
  if (error)
    return error;
  ng112_node *node = esrp->node;
  ngi_node_enter(node);
  return ngi_node_leave(node, set_queue(esrp, &given));
}

int ng112_esrp_remove_queue(ng112_esrp *esrp, const char *uri) {
  if (!esrp || !uri)
    return ngi_fail_argument(esrp ? esrp->node->context : NULL);
  ng112_node *node = esrp->node;
  ngi_queue *queue = ngi_queue_find(esrp, ngi_slice_of(uri));
  if (!queue)
    return ngi_fail(node->context, NG112_ERR_NOT_FOUND, "no queue has this URI");
  int error = ng112_router_set_diversion(esrp->router, queue->uri, NULL);
  if (error)
    return error;
  ngi_node_enter(node);
  free_queue(queue);
  ngi_esrp_report_members(esrp);
  return ngi_node_leave(node, 0);
}
