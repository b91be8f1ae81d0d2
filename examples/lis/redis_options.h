/* The options that put the store in Redis, and the files that they name. No message quotes the URL,
 * which may hold a password. */
#ifndef EXAMPLES_LIS_REDIS_OPTIONS_H
#define EXAMPLES_LIS_REDIS_OPTIONS_H

#include "host/options.h"

enum { MAX_PREFIX_SIZE = 65, MAX_CREDENTIAL_SIZE = 513 };

/* Starts as zeros. It points into argv. */
typedef struct redis_options {
  const char *url; /* NULL: the store is in memory */
  const char *password_path;
  const char *ca_path;
  const char *prefix;
  long timeout_ms;
  long max_queue;

  /* What redis_options_check() finds in the URL. */
  struct endpoint server;
  long database;
  char user[MAX_CREDENTIAL_SIZE];
  char password[MAX_CREDENTIAL_SIZE];
} redis_options;

enum {
  OPTION_REDIS = OPTIONS_OF_REDIS,
  OPTION_REDIS_PASSWORD_FILE,
  OPTION_REDIS_CA,
  OPTION_REDIS_PREFIX,
  OPTION_REDIS_TIMEOUT,
  OPTION_REDIS_MAX_QUEUE
};

/* Entries for a table of getopt_long(). */
#define REDIS_LONG_OPTIONS \
  VALUE_OPTION("redis", OPTION_REDIS), \
      VALUE_OPTION("redis-password-file", OPTION_REDIS_PASSWORD_FILE), \
      VALUE_OPTION("redis-ca", OPTION_REDIS_CA), \
      VALUE_OPTION("redis-prefix", OPTION_REDIS_PREFIX), \
      VALUE_OPTION("redis-timeout", OPTION_REDIS_TIMEOUT), \
      VALUE_OPTION("redis-max-queue", OPTION_REDIS_MAX_QUEUE)

/* A section for --help, with its heading. */
extern const char redis_options_help[];

option_result redis_options_take(redis_options *options, int code, const char *value);

/* Reads the URL and fills in the defaults. It logs why they do not fit. */
bool redis_options_check(redis_options *options, const host_options *host);

/* Starts as zeros. */
typedef struct redis_secrets {
  char *password;  /* NULL: none */
  struct tls *tls; /* NULL for redis:// */
} redis_secrets;

/* Any thread may call it. It logs why it fails, and the secrets must be cleared even then. */
bool redis_secrets_load(const redis_options *options, const host_options *host,
                        redis_secrets *secrets);
void redis_secrets_clear(redis_secrets *secrets);

#endif
