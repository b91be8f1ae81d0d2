/* What a HELD request gets: RFC 5985 section 6.2, and RFC 6753 section 3.1. */
#include "role/lis/held_query.h"

#include <stdio.h>

#include "codec/held/held.h"
#include "codec/pidf/pidf.h"

bool ngi_lis_read_token(ngi_slice text, char token[NGI_URI_TOKEN_SIZE]) {
  if (text.len != NGI_URI_TOKEN_SIZE - 1)
    return false;
  memcpy(token, text.data, text.len);
  token[text.len] = '\0';
  return strspn(token, "0123456789abcdef") == text.len;
}

ngi_held_plan ngi_held_plan_for(const ngi_held_query *query, const ng112_location *location) {
  const ng112_held *request = query->request;
  bool by_value = request->wants_geodetic || request->wants_civic;
  bool is_any = !by_value && !request->wants_uri;
  bool has_uris = query->lis->settings.url && !query->is_dereference;
  if (!location) {
    bool is_early = has_uris && query->lis->settings.early_uris && request->wants_uri && !by_value;
    return (ngi_held_plan){.error = is_early ? NULL : "locationUnknown", .uri = is_early};
  }
  ngi_held_plan plan = {.geodetic = location->shape && (is_any || request->wants_geodetic),
                        .civic = location->civic && (is_any || request->wants_civic),
                        .uri = has_uris && (is_any || request->wants_uri)};
  if (request->exact && !is_any) {
    if (plan.geodetic != (request->wants_geodetic != 0) ||
        plan.civic != (request->wants_civic != 0) || plan.uri != (request->wants_uri != 0))
      plan.error = "cannotProvideLiType";
  } else if (!plan.geodetic && !plan.civic && (by_value || !plan.uri)) {
    plan.geodetic = location->shape;
    plan.civic = location->civic;
  }
  return plan;
}

static ng112_location narrowed(const ng112_held *request, ng112_location location,
                               ngi_held_plan plan) {
  if (!plan.geodetic) {
    location.shape = NULL;
    location.extra_shape_count = 0;
    location.confidence = NULL;
  }
  if (!plan.civic) {
    location.civic = NULL;
    location.extra_civic_count = 0;
  }
  if (request->wants_geodetic && request->wants_civic)
    location.civic_first = request->civic_first;
  return location;
}

void ngi_lis_document_of(const ngi_lookup *lookup, const ng112_location *location,
                         const char *pseudonym, ngi_arena *arena, ngi_lis_document *document) {
  const ngi_found *found = &lookup->found;
  char user[sizeof "pres:" + NGI_URI_TOKEN_SIZE];
  snprintf(user, sizeof user, "pres:%s", pseudonym);
  *document = (ngi_lis_document){
      .pidf = {.size = sizeof document->pidf,
               .entity = *pseudonym
                             ? ngi_arena_join(arena, user, "@", lookup->lis->node->settings.name)
                             : NULL,
               .components = document->tuples,
               .component_count = 1},
      .tuple = {.size = sizeof document->tuple,
                .id = "lis",
                .locations = document->locations,
                .location_count = 1,
                .timestamp = found->kind >= NGI_FOUND_FIX ? ngi_stamp_time(found->stamp) : 0},
      .tuples = {&document->tuple},
      .locations = {location}};
}

/* The one to subscribe at (RFC 6442 section 4.1). NULL if memory ran out. */
static const char *sip_uri_for(const ngi_held_query *query, ngi_arena *arena) {
  const ng112_node *node = query->lis->node;
  ngi_buffer uri = ngi_buffer_empty(&node->context->allocator);
  ngi_sip_add_own_uri(&uri, node, query->token, node->settings.sip_transport);
  const char *text = uri.failed ? NULL : ngi_arena_text(arena, uri.data, uri.len);
  ngi_buffer_release(&uri);
  return text;
}

