/* Client transactions: RFC 3261 sections 17.1, 9.1 and 18.1, with RFC 6026's Accepted state. Only
 * input and timers destroy one, so an owner can do anything from its callback. */
#include <stdio.h>

#include "node/sip/stack.h"

enum { BRANCH_SIZE = sizeof NGI_MAGIC_COOKIE - 1 + NGI_TOKEN_SIZE };

/* CALLING stands for Trying too. */
typedef enum state { CALLING, PROCEEDING, ACCEPTED, COMPLETED } state;

typedef struct ngi_client_transaction {
  ngi_entry entry;
  ngi_entry unanswered; /* in its table while `to.id` is set */
  ngi_entry carried;    /* in its table while its key is set */
  ng112_node *node;
  ngi_outgoing *owner;
  state state;
  bool is_invite, is_cancelled, is_open, has_lost_a_flow, is_watched;
  bool may_fall_back; /* it goes by TCP only for its size */
  uint64_t udp_flow;
  ng112_packet to;
  ngi_sip *request;
  ngi_packet *packet; /* to send again: the request, and later the ACK */
  ng112_ticks interval;
  ngi_timer repeat; /* A or E */
  ngi_timer end;    /* B, D, F, K or M */
  char branch[BRANCH_SIZE];
  char host[];
} transaction;

static bool is_reliable(const transaction *t) {
  return t->to.transport != NG112_TRANSPORT_UDP;
}

static uint64_t key_of(const ng112_node *node, const ngi_sip *message) {
  return ngi_sip_hash(node, ngi_sip_hash(node, 0, message->via.branch), message->method_name);
}

static void drop_request(transaction *t) {
  ngi_sip_release(t->request);
  t->request = NULL;
}

static void release(transaction *t) {
  ngi_packet_drop(t->node, &t->packet);
  drop_request(t);
  ngi_release(&t->node->context->allocator, t);
}

/* Nothing has come since the request was last sent. */
static bool is_unheard(const transaction *t) {
  return t->state == CALLING || (t->state == PROCEEDING && t->is_invite && t->to.id);
}

/* Notes the connection whose end would lose the request, or 0 for none. */
static void set_carrier(transaction *t, uint64_t flow) {
  ngi_table *carried = &t->node->sip->carried;
  if (t->carried.key)
    ngi_table_remove(carried, &t->carried);
  t->carried.key = 0;
  if (flow && is_reliable(t) && (is_unheard(t) || t->is_watched) && t->request->method != NGI_ACK)
    ngi_table_add(carried, &t->carried, flow);
}

static void stop_sending(transaction *t) {
  set_carrier(t, 0);
  if (t->to.id)
    ngi_table_remove(&t->node->sip->unanswered, &t->unanswered);
  t->to.id = 0;
  ngi_timer_stop(&t->node->timers, &t->repeat);
  ngi_packet_drop(t->node, &t->packet);
}

static void set_open(transaction *t, bool is_open) {
  t->node->sip->open_count += (size_t)is_open - t->is_open;
  t->is_open = is_open;
}

static void destroy(transaction *t) {
  set_open(t, false);
  stop_sending(t);
  ngi_timer_stop(&t->node->timers, &t->end);
  ngi_table_remove(&t->node->sip->clients, &t->entry);
  release(t);
}

static void tell_last(transaction *t, ngi_sip *response, int error, const char *reason) {
  ngi_outgoing *owner = t->owner;
  if (!owner)
    return;
  t->owner = NULL;
  owner->transaction = NULL;
  owner->on_event(owner, response, error, reason);
}

static void fail(transaction *t, int error, const char *reason) {
  tell_last(t, NULL, error, reason);
  destroy(t);
}

