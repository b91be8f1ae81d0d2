#include "support/network.h"

#include <stdlib.h>

#include "support/sip_network.h"

struct network network = {.utc = NETWORK_START};
static site *sites;
static transfer *oldest_open, **end_of_transfers = &oldest_open;
static sent_sms *oldest_sms;
static uint64_t latest_id;

static char *copy_of(const void *body, size_t len) {
  char *copy = keep(calloc(len + 1, 1));
  return len ? memcpy(copy, body, len) : copy;
}

static const char *lines_of(const ng112_header *headers, size_t count) {
  const char *lines = "";
  for (size_t i = 0; i < count; i++)
    lines = format("%s%s: %s\n", lines, headers[i].name, headers[i].value);
  return lines;
}

static const ng112_header *headers_of(const char *lines, size_t *count) {
  *count = 0;
  if (!lines || !*lines)
    return NULL;
  ng112_header *headers = keep(calloc(strlen(lines), sizeof *headers));
  for (char *line = format("%s", lines), *end; *line; line = end + 1) {
    char *colon = strstr(line, ": ");
    end = strchr(line, '\n');
    if (!colon || !end || end < colon)
      ck_abort_msg("\"%s\" does not start with a header line", line);
    *colon = *end = '\0';
    headers[(*count)++] = (ng112_header){line, colon + 2};
  }
  return headers;
}

static transfer *add_transfer(transfer given) {
  transfer *added = keep(malloc(sizeof *added));
  *added = given;
  added->incoming_id = ++latest_id;
  *end_of_transfers = added;
  end_of_transfers = &added->next;
  added->next_sent = NULL;
  *(network.last_sent ? &network.last_sent->next_sent : &network.first_sent) = added;
  network.last_sent = added;
  return added;
}

static site *called(void *user, const char *callback) {
  site *host = user;
  ck_assert_msg(host->node, "%s was called after %s was freed", callback, host->name);
  if (host->on_callback)
    host->on_callback(host, callback);
  return host;
}

static ng112_ticks get_ticks(void *user) {
  ck_assert_ptr_nonnull(((site *)user)->node);
  return network.ticks;
}

static ng112_time get_utc(void *user) {
  ck_assert_ptr_nonnull(((site *)user)->node);
  return network.utc;
}

static void set_timeout(void *user, int64_t timeout_ms) {
  called(user, "set_timeout")->timeout_ms = timeout_ms;
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  site *host = called(user, "http_respond");
  transfer *t = oldest_open;
  while (t && t->incoming_id != id)
    t = t->next;
  if (!t || t->to != host || t->stage != TRANSFER_OPEN)
    ck_abort_msg("%s answered a request that is not open", host->name);
  t->stage = TRANSFER_ANSWERED;
  t->status = response->status;
  t->answer_headers = lines_of(response->headers, response->header_count);
  t->answer = copy_of(response->body, response->body_len);
  t->answer_len = response->body_len;
}

static int http_send(void *user, uint64_t id, const ng112_http_request *request) {
  site *host = user;
  if (host->cannot_send)
    return called(user, "http_send") != NULL;
  transfer *t = add_transfer((transfer){.from = host, .id = id});
  /* The request must outlast whatever the host does in this callback. */
  called(user, "http_send");
  t->method = format("%s", request->method);
  t->url = format("%s", request->target);
  t->headers = lines_of(request->headers, request->header_count);
  t->body = copy_of(request->body, request->body_len);
  t->body_len = request->body_len;
  t->timeout_ms = request->timeout_ms;
  const sip_peer *self = sip_peer_at(host->name);
  t->peer_name = strncmp(t->url, "https:", 6) == 0 ? self->certificate : NULL;
  t->peer_address = self->address;
  network.requests++;
  return 0;
}

static void http_cancel(void *user, uint64_t id) {
  site *host = called(user, "http_cancel");
  transfer *t = oldest_open;
  while (t && (t->from != host || t->id != id))
    t = t->next;
  if (!t || t->cancelled || t->stage == TRANSFER_ENDED)
    ck_abort_msg("%s cancelled a request that is not open", host->name);
  t->cancelled = true;
}

static const char *resolve_peer(void *user, const char *name) {
  (void)name;
  return ((site *)user)->any_url;
}

