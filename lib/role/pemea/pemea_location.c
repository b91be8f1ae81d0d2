/* A call's location URI (RFC 6753 section 3), at an AP or for SIP peers. */
#include "role/pemea/pemea_role.h"

#include "codec/held/held.h"
#include "codec/pidf/pidf.h"

static int answer(ng112_node *node, uint64_t id, const ngi_record *record, const void *message) {
  ngi_buffer out = ngi_buffer_empty(&node->context->allocator);
  int error = ngi_document_write(node->context, record, message, &out);
  if (!error)
    ngi_node_respond(node, id, 200,
                     record == &ngi_pidf_record ? NGI_PIDF_MEDIA_TYPE : NGI_HELD_CONTENT_TYPE,
                     (ngi_slice){out.data, out.len});
  ngi_buffer_release(&out);
  return error;
}

/* RFC 5985 section 6.3: HELD's own errors travel in a 200. */
static void answer_error(ng112_node *node, uint64_t id, const char *code) {
  ng112_held error = {.size = sizeof error, .type = NG112_HELD_ERROR, .code = code};
  if (answer(node, id, &ngi_held_record, &error))
    ngi_node_respond(node, id, 503, NULL, ngi_slice_of(NULL));
}

/* Half of what the asker allows, so that the answer is still in time. A time of 0 declines to wait
 * for a new fix, which the AP does not do; its asker would otherwise never see the caller move. */
static ng112_ticks patience_of(const ng112_held *request, ng112_ticks most) {
  double allowed = request->response_time_ms * (double)NGI_MILLISECOND / 2;
  if (request->purpose == NG112_HELD_EMERGENCY_ROUTING)
    return 0;
  return allowed > 0 && allowed < (double)most ? (ng112_ticks)allowed : most;
}

bool ngi_pemea_read_query(const ngi_pemea_link *link, uint64_t id,
                          const ng112_http_request *request, ngi_pemea_query *query) {
  ng112_pemea_node *pemea = link->owner->pemea;
  const char *accept = ngi_http_header(request->headers, request->header_count, "Accept");
  *query = (ngi_pemea_query){.patience = pemea->settings.update_wait_ms * NGI_MILLISECOND};
  if (strcmp(request->method, "GET") == 0) {
    int for_pidf = ngi_http_preference(accept, NGI_PIDF_MEDIA_TYPE);
    query->wants_bare_pidf =
        for_pidf && for_pidf >= ngi_http_preference(accept, NGI_HELD_MEDIA_TYPE);
    return true;
  }
  if (link->kind != NGI_LINK_LOCATION || strcmp(request->method, "POST") != 0) {
    ngi_node_refuse_method(pemea->node, id, link->kind == NGI_LINK_LOCATION ? "GET, POST" : "GET");
    return false;
  }
  if (!ngi_pemea_check_post(pemea, id, request))
    return false;
  ng112_held *held;
  int error = ng112_held_decode(pemea->node->context, request->body, request->body_len, &held);
  bool is_request = !error && held->type == NG112_HELD_LOCATION_REQUEST;
  if (is_request)
    *query = (ngi_pemea_query){
        .is_exact = held->exact && (held->wants_geodetic || held->wants_civic || held->wants_uri),
        .wants_geodetic = held->wants_geodetic,
        .wants_civic = held->wants_civic,
        .wants_uri = held->wants_uri,
        .patience = patience_of(held, query->patience)};
  else
    answer_error(pemea->node, id,
                 error == NG112_ERR_NOMEM             ? "generalLisError"
                 : error && error != NG112_ERR_FORMAT ? "xmlError"
                                                      : "unsupportedMessage");
  ng112_held_free(held);
  return is_request;
}

static int answer_with(const ngi_pemea_case *call, uint64_t id, const ngi_pemea_query *query,
                       const ng112_location *location) {
  const ng112_pidf *first = call->view.eds->pidf;
  ng112_component tuple = {.size = sizeof tuple,
                           .id = "app",
                           .locations = &location,
                           .location_count = 1,
                           .timestamp = call->view.location_time};
  ng112_pidf pidf = {.size = sizeof pidf,
                     .components = (const ng112_component *const[]){&tuple},
                     .component_count = 1};
  if (first && first->entity && ngi_uri_syntax.is_valid(first->entity))
    pidf.entity = first->entity;
  ng112_held response = {
      .size = sizeof response, .type = NG112_HELD_LOCATION_RESPONSE, .pidf = &pidf};
  return query->wants_bare_pidf ? answer(call->pemea->node, id, &ngi_pidf_record, &pidf)
                                : answer(call->pemea->node, id, &ngi_held_record, &response);
}

/* The references lead to the AP, which serves nobody but the terminating node. */
static ng112_location narrowed(ng112_location location, const ngi_pemea_query *query) {
  location.data_reference_count = 0;
  if (query->is_exact && !query->wants_geodetic) {
    location.shape = NULL;
    location.extra_shape_count = 0;
    location.confidence = NULL;
  }
  if (query->is_exact && !query->wants_civic) {
    location.civic = NULL;
    location.extra_civic_count = 0;
  }
  return location;
}

void ngi_pemea_answer_query(ngi_pemea_case *call, uint64_t id, const ngi_pemea_query *query) {
  ng112_node *node = call->pemea->node;
  const ng112_location *known = call->view.location;
  if (!known) {
    answer_error(node, id, "locationUnknown");
    return;
  }
  if (query->is_exact && (query->wants_uri || (query->wants_geodetic && !known->shape) ||
                          (query->wants_civic && !known->civic))) {
    answer_error(node, id, "cannotProvideLiType");
    return;
  }
  /* What was read generously may not be fit to write, and must not cost the PSAP the place. */
  ng112_location whole = narrowed(*known, query);
  ng112_location shape = {
      .size = sizeof shape, .shape = whole.shape, .confidence = whole.confidence};
  ng112_location civic = {.size = sizeof civic, .civic = whole.civic};
  if (answer_with(call, id, query, &whole) &&
      (!shape.shape || answer_with(call, id, query, &shape)) &&
      (!civic.civic || answer_with(call, id, query, &civic)))
    answer_error(node, id, "generalLisError");
}
