#include "lis/redis_connection.h"

#include "host/tls.h"

#include <errno.h>
#include <event2/bufferevent.h>
#include <event2/bufferevent_ssl.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Far above any value that a LIS writes. */
enum { MAX_REPLY_SIZE = 8 * 1024 * 1024 };

struct redis_connection {
  struct bufferevent *stream;
  redisReader *reader;
  struct event *silence;
  struct timeval timeout;
  size_t owed;
  redis_handlers handlers;
};

void redis_command_add(redis_command *command, const void *bytes, size_t len) {
  command->words[command->count] = len ? bytes : "";
  command->lens[command->count++] = len;
}

redis_command redis_command_of(const char *const *words) {
  redis_command command = {0};
  for (; *words; words++)
    redis_command_add(&command, *words, strlen(*words));
  return command;
}

bool redis_command_write(redis_command *command, struct evbuffer *out) {
  char *bytes = NULL;
  long long len = redisFormatCommandArgv(&bytes, command->count, command->words, command->lens);
  bool is_written = len > 0 && evbuffer_add(out, bytes, (size_t)len) == 0;
  redisFreeCommand(bytes);
  return is_written;
}

static void expect_replies(struct redis_connection *connection, size_t count) {
  if (count && !connection->owed)
    evtimer_add(connection->silence, &connection->timeout);
  connection->owed += count;
}

bool redis_connection_send(struct redis_connection *connection, redis_command *command) {
  bool is_sent = redis_command_write(command, bufferevent_get_output(connection->stream));
  expect_replies(connection, is_sent);
  return is_sent;
}

bool redis_connection_send_written(struct redis_connection *connection, struct evbuffer *commands,
                                   size_t count) {
  bool is_sent = bufferevent_write_buffer(connection->stream, commands) == 0;
  expect_replies(connection, is_sent ? count : 0);
  return is_sent;
}

size_t redis_connection_replies_owed(const struct redis_connection *connection) {
  return connection->owed;
}

static bool is_message(const redisReply *reply) {
  return reply->type == REDIS_REPLY_ARRAY && reply->elements == 3 &&
         reply->element[0]->type == REDIS_REPLY_STRING &&
         strcmp(reply->element[0]->str, "message") == 0 &&
         reply->element[2]->type == REDIS_REPLY_STRING;
}

static const char *deliver(struct redis_connection *connection, const redisReply *reply) {
  const redis_handlers *handlers = &connection->handlers;
  if (handlers->on_message && is_message(reply)) {
    handlers->on_message(handlers->user, reply->element[2]->str);
    return NULL;
  }
  if (!connection->owed)
    return "it answers what was not asked";
  if (--connection->owed)
    evtimer_add(connection->silence, &connection->timeout);
  else
    evtimer_del(connection->silence);
  return handlers->on_reply(handlers->user, reply);
}

static const char *read_replies(struct redis_connection *connection) {
  struct evbuffer *in = bufferevent_get_input(connection->stream);
  redisReader *reader = connection->reader;
  size_t len = evbuffer_get_length(in);
  const char *bytes = (const char *)evbuffer_pullup(in, -1);
  if (len && (!bytes || redisReaderFeed(reader, bytes, len) != REDIS_OK))
    return "out of memory";
  evbuffer_drain(in, len);
  for (;;) {
    void *reply = NULL;
    if (redisReaderGetReply(reader, &reply) != REDIS_OK)
      return "it does not speak Redis's protocol";
    if (!reply)
      return reader->len - reader->pos > MAX_REPLY_SIZE ? "a reply is larger than 8 MiB" : NULL;
    const char *failure = deliver(connection, reply);
    freeReplyObject(reply);
    if (failure)
      return failure;
  }
}

static void on_readable(struct bufferevent *stream, void *user) {
  (void)stream;
  struct redis_connection *connection = user;
  const char *failure = read_replies(connection);
  if (failure)
    connection->handlers.on_lost(connection->handlers.user, failure);
}

static void on_event(struct bufferevent *stream, short what, void *user) {
  struct redis_connection *connection = user;
  int error = errno;
  if (!(what & (BEV_EVENT_EOF | BEV_EVENT_ERROR)))
    return;
  const char *why = bufferevent_openssl_get_ssl(stream) ? tls_failure(stream) : NULL;
  if (!why)
    why = what & BEV_EVENT_ERROR && error ? strerror(error) : "the connection was closed";
  connection->handlers.on_lost(connection->handlers.user, why);
}

static void on_silence(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct redis_connection *connection = user;
  connection->handlers.on_lost(connection->handlers.user, "it does not answer in time");
}

static int start_connecting(const socket_address *to) {
  int fd = socket_open(to, SOCK_STREAM);
  if (fd < 0)
    return -1;
  setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  if (connect(fd, &to->any, socket_address_len(to)) == 0 || errno == EINPROGRESS)
    return fd;
  int error = errno;
  close(fd);
  errno = error;
  return -1;
}

static struct bufferevent *open_stream(struct event_base *loop, const socket_address *to,
                                       SSL *ssl) {
  enum { OPTIONS = BEV_OPT_CLOSE_ON_FREE | BEV_OPT_DEFER_CALLBACKS };
  int fd = start_connecting(to);
  if (fd < 0) {
    SSL_free(ssl);
    return NULL;
  }
  struct bufferevent *stream =
      ssl ? bufferevent_openssl_socket_new(loop, fd, ssl, BUFFEREVENT_SSL_CONNECTING, OPTIONS)
          : bufferevent_socket_new(loop, fd, OPTIONS);
  if (!stream)
    close(fd);
  return stream;
}

struct redis_connection *redis_connection_new(struct event_base *loop, const socket_address *to,
                                              SSL *ssl, long timeout_ms, redis_handlers handlers) {
  struct redis_connection *connection = calloc(1, sizeof *connection);
  if (!connection) {
    SSL_free(ssl);
    return NULL;
  }
  connection->handlers = handlers;
  connection->timeout = (struct timeval){timeout_ms / 1000, timeout_ms % 1000 * 1000};
  if ((connection->stream = open_stream(loop, to, ssl)) &&
      (connection->reader = redisReaderCreate()) &&
      (connection->silence = evtimer_new(loop, on_silence, connection))) {
    bufferevent_setcb(connection->stream, on_readable, NULL, on_event, connection);
    if (bufferevent_enable(connection->stream, EV_READ | EV_WRITE) == 0)
      return connection;
  }
  int error = errno;
  redis_connection_free(connection);
  errno = error;
  return NULL;
}

void redis_connection_free(struct redis_connection *connection) {
  if (!connection)
    return;
  if (connection->stream)
    bufferevent_free(connection->stream);
  if (connection->reader)
    redisReaderFree(connection->reader);
  if (connection->silence)
    event_free(connection->silence);
  free(connection);
}
