#include "codec/sip/lmpe.h"

#include "base/charset.h"

/* As DEC112 speaks them, and unverified against TS 103 698: see docs/chat.md. */
static const struct form {
  const char *urn, *purpose;
  uint32_t types[4]; /* by kind */
} etsi = {"urn:emergency:service:uid:", "EmergencyCallData.", {259, 257, 258, 260}},
  older = {"urn:dec112:uid:", "dec112-", {2, 1, 3, 2}};

static const char *const etsi_short_urn = "urn:emergency:uid:";

enum {
  KIND_BITS = 3,
  ETSI_HEARTBEAT = 4,
  ETSI_BACKGROUND = 128,
  OLDER_LOCATION = 4,
  OLDER_TEXT = 16
};

/* Reading */

static bool take(ngi_slice *text, const char *start) {
  bool has_it = ngi_starts_nocase(*text, start);
  if (has_it)
    *text = ngi_slice_from(*text, strlen(start));
  return has_it;
}

static bool take_number(ngi_slice *text, uint32_t *number) {
  ngi_slice digits = ngi_sip_take_until(text, ':');
  uint32_t read;
  if (!ngi_sip_read_number(digits, &read))
    return false;
  *number = read;
  return true;
}

static void read_type(ngi_lmpe *lmpe) {
  const struct form *form = lmpe->is_older ? &older : &etsi;
  uint32_t bits = lmpe->type_number & KIND_BITS;
  if (bits == (form->types[NGI_LMPE_START] & KIND_BITS))
    lmpe->kind = NGI_LMPE_START;
  else if (bits == (form->types[NGI_LMPE_STOP] & KIND_BITS))
    lmpe->kind = NGI_LMPE_STOP;
  else if (!lmpe->is_older && !bits && lmpe->type_number & ETSI_HEARTBEAT)
    lmpe->kind = NGI_LMPE_HEARTBEAT;
  lmpe->is_in_background = lmpe->kind == NGI_LMPE_HEARTBEAT && lmpe->type_number & ETSI_BACKGROUND;
}

bool ngi_lmpe_read(const ngi_sip *message, ngi_lmpe *lmpe) {
  *lmpe = (ngi_lmpe){.call_id = ngi_identifier_find(message, NGI_CALL_IDENTIFIER)};
  ngi_sip_values infos = {.sip = message, .name = NGI_H_CALL_INFO};
  bool has_type = false, has_number = false;
  ngi_sip_address address;
  for (ngi_slice value; ngi_sip_next(&infos, &value);) {
    if (!ngi_sip_read_address(value, &address))
      continue;
    ngi_slice rest = address.uri;
    bool is_older = take(&rest, older.urn);
    if (!is_older && !take(&rest, etsi.urn) && !take(&rest, etsi_short_urn))
      continue;
    if (!has_type && take(&rest, "msgtype:")) {
      if ((has_type = take_number(&rest, &lmpe->type_number)))
        lmpe->is_older = is_older;
    } else if (!has_number && take(&rest, "msgid:") && take_number(&rest, &lmpe->number)) {
      has_number = true;
      lmpe->domain = rest;
      lmpe->is_older |= is_older && !has_type;
    }
  }
  lmpe->is_marked = has_type || has_number;
  read_type(lmpe);
  return lmpe->call_id.len;
}

/* Writing */

void ngi_lmpe_add_headers(ngi_buffer *out, const ngi_lmpe *lmpe, ng112_profile profile) {
  const struct form *form = lmpe->is_older ? &older : &etsi;
  uint32_t type = form->types[lmpe->kind];
  if (lmpe->is_older)
    type += (lmpe->has_location ? OLDER_LOCATION : 0) + (lmpe->has_text ? OLDER_TEXT : 0);
  else if (lmpe->kind == NGI_LMPE_HEARTBEAT && lmpe->is_in_background)
    type += ETSI_BACKGROUND;
  ngi_sip_add_header(out, "Call-Info", "<%.*s>;purpose=%s", NGI_SLICE(lmpe->call_id),
                     lmpe->is_older ? "dec112-CallId"
                                    : ngi_identifier_purpose(NGI_CALL_IDENTIFIER, profile));
  ngi_sip_add_header(out, "Call-Info", "<%smsgid:%u:%.*s>;purpose=%sMsgId", form->urn,
                     (unsigned)lmpe->number, NGI_SLICE(lmpe->domain), form->purpose);
  ngi_sip_add_header(out, "Call-Info", "<%smsgtype:%u:%.*s>;purpose=%sMsgType", form->urn,
                     (unsigned)type, NGI_SLICE(lmpe->domain), form->purpose);
}

