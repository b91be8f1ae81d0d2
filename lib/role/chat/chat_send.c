/* A chat's own messages. One is on its way at a time (RFC 3428 section 8), which keeps them in
 * order. One that fails goes again with the same number. */
#include <stdio.h>

#include "codec/pidf/pidf.h"
#include "node/sip/stack.h"
#include "role/chat/chat.h"

enum { MOST_ATTEMPTS = 3, RETRY_S = 2 };

/* The peer's URI is from the network, so nothing goes straight there on its word. */
int ngi_conversation_find_hop(const ngi_conversation *c, ngi_hop *hop) {
  ng112_node *node = c->chat->node;
  const char *proxy = c->chat->settings.proxy;
  if (proxy)
    return ngi_hop_from_uri(node, ngi_slice_of(proxy), hop) ? 0 : NG112_ERR_INVALID;
  bool has_moved = c->to && strcmp(c->to, c->record.peer) != 0;
  if ((!c->has_hop || has_moved) && !ngi_node_check_sip_uri(node, c->record.peer) &&
      ngi_hop_from_uri(node, ngi_slice_of(c->record.peer), hop)) {
    if (c->hop.transport == NG112_TRANSPORT_TLS)
      hop->transport = NG112_TRANSPORT_TLS;
    return 0;
  }
  *hop = c->hop;
  return c->has_hop ? 0 : NG112_ERR_POLICY;
}

/* Writing */

static void add_body(ngi_buffer *out, const ngi_conversation *c, const char *text) {
  ngi_sip_part parts[2] = {{.type = "text/plain; charset=utf-8", .body = ngi_slice_of(text)}};
  size_t count = *text ? 1 : 0;
  if (!c->own_pidf) {
    ngi_sip_add_body(out, count ? parts[0].type : NULL, parts[0].body);
    return;
  }
  char token[NGI_TOKEN_SIZE], id[NGI_TOKEN_SIZE + 256], type[NGI_MULTIPART_TYPE_SIZE];
  ngi_sip_token(c->chat->node, token);
  snprintf(id, sizeof id, "%s@%s", token, c->chat->node->settings.name);
  parts[count++] = (ngi_sip_part){
      .type = NGI_PIDF_MEDIA_TYPE, .id = id, .body = {c->own_pidf->data, c->own_pidf->len}};
  ngi_buffer body = ngi_buffer_empty(out->allocator);
  ngi_sip_add_multipart(&body, parts, count, type);
  ngi_sip_add_header(out, "Geolocation", "<cid:%s>", id);
  ngi_sip_add_header(out, "Geolocation-Routing", "yes");
  if (body.failed)
    out->failed = true;
  else
    ngi_sip_add_body(out, type, (ngi_slice){body.data, body.len});
  ngi_buffer_release(&body);
}

/* The service stays in To, for an ESRP that has to find another PSAP. A proxy's Reply-To is not
 * for the caller to see. */
static ngi_slice addressee_of(const ngi_conversation *c) {
  if (c->to)
    return ngi_slice_of(c->to);
  return c->is_relayed && ngi_sip_is_uri(c->first->from.uri) ? c->first->from.uri
                                                             : ngi_slice_of(c->record.peer);
}

