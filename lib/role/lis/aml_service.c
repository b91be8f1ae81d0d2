/* Takes AML from handsets, from SMS gateways and from the node's SMS. */
#include <stdio.h>
#include <stdlib.h>

#include "base/datetime.h"
#include "role/lis/lookup.h"
#include "role/lis/update.h"

/* The reports of one call come within this time. */
#define ONE_CALL (60 * NGI_SECOND)

enum { NUMBER, IMEI, IDENTITIES };

typedef enum { FROM_HANDSET, FROM_GATEWAY, FROM_NODE } origin_kind;

/* Where a report came from, and so where the answer goes. */
typedef struct sender {
  origin_kind origin;
  uint64_t id;
  ng112_ticks began;
} sender;

/* Lies in the arena of its report. */
typedef struct intake {
  ngi_lis_job job;
  ng112_lis *lis;
  ng112_aml *aml;
  sender sender;
  ngi_deferred deferred;
  ngi_stamp stamp;
  const char *keys[IDENTITIES]; /* NULL for one that the report lacks */
  const char *why_no_number;
  size_t at;
  bool wins; /* at that key, by its latest reading */
  bool stored_fix;
  ngi_update update;
} intake;

/* A handset can do nothing about a failure and must not send again, so it always gets a 200. A
 * gateway is told, and tries again after a 503. */
static int status_for(origin_kind origin, int error, const char *outcome) {
  if (origin == FROM_HANDSET || !error || error == NG112_ERR_NOT_FOUND)
    return 200;
  return strcmp(outcome, "storeFailed") == 0 ? 503 : 400;
}

/* `why` must not be the context's error, which the host's callbacks may change. */
static int conclude(ng112_lis *lis, sender to, const ng112_aml *aml, int error, const char *outcome,
                    const char *why) {
  char text[NGI_MESSAGE_SIZE + 32];
  /* Anyone can post as a handset, and should not learn whether a number has called. */
  bool explains = to.origin == FROM_GATEWAY && why;
  if (explains)
    snprintf(text, sizeof text, "%s: %s\n", outcome, why);
  if (to.origin != FROM_NODE)
    ngi_node_respond(lis->node, to.id, status_for(to.origin, error, outcome),
                     explains ? "text/plain; charset=utf-8" : NULL,
                     ngi_slice_of(explains ? text : ""));
  ngi_lis_tell(lis, (ng112_lis_event){.type = NG112_LIS_AML,
                                      .error = error,
                                      .outcome = outcome,
                                      .aml = aml,
                                      .waited_us = ngi_node_now(lis->node) - to.began});
  if (why)
    ngi_set_error(lis->node->context, "%s", why);
  return lis->latest_result = error == NG112_ERR_NOT_FOUND ? 0 : error;
}

static void unlink_intake(intake *in) {
  ngi_lis_end_job(in->lis, &in->job);
  ngi_store_cancel(&in->update.call);
  if (in->sender.origin != FROM_NODE)
    ngi_node_undefer(in->lis->node, &in->deferred);
}

static void free_intake(ngi_lis_job *job) {
  intake *in = NGI_CONTAINER(job, intake, job);
  unlink_intake(in);
  ng112_aml_free(in->aml);
}

/* The location is wanted whether or not the sender waits to hear so. */
static void on_abandoned(ngi_deferred *deferred) {
  intake *in = NGI_CONTAINER(deferred, intake, deferred);
  ngi_node_undefer(in->lis->node, deferred);
  in->sender.origin = FROM_NODE;
}

static void finish(intake *in, int error) {
  const ng112_aml *aml = in->aml;
  unlink_intake(in);
  if (error == NGI_LATER_FORMAT)
    conclude(in->lis, in->sender, aml, error, "storeFailed", NGI_LATER_FORMAT_TEXT);
  else if (error)
    conclude(in->lis, in->sender, aml, error == NG112_ERR_NOMEM ? error : NG112_ERR_TRANSPORT,
             "storeFailed", "the store did not take the report");
  else if (!aml->fix)
    conclude(in->lis, in->sender, aml, NG112_ERR_NOT_FOUND, "noLocation",
             aml->error ? aml->error->message : NULL);
  else
    conclude(in->lis, in->sender, aml, 0, in->stored_fix ? "stored" : "superseded",
             in->why_no_number);
  ng112_aml_free(in->aml);
}

/* An SMS states the time of a fix in whole seconds, and version 2 as a sum of two. */
static bool is_same_fix(ngi_stamp a, ngi_stamp b) {
  return a.stated && b.stated && llabs(a.stated - b.stated) < 2 * NGI_SECOND;
}

/* A handset follows its latest SIM. A number keeps its handset until a newer fix comes from
 * another, or a report with no location could cut it off from the fix that it has. */
