/* Bytes to an ngi_sip. One block holds the struct, the index, the bytes, and a copy of the header
 * block in which names and unfolded values end with a NUL. */
#include "codec/sip/sip.h"
#include "codec/sip/sip_line.h"

/* The start line is span 0. */
typedef struct layout {
  ngi_sip_span spans[NGI_SIP_MAX_HEADERS + 2];
  size_t count;
  size_t head_len; /* with the empty line */
  bool has_empty_line;
} layout;

typedef struct parser {
  ngi_sip *sip;
  char *text; /* the copy of the header block */
  ng112_header *headers;
  ngi_sip_line *lines;
  const ngi_sip_line *first[NGI_H_COUNT];
} parser;

static void set_fault(ngi_sip *sip, uint32_t offset, const char *phrase) {
  if (sip->fault)
    return;
  sip->fault = phrase;
  sip->fault_status = 400;
  sip->fault_offset = offset;
}

static int find_lines(ng112_context *context, ngi_slice bytes, layout *found) {
  ngi_slice room = ngi_sip_head_room(bytes);
  found->count = found->head_len = 0;
  found->has_empty_line = false;
  while (found->head_len < room.len) {
    ngi_sip_span *span = &found->spans[found->count];
    ngi_sip_scan_line(room, found->head_len, span);
    found->head_len = span->end;
    found->has_empty_line = span->text_end == span->start;
    if (found->has_empty_line)
      return 0;
    if (found->count++ > NGI_SIP_MAX_HEADERS)
      return ngi_fail(context, NG112_ERR_LIMIT, "the SIP message has more than %d headers",
                      NGI_SIP_MAX_HEADERS);
  }
  return room.len == bytes.len
             ? 0
             : ngi_fail(context, NG112_ERR_LIMIT, "the SIP headers take more than %d bytes",
                        NGI_SIP_MAX_HEAD_SIZE);
}

/* Ends a slice of the copy with a NUL. */
static const char *cut(parser *p, ngi_slice piece) {
  p->text[piece.data - p->text + (ptrdiff_t)piece.len] = '\0';
  return piece.data;
}

static void check_version(ngi_sip *sip, ngi_slice version) {
  if (ngi_slice_is_nocase(version, "SIP/2.0") || sip->fault)
    return;
  set_fault(sip, 0, ngi_sip_phrase(505));
  sip->fault_status = 505;
}

static void read_status_line(parser *p, ngi_slice line) {
  check_version(p->sip, ngi_next_word(&line));
  ngi_slice code = ngi_next_word(&line);
  uint32_t status = 0;
  if (code.len != 3 || !ngi_sip_read_number(code, &status) || status < 100 || status > 699)
    set_fault(p->sip, 0, "Bad Status Code");
  else
    p->sip->view.status = (int32_t)status;
  p->sip->view.reason = cut(p, ngi_trim(line));
}

static bool read_request_line(parser *p, ngi_slice line) {
  ngi_sip *sip = p->sip;
  ngi_slice method = ngi_sip_take_token(&line);
  if (!method.len || !line.len || !ngi_sip_is_blank(line.data[0]))
    return false;
  line = ngi_trim(line);
  size_t at = line.len;
  while (at && !ngi_is_space(line.data[at - 1]))
    at--;
  ngi_slice version = ngi_slice_from(line, at), uri = ngi_trim((ngi_slice){line.data, at});
  if (!uri.len || !ngi_starts_nocase(version, "SIP/"))
    return false;
  check_version(sip, version);
  ngi_sip_uri parts;
  if (!ngi_sip_is_uri(uri) ||
      (memchr(uri.data, '?', uri.len) && ngi_sip_read_uri(uri, &parts) && parts.headers.len))
    set_fault(sip, 0, "Bad Request-URI");
  sip->view.method = cut(p, method);
  sip->view.uri = cut(p, uri);
  sip->method_name = method;
  return true;
}

static bool read_start_line(parser *p, const ngi_sip_span *span) {
  ngi_slice line = ngi_sip_span_text(p->text, span);
  if (span->is_folded || span->has_control)
    set_fault(p->sip, 0, "Bad Start Line");
  if (!ngi_starts_nocase(line, "SIP/"))
    return read_request_line(p, line);
  read_status_line(p, line);
  return true;
}

