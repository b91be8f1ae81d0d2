#include "lis/redis_link.h"

#include "common/log.h"
#include "host/resolver.h"
#include "host/tls.h"

#include <errno.h>
#include <openssl/x509v3.h>
#include <stdlib.h>
#include <string.h>

enum { HEARTBEAT_MS = 1000, FIRST_PAUSE_MS = 50, LONGEST_PAUSE_MS = 1000 };
enum { MAX_GREETINGS = 5, WHY_SIZE = 96, HEARTBEAT_ID = 0 };

/* One of the two connections, with the names of the commands that open it. */
typedef struct line {
  struct redis_link *link;
  struct redis_connection *connection;
  const char *greetings[MAX_GREETINGS];
  size_t greeting_count, greetings_answered;
} line;

struct redis_link {
  struct host *host;
  const redis_options *options;
  const char *channel;
  redis_link_user user;
  redis_secrets secrets;
  char probe_key[MAX_PREFIX_SIZE + sizeof "probe"];
  char name[MAX_NAME_SIZE + 8];

  /* STARTING is the first attempt, also after a loss. Commands wait for that one, so that a
   * connection which is just replaced costs no caller a location. */
  enum { UNUSED, STARTING, UP, AWAY } state;
  struct event *timer; /* for the next heartbeat or attempt */
  long pause_ms;
  struct resolver *resolver;
  struct lookup lookup;
  resolution found;
  size_t tried;
  line commands, notices;

  struct evbuffer *ids;  /* of the commands that are unanswered, in their order */
  struct evbuffer *held; /* those commands, while it is STARTING */
  size_t unanswered;     /* without heartbeats */
  char refusal[WHY_SIZE];
  char logged[WHY_SIZE];
};

static const struct metric connections = {"ng112_lis_redis_connections_total",
                                          "Connections to Redis: made, failed or lost.", "result"};

