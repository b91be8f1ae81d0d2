#include "node/node.h"

#include "base/datetime.h"
#include "node/http.h"
#include "node/sip/stack.h"

#define NEVER INT64_MAX

int ng112_node_new(ng112_context *context, const ng112_node_settings *settings,
                   const ng112_node_callbacks *callbacks, void *user, ng112_node **node) {
  ng112_node given = {.context = context, .user = user, .host_ticks = -1, .announced_due = NEVER};
  if (!ngi_clear_output(node) || !context || !ngi_copy_padded(&given.settings, settings) ||
      !ngi_copy_sized(&given.callbacks, sizeof given.callbacks, callbacks))
    return ngi_fail_argument(context);
  if (!given.callbacks.get_ticks || !given.callbacks.get_utc)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "a node needs get_ticks and get_utc");
  const char *name = given.settings.name;
  int error = ngi_check_server_name(context, "node", name);
  if (error)
    return error;
  if (!given.settings.max_http_pending)
    given.settings.max_http_pending = 10000;
  if ((error = ngi_sip_adopt_settings(context, &given.settings)))
    return error;

  ng112_node *made = ngi_alloc(&context->allocator, 1, sizeof *made);
  if (!made || !(given.settings.name = ngi_strdup(&context->allocator, name))) {
    ngi_release(&context->allocator, made);
    ngi_release(&context->allocator, given.settings.sip_host);
    return ngi_fail_nomem(context);
  }
  *made = given;
  ngi_table_init(&made->deferred, &context->allocator);
  ngi_table_init(&made->exchanges, &context->allocator);
  *node = made;
  return 0;
}

static void destroy(ng112_node *node) {
  for (ngi_role *role = node->roles, *next; role; role = next) {
    next = role->next;
    role->free(role);
  }
  ngi_sip_free_stack(node);
  ngi_node_free_grants(node);
  ngi_node_free_peers(node);
  ngi_table_release(&node->deferred);
  ngi_table_release(&node->exchanges);
  ngi_release(&node->context->allocator, node->settings.name);
  ngi_release(&node->context->allocator, node->settings.sip_host);
  ngi_release(&node->context->allocator, node);
}

void ng112_node_free(ng112_node *node) {
  if (!node)
    return;
  node->closing = true;
  if (!node->depth)
    destroy(node);
}

void ngi_node_add_role(ng112_node *node, ngi_role *role, void (*free)(ngi_role *role)) {
  *role = (ngi_role){free, node->roles};
  node->roles = role;
}

ng112_ticks ngi_node_now(ng112_node *node) {
  if (node->closing)
    return node->now;
  ng112_ticks ticks = node->callbacks.get_ticks(node->user);
  /* A step is cut to ten years, so that no clock can make a sum overflow soon. */
  const ng112_ticks longest = NGI_SECOND * 86400 * 3653;
  if (node->host_ticks >= 0 && ticks > node->host_ticks && node->now < NEVER / 2)
    node->now += ticks - node->host_ticks < longest ? ticks - node->host_ticks : longest;
  node->host_ticks = ticks < 0 ? 0 : ticks;
  return node->now;
}

ng112_time ngi_node_utc(ng112_node *node) {
  ng112_time time = node->closing ? 0 : node->callbacks.get_utc(node->user);
  return time && ngi_time_in_range(time) ? time : 1;
}

bool ngi_node_random(ng112_node *node, void *bytes, size_t len) {
  return !node->closing && node->callbacks.get_random &&
         node->callbacks.get_random(node->user, bytes, len) == 0;
}

bool ngi_node_random_token(ng112_node *node, char *token, size_t size) {
  uint8_t bytes[32];
  if (size / 2 > sizeof bytes || !ngi_node_random(node, bytes, size / 2))
    return false;
  ngi_hex(bytes, size / 2, token);
  return true;
}

static ng112_ticks next_due(const ng112_node *node) {
  return node->timers.first ? node->timers.first->due : NEVER;
}

int64_t ng112_node_timeout(ng112_node *node) {
  if (!node || next_due(node) == NEVER)
    return -1;
  ng112_ticks left = next_due(node) - ngi_node_now(node);
  int64_t ms = left > 0 ? (left + NGI_MILLISECOND - 1) / NGI_MILLISECOND : 0;
  return ms < INT32_MAX ? ms : INT32_MAX;
}

void ngi_node_enter(ng112_node *node) {
  node->depth++;
}

int ngi_node_enter_input(ng112_node *node) {
  if (!node)
    return NG112_ERR_ARGUMENT;
  if (node->depth)
    return ngi_fail(node->context, NG112_ERR_REENTRY,
                    "a callback fed or ticked its node; do that after the callback has returned");
  ngi_node_enter(node);
  return 0;
}

int ngi_node_leave(ng112_node *node, int result) {
  /* A loop, since set_timeout may itself start a query. */
  while (node->depth == 1) {
    ngi_sip_flush(node);
    if (node->closing || !node->callbacks.set_timeout || node->announced_due == next_due(node))
      break;
    node->announced_due = next_due(node);
    node->callbacks.set_timeout(node->user, ng112_node_timeout(node));
  }
  if (!--node->depth && node->closing)
    destroy(node);
  return result;
}

int ng112_node_tick(ng112_node *node) {
  int error = ngi_node_enter_input(node);
  if (error)
    return error;
  ng112_ticks now = ngi_node_now(node);
  /* Timers that start during this tick wait for the next, or a host that asks again from each
   * callback would never get its loop back. */
  uint64_t latest = node->timers.started;
  for (ngi_timer *timer; !node->closing && (timer = node->timers.first) && timer->due <= now &&
                         timer->order <= latest;) {
    ngi_timer_stop(&node->timers, timer);
    timer->fire(timer);
  }
  /* The host's one-shot timer is spent, even if it came early. */
  node->announced_due = node->timers.first ? -1 : node->announced_due;
  return ngi_node_leave(node, 0);
}

int ng112_node_drain(ng112_node *node) {
  if (!node)
    return ngi_fail_argument(NULL);
  node->is_draining = true;
  return 0;
}

int ng112_node_get_stats(const ng112_node *node, ng112_node_stats *stats) {
  if (!node || !ngi_is_sized(stats))
    return ngi_fail_argument(node ? node->context : NULL);
  ng112_node_stats all = {.http_pending = node->exchanges.count,
                          .transactions =
                              node->sip ? node->sip->servers.count + node->sip->clients.count : 0,
                          .dialogs = node->dialog_count,
                          .subscriptions = node->subscription_count,
                          .open_transactions = node->sip ? node->sip->open_count : 0};
  ngi_fill_sized(stats, &all, sizeof all);
  return 0;
}

int ng112_node_sms_receive(ng112_node *node, const ng112_sms *sms) {
  ng112_sms copy;
  if (!node || !sms || !ngi_copy_padded(&copy, sms) || (!copy.body && copy.body_len))
    return ngi_fail_argument(node ? node->context : NULL);
  if (!node->sms_taker)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "no role of this node takes SMS");
  int error = ngi_node_enter_input(node);
  return error ? error : ngi_node_leave(node, node->sms_taker->take(node->sms_taker, &copy));
}
