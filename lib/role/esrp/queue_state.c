/* QueueState: what the members say, and what that makes of their queue. */
#include <stdio.h>

#include "base/datetime.h"
#include "codec/state/state.h"
#include "role/esrp/esrp.h"

/* Short, since only a refresh shows that a PSAP has restarted and forgotten the subscription. */
enum { SUBSCRIPTION_S = 300 };

bool ngi_member_watch(ngi_member *member) {
  ng112_subscription wish = {.size = sizeof wish,
                             .uri = member->uri,
                             .event = ng112_state_event(NG112_STATE_QUEUE),
                             .tag = member,
                             .expires_s = SUBSCRIPTION_S,
                             .persistent = 1};
  uint64_t id;
  if (ng112_subscriber_start(member->esrp->subscriber, &wish, &id))
    return false;
  ngi_member_unwatch(member);
  member->subscription = id;
  member->has_lost_subscription = false;
  return true;
}

void ngi_member_unwatch(ngi_member *member) {
  /* A node that is closing frees the subscriber's subscriptions itself. */
  if (member->subscription && !member->esrp->node->closing)
    (void)ng112_subscriber_stop(member->esrp->subscriber, member->subscription);
  member->subscription = 0;
}

/* A PSAP that serves several queues may tell each subscriber of them all. Any other queue URI is
 * taken as the PSAP's own name for this one. */
static bool is_about_another_queue(const ngi_member *member, const ng112_state *state) {
  const ngi_queue *named = ngi_queue_find(member->esrp, ngi_slice_of(state->queue_uri));
  if (!named || named == member->queue || named->entry.key == member->uri_hash)
    return false;
  for (const ngi_member *other = named->members; other; other = other->next)
    if (other->uri_hash == member->uri_hash)
      return true;
  return false;
}

static void set_state(ngi_member *member, const ng112_state *state) {
  char text[NGI_STATE_SIZE];
  snprintf(text, sizeof text, "%s", state && state->state ? state->state : "");
  ngi_make_printable(text);
  int32_t length = state ? state->queue_length : 0;
  int32_t max_length = state ? state->queue_max_length : 0;
  bool is_new = strcmp(text, member->state) != 0;
  if (is_new)
    ngi_member_note(member, NG112_ESRP_QUEUE_STATE);
  if (is_new || length != member->length || max_length != member->max_length)
    member->queue->is_summed_up = false;
  memcpy(member->state, text, sizeof text);
  member->length = length;
  member->max_length = max_length;
}

void ngi_esrp_on_notification(void *esrp, const ng112_notification *notification) {
  ngi_member *member = notification->tag;
  if (notification->is_last)
    member->subscription = 0;
  member->has_lost_subscription = notification->error || notification->reason;
  if (member->has_lost_subscription)
    set_state(member, NULL);
  else if (notification->state && !is_about_another_queue(member, notification->state))
    set_state(member, notification->state);
  ngi_queue_sum_up(member->queue);
  ngi_esrp_report_members(esrp);
}

/* A PSAP may be a dequeuer, a contact and a fixed target at once; what it says holds for all. */
static const ngi_member *speaker_for(const ngi_member *member) {
  for (const ngi_member *other = member->queue->members; other; other = other->next)
    if (other->uri_hash == member->uri_hash && other->state[0] &&
        (!member->state[0] || strcmp(other->uri, member->uri) == 0))
      return other;
  return NULL;
}

/* The queue has the state that weighs most among its members. */
static int weight_of(const char *state) {
  static const char *const states[] = {"inactive", "disabled", "",      "full",
                                       NULL,       "standby",  "active"};
  enum { OTHER = 2, UNKNOWN = 4 };
  for (int i = 0; state && i < (int)NGI_COUNT(states); i++)
    if (ngi_equal_nocase(state, states[i]))
      return i;
  return state ? OTHER : UNKNOWN;
}

static int32_t sum(int32_t a, int32_t b) {
  return b > INT32_MAX - a ? INT32_MAX : a + b;
}

static void on_republish(ngi_timer *timer) {
  ngi_queue_sum_up(NGI_CONTAINER(timer, ngi_queue, republish));
}

void ngi_queue_sum_up(ngi_queue *queue) {
  if (queue->is_summed_up)
    return;
  ng112_state whole = {.size = sizeof whole, .type = NG112_STATE_QUEUE, .queue_uri = queue->uri};
  /* With no member, a queue that is elsewhere gets its calls at its own URI. */
  queue->state =
      queue->members || ngi_esrp_is_self(queue->esrp, ngi_slice_of(queue->uri)) ? "inactive" : NULL;
  for (ngi_member *member = queue->members; member; member = member->next) {
    const ngi_member *speaker = speaker_for(member);
    member->told_state = speaker ? speaker->state : NULL;
    if (weight_of(member->told_state) > weight_of(queue->state))
      queue->state = member->told_state;
    if (speaker == member) {
      whole.queue_length = sum(whole.queue_length, member->length);
      whole.queue_max_length = sum(whole.queue_max_length, member->max_length);
    }
  }
  whole.state = queue->state ? queue->state : "active";
  ng112_node *node = queue->esrp->node;
  queue->is_summed_up = node->closing || ng112_node_publish(node, &whole) != NG112_ERR_NOMEM;
  if (!queue->is_summed_up)
    ngi_node_after(node, &queue->republish, NGI_SECOND, on_republish);
}

void ngi_queue_withdraw(ngi_queue *queue) {
  ng112_node *node = queue->esrp->node;
  ng112_state none = {.size = sizeof none, .type = NG112_STATE_QUEUE, .queue_uri = queue->uri};
  ngi_timer_stop(&node->timers, &queue->republish);
  if (!node->closing)
    (void)ng112_node_publish(node, &none);
}

const char *ngi_esrp_get_queue_state(void *esrp, const char *uri) {
  const ngi_queue *queue = ngi_queue_find(esrp, ngi_slice_of(uri));
  return queue ? queue->state : ngi_esrp_is_self(esrp, ngi_slice_of(uri)) ? "unreachable" : NULL;
}
