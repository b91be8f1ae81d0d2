/* Blocks of data by reference (RFC 7852 section 6.1). */
#include "role/psap/psap_fetch.h"

#include "client/client.h"
#include "client/http_redirect.h"
#include "client/locating.h"

enum { MAX_DATA_REDIRECTS = 3 };

#define BLOCK_TYPE(name) "application/EmergencyCallData." name "+xml"

static ngi_exchange_done on_block;

static void get_block(ngi_fetch *fetch) {
  static const ng112_header accept = {
      "Accept",
      BLOCK_TYPE("ProviderInfo") ", " BLOCK_TYPE("ServiceInfo") ", " BLOCK_TYPE(
          "DeviceInfo") ", " BLOCK_TYPE("SubscriberInfo") ", " BLOCK_TYPE("Comment") ", */*;q=0.1"};
  /* The URL lies in the call, which must outlast http_send. */
  ngi_psap_call *call = ngi_psap_call_hold(fetch->call);
  ng112_http_request request = {
      .method = "GET", .target = fetch->url, .headers = &accept, .header_count = 1};
  ngi_exchange_start(fetch->psap->node, &fetch->exchange, request, fetch->deadline, on_block);
  ngi_psap_call_release(call);
}

int ngi_fetch_start_block(ngi_fetch *fetch) {
  ng112_node *node = fetch->psap->node;
  int error = node->callbacks.http_send && ngi_is_http_uri(fetch->uri)
                  ? ngi_node_check_fetch(node, fetch->uri)
                  : ngi_fetch_refuse_scheme(fetch);
  if (error)
    return error;
  fetch->url = fetch->uri;
  fetch->deadline = ngi_node_now(node) + fetch->psap->settings.fetch_timeout_ms * NGI_MILLISECOND;
  get_block(fetch);
  return 0;
}

static void redirect_block(ngi_fetch *fetch, const ng112_http_response *http) {
  int error =
      fetch->redirects++ < MAX_DATA_REDIRECTS
          ? ngi_redirect_follow(fetch->psap->node, ngi_owner_arena(fetch->call), http, &fetch->url)
          : NG112_ERR_LOOP;
  if (error)
    ngi_fetch_fail_to_start(fetch, error);
  else
    get_block(fetch);
}

static void on_block(ngi_exchange *exchange, int error, const char *reason,
                     const ng112_http_response *http) {
  ngi_fetch *fetch = NGI_CONTAINER(exchange, ngi_fetch, exchange);
  (void)reason;
  if (error) {
    ngi_fetch_fail(fetch, error, NULL);
  } else if (ngi_is_redirect(http)) {
    redirect_block(fetch, http);
  } else if ((error = ngi_check_status(ngi_fetch_context(fetch), http))) {
    ngi_fetch_fail(fetch, error, ngi_fetch_context(fetch)->error);
  } else {
    ngi_fetch_begin_result(fetch);
    ngi_psap_take_block(fetch->call, (ngi_slice){http->body, http->body_len}, fetch->uri);
    ngi_fetch_end_result(fetch);
  }
}
