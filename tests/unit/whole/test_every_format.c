/* What holds for every format, on samples that together reach each text field of the tables. */
#include <stdlib.h>

#include "codec/aml/aml.h"
#include "codec/civic/civic.h"
#include "codec/data/data.h"
#include "codec/held/held.h"
#include "codec/identity/identity.h"
#include "codec/lost/lost.h"
#include "codec/pemea/pemea.h"
#include "codec/pidf/pidf.h"
#include "codec/shape/shape.h"
#include "codec/state/state.h"
#include "support/allocator.h"
#include "unit/codec/messages.h"
#include "unit/whole/injection.h"

#define TOWN \
  "<ca:civicAddress xml:lang='fr' x:a='1'>\n<ca:country>FR</ca:country>\n" \
  "<ca:A3 xml:lang='oc'>Nimes</ca:A3>\n<x:gate xml:lang='en'>7</x:gate></ca:civicAddress>"
#define REFERENCE "<DataProviderReference>a@example.org</DataProviderReference>\n"
#define BLOCK(name, parts) \
  "<EmergencyCallData." name " xmlns='" IETF "EmergencyCallData:" name "'>\n" REFERENCE parts \
  "</EmergencyCallData." name ">"
#define CARD \
  "<vcard xmlns='" IETF "vcard-4.0'>\n<group name='g'><tel><parameters><type><text>cell</text>" \
  "</type></parameters>\n<uri>tel:1</uri></tel></group></vcard>"
#define PEMEA(root, attributes, parts) \
  "<" root " xmlns='urn:pemea:apps:xml:ns:pemea:base' " attributes ">\n" parts "</" root ">"
#define WHEN "timeStamp='2026-01-15T12:00:00Z'"
#define ROUTE \
  "<route msgSeq='s'><hops><hop position='0' " WHEN "><node>https://ap.example/</node></hop>" \
  "</hops></route>\n"
#define VIA "<path><via source='a.example'/></path>\n"
#define MAPPING(parts) \
  "<mapping expires='NO-CACHE' lastUpdated='2026-01-02T03:04:05Z' source='a.example' " \
  "sourceId='1'>\n" parts "</mapping>\n"
#define SOS "<service>urn:service:sos</service>\n"
#define SIP_HEAD \
  "Via: SIP/2.0/UDP a.example;branch=z9hG4bK1\r\nFrom: <sip:a@example.org>;tag=1\r\n" \
  "To: <urn:service:sos>\r\nCall-ID: 1\r\nCSeq: 1 MESSAGE\r\n"