static void on_end(ngi_timer *timer) {
  transaction *t = NGI_CONTAINER(timer, transaction, end);
  if (t->state == CALLING && is_reliable(t) && !t->carried.key && !t->is_cancelled)
    fail(t, NG112_ERR_TIMEOUT, "no response came, and ng112_node_sip_sent() named no connection");
  else if (t->state == CALLING)
    fail(t, NG112_ERR_TIMEOUT, "no response came");
  else if (t->state == PROCEEDING)
    fail(t, NG112_ERR_TIMEOUT, "no final response came");
  else
    fail(t, 0, NULL);
}

/* Sending */

static void on_repeat(ngi_timer *timer) {
  transaction *t = NGI_CONTAINER(timer, transaction, repeat);
  ngi_packet_send(t->node, t->packet);
  t->interval = t->is_invite             ? 2 * t->interval
                : t->state == PROCEEDING ? ngi_sip_t2(t->node)
                                         : ngi_sip_back_off(t->node, t->interval);
  ngi_node_after(t->node, timer, t->interval, on_repeat);
}

static bool send_request(transaction *t) {
  ng112_node *node = t->node;
  ng112_packet view = t->to;
  view.id = ++node->sip->latest_packet;
  view.bytes = t->request->bytes.data;
  view.len = t->request->bytes.len;
  if (!(t->packet = ngi_packet_new(node, view)))
    return false;
  t->to.id = view.id;
  ngi_table_add(&node->sip->unanswered, &t->unanswered, view.id);
  set_carrier(t, view.flow);
  ngi_packet_send(node, t->packet);
  if (is_reliable(t) || t->request->method == NGI_ACK) {
    ngi_packet_drop(node, &t->packet);
  } else {
    t->interval = ngi_sip_t1(node);
    ngi_node_after(node, &t->repeat, t->interval, on_repeat);
  }
  return true;
}

static bool change_transport(transaction *t, ng112_transport transport, uint64_t flow) {
  ngi_sip *changed = ngi_sip_with_transport(t->node, t->request, transport);
  if (!changed)
    return false;
  drop_request(t);
  t->request = changed;
  t->to.transport = transport;
  t->to.flow = flow;
  t->may_fall_back = transport == NG112_TRANSPORT_TCP;
  return true;
}

static bool is_too_large(const transaction *t) {
  int32_t most = t->node->settings.sip_max_udp_size;
  /* A CANCEL goes the way that its INVITE went. */
  return !is_reliable(t) && most >= 0 && t->request->bytes.len > (size_t)most &&
         t->request->method != NGI_CANCEL;
}

/* Takes over `request`. NULL if that is NULL, or without memory. */
static transaction *start(ng112_node *node, ng112_packet to, ngi_sip *request) {
  size_t host_size = strlen(to.host) + 1;
  transaction *t = request ? ngi_alloc(&node->context->allocator, 1, sizeof *t + host_size) : NULL;
  if (!t) {
    ngi_sip_release(request);
    return NULL;
  }
  t->node = node;
  t->request = request;
  t->is_invite = request->method == NGI_INVITE;
  t->udp_flow = to.flow;
  t->to = (ng112_packet){.flow = to.flow,
                         .transport = to.transport,
                         .port = to.port,
                         .host = memcpy(t->host, to.host, host_size),
                         .local_port = to.local_port};
  snprintf(t->branch, sizeof t->branch, "%.*s", NGI_SLICE(request->via.branch));
  uint64_t key = key_of(node, request);
  if ((is_too_large(t) && !change_transport(t, NG112_TRANSPORT_TCP, 0)) || !send_request(t)) {
    release(t);
    return NULL;
  }
  ngi_table_add(&node->sip->clients, &t->entry, key);
  set_open(t, t->request->method != NGI_ACK);
  ngi_node_after(node, &t->end, ngi_sip_lifetime(node), on_end);
  return t;
}

/* Whatever hop its caller chose, a request for a sips: URI does not go plain (section 26.2.2). */
static bool needs_tls(const ng112_node *node, ngi_slice request) {
  ngi_next_word(&request);
  return node->settings.sip_tls_only || ngi_starts_nocase(ngi_next_word(&request), "sips:");
}

