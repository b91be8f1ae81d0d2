#include "lis/redis_options.h"

#include "common/files.h"
#include "common/log.h"
#include "host/tls.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._:"

enum { USUAL_PORT = 6379 };

const char redis_options_help[] =
    "Redis, for several LISs that are one service:\n"
    "  --redis URL                 redis[s]://[USER[:PASSWORD]@]HOST[:PORT][/DATABASE]\n"
    "  --redis-password-file FILE  keeps the password off the command line\n"
    "  --redis-ca FILE             the authorities for rediss; default: those of --ca\n"
    "  --redis-prefix TEXT         what each key starts with; default ng112:\n"
    "  --redis-timeout MS          for a connection or an answer; default 1000\n"
    "  --redis-max-queue COUNT     commands that may be unanswered; default 100000\n";

option_result redis_options_take(redis_options *options, int code, const char *value) {
  switch (code) {
  case OPTION_REDIS:
    return option_set_once(&options->url, "redis", value);
  case OPTION_REDIS_PASSWORD_FILE:
    return option_set_once(&options->password_path, "redis-password-file", value);
  case OPTION_REDIS_CA:
    return option_set_once(&options->ca_path, "redis-ca", value);
  case OPTION_REDIS_PREFIX:
    return option_set_once(&options->prefix, "redis-prefix", value);
  case OPTION_REDIS_TIMEOUT:
    return option_set_number(&options->timeout_ms, "redis-timeout", value, 1, 600000);
  case OPTION_REDIS_MAX_QUEUE:
    return option_set_number(&options->max_queue, "redis-max-queue", value, 1, 10000000);
  default:
    return OPTION_NOT_MINE;
  }
}

static bool unescape(const char *at, const char *end, char out[MAX_CREDENTIAL_SIZE]) {
  size_t len = 0;
  for (; at < end && len < MAX_CREDENTIAL_SIZE - 1; at++) {
    char c = *at;
    if (c == '%') {
      if (!isxdigit((unsigned char)at[1]) || !isxdigit((unsigned char)at[2]))
        return false;
      c = (char)strtol((char[]){at[1], at[2], '\0'}, NULL, 16);
      at += 2;
    }
    if (!c)
      return false;
    out[len++] = c;
  }
  out[len] = '\0';
  return at == end;
}

static bool read_credentials(redis_options *options, const char *at, const char *end) {
  const char *colon = memchr(at, ':', (size_t)(end - at));
  return unescape(at, colon ? colon : end, options->user) &&
         (!colon || unescape(colon + 1, end, options->password));
}

static bool read_server(const char *text, size_t len, struct endpoint *server) {
  char copy[MAX_NAME_SIZE + 8] = "";
  if (len >= sizeof copy)
    return false;
  memcpy(copy, text, len);
  if (parse_address(copy, server))
    return server->port;
  bool is_host = parse_host(copy, server);
  server->port = USUAL_PORT;
  return is_host;
}

/* Gives NULL, or what is wrong. The last @ ends the password, so that no part of one can pass for
 * the host, which is logged. */
static const char *read_url(redis_options *options) {
  const char *at = options->url;
  struct endpoint *server = &options->server;
  bool secure = strncasecmp(at, "rediss://", strlen("rediss://")) == 0;
  if (!secure && strncasecmp(at, "redis://", strlen("redis://")) != 0)
    return "it must start with redis:// or rediss://";
  at = strchr(at, '/') + 2;
  const char *mark = strrchr(at, '@');
  if (mark && !read_credentials(options, at, mark))
    return "a user or password may have 512 bytes, with % written as %25";
  at = mark ? mark + 1 : at;
  if (strpbrk(at, "?#"))
    return "it may have no query or fragment";
  size_t len = strcspn(at, "/");
  if (!read_server(at, len, server) || server->host[strspn(server->host, HOST_CHARACTERS)])
    return "expected HOST or HOST:PORT, with an IPv6 address in brackets";
  server->secure = secure;
  if (at[len] && at[len + 1] && !option_number(at + len + 1, 0, INT_MAX, &options->database))
    return "its path must be the number of a database";
  return NULL;
}

static bool is_prefix(const char *text) {
  size_t len = 0;
  while (text[len] > ' ' && text[len] <= '~')
    len++;
  return !text[len] && len < MAX_PREFIX_SIZE;
}

bool redis_options_check(redis_options *options, const host_options *host) {
  if (!options->url)
    return !(options->password_path || options->ca_path || options->prefix || options->timeout_ms ||
             options->max_queue) ||
           log_failure("the other options for Redis need --redis");
  options->prefix = options->prefix ? options->prefix : "ng112:";
  options->timeout_ms = options->timeout_ms ? options->timeout_ms : 1000;
  options->max_queue = options->max_queue ? options->max_queue : 100000;
  const char *wrong = read_url(options);
  if (wrong)
    return log_failure("--redis: %s", wrong);
  if (*options->password && options->password_path)
    return log_failure("--redis has a password, and so has --redis-password-file");
  if (*options->user && !*options->password && !options->password_path)
    return log_failure("--redis has a user, who needs a password; one alone is written :PASSWORD@");
  if (options->server.secure && !options->ca_path && !host->ca)
    return log_failure("rediss:// needs --redis-ca or --ca");
  if (!options->server.secure && options->ca_path)
    return log_failure("--redis-ca needs rediss://");
  return is_prefix(options->prefix) ||
         log_failure("--redis-prefix: expected at most 64 characters of ASCII, with no blank");
}

bool redis_secrets_load(const redis_options *options, const host_options *host,
                        redis_secrets *secrets) {
  file_bytes file = {0};
  if (options->password_path && !read_key_file(options->password_path, &file))
    return false;
  secrets->password = file.data;
  if (*options->password && !(secrets->password = strdup(options->password)))
    return log_failure("out of memory");
  host_options files = {
      .cert = host->cert, .key = host->key, .ca = options->ca_path ? options->ca_path : host->ca};
  return !options->server.secure || (secrets->tls = tls_load(&files));
}

void redis_secrets_clear(redis_secrets *secrets) {
  free(secrets->password);
  tls_free(secrets->tls);
  *secrets = (redis_secrets){0};
}
