/* One outgoing HTTP request as a libcurl handle: what may be fetched, how, and the answer. */
#ifndef EXAMPLES_HOST_TRANSFER_H
#define EXAMPLES_HOST_TRANSFER_H

#include "host/internal.h"

#include <curl/curl.h>
#include <sys/queue.h>

struct transfer {
  TAILQ_ENTRY(transfer) link;
  uint64_t id;
  host_fetched *done; /* NULL: the request is the node's */
  void *user;
  CURL *curl; /* its CURLINFO_PRIVATE is the transfer */
  struct curl_slist *request_headers;
  struct curl_slist *connect_to;
  size_t headers_size;
  ng112_header *headers;
  struct evbuffer *body;
  const char *refusal; /* our own reason for failing it, which says more than libcurl's */
  char error[CURL_ERROR_SIZE];
};

/* Copies the request and the host's certificates. NULL if it cannot be expressed. */
struct transfer *transfer_new(const struct host *host, uint64_t id,
                              const ng112_http_request *request);
void transfer_free(struct transfer *transfer);

/* For a transfer that libcurl ended with `result`: NULL and the response, or why there is none.
 * Both live as long as the transfer. */
const char *transfer_outcome(struct transfer *transfer, CURLcode result,
                             ng112_http_response *response);

#endif
