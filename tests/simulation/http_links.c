/* HTTP exchanges, and SMS. */
#include "simulation.h"

enum { MOST_HEADERS = 8 };

typedef struct exchange {
  site *client, *server;
  uint32_t client_life, server_life;
  uint64_t client_id;
  bool is_open; /* at the server */
} exchange;

/* A request, a response or an SMS, with its texts behind it. */
typedef struct parcel {
  int status;
  const char *method, *target, *body;
  size_t body_len, header_count;
  ng112_header headers[MOST_HEADERS];
  char texts[];
} parcel;

/* The index is the server's id for the request. */
static exchange *exchanges;
static size_t exchange_count, exchange_capacity;

static const char *pack_bytes(char **room, const void *bytes, size_t len) {
  char *copy = *room;
  if (len)
    memcpy(copy, bytes, len);
  *room += len + 1;
  return copy;
}

static const char *pack_text(char **room, const char *text) {
  return pack_bytes(room, text, strlen(text));
}

static parcel *pack(const char *verb, const char *target, const ng112_header *headers,
                    size_t header_count, const void *body, size_t body_len) {
  size_t len = strlen(verb) + strlen(target) + body_len + 3;
  if (header_count > MOST_HEADERS)
    abort();
  for (size_t i = 0; i < header_count; i++)
    len += strlen(headers[i].name) + strlen(headers[i].value) + 2;
  parcel *made = allocate(sizeof *made + len);
  char *room = made->texts;
  made->method = pack_text(&room, verb);
  made->target = pack_text(&room, target);
  made->body = pack_bytes(&room, body, made->body_len = body_len);
  for (size_t i = 0; i < header_count; i++) {
    made->headers[i].name = pack_text(&room, headers[i].name);
    made->headers[i].value = pack_text(&room, headers[i].value);
  }
  made->header_count = header_count;
  return made;
}

static bool is_lost(site *from, site *to, fault kind) {
  if (!strikes(kind, from))
    return false;
  trouble_way(from, to, 0);
  return true;
}

/* HTTP */

static void receive_failure(const event *due) {
  (void)ng112_node_http_failure(due->at->node, due->id, "the connection was closed");
}

static void fail(const exchange *failed) {
  if (failed->client->life == failed->client_life)
    after(MS, (event){.fire = receive_failure, .at = failed->client, .id = failed->client_id});
}

static void receive_response(const event *due) {
  const parcel *sent = due->data;
  ng112_http_response response = {.size = sizeof response,
                                  .status = sent->status,
                                  .headers = sent->headers,
                                  .header_count = sent->header_count,
                                  .body = sent->body,
                                  .body_len = sent->body_len};
  int error = ng112_node_http_response(due->at->node, due->id, &response);
  if (error != NG112_ERR_NOT_FOUND)
    may_fail(due->at, error);
}

void respond_http(void *user, uint64_t id, const ng112_http_response *response) {
  site *server = user;
  if (id >= exchange_count || exchanges[id].server != server || !exchanges[id].is_open)
    broken("contract", "%s answered a request that is not open", server->name);
  exchanges[id].is_open = false;
  server->open_requests--;
  exchange done = exchanges[id];
  char label[] = "HTTP 000";
  for (int i = 7, rest = response->status; i > 4; i--, rest /= 10)
    label[i] = (char)('0' + rest % 10);
  record(server, done.client, label, response->body, response->body_len);
  if (!enter_callback(server) || is_lost(server, done.client, CLOSE)) {
    fail(&done);
  } else if (done.client->life == done.client_life && !is_lost(server, done.client, LOSS)) {
    parcel *sent =
        pack("", "", response->headers, response->header_count, response->body, response->body_len);
    sent->status = response->status;
    after(travel_time(server, done.client),
          (event){.fire = receive_response, .at = done.client, .id = done.client_id, .data = sent});
  }
}

