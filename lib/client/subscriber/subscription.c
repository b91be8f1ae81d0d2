/* A subscription's life: SUBSCRIBE and its answers, refreshing, and starting again. */
#include "client/subscriber/subscription.h"

#include <stdio.h>

#include "node/sip/stack.h"

enum {
  LONGEST_DELAY_S = 64,    /* between attempts. A subscription that lasts this long is sound. */
  LONGEST_RETRY_S = 86400, /* that a notifier can ask for */
  MOST_423S = 2            /* in a row */
};

#define SHORTEST_REFRESH (500 * NGI_MILLISECOND)

/* Ending */

static void end_attempt(ngi_subscription *s) {
  ngi_outgoing_forget(&s->outgoing);
  ngi_dialog_end(&s->dialog);
  ngi_timer_stop(&s->node->timers, &s->next);
  ngi_timer_stop(&s->node->timers, &s->timer_n);
  ngi_timer_stop(&s->node->timers, &s->expiry);
}

void ngi_subscription_free(ngi_entry *entry) {
  ngi_subscription *s = NGI_CONTAINER(entry, ngi_subscription, entry);
  end_attempt(s);
  ngi_release(&s->node->context->allocator, s);
}

void ngi_subscription_destroy(ngi_subscription *s) {
  ngi_table_remove(&s->subscriber->client.open, &s->entry);
  ngi_subscription_free(&s->entry);
}

ng112_notification ngi_subscription_news(const ngi_subscription *s) {
  return (ng112_notification){
      .size = sizeof(ng112_notification), .id = s->entry.key, .tag = s->wish.tag};
}

void ngi_subscriber_tell(const ng112_subscriber *subscriber, const ng112_notification *news) {
  if (!subscriber->client.node->closing)
    subscriber->settings.on_notification(subscriber->settings.user, news);
}

static void on_next_attempt(ngi_timer *timer);

bool ngi_subscription_end_or_retry(ngi_subscription *s, ngi_retry advice) {
  if (s->is_stopped || !s->wish.persistent || advice.is_useless) {
    ngi_subscription_destroy(s);
    return true;
  }
  if (s->dialog.state == NGI_DIALOG_CONFIRMED &&
      ngi_node_now(s->node) - s->started >= LONGEST_DELAY_S * NGI_SECOND)
    s->failures = 0;
  uint32_t delay_s = advice.is_urgent && !s->failures ? 0 : 1U << s->failures;
  if (delay_s < LONGEST_DELAY_S)
    s->failures++;
  if (advice.after_s > delay_s)
    delay_s = advice.after_s < LONGEST_RETRY_S ? advice.after_s : LONGEST_RETRY_S;
  end_attempt(s);
  ngi_node_after(s->node, &s->next, delay_s * NGI_SECOND, on_next_attempt);
  return false;
}

static void lose(ngi_subscription *s, int error, const char *reason, uint32_t retry_after_s) {
  const ng112_subscriber *subscriber = s->subscriber;
  ng112_notification news = ngi_subscription_news(s);
  bool is_heard = !s->is_stopped;
  news.error = error;
  news.reason = reason;
  news.is_last = ngi_subscription_end_or_retry(s, (ngi_retry){.after_s = retry_after_s});
  if (is_heard)
    ngi_subscriber_tell(subscriber, &news);
}

static void on_timer_n(ngi_timer *timer) {
  lose(NGI_CONTAINER(timer, ngi_subscription, timer_n), NG112_ERR_TIMEOUT, "no NOTIFY came", 0);
}

static void on_expiry(ngi_timer *timer) {
  lose(NGI_CONTAINER(timer, ngi_subscription, expiry), NG112_ERR_TIMEOUT,
       "the subscription ran out before it could be refreshed", 0);
}

/* SUBSCRIBE */

static ngi_outgoing_event on_response;

static bool send_subscribe(ngi_subscription *s) {
  uint32_t expires_s = s->is_stopped || s->wish.once ? 0 : s->wish.expires_s;
  ngi_buffer headers = ngi_buffer_empty(&s->node->context->allocator);
  ngi_sip_add_header(&headers, "Event", "%s", s->wish.event);
  if (*s->wish.accept)
    ngi_sip_add_header(&headers, "Accept", "%s", s->wish.accept);
  ngi_sip_add_header(&headers, "Expires", "%u", (unsigned)expires_s);
  ngi_sip_content content = {.headers = {headers.data, headers.len}};
  bool is_sent = !headers.failed &&
                 ngi_dialog_send(&s->dialog, &s->outgoing, "SUBSCRIBE", &content, on_response);
  ngi_buffer_release(&headers);
  if (!is_sent)
    return false;
  s->is_refreshing = s->dialog.state == NGI_DIALOG_CONFIRMED;
  s->offered_end = ngi_node_now(s->node) + expires_s * NGI_SECOND;
  if (!s->is_refreshing)
    s->ends = s->offered_end;
  ngi_timer_stop(&s->node->timers, &s->next);
  ngi_node_after(s->node, &s->timer_n, ngi_sip_lifetime(s->node), on_timer_n);
  return true;
}