/* RFC 6155 section 2.2. A spelling that the schema refuses is given as it was understood. */
static ng112_identity identity_used(const ngi_held_query *query, ngi_arena *arena) {
  size_t index = query->lookup.found.kind ? query->lookup.found.identity : 0;
  ng112_identity used = *query->asked[index];
  const char *key = query->lookup.identities[index];
  if (ngi_identity_is_valid(&used) && (used.type != NG112_IDENTITY_URI || strchr(used.value, ':')))
    return used;
  used.type = NG112_IDENTITY_URI;
  used.value = key[0] == '+' ? ngi_arena_join(arena, "tel:", key, "") : NULL;
  return used;
}

const char *ngi_held_write_location(const ngi_held_query *query, const ng112_location *location,
                                    ngi_held_plan plan, ngi_arena *arena, ngi_buffer *out) {
  ng112_lis *lis = query->lis;
  bool by_value = location && (plan.geodetic || plan.civic);
  ng112_location given = by_value ? narrowed(query->request, *location, plan) : (ng112_location){0};
  /* RFC 5985 section 6.6: a pseudonym that links no two answers. */
  char pseudonym[NGI_URI_TOKEN_SIZE] = "";
  if (by_value)
    (void)ngi_node_random_token(lis->node, pseudonym, NGI_URI_TOKEN_SIZE);
  ngi_lis_document document;
  ngi_lis_document_of(&query->lookup, &given, pseudonym, arena, &document);
  ng112_identity used = query->is_dereference ? (ng112_identity){0} : identity_used(query, arena);
  ng112_device device = {.size = sizeof device,
                         .identities = (const ng112_identity *const[]){&used},
                         .identity_count = 1};
  bool has_sip_uri = plan.uri && lis->presence.node;
  const char *uris[] = {plan.uri ? ngi_arena_join(arena, lis->settings.url, "/", query->token)
                                 : NULL,
                        has_sip_uri ? sip_uri_for(query, arena) : NULL};
  ng112_held response = {.size = sizeof response,
                         .type = NG112_HELD_LOCATION_RESPONSE,
                         .device = used.value && ngi_identity_is_valid(&used) ? &device : NULL,
                         .pidf = by_value ? &document.pidf : NULL,
                         .uris = uris,
                         .uri_count = (size_t)plan.uri + has_sip_uri,
                         .uris_expire = plan.uri ? query->uri_expires : 0};
  ng112_context *context = lis->node->context;
  if (arena->failed || (has_sip_uri && !uris[1]))
    return NULL;
  if (query->wants_bare_pidf)
    return ngi_document_write(context, &ngi_pidf_record, &document.pidf, out) ? NULL
                                                                              : NGI_PIDF_MEDIA_TYPE;
  return ngi_document_write(context, &ngi_held_record, &response, out) ? NULL
                                                                       : NGI_HELD_CONTENT_TYPE;
}

void ngi_held_send_error(ng112_lis *lis, uint64_t id, const char *code, const char *message) {
  static const char *const uri_only[] = {"uri"};
  ng112_text text = {sizeof text, message, "en"};
  ng112_held error = {.size = sizeof error,
                      .type = NG112_HELD_ERROR,
                      .code = code,
                      .messages = (const ng112_text *const[]){&text},
                      .message_count = 1,
                      .required_identifiers = uri_only,
                      .required_identifier_count = strcmp(code, "badIdentifier") == 0};
  ngi_buffer out = ngi_buffer_empty(&lis->node->context->allocator);
  /* RFC 5985 section 6.3: HELD's own errors travel in a 200. */
  if (ngi_document_write(lis->node->context, &ngi_held_record, &error, &out))
    ngi_node_respond(lis->node, id, 500, NULL, ngi_slice_of(NULL));
  else
    ngi_node_respond(lis->node, id, 200, NGI_HELD_CONTENT_TYPE, (ngi_slice){out.data, out.len});
  ngi_buffer_release(&out);
}
