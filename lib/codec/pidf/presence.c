/* <presence> and its components: RFC 3863 and RFC 4479. */
#include "codec/pidf/pidf.h"

#define TUPLE NGI_BIT(NG112_COMPONENT_TUPLE)
#define DEVICE NGI_BIT(NG112_COMPONENT_DEVICE)
#define PERSON NGI_BIT(NG112_COMPONENT_PERSON)
#define AT(member) NGI_AT(ng112_component, member)
#define AT_LIST(member, count) NGI_AT_WITH(ng112_component, member, count)
#define LOCATIONS(name, more_flags, types) \
  { \
    name, NULL, NGI_CHOICE, NGI_LIST | (more_flags), AT_LIST(locations, location_count), \
        .only = (types), .record = &ngi_location_record \
  }

/* 0(\.[0-9]{0,3})? or 1(\.0{0,3})? */
static bool is_priority(const char *text) {
  if (text[0] != '0' && text[0] != '1')
    return false;
  size_t decimals = text[1] == '.' ? strspn(text + 2, text[0] == '0' ? "0123456789" : "0") : 0;
  return !text[1] || (text[1] == '.' && decimals <= 3 && !text[2 + decimals]);
}

static const ngi_syntax priority_syntax = {"from 0 to 1, with at most three decimals", is_priority,
                                           NULL, true};

static const char *const basic_names[] = {"", "open", "closed", NULL};

static const ngi_field status_fields[] = {
    {"basic", "basic", NGI_ENUM, NGI_UNPADDED, AT(basic), .only = TUPLE, .names = basic_names},
    LOCATIONS("locations", 0, 0),
    {"statusExtensions", NULL, NGI_EXTENSION, NGI_LIST | NGI_SAME_RANK,
     AT_LIST(status_extensions, status_extension_count), .only = TUPLE},
    {NULL, "timestamp", NGI_TIME, NGI_MISPLACED, AT(timestamp)},
};
static const ngi_record status_group = {NGI_FIELDS(status_fields)};

static const ngi_field contact_fields[] = {
    {"contact", NULL, NGI_TOKEN, NGI_CONTENT, AT(contact), .syntax = &ngi_uri_syntax},
    {"contactPriority", "priority", NGI_TOKEN, NGI_ATTRIBUTE, AT(contact_priority),
     .syntax = &priority_syntax},
};
static const ngi_record contact_group = {NGI_FIELDS(contact_fields)};

static const ngi_custom id_xml = {ngi_pidf_read_id, ngi_pidf_write_id};

static const ngi_variant component_variants[] = {
    [NG112_COMPONENT_TUPLE] = {"tuple", NGI_NS_PIDF},
    [NG112_COMPONENT_DEVICE] = {"device", NGI_NS_DATA_MODEL},
    [NG112_COMPONENT_PERSON] = {"person", NGI_NS_DATA_MODEL},
};

static const ngi_field component_fields[] = {
    {"id", NULL, NGI_TOKEN, AT(id)},
    {NULL, "id", NGI_CUSTOM, NGI_ATTRIBUTE | NGI_REQUIRED, .custom = &id_xml},
    {NULL, "status", NGI_GROUP, NGI_REQUIRED | NGI_ALWAYS, .only = TUPLE, .record = &status_group},
    LOCATIONS("locations", 0, DEVICE | PERSON),
    {"deviceId", "deviceID", NGI_TOKEN, NGI_SAME_RANK, AT(device_id), .ns = NGI_NS_DATA_MODEL,
     .only = TUPLE, .syntax = &ngi_uri_syntax},
    NGI_EXTENSIONS_AT("extensions", ng112_component, extensions, extension_count, NGI_SAME_RANK),
    {"deviceId", "deviceID", NGI_TOKEN, NGI_REQUIRED, AT(device_id), .only = DEVICE,
     .syntax = &ngi_uri_syntax, .stand_in = "urn:uuid:00000000-0000-0000-0000-000000000000"},
    {NULL, "contact", NGI_GROUP, .only = TUPLE, .record = &contact_group},
    {"notes", "note", NGI_RECORD, NGI_LIST, AT_LIST(notes, note_count), .record = &ngi_text_record},
    {"timestamp", "timestamp", NGI_TIME, AT(timestamp)},
    LOCATIONS(NULL, NGI_MISPLACED, TUPLE),
    {NULL, "status", NGI_GROUP, NGI_MISPLACED, .ns = NGI_NS_PIDF, .only = DEVICE | PERSON,
     .record = &status_group},
};

static const ngi_record component_record = {"component", .size = sizeof(ng112_component),
                                            NGI_FIELDS(component_fields),
                                            NGI_VARIANTS(component_variants)};