static int allow_url(void *user, const char *url) {
  site *host = user;
  host->asked_url = format("%s", url);
  return host->allows_any_url;
}

/* SplitMix64, which takes any seed. */
static int get_random(void *user, void *bytes, size_t len) {
  if (((site *)user)->has_no_random)
    return -1;
  for (size_t i = 0; i < len; i++) {
    uint64_t mixed = network.seed += UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    ((unsigned char *)bytes)[i] = (unsigned char)(mixed >> 56);
  }
  return 0;
}

static int sms_send(void *user, uint64_t id, const ng112_sms *sms) {
  site *host = called(user, "sms_send");
  if (host->cannot_send)
    return -1;
  sent_sms **end = &oldest_sms, *sent = keep(malloc(sizeof *sent));
  *sent = (sent_sms){.from = host, .id = id, .sms = *sms};
  sent->sms.to = format("%s", sms->to);
  sent->sms.body = copy_of(sms->body, sms->body_len);
  while (*end)
    end = &(*end)->next;
  *end = sent;
  network.sms_count++;
  return 0;
}

static int sip_send(void *user, const ng112_packet *given) {
  site *host = called(user, "sip_send");
  if (host->cannot_send)
    return -1;
  sip_network_send(host, given);
  return 0;
}

static void sip_close(void *user, uint64_t flow, const char *reason) {
  sip_network_close(called(user, "sip_close"), flow, reason);
}

int network_add_with(ng112_context *own, const ng112_node_settings *settings, site **added) {
  static const ng112_node_callbacks callbacks = {
      sizeof callbacks, get_ticks, get_utc,    set_timeout, http_respond, http_send, http_cancel,
      resolve_peer,     allow_url, get_random, sms_send,    sip_send,     sip_close};
  site *host = keep(malloc(sizeof *host));
  *host = (site){.name = format("%s", settings->name), .timeout_ms = -1, .next = sites};
  *added = sites = host;
  sip_network_join(host, settings);
  return ng112_node_new(own, settings, &callbacks, host, &host->node);
}

site *network_add(const char *name) {
  site *added;
  ng112_node_settings settings = {.size = sizeof settings, .name = name};
  assert_ok(network_add_with(context, &settings, &added));
  return added;
}

void network_remove(site *gone) {
  ng112_node *node = gone->node;
  gone->node = NULL;
  sip_network_leave(gone);
  ng112_node_free(node);
}

void network_clear(void) {
  for (; sites; sites = sites->next)
    network_remove(sites);
  sip_network_clear();
  oldest_open = NULL;
  oldest_sms = NULL;
  end_of_transfers = &oldest_open;
  network = (struct network){.utc = NETWORK_START};
}

static void deliver_request(transfer *t) {
  const char *name = strstr(t->url, "://") + 3, *target = name + strcspn(name, "/");
  size_t len = (size_t)(target - name);
  t->to = sites;
  while (t->to && (strncmp(t->to->name, name, len) != 0 || t->to->name[len]))
    t->to = t->to->next;
  t->stage = TRANSFER_OPEN;
  ng112_http_request request = {.size = sizeof request,
                                .method = t->method,
                                .target = *target ? target : "/",
                                .body = t->body,
                                .body_len = t->body_len,
                                .peer_name = t->peer_name,
                                .peer_address = t->peer_address};
  request.headers = headers_of(t->headers, &request.header_count);
  if (t->to && t->to->node) {
    ck_assert_int_eq(ng112_node_http_request(t->to->node, t->incoming_id, &request), 0);
  } else if (t->to) {
    t->failure = "connection refused";
    t->stage = TRANSFER_ANSWERED;
  }
}

static void deliver_answer(transfer *t) {
  t->stage = TRANSFER_ENDED;
  if (!t->from || !t->from->node)
    return;
  ng112_http_response response = {
      .size = sizeof response, .status = t->status, .body = t->answer, .body_len = t->answer_len};
  response.headers = headers_of(t->answer_headers, &response.header_count);
  int result = t->status ? ng112_node_http_response(t->from->node, t->id, &response)
                         : ng112_node_http_failure(t->from->node, t->id, t->failure);
  ck_assert_int_eq(result, t->cancelled ? NG112_ERR_NOT_FOUND : 0);
}

