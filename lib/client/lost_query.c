#include "client/lost_query.h"

#include "client/client.h"

int ngi_lost_decode_answer(ng112_context *context, ngi_slice body, ng112_lost **response) {
  int error = ng112_lost_decode(context, body.data, body.len, response);
  for (size_t i = 0; !error && i < (*response)->mapping_count; i++) {
    ng112_lost_mapping *mapping = (ng112_lost_mapping *)(*response)->mappings[i];
    ngi_drop_faulty_uris(mapping->uris, &mapping->uri_count);
  }
  return error;
}

const ng112_lost_mapping *ngi_lost_best_mapping(const ng112_lost *response, ng112_time now) {
  const ng112_lost_mapping *stale = NULL;
  for (size_t i = 0; i < response->mapping_count; i++) {
    const ng112_lost_mapping *mapping = response->mappings[i];
    if (!mapping->uri_count)
      continue;
    if (!ngi_lost_has_expired(mapping, now))
      return mapping;
    if (!stale)
      stale = mapping;
  }
  return stale;
}

bool ngi_lost_is_default(const ng112_lost *response) {
  for (size_t i = 0; i < response->warning_count; i++)
    for (size_t j = 0; j < response->warnings[i]->problem_count; j++)
      if (response->warnings[i]->problems[j]->type == NG112_LOST_DEFAULT_MAPPING_RETURNED)
        return true;
  return false;
}

static bool is_server_name(const char *name) {
  return name && ngi_server_name_syntax.is_valid(name);
}

static int check_answer(ng112_context *context, const ng112_lost *request,
                        const ng112_lost *response) {
  if (response->type == NG112_LOST_REDIRECT)
    return is_server_name(response->target)
               ? 0
               : ngi_fail(context, NG112_ERR_PEER, "the redirect names no server");
  if (response->type == NG112_LOST_ERRORS)
    return 0;
  if ((int)response->type - (int)request->type !=
      NG112_LOST_FIND_SERVICE_RESPONSE - NG112_LOST_FIND_SERVICE)
    return ngi_fail(context, NG112_ERR_PEER, "<%s> does not answer <%s>",
                    ng112_lost_type_name(response->type), ng112_lost_type_name(request->type));
  if (response->type == NG112_LOST_FIND_SERVICE_RESPONSE && !ngi_lost_best_mapping(response, 0))
    return ngi_fail(context, NG112_ERR_PEER, "the answer has no mapping with a usable URI");
  return 0;
}

static int read_answer(ngi_lost_query *query, const ng112_http_response *http,
                       ng112_lost **response) {
  ng112_context *context = query->node->context;
  int error = ngi_check_status(context, http);
  if (error)
    return error;
  error = ngi_lost_decode_answer(context, (ngi_slice){http->body, http->body_len}, response);
  if (error)
    return ngi_blame_peer(context, error, "LoST");
  error = check_answer(context, query->request, *response);
  if (error) {
    ng112_lost_free(*response);
    *response = NULL;
  }
  return error;
}

static int refusal(ng112_context *context, const ng112_lost *errors) {
  const ng112_lost_problem *first = errors->problem_count ? errors->problems[0] : NULL;
  return ngi_fail(context, NG112_ERR_REFUSED, "%s%s%s",
                  first ? ng112_lost_problem_name(first->type) : "an error with no known name",
                  first && first->message ? ": " : "",
                  first && first->message ? first->message : "");
}

static int prepare_redirect(ngi_lost_query *query, const ng112_lost *redirect, ngi_buffer *wire) {
  ng112_context *context = query->node->context;
  ng112_lost *request = query->request;
  const char *target = redirect->target;
  if (ngi_equal_nocase(target, redirect->source) || ngi_lost_has_visited(request, target))
    return ngi_fail(context, NG112_ERR_LOOP, "redirected to %.100s, which was asked before",
                    target);
  int error = ngi_check_redirects(context, query->redirects, query->max_redirects);
  if (error)
    return error;
  const char *url = ngi_node_peer_url(query->node, target);
  if (!url)
    return ngi_fail(context, NG112_ERR_POLICY, "redirected to %.100s, which is not a known peer",
                    target);
  /* RFC 5222 section 6: an iterating client lists the servers that it has asked. */
  if (request->type != NG112_LOST_GET_SERVICE_BOUNDARY && is_server_name(redirect->source) &&
      !ngi_lost_has_visited(request, redirect->source) &&
      !ngi_lost_add_via(ngi_owner_arena(request), request, redirect->source))
    return ngi_fail_nomem(context);
  query->redirects++;
  return ngi_lost_query_prepare(query, url, wire);
}

static void on_exchange_done(ngi_exchange *exchange, int error, const char *reason,
                             const ng112_http_response *http) {
  ngi_lost_query *query = NGI_CONTAINER(exchange, ngi_lost_query, exchange);
  ng112_context *context = query->node->context;
  ng112_lost *response = NULL;
  error = error ? ngi_fail(context, error, "%s", reason) : read_answer(query, http, &response);
  if (response && response->type == NG112_LOST_ERRORS)
    error = refusal(context, response);
  if (response && response->type == NG112_LOST_REDIRECT) {
    ngi_buffer wire = ngi_buffer_empty(&context->allocator);
    error = prepare_redirect(query, response, &wire);
    if (!error) {
      ng112_lost_free(response);
      ngi_lost_query_send(query, &wire);
      return;
    }
  }
  /* The host may use the context again from inside `done`. */
  char why[NGI_MESSAGE_SIZE];
  memcpy(why, context->error, sizeof why);
  ngi_lost_outcome outcome = {error, error ? why : NULL, http ? http->status : 0, response,
                              response ? (ngi_slice){http->body, http->body_len}
                                       : ngi_slice_of(NULL)};
  query->done(query, &outcome);
  ng112_lost_free(response);
}

int ngi_lost_query_prepare(ngi_lost_query *query, const char *url, ngi_buffer *wire) {
  ng112_context *context = query->node->context;
  const char *copy = ngi_arena_strdup(ngi_owner_arena(query->request), url);
  if (!copy)
    return ngi_fail_nomem(context);
  query->url = copy;
  return ngi_wire_write(context, &ngi_lost_record, query->request, url, wire);
}

void ngi_lost_query_send(ngi_lost_query *query, ngi_buffer *wire) {
  static const ng112_header headers[] = {{"Content-Type", NGI_LOST_MEDIA_TYPE ";charset=utf-8"},
                                         {"Cache-Control", "no-cache"},
                                         {"Accept", NGI_LOST_MEDIA_TYPE}};
  ng112_http_request request =
      ngi_wire_request(wire, headers, NGI_COUNT(headers) - query->omits_accept);
  ngi_exchange_start(query->node, &query->exchange, request, query->deadline, on_exchange_done);
  ngi_buffer_release(wire);
}