static bool relinks(const intake *in, const ngi_stored_aml *stored) {
  return in->at == IMEI &&
         (!in->aml->fix || (!stored->fix_had_partner && is_same_fix(in->stamp, stored->stamp)));
}

static void merge(ngi_update *update, ngi_slice old, ngi_buffer *value) {
  intake *in = NGI_CONTAINER(update, intake, update);
  const char *partner = in->keys[!in->at];
  ngi_stored_aml stored;
  if (!ngi_stored_aml_read(old, &stored))
    stored = (ngi_stored_aml){.partner = ngi_slice_of(NULL)};
  stored.has_fix = stored.has_fix && ngi_lis_retains(in->lis, stored.stamp);
  in->wins = in->aml->fix && (!stored.has_fix || ngi_stamp_replaces(in->stamp, stored.stamp,
                                                                    ngi_node_utc(in->lis->node)));
  if (in->wins) {
    stored.has_fix = true;
    stored.fix_had_partner = partner;
    stored.stamp = in->stamp;
    stored.fix = *in->aml->fix;
  }
  bool links = partner && !ngi_slice_is(stored.partner, partner) &&
               (in->wins || !stored.partner.len || relinks(in, &stored));
  /* A fix with no number from before this call belongs to the number that the handset had then. */
  if (links && stored.partner.len && !in->aml->fix &&
      in->stamp.arrived - stored.stamp.arrived > ONE_CALL)
    stored.fix_had_partner = true;
  if (links)
    stored.partner = ngi_slice_of(partner);
  /* A link that is only confirmed is written too, to last as long as the call's other reports. */
  if (in->wins || (partner && ngi_slice_is(stored.partner, partner)))
    ngi_stored_aml_write(value, &stored);
}

static void write_from(intake *in, size_t at) {
  while (at < IDENTITIES && !in->keys[at])
    at++;
  if (at == IDENTITIES) {
    finish(in, 0);
    return;
  }
  in->at = at;
  in->update.identity = in->keys[at];
  ngi_update_start(in->lis, &in->update);
}

static void on_written(ngi_update *update, int error) {
  intake *in = NGI_CONTAINER(update, intake, update);
  in->stored_fix |= in->wins;
  if (error)
    finish(in, error);
  else
    write_from(in, in->at + 1);
}

/* A national number belongs to the SIM's country, which for a visitor is not the LIS's. */
static bool is_visitor(const ng112_aml *aml) {
  const char *home = aml->home_mcc ? aml->home_mcc : aml->imsi;
  return home && aml->mcc && strncmp(home, aml->mcc, 3) != 0;
}

/* Gives why the report has no number, if it has none. */
static const char *find_keys(intake *in, const char *from) {
  const ng112_aml *aml = in->aml;
  ngi_arena *arena = ngi_owner_arena(aml);
  ngi_numbering numbering = is_visitor(aml) ? (ngi_numbering){0} : in->lis->numbering;
  const char *numbers[] = {from, aml->number}, *why = "the report has no number";
  ngi_identity_key key;
  for (size_t i = 0; i < NGI_COUNT(numbers) && why; i++) {
    if (!numbers[i])
      continue;
    why = ngi_identity_key_of(&numbering, NG112_IDENTITY_URI, numbers[i], &key);
    if (!why && key.text[0] != '+')
      why = "the sender is not a telephone number";
  }
  if (!why)
    in->keys[NUMBER] = ngi_arena_strdup(arena, key.text);
  if (!ngi_identity_key_of(&numbering, NG112_IDENTITY_IMEI, aml->imei, &key))
    in->keys[IMEI] = ngi_arena_strdup(arena, key.text);
  return why;
}

static int refuse(ng112_lis *lis, sender from, ng112_aml *aml, int error, const char *outcome,
                  const char *why) {
  char copy[NGI_MESSAGE_SIZE];
  snprintf(copy, sizeof copy, "%s", why);
  conclude(lis, from, aml, error, error == NG112_ERR_NOMEM ? "storeFailed" : outcome, copy);
  ng112_aml_free(aml);
  return error;
}

static int read_report(ng112_lis *lis, origin_kind origin, ngi_slice body, ng112_aml **aml) {
  const ng112_lis_settings *settings = &lis->settings;
  ng112_context *context = lis->node->context;
  *aml = NULL;
  if (body.len > settings->max_request_size)
    return ngi_fail(context, NG112_ERR_LIMIT, "the report has %zu bytes; the limit is %zu",
                    body.len, settings->max_request_size);
  int error = origin == FROM_HANDSET && settings->hmac_key
                  ? ng112_aml_verify(context, body.data, body.len, settings->hmac_key,
                                     settings->hmac_key_len)
                  : 0;
  return error ? error : ng112_aml_decode(context, body.data, body.len, aml);
}

