/* HTTP messages as they pass between a node and its host. The host does the framing, the
 * connections and TLS. Each is borrowed for the length of the call that carries it. */
#ifndef NG112_HTTP_H
#define NG112_HTTP_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_header {
  const char *name;
  const char *value;
} ng112_header;

typedef struct ng112_http_request {
  size_t size;
  const char *method;
  const char *target; /* incoming: path and query. Outgoing: the whole URL. */
  const ng112_header *headers;
  size_t header_count;
  const void *body;
  size_t body_len;
  const char *peer_name;    /* incoming: the name in the peer's verified certificate, or NULL */
  const char *peer_address; /* incoming: its IP address, or NULL */
  uint32_t timeout_ms;      /* outgoing: the node cancels the request after this long */
  int32_t reserved;
} ng112_http_request;

typedef struct ng112_http_response {
  size_t size;
  int32_t status;
  int32_t reserved;
  const ng112_header *headers;
  size_t header_count;
  const void *body;
  size_t body_len;
} ng112_http_response;

#ifdef __cplusplus
}
#endif

#endif
