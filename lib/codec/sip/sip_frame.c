/* Finds where the messages of a stream end (RFC 3261 section 18.3). */
#include "codec/sip/sip.h"
#include "codec/sip/sip_line.h"

/* The length of the header block with its empty line, or 0. */
static size_t find_head(ngi_sip_framer *framer, ngi_slice bytes) {
  while (framer->searched < bytes.len) {
    size_t at = framer->searched + ngi_sip_find(ngi_slice_from(bytes, framer->searched), '\n');
    framer->searched = at + (at < bytes.len);
    if (at == bytes.len)
      break;
    size_t text_end = at - (at && bytes.data[at - 1] == '\r');
    if (text_end && bytes.data[text_end - 1] == '\n')
      return at + 1;
  }
  return 0;
}

static int read_length(ng112_context *context, ngi_slice head, uint32_t *length) {
  ngi_slice stated = {0}, name, value;
  bool has_type = false;
  ngi_sip_span span;
  for (size_t at = 0; at < head.len; at = span.end) {
    ngi_sip_scan_line(head, at, &span);
    if (!at || !ngi_sip_split_header(ngi_sip_span_text(head.data, &span), &name, &value))
      continue;
    ngi_sip_name known = ngi_sip_name_of(name);
    has_type |= known == NGI_H_CONTENT_TYPE;
    if (known != NGI_H_CONTENT_LENGTH)
      continue;
    if (!ngi_sip_read_number(value, length) || (stated.data && !ngi_sip_same_text(stated, value)))
      return ngi_fail(context, NG112_ERR_SYNTAX,
                      "line %u: Content-Length is no number, or differs from an earlier one",
                      ngi_sip_line_number(head, at));
    stated = value;
  }
  return stated.data || !has_type
             ? 0
             : ngi_fail(context, NG112_ERR_SYNTAX,
                        "a SIP message in a stream has a Content-Type and no Content-Length");
}

int ngi_sip_frame(ng112_context *context, ngi_sip_framer *framer, ngi_slice bytes, size_t max_size,
                  size_t *len) {
  *len = 0;
  if (!framer->message_len) {
    size_t head_len = find_head(framer, ngi_sip_head_room(bytes));
    if (!head_len && bytes.len >= NGI_SIP_MAX_HEAD_SIZE)
      return ngi_fail(context, NG112_ERR_LIMIT, "the SIP headers take more than %d bytes",
                      NGI_SIP_MAX_HEAD_SIZE);
    uint32_t body_len = 0;
    int error = read_length(context, (ngi_slice){bytes.data, head_len}, &body_len);
    if (error)
      return error;
    if (head_len ? (uint64_t)head_len + body_len > max_size : bytes.len > max_size)
      return ngi_fail(context, NG112_ERR_LIMIT, "the SIP message has more than %zu bytes",
                      max_size);
    framer->message_len = head_len + body_len;
  }
  if (framer->message_len && framer->message_len <= bytes.len) {
    *len = framer->message_len;
    *framer = (ngi_sip_framer){0};
  }
  return 0;
}

int ng112_sip_frame(ng112_context *context, const void *bytes, size_t len, size_t *skip,
                    size_t *message_len) {
  if (skip)
    *skip = 0;
  if (message_len)
    *message_len = 0;
  if (!context || (!bytes && len) || !skip || !message_len)
    return ngi_fail_argument(context);
  ngi_slice stream = {len ? bytes : "", len};
  ngi_sip_framer framer = {0};
  *skip = ngi_sip_blank_len(stream);
  return ngi_sip_frame(context, &framer, ngi_slice_from(stream, *skip),
                       context->limits.max_message_size, message_len);
}
