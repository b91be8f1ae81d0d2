/* What every other header needs: errors, the context, diagnostics, bytes and time.
 *
 * Rules for the whole API (see libng112(7)):
 * - A function that returns int returns 0 or a negative ng112_error, and leaves the detail in
 *   ng112_context_error(). Outputs come last and are NULL after a failure.
 * - A struct with a `size` member may grow at its end. Set `size` to its sizeof; zero means
 *   "absent" or "the default" in every other member. One that sets `reserved`, or a member of a
 *   later version, is refused.
 * - Enums may gain values: pass over an event, and expect an error, that you do not know.
 * - Text is NUL-terminated UTF-8. Inputs are copied unless the function says otherwise.
 * - Each _free function takes only what the library returned, or NULL. */
#ifndef NG112_BASE_H
#define NG112_BASE_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define NG112_API __attribute__((visibility("default")))
#else
#define NG112_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_error {
  NG112_OK = 0,
  NG112_ERR_NOMEM = -1,
  NG112_ERR_ARGUMENT = -2,    /* a mistake in the call: NULL, no `size`, wrong order of calls */
  NG112_ERR_SYNTAX = -3,      /* the bytes are not well-formed */
  NG112_ERR_FORMAT = -4,      /* well-formed, but another kind of message */
  NG112_ERR_INVALID = -5,     /* a value is wrong, unclear or missing */
  NG112_ERR_LIMIT = -6,       /* over a stated limit */
  NG112_ERR_UNSUPPORTED = -7, /* a DOCTYPE, an unknown encoding */
  NG112_ERR_CRS = -8,         /* coordinates are not WGS84 degrees */
  NG112_ERR_NOT_FOUND = -9,   /* no area at that location; no such id */
  NG112_ERR_AMBIGUOUS = -10,  /* an address fits several areas equally well */
  NG112_ERR_NO_SERVICE = -11, /* no area anywhere offers the service */
  NG112_ERR_REENTRY = -12,    /* a node was fed from inside one of its callbacks */
  NG112_ERR_TIMEOUT = -13,
  NG112_ERR_TRANSPORT = -14, /* the host could not reach the peer */
  NG112_ERR_PEER = -15,      /* the peer's answer makes no sense */
  NG112_ERR_REFUSED = -16,   /* the peer answered with an error of its protocol */
  NG112_ERR_POLICY = -17,    /* the network named a server that is not a configured peer */
  NG112_ERR_LOOP = -18,      /* redirects lead in a circle, or are too many */
  NG112_ERR_INTERNAL = -19,  /* a library that libng112 uses failed */
  NG112_ERR_SIGNATURE = -20, /* an HMAC is missing or wrong */
  NG112_ERR_CONFLICT = -21   /* a stored value has changed meanwhile */
} ng112_error;

/* A few fixed words for an ng112_error. Never NULL. */
NG112_API const char *ng112_strerror(int error);

/* The version of the library that is running, such as "0.1.0". */
NG112_API const char *ng112_version(void);

/* Microseconds since 1970-01-01T00:00:00Z. Zero means "none"; that very instant is held as 1. */
typedef int64_t ng112_time;

/* Writes RFC 3339 in UTC, with a NUL. 32 bytes are enough. */
NG112_API int ng112_time_format(ng112_time time, char *text, size_t capacity);

/* Something that a reader has to say about its input. */
typedef struct ng112_diagnostic {
  size_t size;
  int32_t error;       /* 0: a warning. Otherwise why one location was left out. */
  uint32_t line;       /* from 1; 0 where there is none */
  const char *message; /* one line of English that names place and cause; may quote the input */
} ng112_diagnostic;

/* Bytes that the library wrote. data[len] is NUL. */
typedef struct ng112_bytes {
  const char *data;
  size_t len;
} ng112_bytes;

NG112_API void ng112_bytes_free(ng112_bytes *bytes);

/* Text for people, with its language tag if known. */
typedef struct ng112_text {
  size_t size;
  const char *text;
  const char *lang;
} ng112_text;

/* An XML attribute that the library does not know. Unknown elements are kept in `extensions`
 * members instead, each as the text of one element that declares its own namespaces. */
typedef struct ng112_attribute {
  size_t size;
  const char *ns;
  const char *name;
  const char *value;
} ng112_attribute;

/* Holds the allocator, the limits, the last error and reusable parser state. One thread uses it
 * at a time. Messages, bytes and boundary sets may outlive the context that made them. */
typedef struct ng112_context ng112_context;

typedef struct ng112_context_settings {
  size_t size;
  /* Both or neither. `reallocate` acts as realloc() does and is never asked for 0 bytes. */
  void *(*reallocate)(void *user, void *memory, size_t len);
  void (*release)(void *user, void *memory);
  void *user;
  size_t max_message_size; /* bytes in one message; default 4 MiB */
  size_t max_depth;        /* nesting of XML and JSON; default 64, at most 120 */
  size_t max_attributes;   /* attributes of one element, and namespaces in scope; default 128 */
  size_t max_vertices;     /* in one ring of a message; default 100,000 */
} ng112_context_settings;

/* `settings` may be NULL. */
NG112_API int ng112_context_new(const ng112_context_settings *settings, ng112_context **context);
NG112_API void ng112_context_free(ng112_context *context);

/* Place and cause, after a call has failed that used the context, directly or through a builder or
 * node. One line, never NULL, valid until the next such call. */
NG112_API const char *ng112_context_error(const ng112_context *context);

#ifdef __cplusplus
}
#endif

#endif
