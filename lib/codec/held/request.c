/* responseTime and <locationType>: RFC 5985 sections 6.1 and 6.2. */
#include "codec/held/held.h"

#include <math.h>

#include "base/number.h"

/* Over 30,000 years, and the most that is written without an exponent. */
#define LONGEST_MS 999999999999999.0

const char *const ngi_held_purposes[] = {"", "emergencyRouting", "emergencyDispatch", NULL};

static bool read_response_time(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_held *held = object;
  ngi_slice text = ngi_xml_get(element, "responseTime");
  for (int i = NG112_HELD_EMERGENCY_ROUTING; ngi_held_purposes[i]; i++)
    if (ngi_slice_is_nocase(text, ngi_held_purposes[i]))
      held->purpose = (ng112_held_purpose)i;
  double ms;
  if (held->purpose) {
    if (!ngi_slice_is(text, ngi_held_purposes[held->purpose]))
      ngi_warn(report, element->line, "responseTime is read as %s",
               ngi_held_purposes[held->purpose]);
  } else if (ngi_number_parse(text, &ms) && ms >= 0) {
    held->has_response_time = 1;
    held->response_time_ms = fmin(floor(ms), LONGEST_MS);
    if (memchr(text.data, '.', text.len) || held->response_time_ms != ms)
      ngi_warn(report, element->line, "responseTime should be a whole number of milliseconds");
  } else {
    ngi_warn(report, element->line, "responseTime \"%.*s\" is no time and no purpose; left out",
             NGI_QUOTE(text));
  }
  return true;
}

static void write_response_time(ngi_encoder *encoder, const void *object) {
  const ng112_held *held = object;
  ngi_number_text ms = ngi_number_format(held->response_time_ms);
  if (held->purpose || held->has_response_time)
    ngi_xml_set(&encoder->xml, NGI_NS_NONE, "responseTime",
                held->purpose ? ngi_held_purposes[held->purpose] : ms.text);
}

const ngi_custom ngi_held_response_time_xml = {read_response_time, write_response_time};

static const ngi_field exact_field[] = {
    {NULL, "exact", NGI_BOOL, NGI_ATTRIBUTE, NGI_AT(ng112_held, exact)},
};
static const ngi_record location_type_record = {"locationType", NGI_FIELDS(exact_field)};

static bool is_word(ngi_report *report, const ngi_xml *element, ngi_slice word, const char *name) {
  if (ngi_slice_is_nocase(word, name) && !ngi_slice_is(word, name))
    ngi_warn(report, element->line, "the location type \"%.*s\" is read as %s", NGI_QUOTE(word),
             name);
  return ngi_slice_is_nocase(word, name);
}

static bool read_location_type(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_held *held = object;
  ngi_read_attributes(report, &location_type_record, element, held);
  ngi_slice given = ngi_leaf_text(report, element);
  char *text = ngi_arena_text(report->arena, given.data, given.len);
  if (text && strchr(text, ','))
    ngi_warn(report, element->line, "<locationType> should have only spaces between its types");
  for (char *comma = text; comma && (comma = strchr(comma, ','));)
    *comma = ' ';
  bool any = false;
  for (ngi_slice rest = ngi_slice_of(text), word; (word = ngi_next_word(&rest)).len;) {
    if (is_word(report, element, word, "geodetic")) {
      held->civic_first |= held->wants_civic && !held->wants_geodetic;
      held->wants_geodetic = 1;
    } else if (is_word(report, element, word, "civic")) {
      held->wants_civic = 1;
    } else if (is_word(report, element, word, "locationURI")) {
      held->wants_uri = 1;
    } else if (is_word(report, element, word, "any")) {
      any = true;
    } else {
      ngi_warn(report, element->line, "the location type \"%.*s\" is unknown; left out",
               NGI_QUOTE(word));
    }
  }
  if (any && (held->wants_geodetic || held->wants_civic || held->wants_uri)) {
    ngi_warn(report, element->line, "\"any\" should stand alone in <locationType>; read as any");
    held->wants_geodetic = held->wants_civic = held->wants_uri = held->civic_first = 0;
  }
  return true;
}

static void write_location_type(ngi_encoder *encoder, const void *object) {
  const ng112_held *held = object;
  const char *types[3];
  size_t count = 0;
  if (held->wants_civic && held->civic_first)
    types[count++] = "civic";
  if (held->wants_geodetic)
    types[count++] = "geodetic";
  if (held->wants_civic && !held->civic_first)
    types[count++] = "civic";
  if (held->wants_uri)
    types[count++] = "locationURI";
  if (!count && !held->exact)
    return;
  ngi_xml_open(&encoder->xml, NGI_NS_HELD, "locationType");
  ngi_xml_set(&encoder->xml, NGI_NS_NONE, "exact", held->exact ? "true" : "false");
  ngi_xml_text(&encoder->xml, count ? types[0] : "any");
  for (size_t i = 1; i < count; i++) {
    ngi_xml_text(&encoder->xml, " ");
    ngi_xml_text(&encoder->xml, types[i]);
  }
  ngi_xml_close(&encoder->xml, NGI_NS_HELD, "locationType");
}

const ngi_custom ngi_held_location_type_xml = {read_location_type, write_location_type};

bool ngi_held_finish_request(ngi_report *report, uint32_t line, ng112_held *held) {
  double ms = held->response_time_ms;
  held->civic_first = held->civic_first && held->wants_civic && held->wants_geodetic;
  if (held->purpose && held->has_response_time)
    return ngi_reject(report, NG112_ERR_INVALID, line,
                      "a request has either a purpose or a response time");
  return (ms >= 0 && ms <= LONGEST_MS && ms == floor(ms)) ||
         ngi_reject(report, NG112_ERR_INVALID, line,
                    "the response time %s is not a whole number of milliseconds",
                    ngi_number_format(ms).text);
}
