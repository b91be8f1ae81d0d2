/* From the router's URIs to the places that a request is sent to, in their order. */
#include "codec/state/state.h"
#include "role/esrp/esrp.h"

/* Of one queue, so that a crowd of dead ones does not keep a call from the diversion for long. */
enum { MAX_REGISTERED_TRIED = 8 };

typedef enum tier { OPEN_DEQUEUER, CONTACT, OPEN_FIXED, UNKNOWN_DEQUEUER, UNKNOWN_FIXED } tier;

static tier tier_of(const ngi_member *member) {
  if (member->kind == NGI_CONTACT)
    return CONTACT;
  if (member->kind == NGI_DEQUEUER)
    return member->told_state ? OPEN_DEQUEUER : UNKNOWN_DEQUEUER;
  return member->told_state ? OPEN_FIXED : UNKNOWN_FIXED;
}

static bool goes_before(const ngi_member *a, const ngi_member *b) {
  if (tier_of(a) != tier_of(b))
    return tier_of(a) < tier_of(b);
  return a->rank != b->rank ? a->rank > b->rank : a->turn < b->turn;
}

typedef struct lineup {
  const ngi_member *members[MAX_REGISTERED_TRIED + NGI_MAX_FIXED + 1];
  size_t count;
} lineup;

static void line_up(lineup *line, const ngi_member *member) {
  size_t at = line->count++;
  for (; at && goes_before(member, line->members[at - 1]); at--)
    line->members[at] = line->members[at - 1];
  line->members[at] = member;
}

static bool add_members(ngi_proxied *proxied, const ngi_queue *queue, bool wants_open) {
  lineup line = {0};
  for (const ngi_member *member = queue->members; member; member = member->next) {
    if (member->kind != NGI_FIXED && ngi_queue_is_open(member->told_state) == wants_open)
      line_up(&line, member);
    if (line.count > MAX_REGISTERED_TRIED)
      line.count--;
  }
  for (const ngi_member *member = queue->members; member; member = member->next)
    if (member->kind == NGI_FIXED && ngi_queue_is_open(member->told_state) == wants_open)
      line_up(&line, member);
  bool is_whole = true;
  for (size_t i = 0; i < line.count; i++)
    is_whole &= ngi_proxy_add_target(proxied, line.members[i]->uri, queue->uri);
  return is_whole;
}

static bool add_uri(ngi_proxied *proxied, const char *uri) {
  const ngi_queue *queue = ngi_queue_find(proxied->role, ngi_slice_of(uri));
  if (queue && queue->members)
    return add_members(proxied, queue, true);
  return ngi_esrp_is_self(proxied->role, ngi_slice_of(uri)) ||
         ngi_proxy_add_target(proxied, uri, queue ? queue->uri : NULL);
}

/* Otherwise the call would go to the next target for no stated reason. */
static bool tell_left_out(const ngi_proxied *proxied, const char *uri) {
  const ngi_queue *queue = ngi_queue_find(proxied->role, ngi_slice_of(uri));
  ngi_esrp_tell(proxied->role, (ng112_esrp_event){.type = NG112_ESRP_TARGET_FAILED,
                                                  .reason = "out of memory",
                                                  .request = &proxied->request->view,
                                                  .call_id = proxied->call_id,
                                                  .queue = queue ? uri : NULL,
                                                  .target = uri});
  return false;
}

bool ngi_esrp_add_targets(ngi_proxied *proxied, const char *const *uris, size_t count) {
  ng112_esrp *esrp = proxied->role;
  bool is_whole = true;
  for (size_t i = 0; i < count; i++)
    is_whole &= add_uri(proxied, uris[i]) || tell_left_out(proxied, uris[i]);
  /* A call must go somewhere. */
  const ngi_queue *last = ngi_queue_find(esrp, ngi_slice_of(esrp->default_route));
  return (!last || add_members(proxied, last, false) ||
          tell_left_out(proxied, esrp->default_route)) &&
         is_whole;
}

void ngi_esrp_take_turn(ngi_proxied *proxied, const ngi_proxy_target *target, ngi_hop *hop) {
  ng112_esrp *esrp = proxied->role;
  const ngi_queue *queue = ngi_queue_find(esrp, ngi_slice_of(target->label));
  ngi_slice uri = ngi_slice_of(target->uri);
  uint64_t hash = queue ? ngi_queue_uri_hash(esrp, uri) : 0;
  for (ngi_member *member = queue ? queue->members : NULL; member; member = member->next) {
    if (member->uri_hash != hash || !ngi_sip_uris_equal(ngi_slice_of(member->uri), uri))
      continue;
    member->turn = ++esrp->turns;
    if (member->flow) {
      hop->flow = member->flow;
      hop->transport = member->transport;
    }
  }
}
