/* Who offers a service at a location, by the ECRF. */
#include "role/psap/psap_fetch.h"

void ngi_fetch_on_lost_result(void *psap, const ng112_lost_result *result) {
  ngi_fetch *fetch = ngi_fetch_answered(&((ng112_psap *)psap)->lost_fetches, result->id);
  const ng112_lost *response = result->response;
  if (result->error) {
    ngi_fetch_fail(fetch, result->error,
                   response && response->problem_count
                       ? ng112_lost_problem_name(response->problems[0]->type)
                       : NULL);
    return;
  }
  ngi_fetch_begin_result(fetch);
  ngi_psap_tell(psap, fetch->call,
                (ng112_psap_event){.type = NG112_PSAP_MAPPING,
                                   .query = fetch->query,
                                   .uri = result->url,
                                   .mapping = result->mapping});
  ngi_fetch_end_result(fetch);
}

static int find_service(ng112_psap *psap, ngi_psap_call *call, const char *service,
                        const ng112_location *location, uint64_t *query) {
  ng112_context *context = psap->node->context;
  if (!psap->lost || (!call && !location))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "that needs ecrf_url, and a call or a location");
  if (!location && !call->view.best)
    return ngi_fail(context, NG112_ERR_NOT_FOUND, "the call has no location");
  ngi_fetch *fetch = ngi_fetch_new(psap, call, NGI_FETCH_MAPPING);
  if (!fetch)
    return ngi_fail_nomem(context);
  fetch->uri = psap->settings.ecrf_url;
  *query = fetch->query = fetch->entry.key;
  int error =
      ng112_lost_client_find(psap->lost, fetch->uri, service,
                             location ? location : call->view.best->location, &fetch->client_query);
  if (ngi_fetch_await_client(psap, *query, error))
    ngi_fetch_drop(fetch);
  return error;
}

int ng112_psap_find_service(ng112_psap *psap, uint64_t id, const char *service,
                            const ng112_location *location, uint64_t *query) {
  ngi_psap_call *call;
  uint64_t made = 0;
  int error = ngi_psap_enter(psap, id, true, &call);
  if (!error)
    error = ngi_psap_leave(psap, call, find_service(psap, call, service, location, &made));
  if (query)
    *query = error ? 0 : made;
  return error;
}
