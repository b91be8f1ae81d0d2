/* From a mapping to the URIs to try: queue states, diversions and the default route. */
#include "client/router/routing.h"

#include "codec/sip/sip_value.h"
#include "codec/state/state.h"

enum { MAX_MAPPED = 4, MAX_BEFORE_DEFAULT = 12 };

typedef struct diversion {
  ngi_entry entry;
  ngi_digest from;
  char to[];
} diversion;

/* RFC 3261 section 19.1.1 allows no headers in a Route. */
bool ngi_is_target(const char *uri) {
  ngi_sip_uri parts;
  return ngi_sip_read_uri(ngi_slice_of(uri), &parts) && !parts.headers.len;
}

static bool name_queue(ng112_router *router, const char *uri, ngi_digest *name) {
  ngi_buffer key = ngi_buffer_empty(router->diversions.allocator);
  bool ok = ngi_sip_add_uri_key(&key, ngi_slice_of(uri)) && !key.failed &&
            ngi_digest_of(key.data, key.len, name);
  ngi_buffer_release(&key);
  return ok;
}

static diversion *find_diversion(ng112_router *router, const ngi_digest *from) {
  ngi_entry *entry = ngi_table_find(&router->diversions, ngi_digest_hash(from));
  while (entry && memcmp(&NGI_CONTAINER(entry, diversion, entry)->from, from, sizeof *from) != 0)
    entry = ngi_table_find_next(entry);
  return entry ? NGI_CONTAINER(entry, diversion, entry) : NULL;
}

static void drop(ng112_router *router, diversion *gone) {
  ngi_table_remove(&router->diversions, &gone->entry);
  ngi_release(router->diversions.allocator, gone);
}

void ngi_router_free_diversions(ng112_router *router) {
  for (ngi_entry *entry = router->diversions.oldest, *next; entry; entry = next) {
    next = entry->newer;
    drop(router, NGI_CONTAINER(entry, diversion, entry));
  }
  ngi_table_release(&router->diversions);
}

int ng112_router_set_diversion(ng112_router *router, const char *uri, const char *to) {
  if (!router || !uri)
    return ngi_fail_argument(router ? router->base.node->context : NULL);
  ng112_context *context = router->base.node->context;
  if (!ngi_is_target(uri) || (to && !ngi_is_target(to)))
    return ngi_fail(context, NG112_ERR_INVALID, "\"%.80s\" is not a SIP URI without headers",
                    ngi_is_target(uri) ? to : uri);
  ngi_digest from;
  diversion *made = NULL;
  if (!name_queue(router, uri, &from) ||
      (to && !(made = ngi_alloc(&context->allocator, 1, sizeof *made + strlen(to) + 1))))
    return ngi_fail_nomem(context);
  diversion *older = find_diversion(router, &from);
  if (older)
    drop(router, older);
  if (made) {
    made->from = from;
    memcpy(made->to, to, strlen(to) + 1);
    ngi_table_add(&router->diversions, &made->entry, ngi_digest_hash(&from));
  }
  return 0;
}

/* Each URI is listed once, so a circle of diversions ends. */
typedef struct candidates {
  ngi_decision *decision;
  const char *uris[NGI_MAX_TARGETS];
  size_t count, followed;
} candidates;

/* Gives its place. */
static size_t add(candidates *list, const char *uri) {
  for (size_t i = 0; i < list->count; i++)
    if (ngi_sip_uris_equal(ngi_slice_of(list->uris[i]), ngi_slice_of(uri)))
      return i;
  list->uris[list->count] = uri;
  return list->count++;
}

static void add_diversions(candidates *list, size_t most) {
  ng112_router *router = list->decision->router;
  while (router->diversions.count && list->followed < list->count && list->count < most) {
    ngi_digest from;
    const diversion *found = name_queue(router, list->uris[list->followed++], &from)
                                 ? find_diversion(router, &from)
                                 : NULL;
    /* A copy, since the host may change the diversion while it reads the route. */
    const char *to = found ? ngi_arena_strdup(ngi_owner_arena(list->decision), found->to) : NULL;
    if (to)
      add(list, to);
  }
  list->followed = list->count;
}

static bool is_open(ngi_decision *decision, const char *uri) {
  const ng112_router *router = decision->router;
  const char *state = router->settings.get_queue_state && !router->base.node->closing
                          ? router->settings.get_queue_state(router->settings.user, uri)
                          : NULL;
  bool takes_calls = ngi_queue_is_open(state);
  if (state)
    ngi_step_add(decision, NG112_STEP_QUEUE, ngi_slice_of(uri), takes_calls ? 0 : NG112_ERR_REFUSED,
                 "%.40s", state);
  return takes_calls;
}

void ngi_targets_choose(ngi_decision *decision, const char *room[NGI_MAX_TARGETS]) {
  const ng112_router_settings *settings = &decision->router->settings;
  ng112_route *route = &decision->route;
  candidates list = {.decision = decision};
  if (settings->fixed_route)
    add(&list, settings->fixed_route);
  for (size_t i = 0; route->mapping && i < route->mapping->uri_count; i++)
    if (list.count < MAX_MAPPED && ngi_is_target(route->mapping->uris[i]))
      add(&list, route->mapping->uris[i]);
  add_diversions(&list, MAX_BEFORE_DEFAULT);
  size_t default_at = add(&list, settings->default_route);
  add_diversions(&list, NGI_MAX_TARGETS);

  bool is_default_open = false;
  for (size_t i = 0; i < list.count; i++) {
    if (!is_open(decision, list.uris[i]))
      continue;
    room[route->target_count++] = list.uris[i];
    is_default_open |= i == default_at;
  }
  /* A call must go somewhere. */
  if (!is_default_open)
    room[route->target_count++] = list.uris[default_at];
  route->targets = room;
  if (room[0] != list.uris[0])
    route->reason = NG112_ROUTE_DIVERTED;
}
