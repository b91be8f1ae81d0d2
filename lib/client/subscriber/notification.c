/* What a NOTIFY means for its subscription. */
#include <stdio.h>

#include "client/subscriber/subscription.h"
#include "codec/state/state.h"

/* 200, or the status that refuses it. */
static int admit(ngi_subscription *s, const ngi_incoming *incoming, bool is_terminated) {
  ngi_event ours = ngi_event_read(ngi_slice_of(s->wish.event));
  ngi_event theirs = ngi_event_read(ngi_sip_get(incoming->request, NGI_H_EVENT));
  if (!ngi_sip_same_text(ours.package, theirs.package))
    return 489;
  if (!ngi_sip_same_text(ours.id, theirs.id))
    return 481;
  if (is_terminated)
    return 200;
  int error = s->dialog.state == NGI_DIALOG_PREPARED
                  ? ngi_dialog_complete_by_request(&s->dialog, incoming)
                  : ngi_dialog_refresh_by_request(&s->dialog, incoming);
  return !error ? 200 : error == NG112_ERR_NOMEM ? 500 : 400;
}

/* Gives the news its body, or an error whose text is in `reason`. */
static void read_body(const ngi_subscription *s, ngi_slice body, ng112_notification *news,
                      char reason[NGI_MESSAGE_SIZE]) {
  ng112_context *context = s->node->context;
  ngi_slice event = ngi_slice_of(s->wish.event);
  ng112_state_type type = ngi_state_type_of_event(event);
  ng112_state *state = NULL;
  ng112_pidf *pidf = NULL;
  int error = !ngi_trim(body).len ? 0
              : type              ? ng112_state_decode(context, type, body.data, body.len, &state)
              : ngi_event_is_presence(event)
                  ? ng112_pidf_decode(context, body.data, body.len, &pidf)
                  : 0;
  news->state = state;
  news->pidf = pidf;
  if (!error)
    return;
  news->error = error == NG112_ERR_NOMEM ? error : NG112_ERR_PEER;
  /* The decoder's words may quote a position. */
  snprintf(reason, NGI_MESSAGE_SIZE, "the body of a NOTIFY cannot be read: %s",
           ng112_strerror(error));
  news->reason = reason;
}

/* RFC 6665 section 4.1.3. */
static const struct ending {
  const char *name, *reason;
  int error;
  ngi_retry advice;
} endings[] = {
    {"deactivated", "the notifier ended it: deactivated", 0, {.is_urgent = true}},
    {"timeout", "the notifier ended it: timeout", 0, {.is_urgent = true}},
    {"probation", "the notifier ended it: probation", 0, {0}},
    {"giveup", "the notifier ended it: giveup", 0, {0}},
    {"rejected", "the notifier ended it: rejected", NG112_ERR_REFUSED, {.is_useless = true}},
    {"noresource", "the notifier ended it: noresource", 0, {.is_useless = true}},
    {"invariant", "the notifier ended it: invariant", 0, {.is_useless = true}},
    {NULL, "the notifier ended it", 0, {0}}};

static void take_termination(ngi_subscription *s, ngi_slice parameters, ng112_notification *news) {
  ngi_slice name = ngi_sip_parameter(parameters, "reason");
  const struct ending *ending = endings;
  while (ending->name && !ngi_slice_is_nocase(name, ending->name))
    ending++;
  ngi_retry advice = ending->advice;
  if (!advice.is_urgent &&
      !ngi_sip_read_number(ngi_sip_parameter(parameters, "retry-after"), &advice.after_s))
    advice.after_s = 0;
  advice.is_useless |= s->wish.once && !news->error;
  if (!news->error) {
    news->error = ending->error;
    news->reason = ending->reason;
  }
  news->is_last = ngi_subscription_end_or_retry(s, advice);
}

static void take_update(ngi_subscription *s, ngi_slice parameters, bool is_pending,
                        ng112_notification *news) {
  uint32_t expires_s;
  if (s->wish.once) {
    if (is_pending)
      return;
    news->is_last = true;
    news->reason = news->reason ? news->reason : "the state has been fetched";
    ngi_subscription_stop(s);
    return;
  }
  ngi_timer_stop(&s->node->timers, &s->timer_n);
  if (ngi_sip_read_number(ngi_sip_parameter(parameters, "expires"), &expires_s))
    ngi_subscription_shorten(s, expires_s);
  ngi_subscription_follow_lifetime(s);
  if (news->error == NG112_ERR_NOMEM)
    ngi_subscription_refresh_within(s, 0); /* It brings the state again. */
}

bool ngi_subscription_take_notify(ngi_dialog *dialog, ngi_incoming *incoming) {
  ngi_subscription *s = NGI_CONTAINER(dialog, ngi_subscription, dialog);
  const ng112_subscriber *subscriber = s->subscriber;
  const ngi_sip *notify = incoming->request;
  if (notify->method != NGI_NOTIFY)
    return false;
  if (ngi_sip_refuse_extensions(incoming))
    return true;
  ngi_slice value = ngi_sip_get(notify, NGI_H_SUBSCRIPTION_STATE), parameters;
  ngi_slice state = ngi_sip_split(value.data ? value : ngi_slice_of("active"), &parameters);
  bool is_terminated = ngi_slice_is_nocase(state, "terminated");
  bool is_pending = ngi_slice_is_nocase(state, "pending");
  int status = admit(s, incoming, is_terminated);
  ngi_dialog_respond(dialog, incoming, status, NULL);
  if (status == 200 && s->is_stopped && is_terminated)
    ngi_subscription_destroy(s);
  else if (status == 200 && !s->is_stopped) {
    char reason[NGI_MESSAGE_SIZE];
    ng112_notification news = ngi_subscription_news(s);
    news.notify = &notify->view;
    if (!is_pending)
      read_body(s, ngi_sip_body(notify), &news, reason);
    if (is_terminated)
      take_termination(s, parameters, &news);
    else
      take_update(s, parameters, is_pending, &news);
    ngi_subscriber_tell(subscriber, &news);
    ngi_owner_free(news.state);
    ngi_owner_free(news.pidf);
  }
  return true;
}
