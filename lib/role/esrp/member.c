/* The members of a queue: how they come and go, and how the host hears of it. */
#include "role/esrp/esrp.h"

#include "base/datetime.h"

static const char *identity_of(ngi_sender sender) {
  return sender.name ? sender.name : sender.address ? sender.address : "";
}

ngi_member *ngi_member_new(const ngi_queue *queue, ngi_member_kind kind, ngi_slice uri,
                           ngi_sender owner) {
  ng112_esrp *esrp = queue->esrp;
  const char *identity = identity_of(owner);
  size_t queue_size = strlen(queue->uri) + 1, owner_size = strlen(identity) + 1;
  ngi_member *member = ngi_alloc(&esrp->node->context->allocator, 1,
                                 sizeof *member + queue_size + owner_size + uri.len + 1);
  if (!member)
    return NULL;
  member->esrp = esrp;
  member->kind = kind;
  member->queue_uri = memcpy(member->texts, queue->uri, queue_size);
  member->owner = memcpy(member->texts + queue_size, identity, owner_size);
  member->uri = memcpy(member->texts + queue_size + owner_size, uri.data, uri.len);
  member->uri_hash = ngi_queue_uri_hash(esrp, uri);
  return member;
}

void ngi_member_free(ngi_member *member) {
  if (!member)
    return;
  ngi_member_unwatch(member);
  ngi_release(&member->esrp->node->context->allocator, member);
}

void ngi_member_note(ngi_member *member, ng112_esrp_event_type type) {
  ng112_esrp *esrp = member->esrp;
  if (!member->unreported) {
    *(esrp->unreported ? &esrp->last_unreported->next_unreported : &esrp->unreported) = member;
    esrp->last_unreported = member;
    member->next_unreported = NULL;
  }
  member->unreported |= 1U << type;
}

void ngi_member_join(ngi_member *member, ngi_queue *queue) {
  ngi_member **link = &queue->members;
  while (*link)
    link = &(*link)->next;
  *link = member;
  member->queue = queue;
  queue->is_summed_up = false;
  if (member->kind == NGI_FIXED)
    return;
  queue->registrations++;
  member->esrp->registrations++;
  ngi_member_note(member, NG112_ESRP_REGISTERED);
}

void ngi_member_leave(ngi_member *member, const char *reason) {
  ngi_member **link = &member->queue->members;
  while (*link != member)
    link = &(*link)->next;
  *link = member->next;
  member->queue->is_summed_up = false;
  ngi_timer_stop(&member->esrp->node->timers, &member->expiry);
  ngi_member_unwatch(member);
  if (member->kind != NGI_FIXED) {
    member->queue->registrations--;
    member->esrp->registrations--;
    member->reason = reason;
    ngi_member_note(member, NG112_ESRP_UNREGISTERED);
  }
  member->queue = NULL;
  if (!member->unreported)
    ngi_member_free(member);
}

ngi_member *ngi_member_find(const ngi_queue *queue, ngi_member_kind kind, ngi_slice uri) {
  uint64_t hash = queue ? ngi_queue_uri_hash(queue->esrp, uri) : 0;
  for (ngi_member *member = queue ? queue->members : NULL; member; member = member->next)
    if (member->kind == kind && member->uri_hash == hash &&
        ngi_sip_uris_equal(ngi_slice_of(member->uri), uri))
      return member;
  return NULL;
}

bool ngi_member_is_of(const ngi_member *member, ngi_sender sender) {
  return ngi_equal_nocase(member->owner, identity_of(sender));
}

static void on_expiry(ngi_timer *timer) {
  ngi_member *member = NGI_CONTAINER(timer, ngi_member, expiry);
  ng112_esrp *esrp = member->esrp;
  ngi_queue *queue = member->queue;
  ngi_member_leave(member, "it expired");
  ngi_queue_settle(queue);
  ngi_esrp_report_members(esrp);
}

void ngi_member_expire_in(ngi_member *member, uint32_t seconds) {
  ng112_node *node = member->esrp->node;
  ngi_node_after(node, &member->expiry, seconds * NGI_SECOND, on_expiry);
}

static void report(ngi_member *member, ng112_esrp_event_type type) {
  if (!(member->unreported & 1U << type))
    return;
  ng112_esrp_event event = {.type = type, .queue = member->queue_uri, .target = member->uri};
  if (type == NG112_ESRP_UNREGISTERED)
    event.reason = member->reason;
  else if (type == NG112_ESRP_QUEUE_STATE && member->state[0])
    event.state = member->state;
  else if (type == NG112_ESRP_QUEUE_STATE)
    event.reason = "its subscription failed or was ended";
  ngi_esrp_tell(member->esrp, event);
}

void ngi_esrp_report_members(ng112_esrp *esrp) {
  if (esrp->is_reporting)
    return;
  esrp->is_reporting = true;
  for (ngi_member *member; (member = esrp->unreported);) {
    /* A callback can only make it leave, which is told last. */
    report(member, NG112_ESRP_REGISTERED);
    report(member, NG112_ESRP_QUEUE_STATE);
    report(member, NG112_ESRP_UNREGISTERED);
    member->unreported = 0;
    esrp->unreported = member->next_unreported;
    if (!member->queue)
      ngi_member_free(member);
  }
  esrp->is_reporting = false;
}
