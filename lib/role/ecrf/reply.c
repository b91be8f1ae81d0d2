#include "role/ecrf/ecrf.h"

void ngi_ecrf_reply_start(ngi_ecrf_reply *reply, ng112_ecrf *ecrf, uint64_t id,
                          const ng112_lost *request) {
  ng112_context *context = ecrf->node->context;
  memset(reply, 0, offsetof(ngi_ecrf_reply, scratch));
  reply->ecrf = ecrf;
  reply->id = id;
  reply->request = request;
  reply->set = ecrf->boundaries ? ngi_boundaries_hold(ecrf->boundaries) : NULL;
  reply->report = ngi_report_start(context, ngi_scratch_init(&reply->scratch, &context->allocator));
}

void ngi_ecrf_reply_drop(ngi_ecrf_reply *reply) {
  ngi_arena_clear(reply->report.arena);
  ng112_boundaries_free(reply->set);
}

static ng112_lost_problem_type first_problem(const ng112_lost *response) {
  if (response->problem_count)
    return response->problems[0]->type;
  return response->warning_count && response->warnings[0]->problem_count
             ? response->warnings[0]->problems[0]->type
             : 0;
}

void ngi_ecrf_reply_relay(ngi_ecrf_reply *reply, const ng112_lost *response, ngi_slice bytes) {
  ng112_ecrf *ecrf = reply->ecrf;
  ng112_ecrf_event event = {.size = sizeof event,
                            .id = reply->id,
                            .request = reply->request ? reply->request->type : 0,
                            .response = response ? response->type : NG112_LOST_ERRORS,
                            .problem =
                                response ? first_problem(response) : NG112_LOST_INTERNAL_ERROR,
                            .recursed = reply->recursed,
                            .area = response && reply->area ? &reply->area->view : NULL};
  /* RFC 5222 section 14: LoST's own errors travel in a 200. */
  ngi_node_respond(ecrf->node, reply->id, response ? 200 : 500,
                   response ? NGI_LOST_MEDIA_TYPE : NULL, bytes);
  if (ecrf->settings.on_event && !ecrf->node->closing)
    ecrf->settings.on_event(ecrf->settings.user, &event);
  ngi_ecrf_reply_drop(reply);
}

static bool write_response(ngi_ecrf_reply *reply, ngi_buffer *out) {
  ngi_buffer_release(out);
  return !ngi_report_status(&reply->report) &&
         !ngi_document_write(reply->report.context, &ngi_lost_record, &reply->response, out);
}

void ngi_ecrf_reply_send(ngi_ecrf_reply *reply) {
  ngi_buffer out = ngi_buffer_empty(&reply->report.context->allocator);
  bool written = write_response(reply, &out);
  if (!written) {
    ngi_ecrf_fail(reply, NG112_LOST_INTERNAL_ERROR, reply->report.context->error);
    written = write_response(reply, &out);
  }
  ngi_ecrf_reply_relay(reply, written ? &reply->response : NULL,
                       written ? (ngi_slice){out.data, out.len} : ngi_slice_of(NULL));
  ngi_buffer_release(&out);
}

void ngi_ecrf_succeed(ngi_ecrf_reply *reply, ng112_lost_type type) {
  const char *name = reply->ecrf->node->settings.name;
  reply->response = (ng112_lost){.size = sizeof reply->response,
                                 .type = type,
                                 .path = reply->request->path,
                                 .path_count = reply->request->path_count};
  /* After recursion it is there already. */
  if (!ngi_lost_has_visited(reply->request, name))
    ngi_lost_add_via(reply->report.arena, &reply->response, name);
}

static const ng112_lost_problem *make_problem(ngi_arena *arena, ng112_lost_problem_type type,
                                              const char *message) {
  ng112_lost_problem problem = {.size = sizeof problem,
                                .type = type,
                                .message = ngi_arena_strdup(arena, message),
                                .lang = "en"};
  return ngi_arena_copy(arena, &problem, sizeof problem);
}

void ngi_ecrf_warn(ngi_ecrf_reply *reply, ng112_lost_problem_type type, const char *message) {
  ngi_arena *arena = reply->report.arena;
  ng112_lost_warnings warnings = {.size = sizeof warnings,
                                  .source = reply->ecrf->node->settings.name};
  ngi_arena_append(arena, &warnings.problems, &warnings.problem_count,
                   make_problem(arena, type, message));
  ngi_arena_append(arena, &reply->response.warnings, &reply->response.warning_count,
                   ngi_arena_copy(arena, &warnings, sizeof warnings));
}

void ngi_ecrf_fail(ngi_ecrf_reply *reply, ng112_lost_problem_type type, const char *message) {
  ngi_arena *arena = reply->report.arena;
  reply->report.error = 0;
  arena->failed = false;
  reply->area = NULL;
  reply->response = (ng112_lost){.size = sizeof reply->response,
                                 .type = NG112_LOST_ERRORS,
                                 .source = reply->ecrf->node->settings.name};
  ngi_arena_append(arena, &reply->response.problems, &reply->response.problem_count,
                   make_problem(arena, type, message));
}

void ngi_ecrf_fail_as_reported(ngi_ecrf_reply *reply) {
  int error = ngi_report_status(&reply->report);
  bool is_senders_fault = error == NG112_ERR_INVALID || error == NG112_ERR_LIMIT;
  ngi_ecrf_fail(reply, is_senders_fault ? NG112_LOST_LOCATION_INVALID : NG112_LOST_INTERNAL_ERROR,
                reply->report.context->error);
}
