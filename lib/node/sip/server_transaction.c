/* Server transactions: RFC 3261 sections 17.2 and 9.2, with RFC 6026's Accepted state. */
#include "node/sip/stack.h"

/* Room past max_transactions for requests in dialogs: a quarter of it, and this many. */
enum { SPARE_TRANSACTIONS = 1000 };

typedef enum state { PROCEEDING, ACCEPTED, COMPLETED, CONFIRMED } state;

typedef struct ngi_server_transaction {
  ngi_incoming incoming;
  ngi_entry entry;
  uint64_t call;         /* a hash of the Call-ID: with the key, too many bits to collide */
  uint64_t response_tag; /* a hash of the final response's To tag */
  state state;
  bool is_invite, has_responded, is_cancelled;
  bool is_spare; /* it is past the limit */
  ng112_packet way_back;
  ngi_packet *response; /* that a retransmitted request gets */
  ng112_ticks interval;
  ngi_timer repeat; /* G */
  ngi_timer end;    /* H, I, J or L */
  struct ngi_server_transaction *next_answered;
  char peer_name[];
} transaction;

static transaction *transaction_of(ngi_incoming *incoming) {
  return NGI_CONTAINER(incoming, transaction, incoming);
}

static bool is_reliable(const transaction *t) {
  return t->way_back.transport != NG112_TRANSPORT_UDP;
}

static void release(transaction *t) {
  ng112_node *node = t->incoming.node;
  ngi_packet_drop(node, &t->response);
  ngi_sip_release(t->incoming.request);
  ngi_release(&node->context->allocator, t);
}

static void destroy(transaction *t) {
  ng112_node *node = t->incoming.node;
  ngi_timer_stop(&node->timers, &t->repeat);
  ngi_timer_stop(&node->timers, &t->end);
  ngi_table_remove(&node->sip->servers, &t->entry);
  release(t);
}

static void tell_ended(ngi_incoming *incoming) {
  void (*ended)(ngi_incoming *) = incoming->ended;
  incoming->ended = NULL;
  if (ended)
    ended(incoming);
}

static void on_end(ngi_timer *timer) {
  transaction *t = NGI_CONTAINER(timer, transaction, end);
  if (t->state == ACCEPTED)
    tell_ended(&t->incoming);
  destroy(t);
}

static void on_repeat(ngi_timer *timer) {
  transaction *t = NGI_CONTAINER(timer, transaction, repeat);
  ng112_node *node = t->incoming.node;
  ngi_packet_send(node, t->response);
  t->interval = ngi_sip_back_off(node, t->interval);
  ngi_node_after(node, timer, t->interval, on_repeat);
}

/* Responding */

static bool may_respond(ngi_incoming *incoming, int status) {
  if (incoming->node->closing || !incoming->request || incoming->request->method == NGI_ACK)
    return false;
  const transaction *t = transaction_of(incoming);
  return t->state == PROCEEDING || (t->state == ACCEPTED && status / 100 == 2);
}

static void send_response(transaction *t, int status, ngi_slice to_tag, ngi_buffer *bytes) {
  ng112_node *node = t->incoming.node;
  ngi_packet_drop(node, &t->response);
  t->response = ngi_packet_from(node, t->way_back, bytes);
  ngi_packet_send(node, t->response);
  t->has_responded = true;
  if (status >= 200 && t->state == PROCEEDING) {
    t->state = t->is_invite && status < 300 ? ACCEPTED : COMPLETED;
    node->sip->open_count--;
    t->is_spare &= status >= 300;
    t->response_tag = ngi_sip_hash(node, 0, to_tag);
    t->next_answered = node->sip->answered;
    node->sip->answered = t;
  }
  if (t->state == ACCEPTED)
    ngi_packet_drop(node, &t->response);
}

void ngi_respond(ngi_incoming *incoming, int status, const char *phrase,
                 const ngi_sip_content *content) {
  if (!may_respond(incoming, status))
    return;
  const ngi_sip *request = incoming->request;
  ngi_buffer out = ngi_buffer_empty(&incoming->node->context->allocator);
  ngi_sip_write_response(&out, request, incoming->to_tag, status, phrase, content);
  send_response(transaction_of(incoming), status,
                request->to_tag.len ? request->to_tag : ngi_slice_of(incoming->to_tag), &out);
}