/* Where some stacks end the line or the value: a bare CR, or a NUL that is not a quoted pair. */
static bool has_false_end(ngi_slice line) {
  bool is_quoted = false, is_escaped = false;
  for (size_t i = 0; i < line.len; i++) {
    char c = line.data[i];
    if ((c == '\r' && (i + 1 == line.len || line.data[i + 1] != '\n')) || (!c && !is_escaped))
      return true;
    is_quoted ^= c == '"' && !is_escaped;
    is_escaped = is_quoted && c == '\\' && !is_escaped;
  }
  return false;
}

static ngi_slice value_of(const parser *p, const ngi_sip_line *line) {
  return line ? (ngi_slice){p->headers[line - p->lines].value, line->value_len}
              : (ngi_slice){"", 0};
}

static void check_repeat(parser *p, const ngi_sip_line *line) {
  static const char *const conflicts[NGI_H_COUNT] = {
      [NGI_H_CALL_ID] = "Conflicting Call-ID Headers",
      [NGI_H_CONTENT_LENGTH] = "Conflicting Content-Length Headers",
      [NGI_H_CONTENT_TYPE] = "Conflicting Content-Type Headers",
      [NGI_H_CSEQ] = "Conflicting CSeq Headers",
      [NGI_H_FROM] = "Conflicting From Headers",
      [NGI_H_MAX_FORWARDS] = "Conflicting Max-Forwards Headers",
      [NGI_H_TO] = "Conflicting To Headers"};
  if (conflicts[line->name] &&
      !ngi_sip_same_text(value_of(p, line), value_of(p, p->first[line->name])))
    set_fault(p->sip, line->start, conflicts[line->name]);
}

static void read_header(parser *p, const ngi_sip_span *span) {
  ngi_slice text = ngi_sip_span_text(p->text, span), name, value;
  if (span->has_control && has_false_end(text))
    set_fault(p->sip, span->start, "Bare CR or NUL in a Header");
  if (!ngi_sip_split_header(text, &name, &value)) {
    set_fault(p->sip, span->start, "Header Without a Name and Colon");
    return;
  }
  if (span->is_folded || span->has_control)
    value.len = ngi_sip_unfold(p->text + (value.data - p->text), value.len);
  size_t index = p->sip->view.header_count++;
  ngi_sip_line *line = &p->lines[index];
  *line = (ngi_sip_line){ngi_sip_name_of(name), span->start, span->end, (uint32_t)value.len};
  p->headers[index] = (ng112_header){cut(p, name), cut(p, value)};
  if (p->first[line->name])
    check_repeat(p, line);
  else
    p->first[line->name] = line;
}

static void require(parser *p, ngi_sip_name name, bool is_good, const char *missing,
                    const char *bad) {
  if (!p->first[name])
    set_fault(p->sip, 0, missing);
  else if (!is_good)
    set_fault(p->sip, p->first[name]->start, bad);
}

static bool read_top_via(ngi_slice list, ngi_sip_via *top) {
  ngi_slice value;
  ngi_sip_via next;
  return ngi_sip_next_value(&list, &value) && ngi_sip_read_via(value, top) &&
         (!ngi_sip_next_value(&list, &value) || ngi_sip_read_via(value, &next));
}

static bool read_party(ngi_slice value, ngi_sip_address *address, ngi_slice *tag) {
  if (!ngi_sip_read_address(value, address))
    return false;
  *tag = ngi_sip_parameter(address->parameters, "tag");
  return true;
}

static bool read_cseq(ngi_sip *sip, ngi_slice value) {
  ngi_slice number = ngi_sip_take_token(&value), method = ngi_trim(value);
  if (!sip->view.method)
    sip->method_name = method;
  return ngi_sip_read_number(number, &sip->cseq) && sip->cseq < UINT32_MAX &&
         ngi_sip_is_token(method) && ngi_sip_same_text(method, sip->method_name);
}

