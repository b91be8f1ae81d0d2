#include "host/event_line.h"

#include "common/log.h"

#include <time.h>

void put_time_member(yajl_gen json, const char *name, ng112_time time) {
  char text[32];
  if (time && ng112_time_format(time, text, sizeof text) == 0)
    put_text_member(json, name, text);
}

void put_nonzero_member(yajl_gen json, const char *name, double value) {
  if (value != 0)
    put_number_member(json, name, value);
}

void put_flag_member(yajl_gen json, const char *name, bool is_set) {
  if (!is_set)
    return;
  put_text(json, name);
  yajl_gen_bool(json, true);
}

void open_member(yajl_gen json, const char *name) {
  put_text(json, name);
  yajl_gen_map_open(json);
}

void put_outcome(yajl_gen json, int error, int status, const char *reason) {
  put_text_member(json, "error", error ? ng112_strerror(error) : NULL);
  put_nonzero_member(json, "status", status);
  put_text_member(json, "reason", reason);
}

void put_location(struct host *host, yajl_gen json, const ng112_location *location) {
  ng112_position centroid = {0};
  const ng112_shape *shape = location->shape;
  if (shape && ng112_shape_centroid(host_context(host), shape, &centroid)) {
    put_text_member(json, "error", ng112_context_error(host_context(host)));
    shape = NULL;
  }
  if (shape || location->civic)
    put_place(json, shape, centroid, location->civic);
  put_nonzero_member(json, "confidence", location->confidence ? location->confidence->percent : 0);
  put_text_member(json, "method", location->method);
}

void put_view(struct host *host, yajl_gen json, ng112_message message) {
  ng112_bytes *view;
  message.size = sizeof message;
  if (ng112_message_to_json(host_context(host), &message, NG112_JSON_COMPACT, &view)) {
    yajl_gen_null(json);
    return;
  }
  yajl_gen_number(json, view->data, view->len); /* yajl's only way to write bytes as they are */
  ng112_bytes_free(view);
}

static void note_lost_line(struct host *host, const line_source *source) {
  metrics_add(host_metrics(host), source->lost_lines, NULL, 1);
  if (host_may_log_refusal(host))
    log_line("an event could not be written to standard output");
}

yajl_gen open_line(struct host *host, const line_source *source, const char *prefix,
                   const char *event) {
  yajl_gen json = yajl_gen_alloc(NULL);
  if (!json) {
    note_lost_line(host, source);
    return NULL;
  }
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  char name[64];
  snprintf(name, sizeof name, "%s%s", prefix, event);
  yajl_gen_map_open(json);
  put_time_member(json, "time", (ng112_time)now.tv_sec * 1000000 + now.tv_nsec / 1000000 * 1000);
  put_text_member(json, source->name_member, host_name(host));
  put_text_member(json, "event", name);
  return json;
}

/* JSON allows some control characters and line separators bare, but readers of lines split there.
 */
static bool print_as_one_line(const unsigned char *at) {
  bool ok = true;
  while (*at) {
    size_t plain = 0;
    while (at[plain] && !control_len(at + plain))
      plain++;
    ok &= fwrite(at, 1, plain, stdout) == plain;
    at += plain;
    size_t len = *at ? control_len(at) : 0;
    if (len)
      ok &= printf("\\u%04x", len == 3 ? 0x2000 + at[2] - 0x80 : at[len - 1]) > 0;
    at += len;
  }
  return putchar('\n') != EOF && ok;
}

void print_line(struct host *host, const line_source *source, yajl_gen json) {
  const unsigned char *text;
  size_t len;
  yajl_gen_map_close(json);
  yajl_gen_get_buf(json, &text, &len);
  if (!print_as_one_line(text) || fflush(stdout))
    note_lost_line(host, source);
  yajl_gen_free(json);
}