static transaction *start_at(ng112_node *node, const ngi_hop *hop, ngi_slice request,
                             const char *via_parameters) {
  ng112_packet to = {.flow = hop->flow,
                     .transport = hop->transport,
                     .port = hop->port,
                     .host = hop->host,
                     .local_port = hop->local_port};
  if (to.transport != NG112_TRANSPORT_TLS && needs_tls(node, request)) {
    to.transport = NG112_TRANSPORT_TLS;
    to.flow = 0;
  }
  return start(node, to,
               ngi_sip_with_own_via(node, request, to.transport, hop->via_port, via_parameters));
}

bool ngi_outgoing_start(ng112_node *node, ngi_outgoing *outgoing, const ngi_hop *hop,
                        ngi_slice request, const char *via_parameters,
                        ngi_outgoing_event *on_event) {
  transaction *t = start_at(node, hop, request, via_parameters);
  ngi_outgoing_forget(outgoing);
  *outgoing = (ngi_outgoing){t, on_event};
  if (t)
    t->owner = outgoing;
  return t;
}

/* It is kept as a transaction only while it may have to go by UDP after all. */
void ngi_sip_send_ack(ng112_node *node, const ngi_hop *hop, ngi_slice request) {
  transaction *t = start_at(node, hop, request, NULL);
  if (t && !t->may_fall_back)
    destroy(t);
}

static void on_cancel_retry(ngi_timer *timer);

static void send_cancel(transaction *t) {
  ngi_buffer out = ngi_buffer_empty(&t->node->context->allocator);
  ngi_sip_write_follow_up(&out, t->request, NULL);
  if (!start(t->node, t->to, ngi_sip_from(t->node, &out)))
    ngi_node_after(t->node, &t->repeat, ngi_sip_t1(t->node), on_cancel_retry);
}

static void on_cancel_retry(ngi_timer *timer) {
  send_cancel(NGI_CONTAINER(timer, transaction, repeat));
}

static void cancel_now(transaction *t) {
  send_cancel(t);
  ngi_node_after(t->node, &t->end, ngi_sip_lifetime(t->node), on_end);
}

void ngi_outgoing_cancel(ngi_outgoing *outgoing) {
  transaction *t = outgoing->transaction;
  if (!t || !t->is_invite || t->is_cancelled || t->state > PROCEEDING || t->node->closing)
    return;
  t->is_cancelled = true;
  t->may_fall_back = false;
  ngi_timer_stop(&t->node->timers, &t->repeat);
  if (t->state == PROCEEDING) {
    stop_sending(t);
    cancel_now(t);
  }
}

void ngi_outgoing_watch(ngi_outgoing *outgoing) {
  outgoing->transaction->is_watched = outgoing->transaction->is_invite;
}

bool ngi_outgoing_ask_again(ngi_outgoing *outgoing) {
  transaction *t = outgoing->transaction;
  return is_unheard(t) || send_request(t);
}

void ngi_outgoing_forget(ngi_outgoing *outgoing) {
  transaction *t = outgoing->transaction;
  if (!t)
    return;
  outgoing->transaction = NULL;
  t->owner = NULL;
  if (t->node->closing)
    return;
  /* A ringing INVITE has no timer, and an accepted one exists only for its owner. */
  if (!t->end.order || t->state == ACCEPTED)
    ngi_node_after(t->node, &t->end, t->state == ACCEPTED ? 0 : ngi_sip_lifetime(t->node), on_end);
}

const ngi_sip *ngi_outgoing_request(const ngi_outgoing *outgoing) {
  return outgoing->transaction->request;
}

/* Failures of the transport */

static void on_refused(ngi_timer *timer) {
  fail(NGI_CONTAINER(timer, transaction, end), NG112_ERR_TRANSPORT, "the host could not send it");
}

