/* The tables of the AML structs, for copies and the JSON view. */
#include "codec/aml/aml.h"

#include <math.h>

#include "base/number.h"

#define HALF_ROUND_THE_EARTH 2e7
#define FAR_ABOVE_ANY_NETWORK 1e6

static const char *const type_names[] = {"", "smsV1", "smsV2", "https", NULL};
static const char *const trigger_names[] = {"unknown", "call", "sms", NULL};
static const char *const method_names[] = {"unknown", "gnss", "wifi", "cell", "fused", NULL};
static const char *const packing_names[] = {"text", "packed", "packedLegacy", NULL};
static const char *const armour_names[] = {"raw", "hex", "base64", NULL};

#define MEASURE(name, member) \
  { name, NULL, NGI_NUMBER, NGI_AT(ng112_aml_fix, member) }
#define FLAGGED(name, member) \
  { name, NULL, NGI_NUMBER, NGI_AT_WITH(ng112_aml_fix, member, has_##member) }

enum { FIRST_MEASURE = 2 };

/* The measures stand in the order of ngi_aml_measure. */
static const ngi_field fix_fields[] = {
    {"lat", NULL, NGI_NUMBER, NGI_REQUIRED, NGI_AT(ng112_aml_fix, lat)},
    {"lon", NULL, NGI_NUMBER, NGI_REQUIRED, NGI_AT(ng112_aml_fix, lon)},
    MEASURE("radius", radius),
    MEASURE("confidence", confidence),
    FLAGGED("altitude", altitude),
    MEASURE("verticalAccuracy", vertical_accuracy),
    FLAGGED("altitudeMsl", altitude_msl),
    MEASURE("verticalAccuracyMsl", vertical_accuracy_msl),
    FLAGGED("bearing", bearing),
    FLAGGED("speed", speed),
    {"floor", NULL, NGI_TEXT, NGI_AT(ng112_aml_fix, floor)},
    {"method", NULL, NGI_ENUM, NGI_AT(ng112_aml_fix, method), .names = method_names},
};

#define RANGE(measure, least, most) \
  [measure] = {&fix_fields[FIRST_MEASURE + (measure)], least, most}

const ngi_aml_range ngi_aml_measures[] = {
    RANGE(NGI_AML_RADIUS, 0, HALF_ROUND_THE_EARTH),
    RANGE(NGI_AML_CONFIDENCE, 0, 100),
    RANGE(NGI_AML_ALTITUDE, -FAR_ABOVE_ANY_NETWORK, FAR_ABOVE_ANY_NETWORK),
    RANGE(NGI_AML_VERTICAL_ACCURACY, 0, FAR_ABOVE_ANY_NETWORK),
    RANGE(NGI_AML_ALTITUDE_MSL, -FAR_ABOVE_ANY_NETWORK, FAR_ABOVE_ANY_NETWORK),
    RANGE(NGI_AML_VERTICAL_ACCURACY_MSL, 0, FAR_ABOVE_ANY_NETWORK),
    RANGE(NGI_AML_BEARING, 0, 360),
    RANGE(NGI_AML_SPEED, 0, 10000),
};

bool ngi_aml_is_nowhere(double lat, double lon) {
  return fabs(lat) < 0.5e-7 && fabs(lon) < 0.5e-7;
}

static bool check_range(ngi_report *report, uint32_t line, const char *name, double value,
                        double least, double most) {
  return (value >= least && value <= most) ||
         ngi_reject(report, NG112_ERR_INVALID, line, "%s is %s; it must be from %s to %s", name,
                    ngi_number_format(value).text, ngi_number_format(least).text,
                    ngi_number_format(most).text);
}

static bool finish_fix(ngi_report *report, uint32_t line, void *object) {
  const ng112_aml_fix *fix = object;
  if (!check_range(report, line, "lat", fix->lat, -90, 90) ||
      !check_range(report, line, "lon", fix->lon, -180, 180))
    return false;
  for (size_t i = 0; i < NGI_AML_MEASURE_COUNT; i++) {
    const ngi_aml_range *range = &ngi_aml_measures[i];
    if (!check_range(report, line, range->field->json,
                     NGI_MEMBER(double, fix, range->field->offset), range->least, range->most))
      return false;
  }
  return !ngi_aml_is_nowhere(fix->lat, fix->lon) ||
         ngi_reject(report, NG112_ERR_INVALID, line,
                    "the fix is 0,0, which AML reads as no location; leave the fix out");
}

const ngi_record ngi_aml_fix_record = {"fix", .size = sizeof(ng112_aml_fix), NGI_FIELDS(fix_fields),
                                       .finish = finish_fix, NGI_RESERVED(ng112_aml_fix)};

#define IN_ENVELOPE(member) NGI_AT(ng112_aml_envelope, member)

static const ngi_field envelope_fields[] = {
    {"packing", NULL, NGI_ENUM, IN_ENVELOPE(packing), .names = packing_names},
    {"hasPort", NULL, NGI_BOOL, IN_ENVELOPE(has_port)},
    {"port", NULL, NGI_INTEGER, IN_ENVELOPE(port)},
    {"sourcePort", NULL, NGI_INTEGER, IN_ENVELOPE(source_port)},
    {"isPdu", NULL, NGI_BOOL, IN_ENVELOPE(is_pdu)},
    {"hasSmsc", NULL, NGI_BOOL, IN_ENVELOPE(has_smsc)},
    {"smsc", NULL, NGI_TEXT, IN_ENVELOPE(smsc)},
    {"smscTime", NULL, NGI_TIME, IN_ENVELOPE(smsc_time)},
    {"armour", NULL, NGI_ENUM, IN_ENVELOPE(armour), .names = armour_names},
};

static bool finish_envelope(ngi_report *report, uint32_t line, void *object) {
  ng112_aml_envelope *envelope = object;
  envelope->has_port |= envelope->port || envelope->source_port;
  envelope->has_smsc |= envelope->smsc != NULL;
  if (!envelope->is_pdu && (envelope->has_smsc || envelope->smsc_time))
    return ngi_reject(report, NG112_ERR_INVALID, line,
                      "the service centre's address and time need isPdu");
  return check_range(report, line, "port", envelope->port, 0, UINT16_MAX) &&
         check_range(report, line, "sourcePort", envelope->source_port, 0, UINT16_MAX);
}

static const ngi_record envelope_record = {"envelope", .size = sizeof(ng112_aml_envelope),
                                           NGI_FIELDS(envelope_fields), .finish = finish_envelope,
                                           NGI_RESERVED(ng112_aml_envelope)};

static const ngi_field item_fields[] = {
    {"key", NULL, NGI_TEXT, NGI_AT(ng112_aml_item, key)},
    {"value", NULL, NGI_TEXT, NGI_AT(ng112_aml_item, value)},
};

static bool finish_item(ngi_report *report, uint32_t line, void *object) {
  ng112_aml_item *item = object;
  if (!item->value)
    item->value = "";
  return item->key || ngi_reject(report, NG112_ERR_INVALID, line, "an extra item needs a key");
}

static const ngi_record item_record = {"item", .size = sizeof(ng112_aml_item),
                                       NGI_FIELDS(item_fields), .finish = finish_item};

#define AT(member) NGI_AT(ng112_aml, member)
#define TEXT(name, member) \
  { name, NULL, NGI_TEXT, AT(member) }

static const ngi_field fields[] = {
    {"type", NULL, NGI_ENUM, AT(type), .names = type_names},
    {"trigger", NULL, NGI_ENUM, AT(trigger), .names = trigger_names},
    {"fix", NULL, NGI_RECORD, AT(fix), .record = &ngi_aml_fix_record},
    {"error", NULL, NGI_DIAGNOSTIC, AT(error)},
    {"time", NULL, NGI_TIME, AT(time)},
    {"callTime", NULL, NGI_TIME, AT(call_time)},
    TEXT("number", number),
    TEXT("emergencyNumber", emergency_number),
    TEXT("imsi", imsi),
    TEXT("imei", imei),
    TEXT("iccid", iccid),
    TEXT("mcc", mcc),
    TEXT("mnc", mnc),
    TEXT("homeMcc", home_mcc),
    TEXT("homeMnc", home_mnc),
    TEXT("languages", languages),
    TEXT("model", model),
    TEXT("version", version),
    TEXT("hmac", hmac),
    {"envelope", NULL, NGI_RECORD, AT(envelope), .record = &envelope_record},
    {"extraItems", NULL, NGI_RECORD, NGI_LIST,
     NGI_AT_WITH(ng112_aml, extra_items, extra_item_count), .record = &item_record},
};

const ngi_record ngi_aml_record = {"aml", .size = sizeof(ng112_aml), NGI_FIELDS(fields),
                                   .diagnostics_offset = offsetof(ng112_aml, diagnostics)};