static int take_report(ng112_lis *lis, sender from, const char *number, ngi_slice body) {
  ng112_node *node = lis->node;
  from.began = ngi_node_now(node);
  ng112_aml *aml;
  int error = read_report(lis, from.origin, body, &aml);
  if (error)
    return refuse(lis, from, NULL, error,
                  error == NG112_ERR_SIGNATURE ? "badSignature" : "unreadable",
                  node->context->error);
  intake *in = ngi_arena_alloc(ngi_owner_arena(aml), sizeof *in);
  if (in) {
    *in = (intake){.lis = lis,
                   .aml = aml,
                   .sender = from,
                   .stamp = ngi_stamp_of_report(aml, ngi_node_utc(node)),
                   .update = {.pool = NG112_STORE_AML, .merge = merge, .done = on_written}};
    in->why_no_number = find_keys(in, number);
  }
  if (!in || ngi_owner_arena(aml)->failed)
    return refuse(lis, from, aml, NG112_ERR_NOMEM, "storeFailed", "out of memory");
  if (!in->keys[NUMBER] && !in->keys[IMEI])
    return refuse(lis, from, aml, NG112_ERR_INVALID, "noIdentity", in->why_no_number);
  if (!ngi_lis_has_room(lis, from.origin == FROM_HANDSET))
    return refuse(lis, from, aml, NG112_ERR_TRANSPORT, "storeFailed",
                  "too much waits for the store");
  ngi_lis_begin_job(lis, &in->job, free_intake);
  if (from.origin != FROM_NODE)
    ngi_node_defer(node, &in->deferred, from.id, on_abandoned);
  lis->latest_result = 0;
  write_from(in, 0);
  return lis->latest_result;
}

static ngi_slice body_of(const void *bytes, size_t len) {
  return (ngi_slice){len ? bytes : "", len};
}

/* Answers a sender that lacks the right. */
static bool forbids(ng112_lis *lis, uint64_t id, const ng112_http_request *request) {
  ngi_sender peer = {request->peer_name, request->peer_address};
  if (!lis->settings.aml_needs_right || ngi_node_permits(lis->node, peer, NG112_RIGHT_AML))
    return false;
  ngi_node_respond(lis->node, id, 403, NULL, ngi_slice_of(NULL));
  ngi_lis_tell(lis, (ng112_lis_event){
                        .type = NG112_LIS_AML, .error = NG112_ERR_POLICY, .outcome = "forbidden"});
  return true;
}

void ngi_lis_serve_aml(ngi_route *route, uint64_t id, const ng112_http_request *request) {
  ng112_lis *lis = NGI_CONTAINER(route, ng112_lis, aml_route);
  /* No handset has a certificate, and a peer must not get round its rights by posing as one. */
  bool is_unproven_peer = request->peer_name && !lis->settings.hmac_key;
  if (strcmp(request->method, "POST") != 0)
    ngi_node_refuse_method(lis->node, id, "POST");
  else if (!is_unproven_peer || !forbids(lis, id, request))
    take_report(lis, (sender){FROM_HANDSET, .id = id}, NULL,
                body_of(request->body, request->body_len));
}

void ngi_lis_serve_sms(ngi_route *route, uint64_t id, const ng112_http_request *request) {
  ng112_lis *lis = NGI_CONTAINER(route, ng112_lis, sms_route);
  if (strcmp(request->method, "POST") != 0) {
    ngi_node_refuse_method(lis->node, id, "POST");
    return;
  }
  if (forbids(lis, id, request))
    return;
  /* Gateways send the number's plus unescaped, or as the space that it has turned into. A later
   * plus is a space. */
  char from[sizeof(ngi_identity_key)] = "";
  ngi_slice given = ngi_url_parameter(request->target, "from");
  if (given.len && given.len < sizeof from)
    ngi_percent_decode(given, from);
  for (size_t i = 0; from[i]; i++)
    if (!i && from[i] == ' ' && from[1] != '0' && from[1] != '+')
      from[i] = '+';
    else if (i && from[i] == '+' && ngi_is_digit(from[i - 1]))
      from[i] = ' ';
  take_report(lis, (sender){FROM_GATEWAY, .id = id}, from[0] ? from : NULL,
              body_of(request->body, request->body_len));
}

int ngi_lis_take_sms(ngi_sms_taker *taker, const ng112_sms *sms) {
  return take_report(NGI_CONTAINER(taker, ng112_lis, sms_taker), (sender){.origin = FROM_NODE},
                     sms->from, body_of(sms->body, sms->body_len));
}