/* A <geopriv> with no component round it gets a tuple. */
static bool read_bare_location(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_pidf *pidf = object;
  if (ngi_record_match(report, &ngi_location_record, element) < 0)
    return false;
  ng112_component *tuple = ngi_arena_sized(report->arena, sizeof *tuple);
  if (tuple && ngi_arena_append(report->arena, &tuple->locations, &tuple->location_count,
                                ngi_record_read(report, &ngi_location_record, 0, element)))
    ngi_arena_append(report->arena, &pidf->components, &pidf->component_count, tuple);
  return true;
}

static const ngi_custom bare_location_xml = {read_bare_location, NULL};

static const ngi_field fields[] = {
    {"entity", "entity", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, NGI_AT(ng112_pidf, entity),
     .syntax = &ngi_uri_syntax, .stand_in = "pres:unspecified@unspecified.invalid"},
    {"components", NULL, NGI_CHOICE, NGI_LIST, NGI_AT_WITH(ng112_pidf, components, component_count),
     .accepts = TUPLE, .record = &component_record},
    {"notes", "note", NGI_RECORD, NGI_LIST, NGI_AT_WITH(ng112_pidf, notes, note_count),
     .record = &ngi_text_record},
    {NULL, NULL, NGI_CHOICE, NGI_LIST, NGI_AT_WITH(ng112_pidf, components, component_count),
     .accepts = DEVICE | PERSON, .record = &component_record},
    NGI_EXTENSIONS_AT("extensions", ng112_pidf, extensions, extension_count, NGI_SAME_RANK),
    {NULL, NULL, NGI_CUSTOM, NGI_MISPLACED, .custom = &bare_location_xml},
};

const ngi_record ngi_pidf_record = {"presence",
                                    NGI_NS_PIDF,
                                    sizeof(ng112_pidf),
                                    NGI_FIELDS(fields),
                                    .diagnostics_offset = offsetof(ng112_pidf, diagnostics),
                                    .finish = ngi_pidf_check_ids,
                                    .prepare = ngi_pidf_settle_ids};

int ng112_pidf_decode(ng112_context *context, const void *bytes, size_t len, ng112_pidf **pidf) {
  return ngi_document_decode(context, &ngi_pidf_record, bytes, len, pidf);
}

int ng112_pidf_encode(ng112_context *context, const ng112_pidf *pidf, ng112_bytes **xml) {
  return ngi_document_encode(context, &ngi_pidf_record, pidf, xml);
}

void ng112_pidf_free(ng112_pidf *pidf) {
  ngi_owner_free(pidf);
}

/* Some senders write 0 0 for "unknown". */
static bool is_at_zero(const ng112_shape *shape) {
  return shape && !shape->vertex_count && shape->lat == 0 && shape->lon == 0;
}

bool ngi_location_is_partial(const ng112_location *location) {
  const ng112_civic *c = location->civic;
  return !location->shape && c &&
         !(c->a1 || c->a2 || c->a3 || c->a4 || c->a5 || c->a6 || c->pc || c->pcn);
}

/* Lower is better; -1 is unusable. It rests only on what is written, and never on `error`, so that
 * the next hop makes the same choice. */
static int rank_of(const ng112_component *component, const ng112_location *location) {
  int by_holder = component->type == NG112_COMPONENT_DEVICE  ? 0
                  : component->type == NG112_COMPONENT_TUPLE ? 1
                                                             : 2;
  if (!location->shape && !location->civic)
    return -1;
  if (is_at_zero(location->shape))
    return by_holder + (location->civic ? 3 : 6);
  return ngi_location_is_partial(location) ? by_holder + 3 : by_holder;
}

/* The same for a location that may be a host's, with older structs. */
static int rank_of_given(const ng112_component *component, const ng112_location *given) {
  ng112_location location;
  ng112_shape shape;
  ng112_civic civic;
  if (!ngi_copy_sized(&location, sizeof location, given) ||
      !ngi_copy_sized(&shape, sizeof shape, location.shape) ||
      !ngi_copy_sized(&civic, sizeof civic, location.civic))
    return -1;
  location.shape = location.shape ? &shape : NULL;
  location.civic = location.civic ? &civic : NULL;
  return rank_of(component, &location);
}

const ng112_location *ng112_pidf_choose(const ng112_pidf *pidf, const ng112_component **component) {
  const ng112_component *best_holder = NULL;
  const ng112_location *best = NULL;
  int best_rank = 0;
  ng112_pidf whole;
  size_t count = ngi_copy_sized(&whole, sizeof whole, pidf) ? whole.component_count : 0;
  for (size_t i = 0; i < count; i++) {
    ng112_component holder;
    if (!ngi_copy_sized(&holder, sizeof holder, whole.components[i]))
      continue;
    for (size_t j = 0; j < holder.location_count; j++) {
      int rank = rank_of_given(&holder, holder.locations[j]);
      if (rank >= 0 && (!best || rank < best_rank)) {
        best_holder = whole.components[i];
        best = holder.locations[j];
        best_rank = rank;
      }
    }
  }
  if (component)
    *component = best_holder;
  return best;
}

bool ngi_location_is_blank(const ng112_location *location) {
  return !location->civic && (!location->shape || is_at_zero(location->shape));
}