static void receive_request(const event *due) {
  const parcel *sent = due->data;
  site *server = exchanges[due->id].server, *client = exchanges[due->id].client;
  ng112_http_request request = {.size = sizeof request,
                                .method = sent->method,
                                .target = sent->target,
                                .headers = sent->headers,
                                .header_count = sent->header_count,
                                .body = sent->body,
                                .body_len = sent->body_len,
                                .peer_name = client->index < SERVERS ? client->name : NULL,
                                .peer_address = client->address};
  if (!server->node) {
    fail(&exchanges[due->id]);
    return;
  }
  exchanges[due->id].is_open = true;
  exchanges[due->id].server_life = server->life;
  server->open_requests++;
  int error = ng112_node_http_request(server->node, due->id, &request);
  may_fail(server, error);
  if (error) {
    exchanges[due->id].is_open = false;
    server->open_requests--;
    fail(&exchanges[due->id]);
  }
}

static uint64_t add_exchange(const exchange *added) {
  if (exchange_count == exchange_capacity) {
    exchange *larger = realloc(exchanges, (exchange_capacity += 4096) * sizeof *larger);
    if (!larger)
      abort();
    exchanges = larger;
  }
  exchanges[exchange_count] = *added;
  return exchange_count++;
}

/* A duplicate is what a client library's own retry makes. */
int send_http(void *user, uint64_t id, const ng112_http_request *request) {
  site *client = user;
  const char *host = request->target + strlen("https://"), *path = host + strcspn(host, "/");
  site *server = site_named(host, (size_t)(path - host));
  exchange begun = {client, server, .client_life = client->life, .client_id = id};
  record(client, server, request->target, request->body, request->body_len);
  if (callback_fails(client, server))
    return -1;
  if (is_lost(client, server, CLOSE)) {
    fail(&begun);
  } else if (!is_lost(client, server, LOSS)) {
    for (int copies = strikes(DUPLICATION, client) ? 2 : 1; copies; copies--)
      after(travel_time(client, server),
            (event){.fire = receive_request,
                    .id = add_exchange(&begun),
                    .data = pack(request->method, path, request->headers, request->header_count,
                                 request->body, request->body_len)});
  }
  return 0;
}

static void see_client_go(const event *due) {
  if (!exchanges[due->id].is_open)
    return;
  exchanges[due->id].is_open = false;
  due->at->open_requests--;
  must(due->at, ng112_node_http_abandon(due->at->node, due->id));
}

void cancel_http(void *user, uint64_t id) {
  if (!enter_callback(user))
    return;
  for (size_t i = exchange_count; i--;) {
    const exchange *open = &exchanges[i];
    if (open->is_open && open->client == user && open->client_id == id &&
        open->server->life == open->server_life)
      after(MS, (event){.fire = see_client_go, .at = open->server, .id = i});
  }
}

void reset_exchanges(void) {
  exchange_count = 0;
}

/* SMS */

static void receive_sms(const event *due) {
  const parcel *sent = due->data;
  site *lis = &world.sites[LIS];
  ng112_sms sms = {.size = sizeof sms,
                   .from = world.calls[due->id].number,
                   .body = sent->body,
                   .body_len = sent->body_len};
  if (lis->node)
    may_fail(lis, ng112_node_sms_receive(lis->node, &sms));
}

static void report_sms(const event *due) {
  (void)ng112_node_sms_sent(due->at->node, due->id, NULL);
}

int send_sms(void *user, uint64_t id, const ng112_sms *sms) {
  site *phone = user, *lis = &world.sites[LIS];
  record(phone, lis, "SMS", sms->body, sms->body_len);
  if (callback_fails(phone, phone))
    return -1;
  if (is_lost(phone, phone, LOSS))
    return 0;
  after(travel_time(phone, phone), (event){.fire = report_sms, .at = phone, .id = id});
  for (int copies = strikes(DUPLICATION, phone) ? 2 : 1; copies; copies--)
    after(travel_time(phone, phone),
          (event){.fire = receive_sms,
                  .id = (uint64_t)(phone->index - SERVERS),
                  .data = pack("", "", NULL, 0, sms->body, sms->body_len)});
  return 0;
}