static void deliver_hang_up(transfer *t) {
  bool is_with_node = t->stage == TRANSFER_OPEN && t->to && t->to->node;
  t->stage = TRANSFER_ENDED;
  if (is_with_node)
    ck_assert_int_eq(ng112_node_http_abandon(t->to->node, t->incoming_id), 0);
}

static bool move_a_message(void) {
  while (oldest_open && oldest_open->stage == TRANSFER_ENDED)
    oldest_open = oldest_open->next;
  if (!oldest_open)
    end_of_transfers = &oldest_open;
  for (transfer *t = oldest_open; t; t = t->next) {
    if (t->stage == TRANSFER_ANSWERED)
      deliver_answer(t);
    else if (t->stage != TRANSFER_ENDED && t->cancelled)
      deliver_hang_up(t);
    else if (t->stage == TRANSFER_SENT)
      deliver_request(t);
    else
      continue;
    return true;
  }
  return false;
}

static bool tick_a_node(void) {
  for (site *host = sites; host; host = host->next) {
    if (host->node && !host->timeout_ms) {
      host->timeout_ms = -1;
      ck_assert_int_eq(ng112_node_tick(host->node), 0);
      return true;
    }
  }
  return false;
}

void network_run(void) {
  while (move_a_message() || sip_network_move() || tick_a_node())
    continue;
}

void network_wait(int64_t ms) {
  network_run();
  while (ms > 0) {
    int64_t step = sip_network_timeout();
    if (step < 0 || step > ms)
      step = ms;
    for (const site *host = sites; host; host = host->next)
      if (host->node && host->timeout_ms > 0 && host->timeout_ms < step)
        step = host->timeout_ms;
    for (site *host = sites; host; host = host->next)
      if (host->node && host->timeout_ms > 0)
        host->timeout_ms -= step;
    network.ticks += step * 1000;
    network.utc += step * 1000;
    ms -= step;
    network_run();
  }
}

transfer *network_send_with(transfer request) {
  request.headers = request.headers ? request.headers : "";
  if (request.body && !request.body_len)
    request.body_len = strlen(request.body);
  transfer *sent = add_transfer(request);
  network_run();
  return sent;
}

transfer *network_send(const char *method, const char *url, const char *body) {
  return network_send_with((transfer){.method = method, .url = url, .body = body});
}

void network_hang_up(transfer *sent) {
  sent->cancelled = true;
  network_run();
}

transfer *network_take(const char *url) {
  network_run();
  transfer *t = oldest_open;
  while (t && (t->stage != TRANSFER_OPEN || t->to || strcmp(t->url, url) != 0))
    t = t->next;
  if (!t)
    ck_abort_msg("no request for %s is open", url);
  t->stage = TRANSFER_TAKEN;
  return t;
}

static void end_taken(transfer *taken) {
  ck_assert_msg(taken->stage == TRANSFER_TAKEN, "the request for %s has ended", taken->url);
  taken->stage = TRANSFER_ANSWERED;
  network_run();
}

void network_answer_with(transfer *taken, int status, const char *headers, const void *body,
                         size_t len) {
  taken->status = status;
  taken->answer_headers = headers;
  taken->answer = body;
  taken->answer_len = len;
  end_taken(taken);
}

void network_answer(transfer *taken, int status, const char *body) {
  network_answer_with(taken, status, "", body, body ? strlen(body) : 0);
}

void network_fail(transfer *taken, const char *reason) {
  taken->failure = reason;
  end_taken(taken);
}

sent_sms *network_take_sms(void) {
  network_run();
  sent_sms *taken = oldest_sms;
  if (!taken)
    ck_abort_msg("no SMS has been sent");
  oldest_sms = taken->next;
  return taken;
}

int network_end_sms(const sent_sms *taken, const char *failure) {
  int result = ng112_node_sms_sent(taken->from->node, taken->id, failure);
  network_run();
  return result;
}

int network_deliver_sms(site *to, const char *from, const void *body, size_t len) {
  ng112_sms sms = {.size = sizeof sms, .from = from, .body = body, .body_len = len};
  int result = ng112_node_sms_receive(to->node, &sms);
  network_run();
  return result;
}
