#include <ng112/held_client.h>

#include <ng112/message.h>

#include "base/datetime.h"
#include "client/client.h"
#include "client/http_redirect.h"
#include "codec/held/held.h"
#include "codec/identity/identity.h"
#include "codec/pidf/pidf.h"

struct ng112_held_client {
  ngi_client base;
  ng112_held_client_settings settings;
};

/* From ngi_owner_new(). The request and the URLs lie in its arena. */
typedef struct open_query {
  size_t size;
  ngi_entry entry;
  ng112_held_client *client;
  bool is_dereference;
  const ng112_held *request; /* NULL for a GET */
  const char *url;
  uint32_t redirects;
  ng112_ticks deadline;
  ngi_exchange exchange;
  ngi_timer retry;
} open_query;

static void free_query(ngi_entry *entry) {
  open_query *open = NGI_CONTAINER(entry, open_query, entry);
  ngi_timer_stop(&open->client->base.node->timers, &open->retry);
  ngi_exchange_cancel(&open->exchange);
  ngi_owner_free(open);
}

static const ngi_client_kind kind = {sizeof(ng112_held_client), free_query, NULL};

int ng112_held_client_attach(ng112_node *node, const ng112_held_client_settings *settings,
                             ng112_held_client **client) {
  ng112_held_client_settings own;
  if (!ngi_clear_output(client) || !node || !ngi_copy_padded(&own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  if (!own.on_result || !node->callbacks.http_send)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT,
                    "a HELD client needs on_result, and its node http_send");
  own.timeout_ms = (uint32_t)ngi_setting_or(own.timeout_ms, 3000);
  own.max_redirects = (int32_t)ngi_setting_or(own.max_redirects, 3);
  if (!(*client = ngi_client_attach(node, &kind)))
    return ngi_fail_nomem(node->context);
  (*client)->settings = own;
  return 0;
}

/* With an error, the reason is the context's message. */
static void finish(open_query *open, ng112_held_result result) {
  ng112_held_client *client = open->client;
  /* The host may use the context again from inside on_result. */
  char why[NGI_MESSAGE_SIZE];
  memcpy(why, client->base.node->context->error, sizeof why);
  result.size = sizeof result;
  result.id = open->entry.key;
  result.redirects = open->redirects;
  result.reason = result.error ? why : NULL;
  result.url = open->url;
  if (ngi_client_end(&client->base, &open->entry))
    client->settings.on_result(client->settings.user, &result);
  free_query(&open->entry);
}

/* `response` points into `*message`, which the caller frees. */
static int read_answer(ng112_context *context, const ng112_http_response *http,
                       ng112_message **message, ng112_held *response) {
  int error = ngi_check_status(context, http);
  if (error)
    return error;
  if ((error = ng112_message_decode(context, http->body, http->body_len, message)))
    return ngi_blame_peer(context, error, "HELD");
  const ng112_message *read = *message;
  if (read->pidf)
    *response = (ng112_held){sizeof *response, NG112_HELD_LOCATION_RESPONSE, .pidf = read->pidf};
  else if (read->held && read->held->type != NG112_HELD_LOCATION_REQUEST)
    *response = *read->held;
  else
    return ngi_fail(context, NG112_ERR_PEER, "the answer is no HELD response and no PIDF-LO");
  response->diagnostics = read->diagnostics;
  response->diagnostic_count = read->diagnostic_count;
  ngi_drop_faulty_uris(response->uris, &response->uri_count);
  return 0;
}

static bool is_same_identity(const ng112_identity *a, const ng112_identity *b) {
  ngi_identity_key a_key, b_key;
  if (!a->value || !b->value)
    return false;
  return (a->type == b->type && strcmp(a->value, b->value) == 0) ||
         (!ngi_identity_key_of(NULL, a->type, a->value, &a_key) &&
          !ngi_identity_key_of(NULL, b->type, b->value, &b_key) &&
          strcmp(a_key.text, b_key.text) == 0);
}

/* RFC 6155 section 2.2: a LIS repeats the identities that it went by. */
static bool is_confirmed(const ng112_device *asked, const ng112_device *used) {
  for (size_t i = 0; used && i < used->identity_count; i++)
    for (size_t j = 0; j < asked->identity_count; j++)
      if (is_same_identity(used->identities[i], asked->identities[j]))
        return true;
  /* Identities of other namespaces cannot be compared. */
  return used && used->extension_count && asked->extension_count;
}

/* The first that is international, without its extension. */
static bool find_number(const ng112_device *device, ngi_identity_key *key) {
  for (size_t i = 0; device && i < device->identity_count; i++) {
    const ng112_identity *identity = device->identities[i];
    if (!ngi_identity_key_of(NULL, identity->type, identity->value, key) && key->text[0] == '+') {
      key->text[strcspn(key->text, ";")] = '\0';
      return true;
    }
  }
  return false;
}

static bool ends_with(const char *text, const char *end) {
  return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* A number that merely lacks its country code, as a sloppy <msisdn> may, is not another. */
static bool names_another_number(const ng112_device *asked, const ng112_device *used) {
  ngi_identity_key ours, theirs;
  return find_number(asked, &ours) && find_number(used, &theirs) &&
         !ends_with(ours.text, theirs.text + 1) && !ends_with(theirs.text, ours.text + 1);
}

static ng112_held_result judge(const open_query *open, const ng112_held *response) {
  ng112_context *context = open->client->base.node->context;
  const ng112_device *asked = open->request ? open->request->device : NULL;
  const ng112_component *holder;
  const ng112_location *location = ng112_pidf_choose(response->pidf, &holder);
  ng112_held_result result = {.response = response};
  if (response->type == NG112_HELD_ERROR) {
    /* The LIS's own words may name the caller, so the reason leaves them out. */
    result.error = ngi_fail(context, NG112_ERR_REFUSED, "%.60s",
                            response->code ? response->code : "an error with no code");
    return result;
  }
  result.unconfirmed = asked && !is_confirmed(asked, response->device);
  if (result.unconfirmed && names_another_number(asked, response->device))
    return (ng112_held_result){
        .error = ngi_fail(context, NG112_ERR_PEER, "the answer is about another telephone number")};
  /* RFC 6753 section 3.1: a location URI may not lead to another. */
  if (!location && (!response->uri_count || open->is_dereference)) {
    result.error = ngi_fail(context, NG112_ERR_NOT_FOUND, "the answer has no usable location");
  } else if (result.unconfirmed && open->client->settings.refuse_unconfirmed) {
    result.error =
        ngi_fail(context, NG112_ERR_PEER, "the answer does not repeat the device's identity");
  } else if (location) {
    result.location = location;
    result.time = holder->timestamp;
  }
  return result;
}

static ngi_exchange_done on_exchange_done;

static int write_request(const open_query *open, ngi_buffer *wire) {
  ng112_context *context = open->client->base.node->context;
  *wire = ngi_buffer_empty(&context->allocator);
  return ngi_wire_write(context, &ngi_held_record, open->request, open->url, wire);
}

/* Releases `wire`. The query must not be touched after this. */
static void send_request(open_query *open, ngi_buffer *wire) {
  static const ng112_header post[] = {{"Content-Type", NGI_HELD_CONTENT_TYPE},
                                      {"Cache-Control", "no-cache"},
                                      {"Accept", NGI_HELD_MEDIA_TYPE}};
  static const ng112_header get[] = {
      {"Accept", NGI_HELD_MEDIA_TYPE ", " NGI_PIDF_MEDIA_TYPE ";q=0.5"},
      {"Cache-Control", "no-cache"}};
  size_t post_count = NGI_COUNT(post) - open->client->base.omits_accept;
  ng112_http_request request = open->request ? ngi_wire_request(wire, post, post_count)
                                             : ngi_wire_request(wire, get, NGI_COUNT(get));
  ngi_exchange_start(open->client->base.node, &open->exchange, request, open->deadline,
                     on_exchange_done);
  ngi_buffer_release(wire);
}

static void send_again(ngi_timer *retry) {
  open_query *open = NGI_CONTAINER(retry, open_query, retry);
  ngi_buffer wire;
  int error = write_request(open, &wire);
  if (error)
    finish(open, (ng112_held_result){.error = error});
  else
    send_request(open, &wire);
}

/* RFC 5985 section 8. A POST stays one, even after a 303: without the request's identities, the
 * answer could be where this node is. After a success the query must not be touched. */
static int follow_redirect(open_query *open, const ng112_http_response *http) {
  ng112_node *node = open->client->base.node;
  ng112_ticks now = ngi_node_now(node), delay = ngi_redirect_delay(node, http);
  int error = ngi_check_redirects(node->context, open->redirects,
                                  (uint32_t)open->client->settings.max_redirects);
  if (!error && delay >= open->deadline - now)
    error = ngi_fail(node->context, NG112_ERR_TIMEOUT, "the redirect cannot be followed in time");
  if (error || (error = ngi_redirect_follow(node, ngi_owner_arena(open), http, &open->url)))
    return error;
  open->redirects++;
  if (delay)
    ngi_timer_start(&node->timers, &open->retry, now + delay, send_again);
  else
    send_again(&open->retry);
  return 0;
}

static void on_exchange_done(ngi_exchange *exchange, int error, const char *reason,
                             const ng112_http_response *http) {
  open_query *open = NGI_CONTAINER(exchange, open_query, exchange);
  ng112_context *context = open->client->base.node->context;
  if (error) {
    finish(open, (ng112_held_result){.error = ngi_fail(context, error, "%s", reason)});
  } else if (ngi_is_redirect(http)) {
    if ((error = follow_redirect(open, http)))
      finish(open, (ng112_held_result){.error = error});
  } else {
    ng112_message *message = NULL;
    ng112_held response = {0};
    error = read_answer(context, http, &message, &response);
    finish(open, error ? (ng112_held_result){.error = error} : judge(open, &response));
    ng112_message_free(message);
  }
}

static int copy_request(open_query *open, const ng112_held *given) {
  ng112_context *context = open->client->base.node->context;
  ngi_report report = ngi_report_start(context, ngi_owner_arena(open));
  const ng112_held *request = open->request = ngi_record_copy(&report, &ngi_held_record, given);
  if (!request)
    return ngi_report_status(&report);
  if (request->type != NG112_HELD_LOCATION_REQUEST)
    return ngi_fail(context, NG112_ERR_INVALID, "<%s> is not a request",
                    ng112_held_type_name(request->type));
  if (open->is_dereference && request->device) /* RFC 6753 section 3.1 */
    return ngi_fail(context, NG112_ERR_INVALID, "a request to a location URI may name no device");
  return 0;
}

static int set_url(open_query *open, const char *given) {
  ng112_node *node = open->client->base.node;
  ngi_slice url = ngi_trim(ngi_slice_of(given));
  if (url.len > 1 && url.data[0] == '<' && url.data[url.len - 1] == '>')
    url = ngi_trim((ngi_slice){url.data + 1, url.len - 2});
  if (!(open->url = ngi_arena_text(ngi_owner_arena(open), url.data, url.len)))
    return ngi_fail_nomem(node->context);
  return open->is_dereference ? ngi_node_check_fetch(node, open->url)
                              : ngi_check_url(node->context, open->url);
}

/* No more than the timeout_ms of an HTTP request can hold. */
static ng112_ticks time_allowed(const open_query *open) {
  double ms =
      open->client->settings.timeout_ms + (open->request ? open->request->response_time_ms : 0);
  return (ms < UINT32_MAX ? (ng112_ticks)ms : UINT32_MAX) * NGI_MILLISECOND;
}

static int start_query(ng112_held_client *client, bool is_dereference, const char *url,
                       const ng112_held *request, uint64_t *id) {
  ng112_node *node = client->base.node;
  open_query *open = ngi_owner_new(&node->context->allocator, sizeof *open);
  if (!open)
    return ngi_fail_nomem(node->context);
  open->client = client;
  open->is_dereference = is_dereference;
  ngi_buffer wire;
  int error = set_url(open, url);
  if (!error && (request || !is_dereference))
    error = copy_request(open, request);
  if (error || (error = write_request(open, &wire))) {
    ngi_owner_free(open);
    return error;
  }
  open->deadline = ngi_node_now(node) + time_allowed(open);
  ngi_client_add(&client->base, &open->entry, id);
  send_request(open, &wire);
  return 0;
}

static int enter_and_start(ng112_held_client *client, bool is_dereference, const char *url,
                           const ng112_held *request, uint64_t *id) {
  if (id)
    *id = 0;
  if (!client)
    return NG112_ERR_ARGUMENT;
  ng112_node *node = client->base.node;
  if (!url)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "the URL is NULL");
  ngi_node_enter(node);
  return ngi_node_leave(node, start_query(client, is_dereference, url, request, id));
}

int ng112_held_client_query(ng112_held_client *client, const char *url, const ng112_held *request,
                            uint64_t *id) {
  return enter_and_start(client, false, url, request, id);
}

int ng112_held_client_locate(ng112_held_client *client, const char *url,
                             const ng112_identity *identity, uint32_t response_time_ms,
                             uint64_t *id) {
  ng112_device device = {.size = sizeof device, .identities = &identity, .identity_count = 1};
  ng112_held request = {.size = sizeof request,
                        .type = NG112_HELD_LOCATION_REQUEST,
                        .has_response_time = 1,
                        .response_time_ms = response_time_ms,
                        .device = &device};
  return enter_and_start(client, false, url, &request, id);
}

int ng112_held_client_dereference(ng112_held_client *client, const char *uri,
                                  const ng112_held *request, uint64_t *id) {
  return enter_and_start(client, true, uri, request, id);
}

int ng112_held_client_cancel(ng112_held_client *client, uint64_t id) {
  return client ? ngi_client_cancel(&client->base, id) : NG112_ERR_ARGUMENT;
}
