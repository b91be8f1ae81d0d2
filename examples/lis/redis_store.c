#include "lis/redis_store.h"

#include "common/log.h"
#include "lis/redis_link.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_KEY_SIZE = MAX_PREFIX_SIZE + 512, NUMBER_SIZE = 24 };

const bool redis_store_is_built = true;

/* SET and SWAP. Redis runs a script as one step. Its own eviction knows no pools, so each pool has
 * an index by expiry, and gives up its own oldest keys. A few go at a time, to hold up nobody. */
static const char write_script[] =
    "local key, index = KEYS[1], KEYS[2]\n"
    "local value, lifetime, most, channel, notice, expected = unpack(ARGV)\n"
    "if expected and (redis.call('GET', key) or '') ~= expected then return 0 end\n"
    "local time = redis.call('TIME')\n"
    "local now = time[1] * 1e6 + time[2]\n"
    "redis.call('SET', key, value, 'PX', lifetime)\n"
    "redis.call('ZADD', index, now + lifetime * 1e3, key)\n"
    "if redis.call('PTTL', index) < tonumber(lifetime) then\n"
    "  redis.call('PEXPIRE', index, lifetime)\n"
    "end\n"
    "local spare = math.max(redis.call('ZCOUNT', index, 0, now),\n"
    "                       redis.call('ZCARD', index) - most)\n"
    "local oldest = spare > 0 and redis.call('ZPOPMIN', index, math.min(spare, 16)) or {}\n"
    "for i = 1, #oldest, 2 do\n"
    "  if tonumber(oldest[i + 1]) > now then redis.call('DEL', oldest[i]) end\n"
    "end\n"
    "if notice ~= '' then redis.call('PUBLISH', channel, notice) end\n"
    "return 1\n";

struct redis_store {
  struct host *host;
  const redis_options *options;
  ng112_lis *lis;
  struct redis_link *link;
  size_t max_aml, max_uris;
  char channel[MAX_PREFIX_SIZE + sizeof "changed:" + NUMBER_SIZE];
};

static const struct metric commands = {"ng112_lis_redis_commands_total",
                                       "Reads and writes of the store in Redis.", "result"};
static const struct metric unanswered = {"ng112_lis_redis_commands_open",
                                         "Reads and writes that Redis has yet to answer.", NULL};
static const struct metric up = {"ng112_lis_redis_up", "Whether Redis is connected.", NULL};

static void count(const struct redis_store *store, const char *result) {
  metrics_add(host_metrics(store->host), &commands, result, 1);
}

static int error_in(const redisReply *reply) {
  switch (reply ? reply->type : REDIS_REPLY_ERROR) {
  case REDIS_REPLY_STRING:
    return 0;
  case REDIS_REPLY_NIL:
    return NG112_ERR_NOT_FOUND;
  case REDIS_REPLY_INTEGER:
    return reply->integer ? 0 : NG112_ERR_CONFLICT;
  default:
    return NG112_ERR_TRANSPORT;
  }
}

static void on_reply(void *user, uint64_t id, const redisReply *reply) {
  const struct redis_store *store = user;
  char code[ERROR_CODE_SIZE];
  int error = error_in(reply);
  bool has_value = !error && reply->type == REDIS_REPLY_STRING;
  if (error != NG112_ERR_TRANSPORT)
    count(store, error == NG112_ERR_CONFLICT ? "conflict" : "ok");
  else
    count(store, reply ? "refused" : "lost");
  if (reply && reply->type == REDIS_REPLY_ERROR && host_may_log_refusal(store->host))
    log_line("Redis refuses a command with %s", redis_error_code(reply, code));
  ng112_lis_store_done(store->lis, id, error, has_value ? reply->str : NULL,
                       has_value ? (size_t)reply->len : 0);
}

static void on_notice(void *user, const char *key) {
  ng112_lis_store_changed(((struct redis_store *)user)->lis, key);
}

