#include "base/json.h"

#include <yajl/yajl_gen.h>

#include "base/number.h"

static void on_output(void *out, const char *text, size_t len) {
  ngi_buffer_add(out, text, len);
}

static void check(ngi_json_writer *writer, yajl_gen_status status) {
  writer->out->failed |= status != yajl_gen_status_ok;
}

bool ngi_json_writer_start(ngi_json_writer *writer, ngi_buffer *out, bool indented) {
  *writer = (ngi_json_writer){yajl_gen_alloc(NULL), out};
  if (!writer->yajl)
    return false;
  yajl_gen_config(writer->yajl, yajl_gen_print_callback, on_output, out);
  yajl_gen_config(writer->yajl, yajl_gen_beautify, (int)indented);
  yajl_gen_config(writer->yajl, yajl_gen_indent_string, "  ");
  return true;
}

void ngi_json_writer_release(ngi_json_writer *writer) {
  yajl_gen_free(writer->yajl);
}

void ngi_json_put_string(ngi_json_writer *writer, const char *text) {
  check(writer, yajl_gen_string(writer->yajl, (const unsigned char *)text, strlen(text)));
}

void ngi_json_put_number(ngi_json_writer *writer, double value) {
  ngi_number_text number = ngi_number_format(value);
  check(writer, yajl_gen_number(writer->yajl, number.text, strlen(number.text)));
}

void ngi_json_put_boolean(ngi_json_writer *writer, bool value) {
  check(writer, yajl_gen_bool(writer->yajl, value));
}

void ngi_json_open(ngi_json_writer *writer, ngi_json_kind kind) {
  check(writer, (kind == NGI_JSON_OBJECT ? yajl_gen_map_open : yajl_gen_array_open)(writer->yajl));
}

void ngi_json_close(ngi_json_writer *writer, ngi_json_kind kind) {
  check(writer,
        (kind == NGI_JSON_OBJECT ? yajl_gen_map_close : yajl_gen_array_close)(writer->yajl));
}
