/* A message of any format, and its JSON view: for tools, logs and bindings. */
#ifndef NG112_MESSAGE_H
#define NG112_MESSAGE_H

#include <ng112/aml.h>
#include <ng112/base.h>
#include <ng112/data_block.h>
#include <ng112/held.h>
#include <ng112/lost.h>
#include <ng112/pemea.h>
#include <ng112/pidf.h>
#include <ng112/sip.h>
#include <ng112/state.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Exactly one of the format members is set. The JSON view is an object with that one member:
 * {"pidf": {...}}, {"dataBlock": {...}} and so on. */
typedef struct ng112_message {
  size_t size;
  const ng112_diagnostic *const *diagnostics; /* all of them; those of the member stay empty */
  size_t diagnostic_count;
  const ng112_pidf *pidf;
  const ng112_lost *lost;
  const ng112_data_block *data_block;
  const ng112_civic *civic; /* a bare <civicAddress> */
  const ng112_shape *shape; /* a bare shape element */
  const ng112_held *held;
  const ng112_device *device; /* a bare <device> of RFC 6155 */
  const ng112_aml *aml;
  const ng112_sip *sip;
  const ng112_state *state;
  const ng112_dequeue *dequeue;
  const ng112_pemea *pemea;
  const ng112_pemea_invocation *pemea_invocation;
} ng112_message;

/* Finds out the format from the bytes. */
NG112_API int ng112_message_decode(ng112_context *context, const void *bytes, size_t len,
                                   ng112_message **message);
NG112_API int ng112_message_encode(ng112_context *context, const ng112_message *message,
                                   ng112_bytes **bytes);
NG112_API void ng112_message_free(ng112_message *message);

typedef enum ng112_json_style {
  NG112_JSON_COMPACT = 0, /* one line, with no line end */
  NG112_JSON_INDENTED = 1
} ng112_json_style;

NG112_API int ng112_message_to_json(ng112_context *context, const ng112_message *message,
                                    ng112_json_style style, ng112_bytes **json);

/* An unknown member is an error, so that a misspelt one loses nothing. */
NG112_API int ng112_message_from_json(ng112_context *context, const void *json, size_t len,
                                      ng112_message **message);

#ifdef __cplusplus
}
#endif

#endif