static bool send_write(struct redis_store *store, uint64_t id, const char *key,
                       const ng112_store_request *request) {
  bool is_uri = request->pool == NG112_STORE_URIS;
  char index[MAX_PREFIX_SIZE + sizeof "index:a"], lifetime[NUMBER_SIZE], most[NUMBER_SIZE];
  snprintf(index, sizeof index, "%sindex:%c", store->options->prefix, request->key[0]);
  snprintf(lifetime, sizeof lifetime, "%" PRId64, request->lifetime_ms);
  snprintf(most, sizeof most, "%zu", is_uri ? store->max_uris : store->max_aml);
  redis_command command =
      redis_command_of((const char *const[]){"EVAL", write_script, "2", key, index, NULL});
  redis_command_add(&command, request->value, request->value_len);
  /* Nobody waits for a location URI. */
  const char *texts[] = {lifetime, most, store->channel, is_uri ? "" : request->key};
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
    redis_command_add(&command, texts[i], strlen(texts[i]));
  if (request->operation == NG112_STORE_SWAP)
    redis_command_add(&command, request->expected, request->expected_len);
  return redis_link_send(store->link, id, &command);
}

static bool send_request(struct redis_store *store, uint64_t id,
                         const ng112_store_request *request) {
  char key[MAX_KEY_SIZE];
  if (snprintf(key, sizeof key, "%s%s", store->options->prefix, request->key) >= MAX_KEY_SIZE)
    return false;
  if (request->operation == NG112_STORE_GET) {
    redis_command command = redis_command_of((const char *const[]){"GET", key, NULL});
    return redis_link_send(store->link, id, &command);
  }
  /* The program sets and removes only standing locations, which stay in its memory. */
  return request->operation != NG112_STORE_DELETE && request->pool >= NG112_STORE_AML &&
         send_write(store, id, key, request);
}

int redis_store_start(struct redis_store *store, uint64_t id, const ng112_store_request *request) {
  if (send_request(store, id, request))
    return 0;
  count(store, "unsent");
  return -1;
}

void redis_store_set_gauges(const struct redis_store *store) {
  struct metrics *metrics = host_metrics(store->host);
  metrics_set(metrics, &up, NULL, redis_link_is_up(store->link));
  metrics_set(metrics, &unanswered, NULL, (int64_t)redis_link_unanswered(store->link));
}

static const char *why_unwell(void *user) {
  return redis_link_is_up(((struct redis_store *)user)->link) ? NULL : "Redis is away";
}

/* A report is stored even if its sender has gone. */
static bool is_busy(void *user) {
  return redis_link_unanswered(((struct redis_store *)user)->link);
}

struct redis_store *redis_store_new(struct host *host, const redis_options *options,
                                    const ng112_lis_settings *settings, ng112_lis *lis) {
  struct redis_store *store = malloc(sizeof *store);
  if (store) {
    *store = (struct redis_store){host, options, lis, .max_aml = settings->max_aml,
                                  .max_uris = settings->max_uris};
    /* Redis's channels are the same in all its databases. */
    snprintf(store->channel, sizeof store->channel, "%schanged:%ld", options->prefix,
             options->database);
    store->link = redis_link_new(host, options, store->channel,
                                 (redis_link_user){on_reply, on_notice, store});
  }
  if (!store || !store->link) {
    log_line("out of memory");
    free(store);
    return NULL;
  }
  host_health_depends_on(host, why_unwell, store);
  host_drain_waits_for(host, is_busy, store);
  return store;
}

void redis_store_use(struct redis_store *store, redis_secrets *secrets) {
  redis_link_use(store->link, secrets);
}

void redis_store_free(struct redis_store *store) {
  if (!store)
    return;
  host_health_depends_on(store->host, NULL, NULL);
  host_drain_waits_for(store->host, NULL, NULL);
  redis_link_free(store->link);
  free(store);
}
