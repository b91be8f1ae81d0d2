#include "host/transfer.h"

#include "host/sockets.h"
#include "host/tls.h"

#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Room for a service boundary by value; the library's own default limit. */
enum { MAX_RESPONSE_BODY = 4 * 1024 * 1024 };

static size_t on_header(char *data, size_t size, size_t count, void *user) {
  (void)data;
  struct transfer *transfer = user;
  transfer->headers_size += size * count;
  if (transfer->headers_size <= MAX_HEADERS_SIZE)
    return size * count;
  transfer->refusal = "the answer's headers are larger than 32 KiB";
  return 0;
}

static size_t on_body(char *data, size_t size, size_t count, void *user) {
  struct transfer *transfer = user;
  if (size * count <= MAX_RESPONSE_BODY - evbuffer_get_length(transfer->body))
    return evbuffer_add(transfer->body, data, size * count) ? 0 : size * count;
  transfer->refusal = "the answer is larger than 4 MiB";
  return 0;
}

static bool set_destination(struct transfer *transfer, const char *url, bool plain) {
  CURL *curl = transfer->curl;
  if (!plain && strncasecmp(url, "https:", 6) != 0)
    transfer->refusal = "a URL without TLS needs --plain";
#if CURL_AT_LEAST_VERSION(7, 87, 0)
  /* Or cancelling would hold up the loop until a name look-up returns. */
  curl_easy_setopt(curl, CURLOPT_QUICK_EXIT, 1L);
#endif
  return !curl_easy_setopt(curl, CURLOPT_URL, url) &&
         !curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, plain ? "https,http" : "https") &&
         !curl_easy_setopt(curl, CURLOPT_PROXY, "") && /* whatever the environment says */
         !curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 0L) &&
         !curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1) &&
         !curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
}

/* The port of --resolve stands in for the scheme's usual one. */
static bool set_address(struct transfer *transfer, const char *url, const host_options *options) {
  struct endpoint named, fixed;
  socket_address address;
  if (!options->resolved.count || !parse_url(url, &named) ||
      socket_address_read(named.host, 0, &address) ||
      !host_options_resolve(options, named.host, &fixed))
    return true;
  bool is_usual = named.port == (named.secure ? 443 : 80);
  if (!socket_address_read(fixed.host, is_usual && fixed.port ? fixed.port : named.port, &address))
    return false;
  char rule[MAX_ADDRESS_SIZE + 2];
  snprintf(rule, sizeof rule, "::%s", socket_address_text(&address).with_port);
  transfer->connect_to = curl_slist_append(NULL, rule);
  return transfer->connect_to &&
         !curl_easy_setopt(transfer->curl, CURLOPT_CONNECT_TO, transfer->connect_to);
}

static bool set_pem(CURL *curl, CURLoption option, const struct pem *pem) {
  struct curl_blob blob = {.data = pem->data, .len = pem->len, .flags = CURL_BLOB_COPY};
  return !pem->data || !curl_easy_setopt(curl, option, &blob);
}

static bool set_tls(CURL *curl, const struct tls *tls) {
  /* --ca replaces the system's authorities. Not every build of libcurl has a folder of them. */
  if (tls->ca.data) {
    curl_easy_setopt(curl, CURLOPT_CAINFO, NULL);
    curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
  }
  return set_pem(curl, CURLOPT_CAINFO_BLOB, &tls->ca) &&
         set_pem(curl, CURLOPT_SSLCERT_BLOB, &tls->cert) &&
         set_pem(curl, CURLOPT_SSLKEY_BLOB, &tls->key) &&
         !curl_easy_setopt(curl, CURLOPT_SSL_VERIFYPEER, 1L) &&
         !curl_easy_setopt(curl, CURLOPT_SSL_VERIFYHOST, 2L) &&
         !curl_easy_setopt(curl, CURLOPT_SSL_SESSIONID_CACHE, 0L) &&
         !curl_easy_setopt(curl, CURLOPT_SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2) &&
         !curl_easy_setopt(curl, CURLOPT_SSL_CIPHER_LIST, TLS_1_2_CIPHERS) &&
         !curl_easy_setopt(curl, CURLOPT_TLS13_CIPHERS, TLS_1_3_CIPHERS);
}

