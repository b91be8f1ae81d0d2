#include "lis/trial.h"

#include <stdlib.h>
#include <string.h>

struct trial {
  ng112_node *node;
  ng112_lis *lis;
  char *key;
};

/* This LIS has no clients, so it needs no time and no secrets. */

static int64_t get_time(void *user) {
  (void)user;
  return 1;
}

static int get_random(void *user, void *bytes, size_t len) {
  (void)user;
  memset(bytes, 0, len);
  return 0;
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  (void)user, (void)id, (void)response;
}

static int note_key(void *user, uint64_t id, const ng112_store_request *request) {
  struct trial *trial = user;
  free(trial->key);
  trial->key = strdup(request->key);
  return ng112_lis_store_done(trial->lis, id, 0, NULL, 0);
}

struct trial *trial_new(ng112_context *context, const ng112_lis_settings *settings) {
  static const ng112_node_settings node = {.size = sizeof node, .name = "trial.invalid"};
  static const ng112_node_callbacks callbacks = {.size = sizeof callbacks,
                                                 .get_ticks = get_time,
                                                 .get_utc = get_time,
                                                 .http_respond = http_respond,
                                                 .get_random = get_random};
  struct trial *trial = calloc(1, sizeof *trial);
  ng112_lis_settings own = {.size = sizeof own,
                            .country_code = settings->country_code,
                            .trunk_prefix = settings->trunk_prefix,
                            .store = note_key,
                            .user = trial};
  if (trial && !ng112_node_new(context, &node, &callbacks, NULL, &trial->node) &&
      !ng112_lis_attach(trial->node, &own, &trial->lis))
    return trial;
  trial_free(trial);
  return NULL;
}

void trial_free(struct trial *trial) {
  if (!trial)
    return;
  ng112_node_free(trial->node);
  free(trial->key);
  free(trial);
}

ng112_lis *trial_lis(struct trial *trial) {
  return trial->lis;
}

char *trial_take_key(struct trial *trial) {
  char *key = trial->key;
  trial->key = NULL;
  return key;
}
