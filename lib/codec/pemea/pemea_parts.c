/* Hops, caller ids and capabilities. */
#include "codec/pemea/pemea.h"

#include "base/number.h"

/* Far above any route, and far below where a sum overflows. */
enum { LARGEST_COUNT = 1000000 };

void ngi_pemea_read_count(ngi_report *report, const ngi_xml *element, const char *name,
                          int32_t *count) {
  ngi_slice text = ngi_xml_get(element, name);
  double number;
  if (ngi_number_parse(text, &number) && number >= 0 && number <= LARGEST_COUNT &&
      number == (int32_t)number)
    *count = (int32_t)number;
  else if (text.len)
    ngi_warn(report, element->line, "%s \"%.*s\" is not a whole number from 0 to %d; read as %d",
             name, NGI_QUOTE(text), LARGEST_COUNT, (int)*count);
}

void ngi_pemea_write_count(ngi_encoder *encoder, const char *name, int32_t count) {
  if (count < 0 || count > LARGEST_COUNT)
    ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0, "%s is not from 0 to %d", name,
                       LARGEST_COUNT);
  ngi_xml_set(&encoder->xml, NGI_NS_NONE, name, ngi_number_format(count).text);
}

bool ngi_pemea_settle_name(ngi_report *report, uint32_t line, const char *const *names,
                           int32_t *value, const char **name) {
  if (!*name) {
    *name = *value ? names[*value - 1] : NULL;
    return true;
  }
  int32_t named = 0;
  for (int32_t i = 0; names[i]; i++)
    if (ngi_equal_nocase(*name, names[i]))
      named = i + 1;
  if (*value && *value != named)
    return ngi_reject(report, NG112_ERR_INVALID, line, "\"%.60s\" is given where \"%s\" is meant",
                      *name, names[*value - 1]);
  *value = named;
  return true;
}

/* A hop is repeated in answers, so one with a part missing can still be written. */

static bool read_position(ngi_report *report, const ngi_xml *element, void *hop) {
  ngi_pemea_read_count(report, element, NGI_PEMEA_POSITION, &((ng112_pemea_hop *)hop)->position);
  return true;
}

static void write_position(ngi_encoder *encoder, const void *hop) {
  ngi_pemea_write_count(encoder, NGI_PEMEA_POSITION, ((const ng112_pemea_hop *)hop)->position);
}

static const ngi_custom position_xml = {read_position, write_position};

static const ngi_field hop_fields[] = {
    {"position", NULL, NGI_INTEGER, NGI_AT(ng112_pemea_hop, position)},
    {NULL, NGI_PEMEA_POSITION, NGI_CUSTOM, NGI_ATTRIBUTE | NGI_REQUIRED, .custom = &position_xml},
    {"time", NGI_PEMEA_TIME, NGI_TIME, NGI_ATTRIBUTE, NGI_AT(ng112_pemea_hop, time)},
    {"node", NGI_PEMEA_HOP_NODE, NGI_TOKEN, NGI_REQUIRED, NGI_AT(ng112_pemea_hop, node),
     .stand_in = ""},
    NGI_EXTENSIONS(ng112_pemea_hop),
};
const ngi_record ngi_pemea_hop_record = {NGI_PEMEA_HOP, NGI_NS_PEMEA, sizeof(ng112_pemea_hop),
                                         NGI_FIELDS(hop_fields), NGI_RESERVED(ng112_pemea_hop)};

static const ngi_field caller_id_fields[] = {
    {"type", NGI_PEMEA_CALLER_ID_TYPE, NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED,
     NGI_AT(ng112_pemea_caller_id, type)},
    {"uri", NULL, NGI_TOKEN, NGI_CONTENT, NGI_AT(ng112_pemea_caller_id, uri),
     .syntax = &ngi_uri_syntax},
};

static bool finish_caller_id(ngi_report *report, uint32_t line, void *id) {
  return ((ng112_pemea_caller_id *)id)->uri ||
         ngi_reject(report, NG112_ERR_INVALID, line, "a caller id needs its uri");
}

const ngi_record ngi_pemea_caller_id_record = {
    NGI_PEMEA_CALLER_ID, NGI_NS_PEMEA, sizeof(ng112_pemea_caller_id), NGI_FIELDS(caller_id_fields),
    .finish = finish_caller_id};

/* A capability's text may be empty, which the table cannot say. */

static const char *const kinds[] = {"other", "locationUpdate", "sipRequest", "audioVideo", NULL};

enum { KIND, NAME, PROTOCOL, URI };

static const ngi_field capability_fields[] = {
    [KIND] = {"kind", NULL, NGI_ENUM, NGI_AT(ng112_pemea_capability, kind), .names = kinds},
    [NAME] = {"name", NGI_PEMEA_CAPABILITY_NAME, NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED,
              NGI_AT(ng112_pemea_capability, name)},
    [PROTOCOL] = {"protocol", NGI_PEMEA_PROTOCOL, NGI_TOKEN, NGI_ATTRIBUTE,
                  NGI_AT(ng112_pemea_capability, protocol)},
    [URI] = {"uri", NULL, NGI_TOKEN, NGI_AT(ng112_pemea_capability, uri)},
};

static void read_capability(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_pemea_capability *capability = object;
  ngi_read_attributes(report, &ngi_pemea_capability_record, element, object);
  if (!capability->name)
    ngi_warn(report, element->line, "<%s> has no %s", element->name.local,
             NGI_PEMEA_CAPABILITY_NAME);
  capability->uri = ngi_field_text(
      report, &capability_fields[URI],
      element->children ? ngi_leaf_text(report, element) : element->text, element->line);
}

static void write_capability(ngi_encoder *encoder, const void *object) {
  ngi_write_field(encoder, &capability_fields[NAME], NGI_NS_PEMEA, NGI_PEMEA_CAPABILITY, object);
  ngi_write_field(encoder, &capability_fields[PROTOCOL], NGI_NS_PEMEA, NGI_PEMEA_CAPABILITY,
                  object);
  ngi_xml_text(&encoder->xml, ((const ng112_pemea_capability *)object)->uri);
}

static bool finish_capability(ngi_report *report, uint32_t line, void *object) {
  static const char *const names[] = {NGI_PEMEA_CAPABILITY_NAMES, NULL};
  static const char *const protocols[] = {NULL, NGI_PEMEA_PROTOCOLS};
  ng112_pemea_capability *capability = object;
  int32_t kind = (int32_t)capability->kind;
  if (!capability->name && !capability->protocol)
    capability->protocol = protocols[kind];
  bool ok = ngi_pemea_settle_name(report, line, names, &kind, &capability->name);
  capability->kind = (ng112_pemea_capability_kind)kind;
  return ok;
}

const ngi_record ngi_pemea_capability_record = {
    NGI_PEMEA_CAPABILITY,           NGI_NS_PEMEA,
    sizeof(ng112_pemea_capability), NGI_FIELDS(capability_fields),
    .finish = finish_capability,    .read = read_capability,
    .write = write_capability,      NGI_RESERVED(ng112_pemea_capability)};
