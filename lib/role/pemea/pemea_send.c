/* Hands an EDS to one node after the other, and reports when none has taken it. */
#include "role/pemea/pemea_role.h"

#include <stdio.h>

bool ngi_pemea_add_target(ngi_pemea_case *sending, ngi_pemea_target target, size_t most) {
  ngi_arena *arena = ngi_owner_arena(sending);
  if (!sending->targets)
    sending->targets = ngi_arena_array(arena, most, sizeof target);
  target.name = ngi_arena_strdup(arena, target.name);
  target.url = ngi_arena_strdup(arena, target.url);
  if (!arena->failed)
    sending->targets[sending->target_count++] = target;
  return !arena->failed;
}

static bool is_at_ap(const ngi_pemea_case *sending) {
  return sending->pemea->settings.role == NG112_PEMEA_AP;
}

static const char *phrase_of(int status) {
  static const struct {
    int status;
    const char *phrase;
  } phrases[] = {{400, " Bad Request"},
                 {401, " Unauthorized"},
                 {403, " Forbidden"},
                 {404, " Not Found"},
                 {405, " Method Not Allowed"},
                 {413, " Content Too Large"},
                 {415, " Unsupported Media Type"},
                 {429, " Too Many Requests"},
                 {500, " Internal Server Error"},
                 {502, " Bad Gateway"},
                 {503, " Service Unavailable"},
                 {504, " Gateway Timeout"}};
  for (size_t i = 0; i < NGI_COUNT(phrases); i++)
    if (phrases[i].status == status)
      return phrases[i].phrase;
  return "";
}

/* The host's own words for a failure stay here: they may describe its network. */
static void note_http_error(ngi_pemea_case *sending, const ng112_pemea_event *failed) {
  static const char *const tokens[] = {NULL, NGI_PEMEA_TOKENS};
  char text[64];
  if (failed->error == NG112_ERR_REFUSED)
    snprintf(text, sizeof text, "%d%s", (int)failed->status, phrase_of(failed->status));
  else
    snprintf(text, sizeof text, "the next node %s",
             failed->status                       ? "gave no receipt"
             : failed->error == NG112_ERR_TIMEOUT ? "did not answer in time"
                                                  : "could not be reached");
  ngi_arena *arena = ngi_owner_arena(sending);
  ng112_pemea error = {.size = sizeof error,
                       .type = NG112_PEMEA_ERROR,
                       .sequence = sending->view.eds->sequence,
                       .hops = sending->hops,
                       .hop_count = sending->hop_count,
                       .time = ngi_node_utc(sending->pemea->node),
                       .problem = NG112_PEMEA_HTTP_ERROR,
                       .token = tokens[NG112_PEMEA_HTTP_ERROR],
                       .text = ngi_arena_strdup(arena, text)};
  sending->failure = ngi_arena_copy(arena, &error, sizeof error);
  if (!is_at_ap(sending))
    (void)ngi_pemea_write(sending, &ngi_pemea_record, &error, &sending->failure_body);
}

/* The next node's own error goes to the AP as it came. */
static void note_refusal(ngi_pemea_case *sending, ng112_pemea *error, ngi_slice body) {
  const char *copy = ngi_arena_copy(ngi_owner_arena(sending), body.data, body.len);
  sending->failure = sending->decoded_failure = error;
  sending->failure_body = (ngi_slice){copy, copy ? body.len : 0};
}

static void post_error(ngi_pemea_case *sending);

static void on_pause_over(ngi_timer *timer) {
  ngi_pemea_case *sending = ngi_pemea_hold(NGI_CONTAINER(timer, ngi_pemea_case, retry.timer));
  post_error(sending);
  ngi_pemea_let_go(sending);
}

static void on_posted(ngi_exchange *exchange, int error, const char *reason,
                      const ng112_http_response *response) {
  ngi_pemea_case *sending = ngi_pemea_hold(NGI_CONTAINER(exchange, ngi_pemea_case, exchange));
  ng112_pemea_event event =
      ngi_pemea_outcome(sending->pemea, NG112_PEMEA_ERROR_POSTED, error, reason, response);
  if (!ngi_pemea_retry_later(sending, &sending->retry, &event, on_pause_over)) {
    ngi_pemea_tell_of(sending, event);
    ngi_pemea_end(sending, 0, NULL);
  }
  ngi_pemea_let_go(sending);
}

static void post_error(ngi_pemea_case *sending) {
  const char *url = sending->view.eds->error_uri;
  if (!url)
    ngi_pemea_end(sending, 0, NULL);
  else if (!ngi_pemea_ap_at(sending->pemea, url))
    on_posted(&sending->exchange, NG112_ERR_POLICY, "the URI for errors is at no listed AP", NULL);
  else if (!sending->failure_body.len)
    on_posted(&sending->exchange, NG112_ERR_NOMEM, "out of memory", NULL);
  else
    ngi_pemea_request(sending, &sending->exchange, url, NGI_PEMEA_MEDIA_TYPE, sending->failure_body,
                      on_posted);
}

static void give_up(ngi_pemea_case *sending) {
  if (is_at_ap(sending))
    sending->view.state = NG112_PEMEA_CALL_FAILED;
  ngi_pemea_tell_of(sending, (ng112_pemea_event){.type = NG112_PEMEA_FAILED,
                                                 .reason = "no node took the EDS",
                                                 .message = sending->failure});
  if (!is_at_ap(sending))
    post_error(sending);
}