static void write_message(ngi_buffer *out, const ngi_conversation *c, const ngi_unsent *message) {
  ng112_node *node = c->chat->node;
  const char *proxy = c->chat->settings.proxy;
  char tag[NGI_TOKEN_SIZE], call_id[NGI_TOKEN_SIZE];
  ngi_sip_uri uri;
  ngi_sip_token(node, tag);
  ngi_sip_token(node, call_id);
  ngi_sip_add_request_line(out, "MESSAGE", ngi_slice_of(c->record.peer));
  if (proxy)
    ngi_sip_add_header(out, "Route", "<%s%s>", proxy, ngi_sip_missing_lr(ngi_slice_of(proxy)));
  ngi_sip_add_header(out, "Max-Forwards", "70");
  ngi_sip_add_header(out, "From", "<%s>;tag=%s", c->from, tag);
  ngi_sip_add_header(out, "To", "<%.*s>", NGI_SLICE(addressee_of(c)));
  ngi_sip_add_header(out, "Call-ID", "%s", call_id);
  ngi_sip_add_header(out, "CSeq", "1 MESSAGE");
  ngi_sip_add_header(out, "Reply-To", "<%s>", c->own);
  if (c->to && ngi_sip_read_uri(ngi_slice_of(c->record.peer), &uri))
    ngi_sip_add_header(out, "History-Info", "<%s>;index=1", c->record.peer);
  ngi_lmpe lmpe = {.call_id = ngi_slice_of(c->record.call_id),
                   .is_older = c->record.form == NG112_CHAT_DEC112,
                   .kind = message->kind,
                   .is_in_background = c->chat->is_in_background,
                   .number = message->number,
                   .domain = ngi_slice_of(node->settings.name),
                   .has_text = *message->text,
                   .has_location = c->own_pidf};
  /* The older form has no start from the PSAP. */
  if (lmpe.is_older && lmpe.kind == NGI_LMPE_START && !c->record.is_caller)
    lmpe.kind = NGI_LMPE_IN_CHAT;
  ngi_lmpe_add_headers(out, &lmpe, node->settings.profile);
  add_body(out, c, message->text);
}

/* Sending */

static void on_heartbeat(ngi_timer *timer);
static void on_retry(ngi_timer *timer);
static ngi_outgoing_event on_response;

static void plan_heartbeat(ngi_conversation *c) {
  ngi_node_after(c->chat->node, &c->heartbeat, c->chat->settings.heartbeat_s * NGI_SECOND,
                 on_heartbeat);
}

static void send_first(ngi_conversation *c) {
  ng112_node *node = c->chat->node;
  ngi_hop hop;
  c->unsent->attempts++;
  plan_heartbeat(c);
  if (!(c->send_error = ngi_conversation_find_hop(c, &hop))) {
    ngi_buffer out = ngi_buffer_empty(&node->context->allocator);
    write_message(&out, c, c->unsent);
    if (out.failed || !ngi_outgoing_start(node, &c->outgoing, &hop, (ngi_slice){out.data, out.len},
                                          NULL, on_response))
      c->send_error = NG112_ERR_NOMEM;
    ngi_buffer_release(&out);
  }
  if (c->send_error)
    ngi_node_after(node, &c->retry, 0, on_retry);
}

bool ngi_conversation_queue(ngi_conversation *c, ngi_lmpe_kind kind, const char *text) {
  size_t len = text ? strlen(text) : 0;
  ngi_unsent *made = ngi_alloc(&c->chat->node->context->allocator, 1, sizeof *made + len + 1);
  if (!made)
    return false;
  made->kind = kind;
  made->number = ++c->latest_number;
  memcpy(made->text, text ? text : "", len + 1);
  ngi_unsent **link = &c->unsent;
  while (*link)
    link = &(*link)->next;
  *link = made;
  c->unsent_count += kind != NGI_LMPE_HEARTBEAT;
  if (made == c->unsent)
    send_first(c);
  return true;
}

void ngi_conversation_send_location(ngi_conversation *c) {
  /* Without memory it goes with the next heartbeat. */
  if (!c->unsent || !c->unsent->next)
    (void)ngi_conversation_queue(c, NGI_LMPE_HEARTBEAT, NULL);
}

static void on_heartbeat(ngi_timer *timer) {
  ngi_conversation *c = NGI_CONTAINER(timer, ngi_conversation, heartbeat);
  plan_heartbeat(c);
  if (!c->unsent)
    (void)ngi_conversation_queue(c, NGI_LMPE_HEARTBEAT, NULL);
}

