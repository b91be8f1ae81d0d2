#include "client/client.h"

static void cancel(ngi_client *client, ngi_entry *query) {
  ngi_table_remove(&client->open, query);
  client->kind->free_query(query);
}

static void free_client(ngi_role *role) {
  ngi_client *client = NGI_CONTAINER(role, ngi_client, role);
  while (client->open.oldest)
    cancel(client, client->open.oldest);
  ngi_table_release(&client->open);
  if (client->kind->release)
    client->kind->release(client);
  ngi_release(&client->node->context->allocator, client);
}

void *ngi_client_attach(ng112_node *node, const ngi_client_kind *kind) {
  ngi_client *client = ngi_alloc(&node->context->allocator, 1, kind->size);
  if (!client)
    return NULL;
  client->node = node;
  client->kind = kind;
  ngi_table_init(&client->open, &node->context->allocator);
  ngi_node_add_role(node, &client->role, free_client);
  return client;
}

void ngi_client_add(ngi_client *client, ngi_entry *query, uint64_t *id) {
  ngi_table_add(&client->open, query, ++client->latest_id);
  if (id)
    *id = client->latest_id;
}

bool ngi_client_end(ngi_client *client, ngi_entry *query) {
  ngi_table_remove(&client->open, query);
  return !client->node->closing;
}

int ngi_client_cancel(ngi_client *client, uint64_t id) {
  ng112_node *node = client->node;
  ngi_entry *query = ngi_table_find(&client->open, id);
  if (!query)
    return ngi_fail(node->context, NG112_ERR_NOT_FOUND, "no open query has this id");
  ngi_node_enter(node);
  cancel(client, query);
  return ngi_node_leave(node, 0);
}

int ngi_check_redirects(ng112_context *context, uint32_t followed, uint32_t most) {
  return followed < most ? 0
                         : ngi_fail(context, NG112_ERR_LOOP,
                                    "more than %lu redirects (max_redirects)", (unsigned long)most);
}

int ngi_check_status(ng112_context *context, const ng112_http_response *http) {
  return http->status / 100 == 2
             ? 0
             : ngi_fail(context, NG112_ERR_PEER, "the answer is HTTP %ld", (long)http->status);
}

int ngi_blame_peer(ng112_context *context, int error, const char *protocol) {
  return error == NG112_ERR_NOMEM ? error
                                  : ngi_fail(context, NG112_ERR_PEER, "the answer is not %s: %s",
                                             protocol, context->error);
}

void ngi_drop_faulty_uris(const char *const *uris, size_t *count) {
  size_t kept = 0;
  for (size_t i = 0; i < *count; i++)
    if (ngi_absolute_uri_syntax.is_valid(uris[i]))
      ((const char **)uris)[kept++] = uris[i];
  *count = kept;
}

int ngi_wire_write(ng112_context *context, const ngi_record *record, const void *message,
                   const char *url, ngi_buffer *wire) {
  int error = message ? ngi_document_write(context, record, message, wire) : 0;
  ngi_buffer_add_char(wire, '\0');
  ngi_buffer_add(wire, url, strlen(url) + 1);
  if (!error && wire->failed)
    error = ngi_fail_nomem(context);
  if (error)
    ngi_buffer_release(wire);
  return error;
}

ng112_http_request ngi_wire_request(const ngi_buffer *wire, const ng112_header *headers,
                                    size_t count) {
  size_t body_len = strlen(wire->data);
  return (ng112_http_request){.method = body_len ? "POST" : "GET",
                              .target = wire->data + body_len + 1,
                              .headers = headers,
                              .header_count = count,
                              .body = body_len ? wire->data : NULL,
                              .body_len = body_len};
}