static void on_no_memory(ngi_timer *timer) {
  fail(NGI_CONTAINER(timer, transaction, end), NG112_ERR_NOMEM, "out of memory");
}

static void on_flow_lost(ngi_timer *timer) {
  fail(NGI_CONTAINER(timer, transaction, end), NG112_ERR_TRANSPORT,
       "the connection closed before any response, twice");
}

static void send_anew(transaction *t, bool falls_back) {
  stop_sending(t);
  if ((falls_back && !change_transport(t, NG112_TRANSPORT_UDP, t->udp_flow)) || !send_request(t))
    ngi_node_after(t->node, &t->end, 0, on_no_memory);
}

void ngi_client_note_flow(ng112_node *node, uint64_t packet, uint64_t flow) {
  ngi_entry *entry = ngi_table_find(&node->sip->unanswered, packet);
  if (entry)
    set_carrier(NGI_CONTAINER(entry, transaction, unanswered), flow);
}

/* The branch stays, so a server that did get the request takes this for a retransmission. */
static void lose_flow(transaction *t) {
  set_carrier(t, 0);
  /* Nobody wants it to ring. If it has arrived, a response may still come on a new connection. */
  if (t->is_invite && (t->is_cancelled || !t->owner))
    return;
  /* Only once, or a server that closes after each response would be asked without end. */
  if (!is_unheard(t))
    t->is_watched = t->has_lost_a_flow = false;
  t->to.flow = 0;
  if (!t->has_lost_a_flow || t->may_fall_back)
    send_anew(t, t->has_lost_a_flow);
  else /* Until then, the host can report the failure with a better reason. */
    ngi_node_after(t->node, &t->end, 0, on_flow_lost);
  t->has_lost_a_flow = true;
}

void ngi_clients_lose_flow(ng112_node *node, uint64_t flow) {
  /* From the bucket's end, where the oldest is, so that a dialog's CSeqs stay in order. */
  ngi_entry *oldest = NULL;
  for (ngi_entry *entry = ngi_table_find(&node->sip->carried, flow); entry;
       entry = ngi_table_find_next(entry))
    oldest = entry;
  for (ngi_entry *entry = oldest, *next; entry; entry = next) {
    next = entry->before_in_bucket;
    if (entry->key == flow)
      lose_flow(NGI_CONTAINER(entry, transaction, carried));
  }
}

bool ngi_client_fail(ng112_node *node, uint64_t packet, const char *reason, bool defers) {
  ngi_entry *entry = ngi_table_find(&node->sip->unanswered, packet);
  if (!entry)
    return false;
  transaction *t = NGI_CONTAINER(entry, transaction, unanswered);
  stop_sending(t);
  if (t->may_fall_back) {
    send_anew(t, true);
  } else if (defers) {
    ngi_node_after(node, &t->end, 0, on_refused);
  } else {
    char line[NGI_MESSAGE_SIZE];
    snprintf(line, sizeof line, "%s", reason ? reason : "it could not be sent");
    ngi_make_printable(line);
    fail(t, NG112_ERR_TRANSPORT, line);
  }
  return true;
}

/* Receiving */

static void tell(transaction *t, ngi_sip *response) {
  if (t->owner)
    t->owner->on_event(t->owner, response, 0, NULL);
}

static void take_provisional(transaction *t, ngi_sip *response) {
  bool is_first = t->state == CALLING, was_unheard = is_unheard(t);
  t->state = PROCEEDING;
  if (was_unheard && t->is_invite) {
    stop_sending(t);
    set_carrier(t, t->to.flow);
  }
  if (is_first && t->is_invite) {
    if (t->is_cancelled)
      cancel_now(t);
    else if (t->owner)
      ngi_timer_stop(&t->node->timers, &t->end);
  }
  tell(t, response);
}

static void take_acceptance(transaction *t, ngi_sip *response) {
  stop_sending(t);
  set_open(t, false);
  t->state = ACCEPTED;
  ngi_node_after(t->node, &t->end, ngi_sip_lifetime(t->node), on_end);
  tell(t, response);
  if (t->owner)
    ngi_sip_trim(t->node, &t->request);
  else
    destroy(t);
}