int ngi_subscription_attempt(ngi_subscription *s) {
  s->started = ngi_node_now(s->node);
  s->count_of_423s = 0;
  const ngi_subscription_way *way = s->way;
  ngi_dialog_plan plan = {s->wish.uri, .from = way->from, .routes = way->routes,
                          .outbound = way->outbound};
  int error = ngi_dialog_prepare(s->node, &s->dialog, &plan, ngi_subscription_take_notify);
  s->dialog.contact = way->contact;
  return error || send_subscribe(s) ? error : ngi_fail_nomem(s->node->context);
}

static void on_next_attempt(ngi_timer *timer) {
  ngi_subscription *s = NGI_CONTAINER(timer, ngi_subscription, next);
  if (ngi_subscription_attempt(s))
    lose(s, NG112_ERR_NOMEM, "out of memory", 0);
}

static void on_refresh(ngi_timer *timer) {
  ngi_subscription *s = NGI_CONTAINER(timer, ngi_subscription, next);
  if (!send_subscribe(s))
    ngi_node_after(s->node, timer, SHORTEST_REFRESH, on_refresh);
}

/* Never puts it off, or a stream of NOTIFYs could do so until it is too late. */
void ngi_subscription_refresh_within(ngi_subscription *s, ng112_ticks delay) {
  ng112_ticks due = ngi_node_now(s->node) + (delay > SHORTEST_REFRESH ? delay : SHORTEST_REFRESH);
  if (!s->outgoing.transaction && (!s->next.order || due < s->next.due))
    ngi_timer_start(&s->node->timers, &s->next, due, on_refresh);
}

void ngi_subscription_follow_lifetime(ngi_subscription *s) {
  if (s->dialog.state != NGI_DIALOG_CONFIRMED || s->is_stopped || s->wish.once)
    return;
  ng112_ticks left = s->ends - ngi_node_now(s->node), lead = 2 * ngi_sip_lifetime(s->node);
  ngi_subscription_refresh_within(s, left / 2 < lead ? left / 2 : left - lead);
  /* The notifier's own last word may be on its way. */
  ngi_timer_start(&s->node->timers, &s->expiry, s->ends + ngi_sip_t4(s->node), on_expiry);
}

void ngi_subscription_shorten(ngi_subscription *s, uint32_t seconds) {
  ng112_ticks end = ngi_node_now(s->node) + seconds * NGI_SECOND;
  s->offered_end = end < s->offered_end ? end : s->offered_end;
  s->ends = end < s->ends ? end : s->ends;
}

static void take_acceptance(ngi_subscription *s, const ngi_sip *response) {
  s->count_of_423s = 0;
  /* Otherwise it is from a fork that lost. */
  if (s->is_refreshing || ngi_dialog_find(s->node, response) == &s->dialog) {
    ngi_subscription_shorten(s, ngi_sip_seconds(response, "Expires", UINT32_MAX));
    s->ends = s->offered_end;
  }
  /* Without memory, the old target serves on. */
  if (s->is_refreshing)
    (void)ngi_dialog_refresh(&s->dialog, response);
  ngi_subscription_follow_lifetime(s);
}

static bool asks_for_longer(ngi_subscription *s, const ngi_sip *response) {
  uint32_t least_s = ngi_sip_seconds(response, "Min-Expires", 0);
  if (response->view.status != 423 || s->is_stopped || s->wish.once ||
      least_s <= s->wish.expires_s || ++s->count_of_423s > MOST_423S)
    return false;
  s->wish.expires_s = least_s;
  return true;
}

static void take_refusal(ngi_subscription *s, const ngi_sip *response) {
  int status = response->view.status;
  char reason[NGI_MESSAGE_SIZE];
  if (asks_for_longer(s, response)) {
    if (!send_subscribe(s))
      lose(s, NG112_ERR_NOMEM, "out of memory", 0);
  } else if (s->is_refreshing && !s->is_stopped && !ngi_status_ends_usage(status)) {
    ngi_timer_stop(&s->node->timers, &s->timer_n);
    ngi_subscription_follow_lifetime(s);
  } else {
    /* The peer's own phrase could hold anything. */
    snprintf(reason, sizeof reason, "the answer to SUBSCRIBE is %d %s", status,
             ngi_sip_phrase(status));
    lose(s, NG112_ERR_REFUSED, reason, ngi_sip_seconds(response, "Retry-After", 0));
  }
}

static void on_response(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason) {
  ngi_subscription *s = NGI_CONTAINER(outgoing, ngi_subscription, outgoing);
  if (response && response->view.status < 200)
    return;
  if (response && response->view.status < 300)
    take_acceptance(s, response);
  else if (!s->is_refreshing && s->dialog.state == NGI_DIALOG_CONFIRMED)
    ngi_subscription_follow_lifetime(s); /* A NOTIFY has shown that somebody accepted it. */
  else if (response)
    take_refusal(s, response);
  else
    lose(s, error, reason, 0);
}

void ngi_subscription_stop(ngi_subscription *s) {
  s->is_stopped = true;
  ngi_timer_stop(&s->node->timers, &s->expiry);
  /* Failing that, the next NOTIFY gets a 481, which ends it too. */
  if (s->dialog.state != NGI_DIALOG_CONFIRMED || !send_subscribe(s))
    ngi_subscription_destroy(s);
}
