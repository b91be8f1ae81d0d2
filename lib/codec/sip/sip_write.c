#include "codec/sip/sip_write.h"

void ngi_sip_add_clean(ngi_buffer *out, ngi_slice text) {
  size_t at = out->len;
  ngi_buffer_add(out, text.data, text.len);
  char *data = out->data;
  for (size_t end = out->len; at < end; at++)
    if (ngi_sip_is_control(data[at]))
      data[at] = ' ';
}

static void add_signed(ngi_buffer *out, int64_t number) {
  ngi_buffer_add(out, "-", number < 0);
  ngi_sip_add_number(out, (uint64_t)(number < 0 ? -number : number));
}

void ngi_sip_add_formatted(ngi_buffer *out, const char *format, va_list arguments) {
  for (;;) {
    size_t plain = strcspn(format, "%");
    ngi_buffer_add(out, format, plain);
    format += plain;
    if (!*format++)
      return;
    if (strncmp(format, ".*s", 3) == 0) {
      size_t len = (size_t)va_arg(arguments, int);
      ngi_sip_add_clean(out, (ngi_slice){va_arg(arguments, const char *), len});
      format += 2;
    } else if (strncmp(format, "zu", 2) == 0) {
      ngi_sip_add_number(out, va_arg(arguments, size_t));
      format++;
    } else if (*format == 's') {
      ngi_sip_add_clean(out, ngi_slice_of(va_arg(arguments, const char *)));
    } else if (*format == 'd') {
      add_signed(out, va_arg(arguments, int));
    } else if (*format == 'u') {
      ngi_sip_add_number(out, va_arg(arguments, unsigned));
    } else if (*format == '%') {
      ngi_buffer_add_char(out, '%');
    } else {
      out->failed = true;
      return;
    }
    format++;
  }
}

void ngi_sip_add_header(ngi_buffer *out, const char *name, const char *format, ...) {
  ngi_sip_add_clean(out, ngi_slice_of(name));
  ngi_buffer_add_text(out, ": ");
  va_list arguments;
  va_start(arguments, format);
  ngi_sip_add_formatted(out, format, arguments);
  va_end(arguments);
  ngi_buffer_add_text(out, "\r\n");
}

void ngi_sip_add_lines(ngi_buffer *out, ngi_slice lines) {
  while (lines.len) {
    size_t len = ngi_sip_find(lines, '\n');
    size_t from = out->len;
    ngi_buffer_add(out, lines.data, len - (len && len < lines.len && lines.data[len - 1] == '\r'));
    /* Only a message with a fault has a bare CR, and the answer to it must not pass that on. */
    for (char *cr; from < out->len && (cr = memchr(out->data + from, '\r', out->len - from));
         from = (size_t)(cr - out->data))
      *cr = ' ';
    if (len == lines.len)
      return;
    ngi_buffer_add_text(out, "\r\n");
    lines = ngi_slice_from(lines, len + 1);
  }
}

void ngi_sip_copy_headers(ngi_buffer *out, const ngi_sip *from, ngi_sip_name name) {
  for (size_t i = 0; i < from->view.header_count; i++) {
    const ngi_sip_line *line = &from->lines[i];
    if (line->name != name)
      continue;
    ngi_sip_add_lines(out, (ngi_slice){from->bytes.data + line->start, line->end - line->start});
    if (from->bytes.data[line->end - 1] != '\n')
      ngi_buffer_add_text(out, "\r\n");
  }
}

void ngi_sip_add_body(ngi_buffer *out, const char *type, ngi_slice body) {
  if (type)
    ngi_sip_add_header(out, "Content-Type", "%s", type);
  ngi_sip_add_header(out, "Content-Length", "%zu", body.len);
  ngi_buffer_add_text(out, "\r\n");
  ngi_buffer_add(out, body.data, body.len);
}

void ngi_sip_add_request_line(ngi_buffer *out, const char *method, ngi_slice uri) {
  ngi_sip_add_clean(out, ngi_slice_of(method));
  ngi_buffer_add_char(out, ' ');
  ngi_sip_add_clean(out, uri);
  ngi_buffer_add_text(out, " SIP/2.0\r\n");
}

void ngi_sip_add_status_line(ngi_buffer *out, int status, const char *phrase) {
  ngi_buffer_add_text(out, "SIP/2.0 ");
  add_signed(out, status);
  ngi_buffer_add_char(out, ' ');
  ngi_sip_add_clean(out, ngi_slice_of(phrase ? phrase : ngi_sip_phrase(status)));
  ngi_buffer_add_text(out, "\r\n");
}