static const char *const samples[] = {
    "<?xml version='1.0' encoding='UTF-8'?>\n" PRESENCE(
        "\n<tuple id='t'><status><gp:geopriv>\n" INFO(
            VIENNA
            "<con:confidence>68</con:confidence><dyn:Dynamic><dyn:speed>1</dyn:speed>"
            "</dyn:Dynamic>") "\n<gp:usage-rules><gbp:note-well>a</gbp:note-well>"
                              "</gp:usage-rules>\n<gp:method>GPS</gp:method><gp:provided-by>"
                              "<EmergencyCallDataReference xmlns='" IETF "EmergencyCallData'"
                              " purpose='EmergencyCallData.Comment' ref='https://a.example/'/>"
                              "</gp:provided-by></gp:geopriv></status>\n"
                              "<contact priority='1'>sip:a@example.org</contact></tuple>\n"
                              "<dm:device id='d'><dm:deviceID>mac:1</dm:deviceID></dm:device>"),
    BLOCK("ProviderInfo",
          "<DataProviderString>A</DataProviderString><TypeOfProvider>Other</TypeOfProvider>\n"
          "<ContactURI>tel:1</ContactURI><Language>en</Language>"),
    BLOCK("ServiceInfo", "<ServiceType>wireless</ServiceType>\n"
                         "<ServiceMobility>Mobile</ServiceMobility>"),
    BLOCK("DeviceInfo", "<UniqueDeviceID TypeOfDeviceID='IMEI'>1</UniqueDeviceID>\n"
                        "<DeviceSpecificData>https://a.example/</DeviceSpecificData>"
                        "<DeviceSpecificType>VEDS</DeviceSpecificType>"),
    BLOCK("Comment", "<Comment xml:lang='en'>one\ntwo</Comment>"),
    LOST("findService", "", "\n<location id='a' profile='civic'>" TOWN "</location>\n" SOS),
    LOST("findServiceResponse", "",
         MAPPING("<displayName xml:lang='en'>A</displayName>" SOS
                 "<serviceBoundary profile='geodetic-2d'>" VIENNA "</serviceBoundary>\n"
                 "<uri>sip:a@example.org</uri><serviceNumber>112</serviceNumber>")
             MAPPING(SOS "<serviceBoundaryReference source='a.example' key='k'/>") //
         "<locationValidation><valid>A1</valid></locationValidation>\n<warnings source='a.example'>"
         "<serviceSubstitution message='a' xml:lang='en'/></warnings>" VIA
         "<locationUsed id='a'/>"),
    LOST("listServicesResponse", "",
         "<serviceList>urn:service:sos\nurn:service:sos.fire"
         "</serviceList>" VIA),
    LOST("getServiceBoundary", "key='k'", ""),
    LOST("errors", "source='a.example'", "<locationProfileUnrecognized unsupportedProfiles='a'/>"),
    LOST("redirect", "source='a.example' target='b.example'", ""),
    HELD("locationRequest", "",
         "\n" KNOWN_AS("<uri>tel:+33639980001</uri>\n<ip v='4'>192.0.2.1</ip>")),
    HELD("locationResponse", "",
         "<locationUriSet expires='2030-01-01T00:00:00Z'>\n"
         "<locationURI>https://a.example/1</locationURI></locationUriSet>"),
    HELD("error", "code='badIdentifier'", "<message>No</message>"),
    "<device xmlns='" IETF "geopriv:held:id'>\n<nai>a@example.org</nai><imsi>001019876543210</imsi>"
    "<imei>353456789012348</imei><min>1234567890</min><mac>00-00-5E-00-53-01</mac>\n"
    "<udpport>5060</udpport><duid>0003000100005E005301</duid><fqdn>a.example</fqdn></device>",
    "<gs:Circle" PREFIXES CRS_2D ">" POS("48.2\n16.37") METRES("radius", "5") "</gs:Circle>",
    PEMEA("emergencyDataSend", "ttl='5' onErrorPost='https://ap.example/e'",
          ROUTE "<callerIds><callerId typeOfId='MSISDN'>tel:+15555550123</callerId></callerIds>\n"
                "<apMoreInformation><information typeOfInfo='RTT'>https://ap.example/t"
                "</information></apMoreInformation>" PRESENCE(TUPLE("t", VIENNA))),
    PEMEA("emergencyDataReceived", WHEN,
          ROUTE "<delivery destType='ASP'>https://asp.example/</delivery>"),
    PEMEA("error", WHEN " reason='new'", ROUTE "<message>403</message>"),
    PEMEA("EmergencyCallData.UserInfo", "", CARD),
    "{\"uri\":\"https://rooms.example/r\",\n\"token\":\"b1\"}",
    "{\"elementId\":\"a.example\",\n\"state\":\"down\",\"reason\":\"a\"}",
    "{\"service\":{\"name\":\"PSAP\",\"domain\":\"a.example\",\"serviceId\":\"b.example\"},\n"
    "\"serviceState\":{\"state\":\"Normal\"},\"securityPosture\":{\"posture\":\"Red\"}}",
    "{\"queueUri\":\"sip:a@b\",\n\"queueLength\":0,\"queueMaxLength\":1,\"state\":\"full\"}",
    "{\"invite\":\"INVITE tel:112 SIP/2.0\",\n\"inviteTimestamp\":\"2026-01-31T12:00:00Z\","
    "\"cancelTimestamp\":\"2026-01-31T12:00:02Z\"}",
    "{\"queueUri\":\"sip:a@b\",\n\"dequeuerUri\":\"sip:c@d\",\"expirationTime\":60}",
    "A\"ML=1;lt=+45.5;lg=+4.5;rd=9;top=20260207181530;pm=G;si=1;ei=2;mcc=001;mnc=01;x=1",
    "A\"ML=2;en=112;et=1770488125;lo=45.5,4.5,9.0;lt=5;ei=2;nc=00101;hc=00101;lg=fr;x=1",
    "v=1&location_latitude=45.5&location_longitude=4.5&location_floor=2&device_model=a&x=1",
    /* An SMS-DELIVER with a service centre, and A"ML=2;ei=1 */
    "02910F040B913336990800F10000622070815123000B415193D993EDCAE95E0C",
    "MESSAGE urn:service:sos SIP/2.0\r\n" SIP_HEAD
    "Content-Type: text/plain\r\nContent-Length: 13\r\n\r\na\r\nb\r\nc\r\nd\r\ne",
    "SIP/2.0 200 OK\r\n" SIP_HEAD "Content-Length: 0\r\n\r\n",
};

