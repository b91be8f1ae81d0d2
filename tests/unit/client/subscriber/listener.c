#include "listener.h"

struct listener listener;

static const char *gist_of(const ng112_notification *news) {
  switch (news->error) {
  case 0:
    return news->state  ? news->state->state
           : news->pidf ? format("%.2f", news->pidf->components[0]->locations[0]->shape->lat)
                        : "-";
  case NG112_ERR_REFUSED:
    return "refused";
  case NG112_ERR_TIMEOUT:
    return "timeout";
  case NG112_ERR_TRANSPORT:
    return "transport";
  case NG112_ERR_PEER:
    return "rubbish";
  default:
    ck_assert_int_eq(news->error, NG112_ERR_NOMEM);
    return "nomem";
  }
}

static void on_notification(void *user, const ng112_notification *news) {
  ck_assert(user == &listener && news->tag == &listener.id && news->size == sizeof *news);
  ck_assert(news->notify || news->error);
  listener.log = format("%s%s%s%s%s", listener.log, *listener.log ? " " : "", gist_of(news),
                        news->reason ? "!" : "", news->is_last ? "." : "");
  listener.reason = news->reason ? format("%s", news->reason) : NULL;
  if (listener.on_news)
    listener.on_news();
}

int start_listener_on(ng112_context *own) {
  listener = (struct listener){.psap = sip_peer_at("psap.example"), .log = ""};
  ng112_node_settings node = {sizeof node, .name = "esrp.example"};
  ng112_subscriber_settings settings = {sizeof settings, on_notification, &listener};
  int error = network_add_with(own, &node, &listener.site);
  return error ? error
               : ng112_subscriber_attach(listener.site->node, &settings, &listener.subscriber);
}

int try_to_follow(ng112_subscription wish) {
  if (!sip_peer_at("esrp.example")->site)
    assert_ok(start_listener_on(context));
  wish.size = sizeof wish;
  wish.uri = wish.uri ? wish.uri : QUEUE_URI;
  wish.event = wish.event ? wish.event : QUEUE_EVENT;
  wish.tag = &listener.id;
  return ng112_subscriber_start(listener.subscriber, &wish, &listener.id);
}

packet *follow(ng112_subscription wish) {
  assert_ok(try_to_follow(wish));
  return sip_expect(listener.psap, "SUBSCRIBE ");
}

packet *send_notify(const packet *subscribe, const char *state, const char *headers,
                    const char *body) {
  headers = headers ? headers : "";
  if (!strstr(headers, "Event:"))
    headers = format("%sEvent: %s\n", headers, sip_header(subscribe->text, "Event"));
  return sip_ask_in_dialog(subscribe, "NOTIFY",
                           format("%sSubscription-State: %s\n%s", headers, state,
                                  body ? "Content-Type: application/json\n" : ""),
                           body);
}

void notify(const packet *subscribe, const char *state, const char *body) {
  send_notify(subscribe, state, NULL, body);
  sip_expect_status(listener.psap, 200);
}

void grant(const packet *subscribe, int seconds) {
  sip_answer(subscribe, 200, format("Expires: %d\n", seconds), NULL);
  notify(subscribe, format("active;expires=%d", seconds), QUEUE_IS("active"));
  assert_heard("active");
}

packet *subscribe_after(int64_t ms) {
  if (ms) {
    network_wait(ms - 1);
    assert_nothing_sent(listener.psap);
    network_wait(1);
  }
  return sip_expect(listener.psap, "SUBSCRIBE ");
}

const char *take_news(void) {
  network_run();
  const char *log = listener.log;
  listener.log = "";
  return log;
}

size_t open_dialogs(void) {
  ng112_node_stats stats = {.size = sizeof stats};
  ck_assert_int_eq(ng112_node_get_stats(listener.site->node, &stats), 0);
  return stats.dialogs;
}
