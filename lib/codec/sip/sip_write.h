/* Writing SIP: new messages, and edited copies. Failures are remembered until the end. */
#ifndef NGI_CODEC_SIP_SIP_WRITE_H
#define NGI_CODEC_SIP_SIP_WRITE_H

#include <ng112/state.h>

#include "base/arena.h"
#include "codec/sip/sip.h"

/* Appends "name: value" and a line end. It takes %s, %.*s, %d, %u, %zu and %%. A control character
 * in an argument becomes a space, so none can add a line. */
void ngi_sip_add_header(ngi_buffer *out, const char *name, const char *format, ...)
    NGI_PRINTF(3, 4);
/* Appends the text, cleaned in the same way. */
void ngi_sip_add_clean(ngi_buffer *out, ngi_slice text);
void ngi_sip_add_formatted(ngi_buffer *out, const char *format, va_list arguments) NGI_PRINTF(2, 0);
/* Appends a piece of a header block, with a CR before each LF that has none: a block with both
 * kinds of line end is not the same block to every stack. */
void ngi_sip_add_lines(ngi_buffer *out, ngi_slice lines);
/* Appends all such lines as they came, but for that. */
void ngi_sip_copy_headers(ngi_buffer *out, const ngi_sip *from, ngi_sip_name name);
void ngi_sip_add_request_line(ngi_buffer *out, const char *method, ngi_slice uri);
/* `phrase` may be NULL. */
void ngi_sip_add_status_line(ngi_buffer *out, int status, const char *phrase);
/* Appends Content-Type if there is a `type`, Content-Length, the empty line and the body. */
void ngi_sip_add_body(ngi_buffer *out, const char *type, ngi_slice body);

/* Arguments for "%.*s". */
#define NGI_SLICE(slice) (int)(slice).len, (slice).data

typedef struct ngi_sip_part {
  const char *type;
  const char *id; /* without <>, or NULL */
  ngi_slice body;
  ngi_slice headers; /* any others, as whole lines */
} ngi_sip_part;

enum { NGI_MULTIPART_TYPE_SIZE = 96 };

/* Appends a multipart/mixed body, with a boundary that no part holds, and gives its media type. */
void ngi_sip_add_multipart(ngi_buffer *out, const ngi_sip_part *parts, size_t count,
                           char type[NGI_MULTIPART_TYPE_SIZE]);

/* Changes to one message. Texts are copied, and cleaned as above; bodies are borrowed. A copy that
 * is written has every other byte as it came, save that Content-Length, line ends and the spaces of
 * the start line are made right. */
typedef struct ngi_sip_editor {
  const ngi_sip *sip;
  ngi_arena *arena; /* whose failure is the editor's */
  struct ngi_sip_changes *changes;
} ngi_sip_editor;

static inline ngi_sip_editor ngi_sip_edit(const ngi_sip *sip, ngi_arena *arena) {
  return (ngi_sip_editor){.sip = sip, .arena = arena};
}

/* A new line above, below or in place of the others of its name. */
void ngi_sip_prepend(ngi_sip_editor *editor, const char *name, const char *format, ...)
    NGI_PRINTF(3, 4);
void ngi_sip_append(ngi_sip_editor *editor, const char *name, const char *format, ...)
    NGI_PRINTF(3, 4);
void ngi_sip_set(ngi_sip_editor *editor, const char *name, const char *format, ...)
    NGI_PRINTF(3, 4);
void ngi_sip_remove(ngi_sip_editor *editor, const char *name);
/* `value` is one that ngi_sip_next() gave. The others of its line stay. */
void ngi_sip_remove_value(ngi_sip_editor *editor, ngi_slice value);
void ngi_sip_remove_first(ngi_sip_editor *editor, const char *name);
void ngi_sip_replace_value(ngi_sip_editor *editor, ngi_slice value, const char *format, ...)
    NGI_PRINTF(3, 4);
void ngi_sip_set_uri(ngi_sip_editor *editor, ngi_slice uri);
void ngi_sip_set_status(ngi_sip_editor *editor, int status);
void ngi_sip_set_body(ngi_sip_editor *editor, const char *type, ngi_slice body);
/* Joins a multipart/mixed body, or makes one of any other body and this part. */
void ngi_sip_add_part(ngi_sip_editor *editor, const ngi_sip_part *part);
/* Appends the copy. False if memory ran out. */
bool ngi_sip_write_edited(ngi_sip_editor *editor, ngi_buffer *out);

/* The emergency identifiers in Call-Info. */
typedef enum ngi_identifier {
  NGI_NO_IDENTIFIER,
  NGI_CALL_IDENTIFIER,
  NGI_INCIDENT_IDENTIFIER,
  NGI_SOURCE_IDENTIFIER
} ngi_identifier;

/* What one value of Call-Info is, in any spelling, and its URI. */
ngi_identifier ngi_identifier_read(ngi_slice value, ngi_slice *uri);
/* The URI of the first of that kind; data is NULL if there is none. */
ngi_slice ngi_identifier_find(const ngi_sip *sip, ngi_identifier kind);
/* Appends the URI of a new one. `unique` is letters and digits; `element` is a domain name. */
void ngi_identifier_add_uri(ngi_buffer *out, ngi_identifier kind, ng112_profile profile,
                            const char *unique, const char *element);
const char *ngi_identifier_purpose(ngi_identifier kind, ng112_profile profile);

#endif
