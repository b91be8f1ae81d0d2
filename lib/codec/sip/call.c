/* What a SIP request says about an emergency. */
#include "codec/sip/call.h"

#include "base/charset.h"
#include "codec/sip/sip_line.h"
#include "codec/sip/sip_write.h"

typedef struct owned_call {
  ng112_call call;
  ng112_pidf *pidfs[NGI_MAX_PARTS]; /* by part: each is decoded once, however often it is named */
} owned_call;

typedef struct reader {
  ngi_report report;
  owned_call *owned;
  ng112_call *call;
  bool is_named[NGI_MAX_PARTS];
  const ng112_diagnostic *errors[NGI_MAX_PARTS];
} reader;

char *ngi_call_text(ngi_report *report, ngi_slice text) {
  if (!text.len)
    return NULL;
  if (!ngi_is_utf8(text)) {
    ngi_warn(report, 0, "a header is not UTF-8; read as Latin-1 (Windows-1252)");
    if (!ngi_charset_to_utf8(report, report->arena, ngi_slice_of("latin-1"), &text))
      return NULL;
  }
  char *copy = ngi_arena_text(report->arena, text.data, text.len);
  if (!copy)
    return NULL;
  copy[ngi_sip_unfold(copy, text.len)] = '\0';
  for (const char *c = copy; *c; c++) {
    if (*c < ' ' || *c > '~') {
      ngi_make_printable(copy);
      break;
    }
  }
  return *copy ? copy : NULL;
}

static const char *service_of(reader *r, ngi_slice uri) {
  if (!ngi_starts_nocase(uri, "urn:service:") &&
      !ngi_starts_nocase(uri, "urn:emergency:service:") &&
      !ngi_starts_nocase(uri, "urn:nena:service:"))
    return NULL;
  char *service = ngi_call_text(&r->report, ngi_sip_split(uri, NULL));
  if (service)
    ngi_lower_all(service);
  return service;
}

static const char *dialled_of(reader *r, ngi_slice uri) {
  ngi_sip_uri parts;
  (void)ngi_sip_read_uri(uri, &parts);
  ngi_slice user =
      ngi_sip_split(ngi_starts_nocase(uri, "tel:") ? ngi_slice_from(uri, 4) : parts.user, NULL);
  char *text = user.len ? ngi_arena_alloc(r->report.arena, user.len + 1) : NULL;
  if (!text)
    return NULL;
  size_t len = ngi_percent_decode(user, text).len;
  if (strspn(text, "0123456789+*#-.() ") == len) {
    len = 0;
    for (const char *c = text; *c; c++)
      if (!strchr("-.() ", *c))
        text[len++] = *c;
  }
  return ngi_call_text(&r->report, (ngi_slice){text, len});
}

static const char *display_name(reader *r, ngi_slice display) {
  if (display.len < 2 || display.data[0] != '"' || display.data[display.len - 1] != '"')
    return ngi_call_text(&r->report, display);
  char *text = ngi_arena_alloc(r->report.arena, display.len);
  size_t len = 0;
  for (size_t i = 1; text && i < display.len - 1; i++) {
    i += display.data[i] == '\\' && i < display.len - 2;
    text[len++] = display.data[i];
  }
  return ngi_call_text(&r->report, (ngi_slice){text, len});
}

static bool read_address(reader *r, ngi_sip_name name, ngi_slice value, ngi_sip_address *address) {
  if (ngi_sip_read_address(value, address))
    return true;
  ngi_warn(&r->report, 0, "a value of %s cannot be read, and is left out", ngi_sip_name_text(name));
  return false;
}

static bool has_room(reader *r, ngi_sip_name name, size_t count, size_t limit) {
  if (count >= limit)
    ngi_warn(&r->report, 0, "%s has more than %zu values; one is left out", ngi_sip_name_text(name),
             limit);
  return count < limit;
}