const char *redis_error_code(const redisReply *error, char code[ERROR_CODE_SIZE]) {
  snprintf(code, ERROR_CODE_SIZE, "%.*s", (int)strspn(error->str, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
           error->str);
  return code;
}

static void hang_up(struct redis_link *link) {
  redis_connection_free(link->commands.connection);
  redis_connection_free(link->notices.connection);
  link->commands = link->notices = (line){.link = link};
}

static void answer_oldest(struct redis_link *link, const redisReply *reply) {
  uint64_t id = HEARTBEAT_ID;
  evbuffer_remove(link->ids, &id, sizeof id);
  if (id == HEARTBEAT_ID)
    return;
  link->unanswered--;
  link->user.on_reply(link->user.user, id, reply);
}

/* The pause grows until a heartbeat's time has passed in peace. */
static void give_up(struct redis_link *link, const char *why) {
  bool was_up = link->state == UP;
  metrics_add(host_metrics(link->host), &connections, was_up ? "lost" : "failed", 1);
  if (strcmp(why, link->logged) != 0)
    log_line("Redis at %s is away: %s", link->name, why);
  snprintf(link->logged, sizeof link->logged, "%s", why);
  hang_up(link);
  link->state = AWAY;
  evbuffer_drain(link->held, evbuffer_get_length(link->held));
  while (evbuffer_get_length(link->ids))
    answer_oldest(link, NULL);
  link->state = was_up ? STARTING : AWAY;
  set_timer(link->timer, link->pause_ms);
  link->pause_ms = link->pause_ms ? 2 * link->pause_ms : FIRST_PAUSE_MS;
  if (link->pause_ms > LONGEST_PAUSE_MS)
    link->pause_ms = LONGEST_PAUSE_MS;
}

static bool is_greeted(const line *one) {
  return one->greetings_answered == one->greeting_count;
}

static const char *come_up(struct redis_link *link) {
  if (!redis_connection_send_written(link->commands.connection, link->held, link->unanswered))
    return "out of memory";
  link->state = UP;
  link->logged[0] = '\0';
  set_timer(link->timer, HEARTBEAT_MS);
  metrics_add(host_metrics(link->host), &connections, "made", 1);
  log_line("connected to Redis at %s", link->name);
  link->user.on_notice(link->user.user, NULL);
  return NULL;
}

static void warn_of_eviction(const redisReply *info) {
  if (info->type == REDIS_REPLY_STRING && strstr(info->str, "\nmaxmemory:") &&
      !strstr(info->str, "\nmaxmemory:0\r") && !strstr(info->str, "\nmaxmemory_policy:noeviction"))
    log_line("Redis may drop any location when it is full: set maxmemory-policy to noeviction");
}

/* Whether this reply to one of the link's own commands makes Redis useless; if so, `refusal` says
 * why. One that is out of memory or disk still gives the locations that it has. */
static bool is_refusal(struct redis_link *link, const char *name, const redisReply *reply) {
  char code[ERROR_CODE_SIZE];
  if (reply->type != REDIS_REPLY_ERROR || strcmp(redis_error_code(reply, code), "OOM") == 0 ||
      strcmp(code, "MISCONF") == 0)
    return false;
  snprintf(link->refusal, sizeof link->refusal, "it refuses %s with %s", name, code);
  return true;
}

static const char *on_greeted(line *one, const redisReply *reply) {
  struct redis_link *link = one->link;
  const char *name = one->greetings[one->greetings_answered++];
  if (strcmp(name, "INFO") == 0)
    warn_of_eviction(reply);
  else if (is_refusal(link, name, reply))
    return link->refusal;
  return is_greeted(&link->commands) && is_greeted(&link->notices) ? come_up(link) : NULL;
}

static const char *on_reply(void *user, const redisReply *reply) {
  line *one = user;
  struct redis_link *link = one->link;
  if (!is_greeted(one))
    return on_greeted(one, reply);
  if (one == &link->notices)
    return NULL;
  uint64_t id = HEARTBEAT_ID;
  evbuffer_copyout(link->ids, &id, sizeof id);
  answer_oldest(link, reply);
  return id == HEARTBEAT_ID && is_refusal(link, "DEL", reply) ? link->refusal : NULL;
}

static void on_message(void *user, const char *text) {
  const struct redis_link *link = ((line *)user)->link;
  link->user.on_notice(link->user.user, text);
}

static void try_addresses(struct redis_link *link, const char *why);

static void on_lost(void *user, const char *why) {
  struct redis_link *link = ((line *)user)->link;
  if (link->state == UP || why == link->refusal)
    give_up(link, why);
  else
    try_addresses(link, why);
}

static bool greet(line *one, const char *const *words) {
  redis_command command = redis_command_of(words);
  one->greetings[one->greeting_count++] = words[0];
  return redis_connection_send(one->connection, &command);
}

#define GREET(one, ...) greet(one, (const char *const[]){__VA_ARGS__, NULL})

static bool open_line(line *one, const socket_address *to) {
  struct redis_link *link = one->link;
  const redis_options *options = link->options;
  const char *password = link->secrets.password;
  SSL *ssl = link->secrets.tls ? tls_connect(link->secrets.tls, options->server.host) : NULL;
  if (link->secrets.tls && !ssl) {
    errno = EINVAL;
    return false;
  }
  /* Only SIP forbids wildcards. */
  if (ssl)
    SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
  redis_handlers handlers = {on_reply, one == &link->notices ? on_message : NULL, on_lost, one};
  one->connection = redis_connection_new(link->host->loop, to, ssl, options->timeout_ms, handlers);
  return one->connection &&
         (!password || (*options->user ? GREET(one, "AUTH", options->user, password)
                                       : GREET(one, "AUTH", password)));
}

/* A replica refuses the DEL, which changes nothing, and a cluster the script's two keys. */
static bool open_lines(struct redis_link *link, const socket_address *to) {
  line *commands = &link->commands, *notices = &link->notices;
  char database[24];
  snprintf(database, sizeof database, "%ld", link->options->database);
  return open_line(commands, to) &&
         (!link->options->database || GREET(commands, "SELECT", database)) &&
         GREET(commands, "DEL", link->probe_key) &&
         GREET(commands, "EVAL", "return 1", "2", link->probe_key, link->channel) &&
         GREET(commands, "INFO", "memory") && open_line(notices, to) &&
         GREET(notices, "SUBSCRIBE", link->channel);
}

static void try_addresses(struct redis_link *link, const char *why) {
  while (link->tried < link->found.count) {
    hang_up(link);
    if (open_lines(link, &link->found.addresses[link->tried++]))
      return;
    why = strerror(errno);
  }
  give_up(link, why);
}

static void on_resolved(void *user, const resolution *found) {
  struct redis_link *link = user;
  link->found = *found;
  link->tried = 0;
  try_addresses(link, found->failure ? found->failure : "the name has no address");
}

static bool enqueue(struct redis_link *link, uint64_t id, redis_command *command) {
  /* Room for the id comes first, since a command cannot be taken back. */
  return evbuffer_expand(link->ids, sizeof id) == 0 &&
         (link->state == UP ? redis_connection_send(link->commands.connection, command)
                            : redis_command_write(command, link->held)) &&
         evbuffer_add(link->ids, &id, sizeof id) == 0;
}

/* It shows a server that hangs, or has become a replica, even if no caller is asked for. */
static void send_heartbeats(struct redis_link *link) {
  redis_command write = redis_command_of((const char *const[]){"DEL", link->probe_key, NULL});
  redis_command ping = redis_command_of((const char *const[]){"PING", NULL});
  if (redis_connection_replies_owed(link->commands.connection) == link->unanswered)
    enqueue(link, HEARTBEAT_ID, &write);
  if (!redis_connection_replies_owed(link->notices.connection))
    redis_connection_send(link->notices.connection, &ping);
}

static void on_timer(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct redis_link *link = user;
  const struct endpoint *server = &link->options->server;
  resolution found;
  if (link->state == UP) {
    link->pause_ms = 0;
    send_heartbeats(link);
    set_timer(link->timer, HEARTBEAT_MS);
  } else if (resolve_now(link->resolver, server->host, server->port, false, &found)) {
    on_resolved(link, &found);
  } else {
    resolve_later(link->resolver, server->port, false, &link->lookup);
  }
}

void redis_link_use(struct redis_link *link, redis_secrets *secrets) {
  redis_secrets_clear(&link->secrets);
  link->secrets = *secrets;
  *secrets = (redis_secrets){0};
  if (link->state == UNUSED) {
    link->state = STARTING;
    set_timer(link->timer, 0);
  }
}

bool redis_link_send(struct redis_link *link, uint64_t id, redis_command *command) {
  bool is_taken = (link->state == UP || link->state == STARTING) &&
                  link->unanswered < (size_t)link->options->max_queue && enqueue(link, id, command);
  link->unanswered += is_taken;
  return is_taken;
}

bool redis_link_is_up(const struct redis_link *link) {
  return link->state == UP;
}

size_t redis_link_unanswered(const struct redis_link *link) {
  return link->unanswered;
}

struct redis_link *redis_link_new(struct host *host, const redis_options *options,
                                  const char *channel, redis_link_user user) {
  struct redis_link *link = malloc(sizeof *link);
  if (!link)
    return NULL;
  *link = (struct redis_link){.host = host,
                              .options = options,
                              .channel = channel,
                              .user = user,
                              .timer = evtimer_new(host->loop, on_timer, link),
                              .resolver = resolver_new(host),
                              .lookup = {.done = on_resolved, .user = link},
                              .ids = evbuffer_new(),
                              .held = evbuffer_new()};
  const struct endpoint *server = &options->server;
  snprintf(link->probe_key, sizeof link->probe_key, "%sprobe", options->prefix);
  snprintf(link->name, sizeof link->name, strchr(server->host, ':') ? "[%s]:%u" : "%s:%u",
           server->host, server->port);
  if (link->timer && link->resolver && link->ids && link->held)
    return link;
  redis_link_free(link);
  return NULL;
}

void redis_link_free(struct redis_link *link) {
  if (!link)
    return;
  link->state = AWAY;
  hang_up(link);
  lookup_cancel(&link->lookup);
  if (link->timer)
    event_free(link->timer);
  resolver_free(link->resolver);
  if (link->ids)
    evbuffer_free(link->ids);
  if (link->held)
    evbuffer_free(link->held);
  redis_secrets_clear(&link->secrets);
  free(link);
}