void ngi_lmpe_add_call_id(ngi_buffer *out, bool is_older, const char *unique, const char *domain) {
  ngi_buffer_add_text(out, is_older ? older.urn : etsi_short_urn);
  ngi_buffer_add_text(out, "callid:");
  ngi_buffer_add_text(out, unique);
  ngi_buffer_add_char(out, ':');
  ngi_buffer_add_text(out, domain);
}

/* Text */

static ngi_slice charset_of(const ng112_part *part) {
  ng112_sip headers = {sizeof headers, .headers = part->headers,
                       .header_count = part->header_count};
  ngi_slice parameters;
  (void)ngi_sip_split(ngi_slice_of(ng112_sip_header(&headers, "Content-Type", 0)), &parameters);
  return ngi_sip_parameter(parameters, "charset");
}

/* A NUL would hide the rest, and other controls can steer a terminal. */
static void add_without_controls(ngi_buffer *out, ngi_slice text) {
  for (size_t step; text.len; text = ngi_slice_from(text, step)) {
    uint32_t c = 0;
    step = ngi_utf8_next(text, &c);
    bool is_control = c < ' ' ? !ngi_is_space((char)c) : c >= 0x7F && c < 0xA0;
    ngi_buffer_add_utf8(out, !step || is_control ? 0xFFFD : c);
    step += !step;
  }
}

static void add_part(ngi_buffer *out, ngi_report report, const ng112_part *part, bool *is_guessed) {
  ngi_slice text = {part->body, part->body_len};
  (void)ngi_charset_open(&report, report.arena, &text);
  if (!ngi_charset_to_utf8(&report, report.arena, charset_of(part), &text)) {
    *is_guessed = true;
    (void)ngi_charset_to_utf8(&report, report.arena, ngi_slice_of(NULL), &text);
  }
  out->failed |= report.error == NG112_ERR_NOMEM;
  if (!ngi_trim(text).len)
    return;
  ngi_buffer_add(out, "\n", out->len != 0);
  add_without_controls(out, text);
}

bool ngi_lmpe_read_text(ng112_context *context, ngi_arena *arena, const ng112_call *call,
                        ngi_lmpe_text *text) {
  static const char *const plainest_first[] = {"text/plain", "text/uri-list", "text/html"};
  *text = (ngi_lmpe_text){0};
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  for (size_t t = 0; t < NGI_COUNT(plainest_first) && !out.len; t++) {
    for (size_t i = 0; i < call->part_count; i++)
      if (strcmp(call->parts[i]->type, plainest_first[t]) == 0)
        add_part(&out, ngi_report_start(context, arena), call->parts[i], &text->is_guessed);
    if (out.len) {
      text->type = plainest_first[t];
      text->text = ngi_arena_text(arena, out.data, out.len);
    }
  }
  for (size_t i = 0; i < call->part_count; i++) {
    ngi_slice type = ngi_slice_of(call->parts[i]->type);
    text->has_media |= take(&type, "image/") || take(&type, "audio/") || take(&type, "video/");
  }
  bool is_read = !out.failed && !arena->failed;
  ngi_buffer_release(&out);
  return is_read;
}

/* Addresses */

enum { LONGEST_REPLY_TO = 512 };

ngi_slice ngi_reply_to(const ngi_sip *message) {
  ngi_slice value = ngi_slice_of(ng112_sip_header(&message->view, "Reply-To", 0));
  ngi_sip_address address;
  ngi_sip_uri uri;
  return value.len && ngi_sip_read_address(value, &address) &&
                 address.uri.len <= LONGEST_REPLY_TO && ngi_sip_read_uri(address.uri, &uri) &&
                 !uri.headers.len
             ? address.uri
             : (ngi_slice){0};
}

ngi_slice ngi_reply_address(const ngi_sip *request) {
  ngi_slice uri = ngi_reply_to(request);
  return uri.data ? uri : request->from.uri;
}
