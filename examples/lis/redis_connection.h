/* One connection to Redis. hiredis writes the commands and reads the replies, and libevent carries
 * them: the connections of hiredis itself block on a name, and before 1.0 have no TLS. */
#ifndef EXAMPLES_LIS_REDIS_CONNECTION_H
#define EXAMPLES_LIS_REDIS_CONNECTION_H

#include "host/sockets.h"

#include <event2/buffer.h>
#include <hiredis/hiredis.h>
#include <openssl/ssl.h>

enum { MAX_COMMAND_WORDS = 12 };

/* Starts as zeros. The words are not copied. */
typedef struct redis_command {
  int count;
  const char *words[MAX_COMMAND_WORDS];
  size_t lens[MAX_COMMAND_WORDS];
} redis_command;

/* `words` ends with NULL. */
redis_command redis_command_of(const char *const *words);
void redis_command_add(redis_command *command, const void *bytes, size_t len);
/* Appends it whole, or not at all. */
bool redis_command_write(redis_command *command, struct evbuffer *out);

typedef struct redis_handlers {
  /* Gives NULL, or why the connection is to be given up. Neither this nor the next may free it. */
  const char *(*on_reply)(void *user, const redisReply *reply);
  void (*on_message)(void *user, const char *text); /* NULL unless it will subscribe */
  /* From the loop. It must free the connection. */
  void (*on_lost)(void *user, const char *why);
  void *user;
} redis_handlers;

struct redis_connection;

/* It owns `ssl`, which may be NULL, and is lost when a reply is owed and nothing comes for
 * `timeout_ms`. Commands may be sent at once. NULL, with errno, if it cannot be started. */
struct redis_connection *redis_connection_new(struct event_base *loop, const socket_address *to,
                                              SSL *ssl, long timeout_ms, redis_handlers handlers);
void redis_connection_free(struct redis_connection *connection);

bool redis_connection_send(struct redis_connection *connection, redis_command *command);
/* Takes `count` commands that were written before. */
bool redis_connection_send_written(struct redis_connection *connection, struct evbuffer *commands,
                                   size_t count);
size_t redis_connection_replies_owed(const struct redis_connection *connection);

#endif