static void read_asserted(reader *r, ngi_slice value) {
  ng112_call *call = r->call;
  ngi_sip_address address;
  if (!read_address(r, NGI_H_P_ASSERTED_IDENTITY, value, &address))
    return;
  /* Such as the first half of a display name that has a comma and no quotes. */
  if (!ngi_sip_is_uri(address.uri)) {
    ngi_warn(&r->report, 0, "a value of P-Asserted-Identity is no URI, and is left out");
    return;
  }
  /* This header has no parameters of its own (RFC 3325), so those of a bare URI belong to it. */
  ngi_slice uri = address.uri.data == value.data ? value : address.uri;
  if (has_room(r, NGI_H_P_ASSERTED_IDENTITY, call->asserted_count, NGI_MAX_ASSERTED))
    ngi_arena_append(r->report.arena, &call->asserted, &call->asserted_count,
                     ngi_call_text(&r->report, uri));
}

static bool is_cid(const char *uri) {
  return ngi_starts_nocase(ngi_slice_of(uri), "cid:");
}

static void read_info(reader *r, ngi_slice value) {
  ng112_call *call = r->call;
  ngi_sip_address address;
  if (!read_address(r, NGI_H_CALL_INFO, value, &address))
    return;
  const char *uri = ngi_call_text(&r->report, address.uri);
  const char **identifiers[] = {[NGI_CALL_IDENTIFIER] = &call->call_id,
                                [NGI_INCIDENT_IDENTIFIER] = &call->incident_id,
                                [NGI_SOURCE_IDENTIFIER] = &call->source_id};
  const char **identifier = identifiers[ngi_identifier_read(value, NULL)];
  if (identifier && !*identifier)
    *identifier = uri;
  if (!uri || !has_room(r, NGI_H_CALL_INFO, call->info_count, NGI_MAX_CALL_INFOS))
    return;
  ng112_call_info *info = ngi_arena_sized(r->report.arena, sizeof *info);
  if (!ngi_arena_append(r->report.arena, &call->infos, &call->info_count, info))
    return;
  info->uri = uri;
  info->purpose = ngi_call_text(&r->report, ngi_sip_parameter(address.parameters, "purpose"));
  if (!is_cid(uri))
    return;
  size_t index = ngi_call_find_part(r->report.arena, call, uri);
  if (index < call->part_count)
    info->part = call->parts[index];
  else
    ngi_warn(&r->report, 0, "Call-Info names <%.100s>, which is no part of the body", uri);
}

static ng112_geolocation *add_geolocation(reader *r) {
  ng112_call *call = r->call;
  if (!has_room(r, NGI_H_GEOLOCATION, call->geolocation_count, NGI_MAX_GEOLOCATIONS))
    return NULL;
  ng112_geolocation *added = ngi_arena_sized(r->report.arena, sizeof *added);
  return ngi_arena_append(r->report.arena, &call->geolocations, &call->geolocation_count, added)
             ? added
             : NULL;
}

static void read_pidf(reader *r, size_t index, ng112_geolocation *geolocation) {
  ng112_context *context = r->report.context;
  const ng112_part *part = r->call->parts[index];
  int error = r->is_named[index]
                  ? 0
                  : ng112_pidf_decode(context, part->body, part->body_len, &r->owned->pidfs[index]);
  if (error) {
    char reason[NGI_MESSAGE_SIZE];
    memcpy(reason, context->error, sizeof reason);
    ngi_report_failure(&r->report, error, 0, "the location in part %zu of the body: %s", index + 1,
                       reason);
    r->errors[index] = ngi_report_confine(&r->report);
  }
  r->is_named[index] = true;
  geolocation->pidf = r->owned->pidfs[index];
  geolocation->error = r->errors[index];
}