/* The Vias are the request's, not what the next hop left of them: some answer a cancelled INVITE
 * with the CANCEL's single Via, and the caller must get that answer all the same. */
static void restore_vias(ngi_sip_editor *response, const ngi_sip *request) {
  ngi_sip_values vias = {.sip = response->sip, .name = NGI_H_VIA};
  ngi_slice own, next;
  if (!ngi_sip_next(&vias, &own))
    return;
  if (!ngi_sip_next(&vias, &next))
    for (vias = (ngi_sip_values){.sip = request, .name = NGI_H_VIA}; ngi_sip_next(&vias, &next);)
      ngi_sip_append(response, "Via", "%.*s", NGI_SLICE(next));
  ngi_sip_remove_value(response, own);
}

void ngi_respond_forward(ngi_incoming *incoming, int status, ngi_sip_editor *response) {
  if (!may_respond(incoming, status))
    return;
  restore_vias(response, incoming->request);
  if (status != response->sip->view.status)
    ngi_sip_set_status(response, status);
  ngi_buffer out = ngi_buffer_empty(&incoming->node->context->allocator);
  out.failed |= !ngi_sip_write_edited(response, &out);
  /* The hop before would close a connection that other calls share. */
  out.failed |= out.len > incoming->node->settings.max_sip_size;
  send_response(transaction_of(incoming), status, response->sip->to_tag, &out);
}

void ngi_incoming_shed(ngi_incoming *incoming) {
  const ng112_node *node = incoming->node;
  if (incoming->request->method != NGI_ACK &&
      node->sip->servers.count > node->settings.max_transactions / 2)
    transaction_of(incoming)->is_spare = true;
}

static void settle(transaction *t) {
  ng112_node *node = t->incoming.node;
  /* Past the limit, a refusal is not remembered: made-up dialogs would use up the spare room. */
  if (t->is_spare || (!t->is_invite && is_reliable(t))) {
    destroy(t);
    return;
  }
  if (t->state == ACCEPTED && t->incoming.ended) {
    ngi_sip_trim(node, &t->incoming.request);
  } else {
    ngi_sip_release(t->incoming.request);
    t->incoming.request = NULL;
  }
  ngi_node_after(node, &t->end, ngi_sip_lifetime(node), on_end);
  if (t->state == COMPLETED && t->is_invite && !is_reliable(t)) {
    t->interval = ngi_sip_t1(node);
    ngi_node_after(node, &t->repeat, t->interval, on_repeat);
  }
}

void ngi_servers_settle(ng112_node *node) {
  for (transaction *t; (t = node->sip->answered);) {
    node->sip->answered = t->next_answered;
    settle(t);
  }
}

/* Matching */

typedef struct identity {
  uint64_t key; /* without the method */
  uint64_t call;
  bool has_cookie;
} identity;

/* Section 17.2.3. Call-ID and CSeq count even with the cookie, or a device that repeats its
 * branches would have a new call taken for an old one. Nothing plain can touch what came by TLS. */
static identity identify(const ngi_input *input, const ngi_sip *request) {
  const ng112_node *node = input->node;
  ngi_slice branch = request->via.branch;
  size_t cookie_len = strlen(NGI_MAGIC_COOKIE);
  identity id = {.call = ngi_sip_hash(node, 0, request->call_id),
                 .has_cookie = branch.len > cookie_len &&
                               memcmp(branch.data, NGI_MAGIC_COOKIE, cookie_len) == 0};
  uint32_t numbers[] = {request->cseq, request->via.port,
                        input->source.transport == NG112_TRANSPORT_TLS};
  char host[sizeof input->source.host];
  size_t host_len = 0;
  for (; host_len < request->via.host.len && host_len < sizeof host; host_len++)
    host[host_len] = ngi_lower(request->via.host.data[host_len]);
  id.key = ngi_sip_hash(node, id.call, (ngi_slice){(const char *)numbers, sizeof numbers});
  id.key = ngi_sip_hash(node, id.key, (ngi_slice){host, host_len});
  id.key = ngi_sip_hash(node, id.key, branch);
  if (!id.has_cookie) {
    id.key = ngi_sip_hash(node, id.key, ngi_slice_of(request->view.uri));
    id.key = ngi_sip_hash(node, id.key, request->from_tag);
  }
  return id;
}