static void take_receipt(ngi_pemea_case *sending, ng112_pemea_event event) {
  if (sending->view.state == NG112_PEMEA_CALL_SENT)
    sending->view.state = NG112_PEMEA_CALL_ACKNOWLEDGED;
  event.type = NG112_PEMEA_ACKNOWLEDGED;
  ngi_pemea_tell_of(sending, event);
  if (!is_at_ap(sending))
    ngi_pemea_end(sending, 0, NULL);
}

static void on_answer(ngi_exchange *exchange, int error, const char *reason,
                      const ng112_http_response *response) {
  ngi_pemea_case *sending = ngi_pemea_hold(NGI_CONTAINER(exchange, ngi_pemea_case, exchange));
  ng112_pemea_node *pemea = sending->pemea;
  ng112_pemea_event event =
      ngi_pemea_outcome(pemea, NG112_PEMEA_HOP_FAILED, error, reason, response);
  event.peer = sending->targets[sending->tried - 1].name;
  ng112_pemea *answer = NULL;
  ngi_slice body = response ? (ngi_slice){response->body, response->body_len} : ngi_slice_of(NULL);
  char room[NGI_MESSAGE_SIZE];
  int unread = body.len && body.len <= pemea->settings.max_message_size
                   ? ng112_pemea_decode(pemea->node->context, body.data, body.len, &answer)
                   : 0;
  if (answer && answer->type == NG112_PEMEA_EDR && !event.error) {
    event.message = answer;
    take_receipt(sending, event);
  } else {
    if (answer && answer->type == NG112_PEMEA_ERROR) {
      event.message = answer;
      event.error = NG112_ERR_REFUSED;
      event.reason = "it answered with an error message";
    } else if (!event.error) {
      event.error = NG112_ERR_PEER;
      event.reason =
          ngi_pemea_why_unread(pemea, unread, room, "its answer is neither an EDR nor an error");
    }
    if (!sending->failure && event.message)
      note_refusal(sending, answer, body);
    else if (!sending->failure)
      note_http_error(sending, &event);
    ngi_pemea_tell_of(sending, event);
    /* The EDS has arrived after all if its terminating node has been heard. */
    if (sending->view.state != NG112_PEMEA_CALL_BOUND)
      ngi_pemea_send(sending);
  }
  if (answer != sending->decoded_failure)
    ng112_pemea_free(answer);
  ngi_pemea_let_go(sending);
}

void ngi_pemea_send(ngi_pemea_case *sending) {
  if (sending->is_over)
    return;
  if (sending->tried == sending->target_count) {
    give_up(sending);
    return;
  }
  const ngi_pemea_target *target = &sending->targets[sending->tried++];
  if (!target->name) {
    ngi_pemea_terminate(sending, target->url);
    return;
  }
  if (!is_at_ap(sending))
    ngi_pemea_tell_of(sending,
                      (ng112_pemea_event){.type = NG112_PEMEA_FORWARDED, .peer = target->name});
  /* The list may have been replaced since the targets were chosen. */
  const ng112_pemea_entity *next = ngi_pemea_entity_named(sending->pemea, target->name);
  if (!next || !ngi_pemea_may_send_to(sending->pemea, next)) {
    on_answer(&sending->exchange, NG112_ERR_POLICY, "the entity list no longer allows it", NULL);
    return;
  }
  const char *url = strcmp(next->url, target->url) == 0
                        ? target->url
                        : ngi_arena_strdup(ngi_owner_arena(sending), next->url);
  if (url)
    ngi_pemea_request(sending, &sending->exchange, url, NGI_PEMEA_MEDIA_TYPE, sending->outgoing,
                      on_answer);
  else
    on_answer(&sending->exchange, NG112_ERR_NOMEM, "out of memory", NULL);
}

/* Whether the EDS that failed went by a PSP that the AP has given up already. */
static bool is_outdated(const ngi_pemea_case *call, const ng112_pemea *error) {
  const ng112_pemea_entity *psp =
      error->hop_count > 1 ? ngi_pemea_entity_at(call->pemea, error->hops[1]->node) : NULL;
  for (size_t i = 0; psp && i + 1 < call->tried; i++)
    if (ngi_equal_nocase(psp->name, call->targets[i].name))
      return true;
  return false;
}

void ngi_pemea_take_posted_error(ngi_pemea_case *call, const char *peer, const ng112_pemea *error) {
  ng112_pemea_event event = {.type = NG112_PEMEA_FAILED,
                             .reason = "a node could not pass the EDS on",
                             .peer = peer,
                             .message = error};
  /* A node that heard no receipt may report an EDS that has arrived. */
  bool is_open = call->view.state != NG112_PEMEA_CALL_BOUND && !is_outdated(call, error);
  bool goes_on = is_open && call->tried < call->target_count;
  if (is_open)
    call->view.state = goes_on ? NG112_PEMEA_CALL_SENT : NG112_PEMEA_CALL_FAILED;
  if (goes_on || !is_open) {
    event.type = NG112_PEMEA_HOP_FAILED;
    event.error = NG112_ERR_REFUSED;
  }
  ngi_pemea_tell_of(call, event);
  if (goes_on) {
    ngi_exchange_cancel(&call->exchange);
    ngi_pemea_send(call);
  }
}
