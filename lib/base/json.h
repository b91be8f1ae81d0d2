/* JSON as events, as a tree, and written. These files are the only users of yajl. */
#ifndef NGI_BASE_JSON_H
#define NGI_BASE_JSON_H

#include "base/buffer.h"
#include "base/report.h"
#include "base/text.h"

typedef enum ngi_json_kind {
  NGI_JSON_NULL,
  NGI_JSON_BOOLEAN, /* its text is "true" or "false" */
  NGI_JSON_NUMBER,  /* its text is as it was written: yajl would read it by the locale */
  NGI_JSON_STRING,
  NGI_JSON_OBJECT,
  NGI_JSON_ARRAY,
  NGI_JSON_KEY, /* events only */
  NGI_JSON_END  /* events only: of an object or array */
} ngi_json_kind;

/* False, after a failure in the stream's report, stops it. Strings may be bad UTF-8. */
typedef bool ngi_json_handler(void *user, ngi_json_kind kind, ngi_slice text);

typedef struct ngi_json_stream {
  ngi_report *report;
  ngi_json_handler *handler;
  void *user;
  struct yajl_handle_t *yajl;
  size_t depth;
  ngi_slice uncounted; /* the part of the present chunk whose lines are not in `line` */
  const char *chunk;
  uint32_t line;
  char escape[6]; /* as much of one as has come */
  uint8_t escape_len;
  bool wants_low_half; /* of a surrogate pair */
} ngi_json_stream;

/* The stream must not move until it is released. */
bool ngi_json_stream_start(ngi_json_stream *stream, ngi_report *report, ngi_json_handler *handler,
                           void *user);
bool ngi_json_stream_feed(ngi_json_stream *stream, ngi_slice bytes);
bool ngi_json_stream_end(ngi_json_stream *stream);
void ngi_json_stream_release(ngi_json_stream *stream);
/* The line of the event being handled. */
uint32_t ngi_json_stream_line(ngi_json_stream *stream);

typedef struct ngi_json {
  ngi_json_kind kind;
  uint32_t line;
  ngi_slice key; /* in an object */
  ngi_slice text;
  struct ngi_json *parent, *children, *next;
} ngi_json;

/* Builds a tree from the events of one value. Start it zeroed, with an arena. */
typedef struct ngi_json_builder {
  ngi_arena *arena;
  ngi_json *root, *open, *closed; /* closed: the latest child of `open` */
  ngi_slice key;
} ngi_json_builder;

/* False if memory ran out. The value is whole once `open` is NULL. */
bool ngi_json_build(ngi_json_builder *builder, ngi_json_kind kind, ngi_slice text, uint32_t line);

/* A whole text in any usual encoding, or NULL with the failure in `report`. Lies in `scratch`. */
const ngi_json *ngi_json_parse(ngi_report *report, ngi_arena *scratch, ngi_slice bytes);

/* The member with that key, else one in another letter case. `object` may be anything or NULL. */
const ngi_json *ngi_json_member(const ngi_json *object, ngi_slice key);

typedef struct ngi_json_writer {
  struct yajl_gen_t *yajl;
  ngi_buffer *out;
} ngi_json_writer;

bool ngi_json_writer_start(ngi_json_writer *writer, ngi_buffer *out, bool indented);
void ngi_json_writer_release(ngi_json_writer *writer);
/* A key or a value, in clean UTF-8. */
void ngi_json_put_string(ngi_json_writer *writer, const char *text);
void ngi_json_put_number(ngi_json_writer *writer, double value);
void ngi_json_put_boolean(ngi_json_writer *writer, bool value);
/* `kind` is NGI_JSON_OBJECT or NGI_JSON_ARRAY. */
void ngi_json_open(ngi_json_writer *writer, ngi_json_kind kind);
void ngi_json_close(ngi_json_writer *writer, ngi_json_kind kind);

#endif
