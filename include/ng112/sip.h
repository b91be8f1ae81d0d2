/* SIP messages (RFC 3261): reading, writing, and editing that leaves other bytes as they were. */
#ifndef NG112_SIP_H
#define NG112_SIP_H

#include <ng112/base.h>
#include <ng112/http.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_sip {
  size_t size;
  const char *method; /* a request has these two... */
  const char *uri;
  int32_t status; /* ...and a response these. NULL is written as the usual phrase. */
  int32_t reserved;
  const char *reason;
  /* One for each header line, in order. Names are as written; values are unfolded and trimmed. */
  const ng112_header *headers;
  size_t header_count;
  const void *body;
  size_t body_len;
  const ng112_diagnostic *const *diagnostics; /* from ng112_sip_decode() */
  size_t diagnostic_count;
} ng112_sip;

/* One message, such as a datagram. Bytes past its Content-Length are ignored with a warning. */
NG112_API int ng112_sip_decode(ng112_context *context, const void *bytes, size_t len,
                               ng112_sip **sip);
/* Sets Content-Length. */
NG112_API int ng112_sip_encode(ng112_context *context, const ng112_sip *sip, ng112_bytes **bytes);
NG112_API void ng112_sip_free(ng112_sip *sip);

/* The value of the line number `index`, from 0, among those of that name, or NULL. Letter case and
 * compact forms make no difference. */
NG112_API const char *ng112_sip_header(const ng112_sip *sip, const char *name, size_t index);

/* Where the first message in the bytes of a stream lies. It starts after `*skip` bytes of
 * keep-alives and has `*message_len` bytes; that is 0 if more bytes are needed. After an error the
 * stream cannot be read on. */
NG112_API int ng112_sip_frame(ng112_context *context, const void *bytes, size_t len, size_t *skip,
                              size_t *message_len);

typedef enum ng112_sip_edit_type {
  NG112_SIP_PREPEND = 1,      /* a header, above the others of its name */
  NG112_SIP_APPEND = 2,       /* below them */
  NG112_SIP_SET = 3,          /* in place of them */
  NG112_SIP_REMOVE = 4,       /* all of that name */
  NG112_SIP_REMOVE_FIRST = 5, /* the first value, also of a line with several */
  NG112_SIP_SET_URI = 6,      /* `value` is the Request-URI */
  NG112_SIP_SET_BODY = 7,     /* `value` is its media type */
  NG112_SIP_ADD_PART = 8      /* the same; `name` is its Content-ID, without <>, or NULL */
} ng112_sip_edit_type;

typedef struct ng112_sip_edit {
  size_t size;
  ng112_sip_edit_type type;
  int32_t reserved;
  const char *name;
  const char *value;
  const void *body;
  size_t body_len;
} ng112_sip_edit;

/* Applies the edits in order. Content-Type and Content-Length follow the body. */
NG112_API int ng112_sip_apply(ng112_context *context, const void *bytes, size_t len,
                              const ng112_sip_edit *const *edits, size_t edit_count,
                              ng112_bytes **edited);

#ifdef __cplusplus
}
#endif

#endif
