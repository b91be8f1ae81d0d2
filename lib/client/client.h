/* What all clients share: a role whose open queries the host knows by id, and their requests. */
#ifndef NGI_CLIENT_CLIENT_H
#define NGI_CLIENT_CLIENT_H

#include "codec/record/record.h"
#include "node/http.h"

typedef struct ngi_client ngi_client;

typedef struct ngi_client_kind {
  size_t size; /* of a struct that starts with an ngi_client */
  /* Stops all that the query has under way, too. */
  void (*free_query)(ngi_entry *query);
  void (*release)(ngi_client *client); /* optional: whatever else the client holds */
} ngi_client_kind;

struct ngi_client {
  ngi_role role;
  ng112_node *node;
  const ngi_client_kind *kind;
  ngi_table open;
  uint64_t latest_id;
  bool omits_accept; /* from a POST; only a PSAP sets it */
};

/* Zeroed past its ngi_client, and freed with the node. NULL if memory runs out. */
void *ngi_client_attach(ng112_node *node, const ngi_client_kind *kind);
static inline ngi_client *ngi_client_of(void *client) {
  return client;
}
/* The query's id becomes its key. `id` may be NULL. */
void ngi_client_add(ngi_client *client, ngi_entry *query, uint64_t *id);
/* Takes the query's id out of use. True if the host is to have the result. */
bool ngi_client_end(ngi_client *client, ngi_entry *query);
/* A whole public function. */
int ngi_client_cancel(ngi_client *client, uint64_t id);

/* For a setting where 0 means the default, and a negative number none. */
static inline int64_t ngi_setting_or(int64_t setting, int64_t usual) {
  return !setting ? usual : setting < 0 ? 0 : setting;
}

/* NG112_ERR_LOOP if no further redirect may be followed. */
int ngi_check_redirects(ng112_context *context, uint32_t followed, uint32_t most);
/* NG112_ERR_PEER unless it is 2xx. */
int ngi_check_status(ng112_context *context, const ng112_http_response *http);
/* The error for a body that failed to decode as `protocol`. */
int ngi_blame_peer(ng112_context *context, int error, const char *protocol);
/* Leaves out each URI that nothing could be sent to. The list must be the library's own. */
void ngi_drop_faulty_uris(const char *const *uris, size_t *count);

/* Writes `message`, which may be NULL, a NUL and `url` into `wire`, or releases that. The URL is
 * there so that it outlives a query that the host cancels while it is being sent. */
int ngi_wire_write(ng112_context *context, const ngi_record *record, const void *message,
                   const char *url, ngi_buffer *wire);
/* A POST, or a GET if there is no message. It points into `wire`. */
ng112_http_request ngi_wire_request(const ngi_buffer *wire, const ng112_header *headers,
                                    size_t count);

#endif