ngi_unsent *ngi_conversation_stop_sending(ngi_conversation *c) {
  ngi_unsent *unsent = c->unsent;
  ngi_outgoing_forget(&c->outgoing);
  ngi_timer_stop(&c->chat->node->timers, &c->heartbeat);
  ngi_timer_stop(&c->chat->node->timers, &c->retry);
  c->unsent = NULL;
  c->unsent_count = 0;
  return unsent;
}

/* Outcomes */

static bool is_opening(const ngi_conversation *c, const ngi_unsent *message) {
  return c->record.is_caller && message->kind == NGI_LMPE_START;
}

static void finish_first(ngi_conversation *c, ng112_chat_event outcome, bool is_sign_of_life) {
  ngi_unsent *done = c->unsent;
  bool ends = done->kind == NGI_LMPE_STOP || (outcome.error && is_opening(c, done));
  bool is_told = *done->text || (outcome.error && !ends && done->kind == NGI_LMPE_START);
  outcome.type = outcome.error ? NG112_CHAT_UNDELIVERED : NG112_CHAT_DELIVERED;
  outcome.number = done->number;
  c->unsent = done->next;
  c->unsent_count -= done->kind != NGI_LMPE_HEARTBEAT;
  ngi_release(&c->chat->node->context->allocator, done);
  if (ends)
    c->record.state = NG112_CHAT_STATE_STOPPING;
  else if (c->unsent)
    send_first(c);
  if (is_sign_of_life)
    ngi_conversation_note_life(c);
  if (is_told)
    ngi_conversation_tell(c->chat, c, outcome);
  if (ends)
    ngi_conversation_end(c, outcome);
}

/* A caller who is turned away must learn it at once, and can then dial. */
static void fail_first(ngi_conversation *c, int error, int status, const char *reason) {
  const ngi_unsent *failed = c->unsent;
  bool is_turned_away = is_opening(c, failed) && status && status != 408 && status / 100 != 5;
  if (failed->attempts < MOST_ATTEMPTS && failed->kind != NGI_LMPE_HEARTBEAT &&
      error != NG112_ERR_POLICY && !is_turned_away)
    ngi_node_after(c->chat->node, &c->retry, RETRY_S * NGI_SECOND, on_retry);
  else
    finish_first(c, (ng112_chat_event){.error = error, .status = status, .reason = reason}, false);
}

static void on_retry(ngi_timer *timer) {
  ngi_conversation *c = NGI_CONTAINER(timer, ngi_conversation, retry);
  int error = c->send_error;
  c->send_error = 0;
  if (error)
    fail_first(c, error, 0, error == NG112_ERR_NOMEM ? "out of memory" : NGI_NO_WAY_BACK);
  else
    send_first(c);
}

/* Only one who has got the message can answer it, so this is how a caller learns that an ESRP has
 * moved the chat. */
static void follow_answerer(ngi_conversation *c, const ngi_sip *response) {
  ngi_slice answerer = ngi_reply_to(response);
  if (!c->record.is_caller || !answerer.data)
    return;
  if (!ngi_sip_uris_equal(answerer, ngi_slice_of(c->record.peer))) {
    ngi_conversation_set_peer(c, answerer);
    c->psap = 0;
  }
  c->is_peer_confirmed = ngi_sip_uris_equal(answerer, ngi_slice_of(c->record.peer));
}

static void on_response(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason) {
  ngi_conversation *c = NGI_CONTAINER(outgoing, ngi_conversation, outgoing);
  int status = response ? response->view.status : 0;
  if (!response) {
    fail_first(c, error, 0, reason);
  } else if (status >= 300) {
    fail_first(c, NG112_ERR_REFUSED, status, "the message was refused");
  } else if (status >= 200) {
    follow_answerer(c, response);
    /* A 202 is from a server that keeps the message for later. */
    finish_first(c, (ng112_chat_event){.status = status}, status != 202);
  }
}
