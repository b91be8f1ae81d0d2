/* The BadActor service. Statuses other than 433 are unverified: see docs/bcf.md. */
#include "base/json.h"
#include "role/bcf/bcf.h"

enum {
  ADDED = 201,
  NOT_AUTHORISED = 401,
  REPORTED_BEFORE = 432,
  UNKNOWN_SOURCE = 433,
  OTHER_ERROR = 454,
  LARGEST_BODY = 4096
};

/* The bare id, or an object with it as "content". Empty if it is neither. */
static ngi_slice id_in(ng112_context *context, ngi_arena *arena, ngi_slice body) {
  if (!ngi_starts_nocase(body, "{"))
    return body;
  ngi_report report = ngi_report_start(context, arena);
  const ngi_json *content =
      ngi_json_member(ngi_json_parse(&report, arena, body), ngi_slice_of("content"));
  return content && content->kind == NGI_JSON_STRING ? content->text : ngi_slice_of(NULL);
}

static int take_report(ng112_bcf *bcf, const ng112_http_request *request, uint64_t *key) {
  ngi_sender sender = {request->peer_name, request->peer_address};
  if (!ngi_node_permits(bcf->node, sender, NG112_RIGHT_REPORT))
    return NOT_AUTHORISED;
  if (!request->body_len || request->body_len > LARGEST_BODY)
    return OTHER_ERROR;
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &bcf->node->context->allocator);
  ngi_slice id =
      id_in(bcf->node->context, arena, ngi_trim((ngi_slice){request->body, request->body_len}));
  bool is_known = ngi_source_read_id(bcf->node, id, key);
  ngi_arena_clear(arena);
  if (!is_known)
    return id.len ? UNKNOWN_SOURCE : OTHER_ERROR;
  if (ngi_recent_find(&bcf->blocks, *key))
    return REPORTED_BEFORE;
  return ngi_bcf_block(bcf, *key) ? OTHER_ERROR : ADDED;
}

void ngi_bcf_serve_report(ngi_route *route, uint64_t id, const ng112_http_request *request) {
  ng112_bcf *bcf = NGI_CONTAINER(route, ng112_bcf, route);
  if (strcmp(request->method, "POST") != 0) {
    ngi_node_refuse_method(bcf->node, id, "POST");
    return;
  }
  uint64_t key = 0;
  int status = take_report(bcf, request, &key);
  ngi_node_respond(bcf->node, id, status, NULL, ngi_slice_of(NULL));
  if (status != ADDED)
    return;
  ngi_buffer source_id = ngi_buffer_empty(&bcf->node->context->allocator);
  ngi_source_add_id(&source_id, bcf->node, key);
  ngi_bcf_tell(
      bcf, (ng112_bcf_event){.type = NG112_BCF_REPORTED, .source_id = ngi_buffer_text(&source_id)});
  ngi_buffer_release(&source_id);
}