#define ROOT(member, record) \
  { offsetof(ng112_message, member), &(record) }

/* SIP has no table. */
static const struct {
  size_t offset;
  const ngi_record *record;
} roots[] = {ROOT(pidf, ngi_pidf_record),     ROOT(lost, ngi_lost_record),
             ROOT(civic, ngi_civic_record),   ROOT(data_block, ngi_data_block_record),
             ROOT(shape, ngi_shape_record),   ROOT(held, ngi_held_record),
             ROOT(device, ngi_device_record), ROOT(aml, ngi_aml_record),
             ROOT(state, ngi_state_record),   ROOT(dequeue, ngi_dequeue_record),
             ROOT(pemea, ngi_pemea_record),   ROOT(pemea_invocation, ngi_pemea_invocation_record)};

_Static_assert(sizeof(ng112_message) ==
                   offsetof(ng112_message, pidf) + sizeof(void *) + COUNT(roots) * sizeof(void *),
               "a new format needs a root and a sample");

/* Text stays text */

static const ngi_field *reached[1024];
static size_t reached_count;

static bool was_reached(const ngi_field *field) {
  for (size_t i = 0; i < reached_count; i++)
    if (reached[i] == field)
      return true;
  return false;
}

static bool is_text(const ngi_field *field) {
  return field->json && !(field->flags & NGI_MISPLACED) &&
         (field->kind == NGI_TOKEN || field->kind == NGI_TEXT || field->kind == NGI_EXTENSION);
}

static void check_written(int error, ng112_bytes *bytes) {
  if (error)
    assert_one_line(ng112_context_error(context));
  else
    assert_nothing_injected(bytes->data, bytes->len);
  ng112_bytes_free(bytes);
}

static void spoil_text(const ng112_message *message, const char **text, const char *usual) {
  const char *before = *text;
  /* Inside an extension, markup is the host's to write. */
  for (int is_at_end = *usual == '<'; is_at_end < 2; is_at_end++) {
    for (size_t i = 0; i < COUNT(breakouts); i++) {
      ng112_bytes *bytes;
      *text = spoilt(usual, breakouts[i], is_at_end);
      int error = ng112_message_encode(context, message, &bytes);
      if (!error && message->aml && message->aml->envelope)
        ng112_bytes_free(bytes);
      else
        check_written(error, bytes);
      if (!is_at_end)
        continue;
      error = ng112_message_to_json(context, message, NG112_JSON_COMPACT, &bytes);
      if (!error && strpbrk(bytes->data, "\r\n"))
        ck_abort_msg("%s: the compact view has a line end", search.subject);
      check_written(error, bytes);
    }
  }
  *text = before;
}

