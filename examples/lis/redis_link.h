/* Keeps up two connections to Redis, one for commands and one for notices. They are made, watched
 * and replaced together, so each gap in the notices is seen and told of. */
#ifndef EXAMPLES_LIS_REDIS_LINK_H
#define EXAMPLES_LIS_REDIS_LINK_H

#include "host/host.h"
#include "lis/redis_connection.h"
#include "lis/redis_options.h"

/* Each is called from the loop, and may send. */
typedef struct redis_link_user {
  /* `reply` is NULL if the connection was lost first. */
  void (*on_reply)(void *user, uint64_t id, const redisReply *reply);
  /* `text` is NULL after a time in which notices may have been missed. */
  void (*on_notice)(void *user, const char *text);
  void *user;
} redis_link_user;

struct redis_link;

/* `options` and `channel` must outlive it. NULL without memory. */
struct redis_link *redis_link_new(struct host *host, const redis_options *options,
                                  const char *channel, redis_link_user user);
/* It makes no callback. */
void redis_link_free(struct redis_link *link);

/* Takes the secrets, for each connection from now on. The first call starts connecting. */
void redis_link_use(struct redis_link *link, redis_secrets *secrets);

/* False if Redis is away or too much is unanswered. `id` is not 0. */
bool redis_link_send(struct redis_link *link, uint64_t id, redis_command *command);

bool redis_link_is_up(const struct redis_link *link);
size_t redis_link_unanswered(const struct redis_link *link);

enum { ERROR_CODE_SIZE = 16 };

/* The first word of an error, such as OOM. The rest may quote a password or a caller's number. */
const char *redis_error_code(const redisReply *error, char code[ERROR_CODE_SIZE]);

#endif