static uint64_t key_of(const ng112_node *node, identity id, ngi_sip_method method,
                       const ngi_sip *request, ngi_slice to_tag) {
  uint64_t key = id.has_cookie ? id.key : ngi_sip_hash(node, id.key, to_tag);
  return method == NGI_OTHER_METHOD ? ngi_sip_hash(node, key, request->method_name) : key + method;
}

static transaction *find(ng112_node *node, identity id, ngi_sip_method method,
                         const ngi_sip *request, ngi_slice to_tag) {
  ngi_entry *entry = ngi_table_find(&node->sip->servers, key_of(node, id, method, request, to_tag));
  while (entry && NGI_CONTAINER(entry, transaction, entry)->call != id.call)
    entry = ngi_table_find_next(entry);
  return entry ? NGI_CONTAINER(entry, transaction, entry) : NULL;
}

static transaction *find_acknowledged(ng112_node *node, identity id, const ngi_sip *ack) {
  transaction *t = find(node, id, NGI_INVITE, ack, ack->to_tag);
  if (t || id.has_cookie)
    return t;
  t = find(node, id, NGI_INVITE, ack, ngi_slice_of(NULL));
  return t && t->response_tag == ngi_sip_hash(node, 0, ack->to_tag) ? t : NULL;
}

static transaction *find_cancelled(ng112_node *node, identity id, const ngi_sip *cancel) {
  transaction *t = NULL;
  for (ngi_sip_method method = NGI_BYE; !t && method <= NGI_UPDATE; method++)
    if (method != NGI_CANCEL)
      t = find(node, id, method, cancel, cancel->to_tag);
  return t;
}

/* Receiving */

static int take_ack(const ngi_input *input, identity id, ngi_sip *ack) {
  ng112_node *node = input->node;
  transaction *t = find_acknowledged(node, id, ack);
  if (t && t->state == COMPLETED) {
    t->state = CONFIRMED;
    ngi_packet_drop(node, &t->response);
    ngi_timer_stop(&node->timers, &t->repeat);
    if (is_reliable(t))
      destroy(t);
    else
      ngi_node_after(node, &t->end, ngi_sip_t4(node), on_end);
    return 0;
  }
  if (t ? t->state != ACCEPTED : ngi_sip_acknowledges_refusal(node, ack))
    return 0;
  ngi_incoming incoming = {
      .node = node, .sender = {input->peer_name, input->source.host}, .source = input->source};
  int error = ngi_sip_stamp(input, ack, &incoming.request);
  if (!error) {
    ngi_sip_dispatch(&incoming);
    ngi_sip_release(incoming.request);
  }
  return error;
}

static void take_retransmission(const ngi_input *input, transaction *t) {
  const ngi_hop *first = &t->incoming.source;
  /* The sender has lost its connection and made another. */
  if (is_reliable(t) && input->source.transport == first->transport &&
      strcmp(input->source.host, first->host) == 0) {
    t->way_back.flow = input->source.flow;
    if (t->response)
      t->response->view.flow = input->source.flow;
  }
  ngi_packet_send(input->node, t->response);
}