static void read_essentials(parser *p) {
  ngi_sip *sip = p->sip;
  require(p, NGI_H_VIA, read_top_via(value_of(p, p->first[NGI_H_VIA]), &sip->via), "Missing Via",
          "Bad Via");
  require(p, NGI_H_FROM, read_party(value_of(p, p->first[NGI_H_FROM]), &sip->from, &sip->from_tag),
          "Missing From", "Bad From");
  require(p, NGI_H_TO, read_party(value_of(p, p->first[NGI_H_TO]), &sip->to, &sip->to_tag),
          "Missing To", "Bad To");
  sip->call_id = value_of(p, p->first[NGI_H_CALL_ID]);
  require(p, NGI_H_CALL_ID, sip->call_id.len > 0, "Missing Call-ID", "Bad Call-ID");
  require(p, NGI_H_CSEQ, read_cseq(sip, value_of(p, p->first[NGI_H_CSEQ])), "Missing CSeq",
          "Bad CSeq Number or Method");
  sip->method = ngi_sip_method_of(sip->method_name);
}

/* `available` bytes follow the header block. */
static size_t find_body_len(parser *p, const layout *found, size_t available) {
  ngi_sip *sip = p->sip;
  const ngi_sip_line *line = p->first[NGI_H_CONTENT_LENGTH];
  if (line && !ngi_sip_read_number(value_of(p, line), &sip->stated_len))
    set_fault(sip, line->start, "Bad Content-Length");
  bool is_sound = !sip->fault;
  if (line && sip->stated_len > available)
    set_fault(sip, line->start, "Body Shorter Than Content-Length");
  if (!found->has_empty_line)
    set_fault(sip, (uint32_t)found->head_len, "Missing Empty Line");
  sip->is_cut_short = is_sound && sip->fault;
  return line && sip->stated_len < available ? sip->stated_len : available;
}

int ngi_sip_read(ng112_context *context, ngi_arena *arena, ngi_slice bytes, ngi_sip **sip) {
  *sip = NULL;
  if (bytes.len > context->limits.max_message_size)
    return ngi_fail(context, NG112_ERR_LIMIT, "the SIP message has more than %zu bytes",
                    context->limits.max_message_size);
  size_t blank = ngi_sip_blank_len(bytes);
  if (blank == bytes.len)
    return ngi_fail(context, NG112_ERR_SYNTAX, "the SIP message is empty");
  bytes = ngi_slice_from(bytes, blank);
  layout found;
  int error = find_lines(context, bytes, &found);
  if (error)
    return error;

  size_t size = sizeof(ngi_sip) + found.count * (sizeof(ng112_header) + sizeof(ngi_sip_line)) +
                bytes.len + 1 + found.head_len + 1;
  ngi_sip *made = arena ? ngi_arena_alloc(arena, size)
                        : context->allocator.reallocate(context->allocator.user, NULL, size);
  if (!made)
    return ngi_fail_nomem(context);
  parser p = {.sip = made, .headers = (ng112_header *)(made + 1)};
  p.lines = (ngi_sip_line *)(p.headers + found.count);
  char *copy = (char *)(p.lines + found.count);
  p.text = memcpy(copy + bytes.len + 1, bytes.data, found.head_len);
  *made = (ngi_sip){.view = {.size = sizeof made->view, .headers = p.headers},
                    .allocator = context->allocator,
                    .holders = 1,
                    .lines = p.lines};

  if (!found.count || !read_start_line(&p, &found.spans[0])) {
    if (!arena)
      ngi_sip_release(made);
    return ngi_fail(context, NG112_ERR_SYNTAX,
                    "the first line is no SIP request line or status line");
  }
  for (size_t i = 1; i < found.count; i++)
    read_header(&p, &found.spans[i]);
  read_essentials(&p);
  made->view.body = copy + found.head_len;
  made->view.body_len = find_body_len(&p, &found, bytes.len - found.head_len);
  made->bytes = (ngi_slice){copy, found.head_len + made->view.body_len};
  memcpy(copy, bytes.data, made->bytes.len);
  copy[made->bytes.len] = '\0';
  *sip = made;
  return 0;
}
