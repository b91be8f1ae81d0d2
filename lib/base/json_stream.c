#include "base/json.h"

#include <yajl/yajl_parse.h>

static void count_lines(ngi_json_stream *stream, const char *end) {
  ngi_slice *rest = &stream->uncounted;
  if (end <= rest->data || end > rest->data + rest->len)
    return;
  for (const char *at = rest->data; (at = memchr(at, '\n', (size_t)(end - at))); at++)
    stream->line++;
  *rest = ngi_slice_from(*rest, (size_t)(end - rest->data));
}

uint32_t ngi_json_stream_line(ngi_json_stream *stream) {
  if (stream->uncounted.len)
    count_lines(stream, stream->chunk + yajl_get_bytes_consumed(stream->yajl));
  return stream->line;
}

static int deliver(void *user, ngi_json_kind kind, const void *text, size_t len) {
  ngi_json_stream *stream = user;
  return stream->handler(stream->user, kind, (ngi_slice){text, len});
}

static int on_null(void *user) {
  return deliver(user, NGI_JSON_NULL, "", 0);
}

static int on_boolean(void *user, int value) {
  return deliver(user, NGI_JSON_BOOLEAN, value ? "true" : "false", value ? 4 : 5);
}

static int on_number(void *user, const char *text, size_t len) {
  return deliver(user, NGI_JSON_NUMBER, text, len);
}

static int on_string(void *user, const unsigned char *text, size_t len) {
  return deliver(user, NGI_JSON_STRING, text, len);
}

static int on_key(void *user, const unsigned char *text, size_t len) {
  return deliver(user, NGI_JSON_KEY, text, len);
}

/* yajl has no depth limit of its own. */
static int descend(ngi_json_stream *stream, ngi_json_kind kind) {
  if (++stream->depth > stream->report->context->limits.max_depth)
    return ngi_reject(stream->report, NG112_ERR_LIMIT, ngi_json_stream_line(stream),
                      "the JSON is nested deeper than the limit (max_depth)");
  return deliver(stream, kind, "", 0);
}

static int on_object(void *user) {
  return descend(user, NGI_JSON_OBJECT);
}

static int on_array(void *user) {
  return descend(user, NGI_JSON_ARRAY);
}

static int on_end(void *user) {
  ((ngi_json_stream *)user)->depth--;
  return deliver(user, NGI_JSON_END, "", 0);
}

bool ngi_json_stream_start(ngi_json_stream *stream, ngi_report *report, ngi_json_handler *handler,
                           void *user) {
  static const yajl_callbacks events = {.yajl_null = on_null,
                                        .yajl_boolean = on_boolean,
                                        .yajl_number = on_number,
                                        .yajl_string = on_string,
                                        .yajl_start_map = on_object,
                                        .yajl_map_key = on_key,
                                        .yajl_end_map = on_end,
                                        .yajl_start_array = on_array,
                                        .yajl_end_array = on_end};
  *stream = (ngi_json_stream){.report = report, .handler = handler, .user = user, .line = 1};
  /* yajl does not check its allocations, so it is not given an allocator that may refuse. */
  stream->yajl = yajl_alloc(&events, NULL, stream);
  if (!stream->yajl)
    return ngi_reject_nomem(report);
  /* Its check lets overlong forms through; the users of strings make a strict one. */
  yajl_config(stream->yajl, yajl_dont_validate_strings, 1);
  return true;
}

static bool check(ngi_json_stream *stream, yajl_status status) {
  if (status == yajl_status_error) {
    unsigned char *why = yajl_get_error(stream->yajl, 0, NULL, 0);
    ngi_report_failure(stream->report, NG112_ERR_SYNTAX, ngi_json_stream_line(stream),
                       "the JSON is not well-formed: %s", why ? (const char *)why : "");
    yajl_free_error(stream->yajl, why);
  }
  return status == yajl_status_ok;
}

/* False if the escape, or the lack of one, leaves half a surrogate pair alone. */
static bool take_escaped(ngi_json_stream *stream, char c) {
  char *escape = stream->escape;
  escape[stream->escape_len++] = c;
  bool is_short = escape[0] != '\\' || (stream->escape_len == 2 && c != 'u');
  if (!is_short && stream->escape_len < sizeof stream->escape)
    return true;
  stream->escape_len = 0;
  int digit = !is_short && ngi_hex_value(escape[2]) == 0xD ? ngi_hex_value(escape[3]) : 0;
  bool is_paired = stream->wants_low_half == (digit >= 0xC);
  stream->wants_low_half = digit >= 8 && digit < 0xC;
  return is_paired;
}

/* yajl would put "?" for such a half, and drop or garble the character after it. */
static size_t len_before_half_pair(ngi_json_stream *stream, ngi_slice bytes) {
  const char *end = bytes.data + bytes.len;
  for (const char *at = bytes.data; at < end; at++) {
    if (!stream->escape_len && !stream->wants_low_half)
      at = memchr(at, '\\', (size_t)(end - at));
    if (!at)
      break;
    if (!take_escaped(stream, *at))
      return (size_t)(at - bytes.data);
  }
  return bytes.len;
}

bool ngi_json_stream_feed(ngi_json_stream *stream, ngi_slice bytes) {
  if (!bytes.len)
    return true;
  size_t len = len_before_half_pair(stream, bytes);
  stream->chunk = bytes.data;
  stream->uncounted = bytes;
  bool ok = check(stream, yajl_parse(stream->yajl, (const unsigned char *)bytes.data, len));
  count_lines(stream, bytes.data + len);
  if (ok && len < bytes.len)
    return ngi_reject(stream->report, NG112_ERR_SYNTAX, stream->line,
                      "a JSON string has half a surrogate pair");
  return ok;
}

bool ngi_json_stream_end(ngi_json_stream *stream) {
  if (stream->depth)
    return ngi_reject(stream->report, NG112_ERR_SYNTAX, stream->line, "the JSON is cut short");
  return check(stream, yajl_complete_parse(stream->yajl));
}

void ngi_json_stream_release(ngi_json_stream *stream) {
  if (stream->yajl)
    yajl_free(stream->yajl);
  stream->yajl = NULL;
}
