#include "sip_user.h"

struct sip_user user;

static void note(const char *word) {
  ck_assert_msg(user.site->node, "%s came after the node was freed", word);
  user.log = format("%s%s%s", user.log, *user.log ? " " : "", word);
  if (user.on_event)
    user.on_event(word);
}

const char *take_log(void) {
  network_run();
  const char *log = user.log;
  user.log = "";
  return log;
}

static void on_cancelled(ngi_incoming *incoming, const ngi_sip *cancel) {
  ck_assert_int_eq(incoming->request->cseq, cancel->cseq);
  note("cancelled");
}

static void on_ended(ngi_incoming *incoming) {
  if (user.incoming == incoming)
    user.incoming = NULL;
  note("ended");
}

static bool take(ngi_sip_taker *taker, ngi_incoming *incoming) {
  const ngi_sip *sip = incoming->request;
  if (sip->method != NGI_ACK && !strstr(taker->methods, sip->view.method))
    return false;
  user.taken = format("%.*s", NGI_SLICE(sip->bytes));
  if (sip->method != NGI_ACK) {
    user.incoming = incoming;
    incoming->cancelled = on_cancelled;
    incoming->ended = on_ended;
  }
  note(sip->view.method);
  if (user.answers_with)
    ngi_respond(incoming, user.answers_with, NULL, NULL);
  return true;
}

int start_user_on(ng112_context *own, ng112_node_settings settings) {
  user = (struct sip_user){.taker = {.take = take, .methods = "INVITE, MESSAGE, BYE"},
                           .peer = sip_peer_at(PEER),
                           .log = ""};
  user.peer->address = "192.0.2.7";
  settings.size = sizeof settings;
  settings.name = NODE;
  int error = network_add_with(own, &settings, &user.site);
  if (error || (error = ngi_sip_require(user.site->node, "the test")))
    return error;
  user.node = user.site->node;
  ngi_sip_add_taker(user.node, &user.taker);
  return 0;
}

void start_user(ng112_node_settings settings) {
  assert_ok(start_user_on(context, settings));
}

size_t open_transactions(void) {
  ng112_node_stats stats = {.size = sizeof stats};
  network_run();
  assert_ok(ng112_node_get_stats(user.node, &stats));
  return stats.transactions;
}

void respond(ngi_incoming *incoming, int status) {
  ngi_node_enter(user.node);
  ngi_respond(incoming, status, NULL, NULL);
  ngi_node_leave(user.node, 0);
}

void on_response(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason) {
  bool goes_on = response && response->view.status < (response->method == NGI_INVITE ? 300 : 200);
  ck_assert_int_eq(outgoing->transaction != NULL, goes_on);
  ck_assert_int_eq(reason != NULL, error != 0);
  user.reason = reason ? format("%s", reason) : NULL;
  note(response                       ? format("%d", response->view.status)
       : error == NG112_ERR_TIMEOUT   ? "timeout"
       : error == NG112_ERR_TRANSPORT ? "transport"
       : error                        ? ng112_strerror(error)
                                      : "done");
}

const char *request_text(const char *method, const char *uri, size_t body_len) {
  return sip_complete(format("%s %s SIP/2.0\n"
                             "Route: <sip:first.example;lr>\n"
                             "Route: <sip:second.example;lr>\n"
                             "From: <sip:" NODE ">;tag=here\n"
                             "To: <%s>\n"
                             "Call-ID: outgoing\n"
                             "CSeq: 7 %s\n"
                             "Require: something\n"
                             "Content-Type: text/plain\n\n%*s",
                             method, uri, uri, method, (int)body_len, ""));
}

bool request(const char *method, const char *uri, size_t body_len) {
  ngi_hop hop;
  ngi_slice text = ngi_slice_of(request_text(method, uri, body_len));
  ck_assert(ngi_hop_from_uri(user.node, ngi_slice_of(uri), &hop));
  ngi_node_enter(user.node);
  bool is_started = true;
  if (strcmp(method, "ACK") == 0)
    ngi_sip_send_ack(user.node, &hop, text);
  else
    is_started = ngi_outgoing_start(user.node, &user.outgoing, &hop, text, ";x=y", on_response);
  return ngi_node_leave(user.node, is_started);
}

void cancel_request(void) {
  ngi_node_enter(user.node);
  ngi_outgoing_cancel(&user.outgoing);
  ngi_node_leave(user.node, 0);
}

void forget_request(void) {
  ngi_node_enter(user.node);
  ngi_outgoing_forget(&user.outgoing);
  ngi_node_leave(user.node, 0);
}

const char *times_of(const char *start) {
  const char *times = "";
  for (const packet *p; (p = sip_poll(user.peer));) {
    ck_assert_msg(strncmp(p->text, start, strlen(start)) == 0, "unexpected: %.500s", p->text);
    times = format("%s%s%d", times, *times ? " " : "", (int)p->sent_ms);
  }
  return times;
}
