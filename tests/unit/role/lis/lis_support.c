#include "unit/role/lis/lis_support.h"

#include <stdlib.h>

struct test_store store;

static void note(void *user, const ng112_lis_event *event) {
  rig *self = user;
  ck_assert_uint_eq(event->size, sizeof *event);
  self->outcomes = format("%.400s%s ", self->outcomes, event->outcome);
  self->latest = *event;
  self->latest.aml = NULL;
  if (self->on_event)
    self->on_event(self, event);
}

rig *start_lis_named(const char *name, ng112_lis_settings settings) {
  rig *self = keep(malloc(sizeof *self));
  *self = (rig){.host = network_add(name), .outcomes = ""};
  settings.on_event = note;
  settings.user = self;
  self->lis = add_lis(self->host, &settings);
  return self;
}

rig *start_lis(ng112_lis_settings settings) {
  return start_lis_named(LIS_NAME, settings);
}

const char *take_outcomes(rig *self) {
  const char *all = self->outcomes;
  self->outcomes = "";
  return format("%.*s", (int)strlen(all) - (*all != '\0'), all);
}

ng112_lis_stats stats_of(const rig *self) {
  ng112_lis_stats stats = {.size = sizeof stats};
  assert_ok(ng112_lis_get_stats(self->lis, &stats));
  return stats;
}

transfer *wait_for_anna(const char *response_time) {
  return send_held(
      LIS_URL,
      format(LOCATION_REQUEST("responseTime='%s'", TYPES("geodetic") FOR_ANNA), response_time));
}

const char *uri_for(const char *number) {
  const char *uri = location_uri_in(
      ask_lis(format(LOCATION_REQUEST("", EXACTLY("locationURI") DEVICE(BY_URI("%s"))),
                     format("tel:%s", number))));
  ck_assert_str_ne(uri, "");
  return uri;
}

static const char *kept_copy(const void *bytes, size_t len) {
  char *copy = keep(calloc(len + 1, 1));
  return len ? memcpy(copy, bytes, len) : copy;
}

static stored_key **link_to(const char *key) {
  stored_key **link = &store.keys;
  while (*link && strcmp((*link)->key, key) != 0)
    link = &(*link)->next;
  return link;
}

stored_key *store_find(const char *key) {
  return *link_to(key);
}

stored_key *store_put(const char *key, const void *value, size_t len) {
  stored_key **link = link_to(key);
  if (!*link)
    *link = keep(calloc(1, sizeof **link));
  (*link)->key = format("%s", key);
  (*link)->value = kept_copy(value, len);
  (*link)->len = len;
  return *link;
}

static int write_key(const rig *from, const ng112_store_request *request) {
  stored_key **link = link_to(request->key), *old = *link;
  if (request->operation == NG112_STORE_SWAP &&
      (request->expected_len != (old ? old->len : 0) ||
       (old && memcmp(old->value, request->expected, old->len) != 0)))
    return NG112_ERR_CONFLICT;
  if (request->operation == NG112_STORE_DELETE) {
    *link = old ? old->next : NULL;
  } else {
    stored_key *kept = store_put(request->key, request->value, request->value_len);
    kept->pool = request->pool;
    kept->lifetime_ms = request->lifetime_ms;
  }
  for (size_t i = 0; i < COUNT(store.told); i++)
    if (store.told[i] && store.told[i] != from)
      assert_ok(ng112_lis_store_changed(store.told[i]->lis, request->key));
  return 0;
}

static void serve(const rig *from, uint64_t id, const ng112_store_request *request) {
  const stored_key *found = NULL;
  int error = !store.fails || store.fails == request->operation ? store.error : 0;
  if (!error && request->operation != NG112_STORE_GET)
    error = write_key(from, request);
  else if (!error && !(found = store_find(request->key)))
    error = NG112_ERR_NOT_FOUND;
  if (!from->host->node)
    return;
  /* The LIS may have given the request up. */
  int result = ng112_lis_store_done(from->lis, id, error, found ? found->value : NULL,
                                    found ? found->len : 0);
  ck_assert(result == 0 || result == NG112_ERR_NOT_FOUND);
}

int store_callback(void *user, uint64_t id, const ng112_store_request *request) {
  store.requests++;
  if (store.mode == STORE_AT_ONCE)
    serve(user, id, request);
  if (store.mode != STORE_LATER)
    return store.mode == STORE_REFUSES;
  store_job **end = &store.queue, *job = keep(malloc(sizeof *job));
  *job = (store_job){.from = user, .id = id, .request = *request};
  job->request.key = format("%s", request->key);
  job->request.value = kept_copy(request->value, request->value_len);
  job->request.expected = kept_copy(request->expected, request->expected_len);
  while (*end)
    end = &(*end)->next;
  *end = job;
  return 0;
}

store_function *new_store(int mode) {
  store = (struct test_store){.mode = mode};
  return store_callback;
}

bool store_step(void) {
  store_job *job = store.queue;
  if (job) {
    store.queue = job->next;
    serve(job->from, job->id, &job->request);
  }
  network_run();
  return job;
}

void store_drain(void) {
  while (store_step()) {
  }
}