static void read_geolocation(reader *r, ngi_slice value) {
  ngi_sip_address address;
  ng112_geolocation *geolocation = add_geolocation(r);
  if (!geolocation)
    return;
  bool is_read = ngi_sip_read_address(value, &address);
  const char *uri = ngi_call_text(&r->report, is_read ? address.uri : value);
  geolocation->uri = uri ? uri : "";
  geolocation->source = ngi_call_text(&r->report, ngi_sip_parameter(address.parameters, "loc-src"));
  if (is_read && uri && is_cid(uri)) {
    size_t index = ngi_call_find_part(r->report.arena, r->call, uri);
    if (index < r->call->part_count) {
      read_pidf(r, index, geolocation);
      return;
    }
    ngi_report_failure(&r->report, NG112_ERR_NOT_FOUND, 0,
                       "Geolocation names <%.100s>, which is no part of the body", uri);
  } else if (!ngi_sip_is_uri(address.uri)) {
    ngi_report_failure(&r->report, NG112_ERR_SYNTAX, 0, "value %zu of Geolocation is no URI",
                       r->call->geolocation_count);
  }
  geolocation->error = ngi_report_confine(&r->report);
}

static void read_unnamed_pidfs(reader *r) {
  for (size_t i = 0; i < r->call->part_count; i++) {
    if (r->is_named[i] || strcmp(r->call->parts[i]->type, "application/pidf+xml") != 0)
      continue;
    ng112_geolocation *geolocation = add_geolocation(r);
    if (geolocation)
      read_pidf(r, i, geolocation);
  }
}

static void read_header(reader *r, ngi_sip_name name, ngi_slice line) {
  static void (*const lists[NGI_H_COUNT])(reader *, ngi_slice) = {
      [NGI_H_CALL_INFO] = read_info,
      [NGI_H_GEOLOCATION] = read_geolocation,
      [NGI_H_P_ASSERTED_IDENTITY] = read_asserted};
  ng112_call *call = r->call;
  ngi_sip_address address;
  if (lists[name]) {
    for (ngi_slice value; ngi_sip_next_value(&line, &value);)
      lists[name](r, value);
  } else if (name == NGI_H_GEOLOCATION_ROUTING) {
    bool is_yes = ngi_slice_is_nocase(line, "yes") && call->routing != NG112_ROUTING_NO;
    call->routing = is_yes ? NG112_ROUTING_YES : NG112_ROUTING_NO;
  } else if (name == NGI_H_FROM && !call->from && read_address(r, name, line, &address)) {
    call->from = ngi_call_text(&r->report, address.uri);
    call->from_name = display_name(r, address.display);
  } else if (name == NGI_H_TO && read_address(r, name, line, &address)) {
    call->service = call->service ? call->service : service_of(r, address.uri);
    call->first_dialled = dialled_of(r, address.uri);
  }
}

int ng112_call_read(ng112_context *context, const ng112_sip *sip, ng112_call **call) {
  ng112_sip whole;
  if (!ngi_clear_output(call) || !context || !sip || !ngi_copy_padded(&whole, sip) ||
      (!whole.headers && whole.header_count) || (!whole.body && whole.body_len))
    return ngi_fail_argument(context);
  owned_call *owned = ngi_owner_new(&context->allocator, sizeof *owned);
  if (!owned)
    return ngi_fail_nomem(context);
  reader r = {.report = ngi_report_start(context, ngi_owner_arena(owned)),
              .owned = owned,
              .call = &owned->call};
  r.call->size = sizeof *r.call;
  r.call->service = service_of(&r, ngi_slice_of(whole.uri));
  r.call->dialled = dialled_of(&r, ngi_slice_of(whole.uri));
  ngi_call_read_parts(&r.report, &whole, r.call);
  for (size_t i = 0; i < whole.header_count; i++)
    read_header(&r, ngi_sip_name_of(ngi_slice_of(whole.headers[i].name)),
                ngi_trim(ngi_slice_of(whole.headers[i].value)));
  read_unnamed_pidfs(&r);
  int error = ngi_report_status(&r.report);
  if (error) {
    ng112_call_free(r.call);
    return error;
  }
  r.call->diagnostics = r.report.diagnostics;
  r.call->diagnostic_count = r.report.diagnostic_count;
  *call = r.call;
  return 0;
}

void ng112_call_free(ng112_call *call) {
  if (!call)
    return;
  owned_call *owned = NGI_CONTAINER(call, owned_call, call);
  for (size_t i = 0; i < call->part_count; i++)
    ng112_pidf_free(owned->pidfs[i]);
  ngi_owner_free(owned);
}