static void spoil_field(const ng112_message *message, const ngi_field *field, void *object) {
  size_t count;
  const char **items = (const char **)ngi_field_items(field, object, &count);
  const char *usual = count ? *items : field->kind == NGI_EXTENSION ? "<e xmlns='urn:x'/>" : "a";
  search = (struct search){.subject = field->json};
  if (count || !(field->flags & NGI_LIST)) {
    spoil_text(message, items, usual);
    return;
  }
  const char *item = NULL;
  NGI_MEMBER(const char **, object, field->offset) = &item;
  NGI_MEMBER(size_t, object, field->aux) = 1;
  spoil_text(message, &item, usual);
  NGI_MEMBER(const char **, object, field->offset) = NULL;
  NGI_MEMBER(size_t, object, field->aux) = 0;
}

static void spoil_record(const ng112_message *message, const ngi_record *record, int32_t variant,
                         void *object) {
  for (const ngi_field *field = record->fields; field < record->fields + record->field_count;
       field++) {
    if (!ngi_field_applies(field, variant) || (field->flags & NGI_MISPLACED))
      continue;
    if (field->kind == NGI_GROUP) {
      spoil_record(message, field->record, variant, object);
    } else if (field->json && field->record) {
      size_t count;
      void *const *items = (void *const *)ngi_field_items(field, object, &count);
      for (size_t i = 0; i < count; i++)
        spoil_record(message, field->record, ngi_variant_of(field->record, items[i]), items[i]);
    } else if (is_text(field)) {
      /* Once is enough for an absent text, except in AML, which has three writers. */
      bool is_new = !was_reached(field);
      if (is_new || message->aml || ngi_field_is_set(field, object, variant))
        spoil_field(message, field, object);
      if (is_new && reached_count < COUNT(reached))
        reached[reached_count++] = field;
    }
  }
}

static void spoil_sip(const ng112_message *message) {
  ng112_sip *sip = (ng112_sip *)message->sip;
  ng112_header *header = (ng112_header *)sip->headers;
  const char **texts[] = {&sip->method, &sip->uri, &sip->reason, &header->name, &header->value};
  search = (struct search){"SIP", .allows_parameters = true};
  for (size_t i = 0; i < COUNT(texts); i++)
    if (*texts[i])
      spoil_text(message, texts[i], *texts[i]);
}

static const char *missed_in(const ngi_record *record, int depth) {
  const char *missed = "";
  for (size_t i = 0; depth < 12 && i < record->field_count; i++) {
    const ngi_field *field = &record->fields[i];
    if (is_text(field) && !was_reached(field))
      return format("%s: %s", record->name, field->json);
    if (field->record && field->record != record && !(field->flags & NGI_MISPLACED) &&
        *(missed = missed_in(field->record, depth + 1)))
      break;
  }
  return missed;
}

static ng112_message *read_sample(const char *text) {
  ng112_message *message;
  int error = ng112_message_decode(context, text, strlen(text), &message);
  ck_assert_msg(!error, "%s in %.900s", ng112_context_error(context), text);
  return message;
}

TEST(no_text_field_of_any_table_breaks_out) {
  for (size_t i = 0; i < COUNT(samples); i++) {
    ng112_message *message = read_sample(samples[i]);
    ng112_bytes *bytes;
    ck_assert_msg(!ng112_message_encode(context, message, &bytes), "sample %zu: %s", i,
                  ng112_context_error(context));
    ng112_bytes_free(bytes);
    if (message->sip)
      spoil_sip(message);
    for (size_t j = 0; j < COUNT(roots); j++) {
      void *root = NGI_MEMBER(void *, message, roots[j].offset);
      if (root)
        spoil_record(message, roots[j].record, ngi_variant_of(roots[j].record, root), root);
    }
    ng112_message_free(message);
  }
  for (size_t j = 0; j < COUNT(roots); j++)
    ck_assert_str_eq(missed_in(roots[j].record, 0), "");
}