static bool add_line(struct transfer *transfer, const char *line) {
  struct curl_slist *list =
      strpbrk(line, "\r\n") ? NULL : curl_slist_append(transfer->request_headers, line);
  if (list)
    transfer->request_headers = list;
  return list != NULL;
}

static bool add_header(struct transfer *transfer, const ng112_header *header) {
  size_t size = strlen(header->name) + strlen(header->value) + sizeof ": ";
  char *line = malloc(size);
  if (!line)
    return false;
  /* To libcurl "Name:" removes a header, and "Name;" sends an empty one. */
  snprintf(line, size, "%s%s%s", header->name, *header->value ? ": " : ";", header->value);
  bool added = add_line(transfer, line);
  free(line);
  return added;
}

static bool set_message(struct transfer *transfer, const ng112_http_request *request) {
  CURL *curl = transfer->curl;
  for (size_t i = 0; i < request->header_count; i++)
    if (!add_header(transfer, &request->headers[i]))
      return false;
  /* Waiting for 100 Continue would cost a round trip. */
  if (!add_line(transfer, "Expect:") ||
      curl_easy_setopt(curl, CURLOPT_HTTPHEADER, transfer->request_headers) ||
      curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method))
    return false;
  if (strcmp(request->method, "HEAD") == 0)
    return !curl_easy_setopt(curl, CURLOPT_NOBODY, 1L);
  if (strcmp(request->method, "GET") == 0 && !request->body_len)
    return true;
  return !curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body_len) &&
         !curl_easy_setopt(curl, CURLOPT_COPYPOSTFIELDS, request->body_len ? request->body : "");
}

static bool set_callbacks(struct transfer *transfer) {
  CURL *curl = transfer->curl;
  return !curl_easy_setopt(curl, CURLOPT_PRIVATE, transfer) &&
         !curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, transfer->error) &&
         !curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, on_header) &&
         !curl_easy_setopt(curl, CURLOPT_HEADERDATA, transfer) &&
         !curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_body) &&
         !curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
}

struct transfer *transfer_new(const struct host *host, uint64_t id,
                              const ng112_http_request *request) {
  struct transfer *transfer = calloc(1, sizeof *transfer);
  if (!transfer)
    return NULL;
  transfer->id = id;
  transfer->curl = curl_easy_init();
  transfer->body = evbuffer_new();
  if (transfer->curl && transfer->body && set_callbacks(transfer) &&
      set_destination(transfer, request->target, host->options->plain) &&
      set_address(transfer, request->target, host->options) &&
      (strncasecmp(request->target, "http:", 5) == 0 || set_tls(transfer->curl, host->tls)) &&
      set_message(transfer, request))
    return transfer;
  transfer_free(transfer);
  return NULL;
}

void transfer_free(struct transfer *transfer) {
  if (!transfer)
    return;
  curl_easy_cleanup(transfer->curl);
  curl_slist_free_all(transfer->request_headers);
  curl_slist_free_all(transfer->connect_to);
  if (transfer->body)
    evbuffer_free(transfer->body);
  free(transfer->headers);
  free(transfer);
}

static bool collect_headers(struct transfer *transfer, ng112_http_response *response) {
  struct curl_header *header = NULL;
  size_t count = 0;
  while ((header = curl_easy_nextheader(transfer->curl, CURLH_HEADER, -1, header)))
    count++;
  transfer->headers = calloc(count + 1, sizeof *transfer->headers);
  response->headers = transfer->headers;
  while (transfer->headers && response->header_count < count &&
         (header = curl_easy_nextheader(transfer->curl, CURLH_HEADER, -1, header)))
    transfer->headers[response->header_count++] = (ng112_header){header->name, header->value};
  return transfer->headers != NULL;
}

const char *transfer_outcome(struct transfer *transfer, CURLcode result,
                             ng112_http_response *response) {
  if (transfer->refusal)
    return transfer->refusal;
  if (result != CURLE_OK)
    return transfer->error[0] ? transfer->error : curl_easy_strerror(result);
  long status = 0;
  curl_easy_getinfo(transfer->curl, CURLINFO_RESPONSE_CODE, &status);
  *response = (ng112_http_response){.size = sizeof *response,
                                    .status = (int32_t)status,
                                    .body = evbuffer_pullup(transfer->body, -1),
                                    .body_len = evbuffer_get_length(transfer->body)};
  if ((response->body_len && !response->body) || !collect_headers(transfer, response))
    return "out of memory";
  return NULL;
}