static int create(const ngi_input *input, identity id, ngi_sip *request, transaction **made) {
  ng112_node *node = input->node;
  size_t name_size = input->peer_name ? strlen(input->peer_name) + 1 : 0;
  transaction *t = ngi_alloc(&node->context->allocator, 1, sizeof *t + name_size);
  if (!t)
    return ngi_fail_nomem(node->context);
  ngi_incoming *incoming = &t->incoming;
  int error = ngi_sip_stamp(input, request, &incoming->request);
  if (error) {
    ngi_release(&node->context->allocator, t);
    return error;
  }
  incoming->node = node;
  incoming->source = input->source;
  incoming->sender.address = incoming->source.host;
  if (input->peer_name)
    incoming->sender.name = memcpy(t->peer_name, input->peer_name, name_size);
  ngi_sip_token(node, incoming->to_tag);
  t->call = id.call;
  t->is_invite = request->method == NGI_INVITE;
  t->way_back = ngi_sip_way_back(request, &incoming->source, incoming->sender.name);
  ngi_table_add(&node->sip->servers, &t->entry,
                key_of(node, id, request->method, request, request->to_tag));
  node->sip->open_count++;
  *made = t;
  return 0;
}

static void cancel(transaction *t, transaction *target) {
  if (target)
    memcpy(t->incoming.to_tag, target->incoming.to_tag, NGI_TOKEN_SIZE);
  ngi_respond(&t->incoming, target ? 200 : 481, NULL, NULL);
  if (!target || !target->is_invite || target->state != PROCEEDING || target->is_cancelled)
    return;
  target->is_cancelled = true;
  if (target->incoming.cancelled) {
    target->incoming.cancelled(&target->incoming, t->incoming.request);
  } else {
    ngi_respond(&target->incoming, 487, NULL, NULL);
    tell_ended(&target->incoming);
  }
}

/* A CANCEL needs no limit: it is kept only if it has a transaction to cancel. */
static bool has_room(const ng112_node *node, const ngi_sip *request) {
  size_t count = node->sip->servers.count, most = node->settings.max_transactions;
  return count < most || request->method == NGI_CANCEL ||
         (request->to_tag.len && count - most < most / 4 + SPARE_TRANSACTIONS);
}

static int take_new(const ngi_input *input, identity id, ngi_sip *request) {
  ng112_node *node = input->node;
  if (node->is_draining && !request->to_tag.len && request->method != NGI_CANCEL) {
    ngi_sip_refuse(input, request, 503, NULL, "Retry-After: 1\r\n");
    return 0;
  }
  transaction *t = NULL;
  int error = has_room(node, request)
                  ? create(input, id, request, &t)
                  : ngi_fail(node->context, NG112_ERR_LIMIT,
                             "a request was refused: max_transactions (%zu) are open",
                             node->settings.max_transactions);
  if (error) {
    /* A datagram that found no memory will come again, which is better than a refusal. */
    if (error != NG112_ERR_NOMEM || input->source.transport != NG112_TRANSPORT_UDP)
      ngi_sip_refuse(input, request, 503, NULL, "Retry-After: 1\r\n");
    return error;
  }
  t->is_spare = node->sip->servers.count > node->settings.max_transactions;
  if (request->method == NGI_CANCEL) {
    cancel(t, find_cancelled(node, id, request));
    return 0;
  }
  ngi_sip_dispatch(&t->incoming);
  t->is_spare &= t->state != PROCEEDING;
  if (t->is_invite && !t->has_responded)
    ngi_respond(&t->incoming, 100, NULL, NULL);
  return 0;
}

int ngi_server_receive(const ngi_input *input, ngi_sip *request) {
  if (request->fault) {
    /* By its start line, since its CSeq may be what is wrong. */
    if (!request->view.method || strcmp(request->view.method, "ACK") != 0)
      ngi_sip_refuse(input, request, request->fault_status, request->fault, NULL);
    return ngi_fail(input->node->context, NG112_ERR_INVALID, "a request was refused: %s",
                    request->fault);
  }
  identity id = identify(input, request);
  if (request->method == NGI_ACK)
    return take_ack(input, id, request);
  transaction *t = find(input->node, id, request->method, request, request->to_tag);
  if (!t)
    return take_new(input, id, request);
  take_retransmission(input, t);
  return 0;
}

void ngi_servers_free(ng112_node *node) {
  for (ngi_entry *entry = node->sip->servers.oldest, *next; entry; entry = next) {
    next = entry->newer;
    release(NGI_CONTAINER(entry, transaction, entry));
  }
  ngi_table_release(&node->sip->servers);
}