/* Without memory, the next retransmission of the response gets it. */
static void acknowledge(transaction *t, const ngi_sip *response) {
  if (!t->packet) {
    ngi_buffer out = ngi_buffer_empty(&t->node->context->allocator);
    ngi_sip_write_follow_up(&out, t->request, response);
    t->packet = ngi_packet_from(t->node, t->to, &out);
  }
  ngi_packet_send(t->node, t->packet);
}

static void complete(transaction *t, ngi_sip *response) {
  ng112_node *node = t->node;
  stop_sending(t);
  set_open(t, false);
  t->state = COMPLETED;
  if (t->is_invite)
    acknowledge(t, response);
  tell_last(t, response, 0, NULL);
  if (is_reliable(t)) {
    destroy(t);
    return;
  }
  if (!t->is_invite || t->packet)
    drop_request(t);
  ng112_ticks timer_d =
      ngi_sip_lifetime(node) > 32 * NGI_SECOND ? ngi_sip_lifetime(node) : 32 * NGI_SECOND;
  ngi_node_after(node, &t->end, t->is_invite ? timer_d : ngi_sip_t4(node), on_end);
}

/* Nothing plain can answer what went protected. But a network that could not set the associations
 * up has no other way to refuse the REGISTER. */
static bool is_protected_enough(const transaction *t, const ngi_hop *source,
                                const ngi_sip *response) {
  if (t->to.transport == NG112_TRANSPORT_TLS)
    return source->transport == NG112_TRANSPORT_TLS;
  return !t->to.local_port || source->local_port ||
         (response->method == NGI_REGISTER && response->view.status >= 400);
}

static transaction *find(const ngi_input *input, const ngi_sip *response) {
  ng112_node *node = input->node;
  for (ngi_entry *entry = ngi_table_find(&node->sip->clients, key_of(node, response)); entry;
       entry = ngi_table_find_next(entry)) {
    transaction *t = NGI_CONTAINER(entry, transaction, entry);
    if (ngi_slice_is(response->via.branch, t->branch) &&
        is_protected_enough(t, &input->source, response))
      return t;
  }
  return NULL;
}

int ngi_client_receive(const ngi_input *input, ngi_sip *response) {
  ng112_context *context = input->node->context;
  if (!ngi_sip_is_own_via(input->node, &response->via))
    return ngi_fail(context, NG112_ERR_INVALID,
                    "a response was dropped: its Via is not this node's");
  transaction *t = find(input, response);
  if (!t)
    return ngi_fail(context, NG112_ERR_NOT_FOUND,
                    "a response was dropped: no request waits for it");
  int status = response->view.status;
  if (is_unheard(t)) {
    t->may_fall_back = false;
    set_carrier(t, 0);
    /* CANCEL and ACK must reach the same server, where a name has several. */
    if (is_reliable(t) && input->source.transport == t->to.transport)
      t->to.flow = input->source.flow;
  }
  if (t->state == COMPLETED) {
    if (t->is_invite && status >= 300)
      acknowledge(t, response);
  } else if (t->state == ACCEPTED) {
    if (status / 100 == 2)
      tell(t, response);
  } else if (status < 200) {
    take_provisional(t, response);
  } else if (status < 300 && t->is_invite) {
    take_acceptance(t, response);
  } else {
    complete(t, response);
  }
  return 0;
}

void ngi_clients_free(ng112_node *node) {
  for (ngi_entry *entry = node->sip->clients.oldest, *next; entry; entry = next) {
    next = entry->newer;
    release(NGI_CONTAINER(entry, transaction, entry));
  }
  ngi_table_release(&node->sip->clients);
  ngi_table_release(&node->sip->unanswered);
  ngi_table_release(&node->sip->carried);
}