/* The JSON view is a way in too, and there a text can hold a NUL. */

static char *view_of(const char *text) {
  ng112_message *message = read_sample(text);
  ng112_bytes *json;
  assert_ok(ng112_message_to_json(context, message, NG112_JSON_COMPACT, &json));
  char *view = format("%s", json->data);
  ng112_bytes_free(json);
  ng112_message_free(message);
  return view;
}

TEST(a_nul_cuts_no_text_of_a_view_short) {
  for (size_t i = 0; i < COUNT(samples); i++) {
    const char *view = view_of(samples[i]);
    for (const char *end = view; (end = strchr(end + 1, '"'));) {
      if (!strchr(",:]}", end[1]) || end[-1] == '\\')
        continue;
      const char *json = format("%.*s\\u0000injected%s", (int)(end - view), view, end);
      ng112_message *message;
      if (!ng112_message_from_json(context, json, strlen(json), &message) &&
          !(message->sip && memchr(message->sip->body, 0, message->sip->body_len)))
        ck_abort_msg("this is taken: %.900s", json);
      ng112_message_free(message);
    }
  }
}

/* Pasted from a log */

static const char *with_line_ends(const char *text, const char *end) {
  char *out = keep(calloc(strlen(text) + 1, 3));
  for (char *at = out; *text; text++)
    if (*text == '\n')
      at = stpcpy(at, end);
    else if (*text != '\r')
      *at++ = *text;
  return out;
}

TEST(line_ends_and_blank_lines_round_a_message_change_nothing) {
  static const char *const frames[][3] = {{"", "\n", "\n"},
                                          {"\n\n", "\n", "\n\n"},
                                          {"\r\n", "\r\n", "\r\n"},
                                          {" \t\n", "\n", " \n"},
                                          {"\xEF\xBB\xBF\r\n", "\r\n", "\r\n\r\n"},
                                          {"\xEF\xBB\xBF", "\n", "\n"}};
  for (size_t i = 0; i < COUNT(samples); i++) {
    const char *clean = view_of(samples[i]);
    for (size_t j = 0; j < COUNT(frames); j++) {
      const char *pasted = view_of(
          format("%s%s%s", frames[j][0], with_line_ends(samples[i], frames[j][1]), frames[j][2]));
      ck_assert_msg(strcmp(pasted, clean) == 0, "frame %zu: %.600s\nnot %.600s", j, pasted, clean);
    }
  }
}

/* Memory runs out */

/* Success must mean the whole result. `user` has the sample, its view and its encoding. */
static int go_round(ng112_context *own, const void *user) {
  const char *const *texts = user;
  ng112_message *read = NULL, *viewed = NULL;
  ng112_bytes *json = NULL, *wire = NULL;
  int error = ng112_message_decode(own, texts[0], strlen(texts[0]), &read);
  if (!error)
    error = ng112_message_to_json(own, read, NG112_JSON_COMPACT, &json);
  if (!error)
    error = ng112_message_from_json(own, json->data, json->len, &viewed);
  if (!error)
    error = ng112_message_encode(own, viewed, &wire);
  ck_assert(!json || strcmp(json->data, texts[1]) == 0);
  ck_assert(!wire || strcmp(wire->data, texts[2]) == 0);
  ng112_message_free(read);
  ng112_message_free(viewed);
  ng112_bytes_free(json);
  ng112_bytes_free(wire);
  return error;
}

TEST(each_allocation_for_each_format_may_fail) {
  for (size_t i = 0; i < COUNT(samples); i++) {
    ng112_message *message = read_sample(samples[i]);
    ng112_bytes *wire;
    assert_ok(ng112_message_encode(context, message, &wire));
    fail_each_allocation(go_round, (const char *[]){samples[i], view_of(samples[i]), wire->data});
    ng112_bytes_free(wire);
    ng112_message_free(message);
  }
}
