/* Whatever the host is like: older, newer, short of memory, or in another country. */
#include "unit/codec/messages.h"

#include <stdlib.h>

#include "support/allocator.h"
#include "support/guest.h"

TEST(a_shorter_struct_is_read_no_further_than_its_size) {
  const ng112_civic whole = {offsetof(ng112_civic, a2), .country = "AT", .a1 = "Tirol",
                             .a2 = "Imst"};
  ng112_civic *older = memcpy(keep(malloc(whole.size)), &whole, whole.size);
  ck_assert_str_eq(to_json(NEW(ng112_message, .civic = older)),
                   requoted("{'civic':{'country':'AT','A1':'Tirol'}}"));
  assert_xpath(encode(NEW(ng112_message, .civic = &whole)), "/", "ATTirol");
  ck_assert_ptr_null(ng112_civic_get(&whole, "A2"));
  ck_assert_int_eq(ng112_civic_set(older, "A2", "Imst"), NG112_ERR_NOT_FOUND);
}

TEST(a_longer_struct_is_taken_unless_it_sets_what_is_unknown) {
  struct {
    ng112_shape shape;
    double later[4];
  } newer = {.shape = {sizeof newer, NG112_SHAPE_POINT, .lat = 1, .lon = 2}};
  assert_xpath(encode(NEW(ng112_message, .shape = &newer.shape)), "/", "1 2");
  newer.later[3] = 6;
  assert_fails(try_encode(NEW(ng112_message, .shape = &newer.shape)), NG112_ERR_ARGUMENT,
               "newer member");
}

static const size_t unset_sizes[] = {0, 1, sizeof(void *)};

TEST_EACH(a_struct_without_its_size_is_refused_at_any_depth, unset_sizes) {
  const ng112_text note = {unset_sizes[_i], .text = "a"};
  const ng112_lost lost = {unset_sizes[_i], .type = NG112_LOST_LIST_SERVICES};
  const ng112_message message = {unset_sizes[_i], .civic = NEW(ng112_civic, .a3 = "Graz")};
  ng112_bytes *xml;
  assert_fails(ng112_lost_encode(context, &lost, &xml), NG112_ERR_ARGUMENT, "size is not set");
  assert_fails(ng112_pidf_encode(context, NEW(ng112_pidf, .notes = LIST(ng112_text, &note)), &xml),
               NG112_ERR_ARGUMENT, "size is not set");
  assert_fails(try_encode(&message), NG112_ERR_ARGUMENT, "size is not set");
}

TEST(null_arguments_are_refused) {
  ng112_bytes *xml;
  ng112_pidf *pidf;
  assert_fails(ng112_pidf_decode(context, NULL, 1, &pidf), NG112_ERR_ARGUMENT, "NULL");
  assert_fails(ng112_pidf_decode(context, "<a/>", 4, NULL), NG112_ERR_ARGUMENT, "NULL");
  assert_fails(ng112_pidf_encode(context, NULL, &xml), NG112_ERR_ARGUMENT, "NULL");
  ck_assert_int_eq(ng112_pidf_decode(NULL, "<a/>", 4, &pidf), NG112_ERR_ARGUMENT);
  ck_assert(!xml && !pidf && !ng112_pidf_choose(NULL, NULL));
}

static const char *const rich[] = {
    PRESENCE(TUPLE(
        "1", "<gml:Polygon><gml:exterior><gml:LinearRing><gml:coordinates>1.5,1 2,2.5 "
             "1.5,3</gml:coordinates>"
             "</gml:LinearRing></gml:exterior></gml:Polygon><x:e xmlns:y='urn:y?&amp;' y:a='1'/>"
             "<ca:civicAddress x:a='1'><ca:country>at</ca:country><ca:A3 "
             "xml:lang='fr'>N\xEEmes</ca:A3><x:g>7</x:g></ca:civicAddress>")
                 TUPLE("1", POINT("91 0") "<con:confidence>68</con:confidence>")),
    "<EmergencyCallData.SubscriberInfo><SubscriberData><vcard><tel><parameters><type>cell</type></"
    "parameters><uri>tel:1</uri></tel>"
    "<group "
    "name='g'><fn>Anna</fn><group/></group></vcard></SubscriberData></"
    "EmergencyCallData.SubscriberInfo>",
    LOST("findServiceResponse", "",
         "<mapping lastUpdated='2026-01-02T03:04:05Z' source='a.example' "
         "sourceId='1'><serviceBoundary>" VIENNA CIVIC(
             "<ca:A1>W</ca:A1>") "</serviceBoundary></mapping><locationValidation><valid>A1 "
                                 "x:g</valid></locationValidation><path><via "
                                 "source='a.example'/></path>"),
    HELD("locationRequest", "responseTime='1.5' x:a='1'",
         "<locationType>civic,Geodetic</locationType>" KNOWN_AS(
             "<msisdn>+33 639980001</msisdn><x:id xmlns:x='urn:x'/>")),
    HELD("locationResponse", "",
         "<locationUriSet "
         "expires='2030-01-01T00:00:00Z'><locationURI>https://a.example/1</locationURI></"
         "locationUriSet>" PRESENCE(TUPLE("t", VIENNA))),
    HELD("error", "code='badIdentifier'",
         "<message>No</message><requiredIdentifiers>imei x:id</requiredIdentifiers>"),
};

/* Success must mean the whole result, not one with a part missing. */
static int go_round(ng112_context *own, const void *user) {
  const char *const *texts = user;
  ng112_message *read = NULL, *viewed = NULL;
  ng112_bytes *json = NULL, *xml = NULL;
  int error = ng112_message_decode(own, texts[0], strlen(texts[0]), &read);
  if (!error)
    error = ng112_message_to_json(own, read, NG112_JSON_COMPACT, &json);
  if (!error)
    error = ng112_message_from_json(own, json->data, json->len, &viewed);
  if (!error)
    error = ng112_message_encode(own, viewed, &xml);
  ck_assert(error || (strcmp(xml->data, texts[1]) == 0 && strcmp(remarks(read), texts[2]) == 0));
  ng112_message_free(read);
  ng112_message_free(viewed);
  ng112_bytes_free(json);
  ng112_bytes_free(xml);
  return error;
}

static int go_round_again_after_a_failure(ng112_context *own, const void *user) {
  int error = go_round(own, user);
  ck_assert(!error || go_round(own, user) == 0);
  return error;
}

TEST_EACH(each_allocation_may_fail, rich) {
  const ng112_message *message = decode(rich[_i]);
  const char *texts[] = {rich[_i], encode(message), remarks(message)};
  fail_each_allocation(go_round_again_after_a_failure, texts);
}

TEST(the_locale_and_the_time_zone_change_nothing) {
  ck_assert_msg(become_odd_host(), "this test needs de_DE.UTF-8 or localedef");
  const ng112_message *message = decode(PRESENCE("<tuple id='t'><status>" GEOPRIV(
      POINT("48.2 16.370000000000005 1.5e-30")) "</status><timestamp>2026-01-01T12:00:00</"
                                                "timestamp></tuple>"));
  const ng112_shape *shape = first_location(message)->shape;
  ck_assert(shape->lat == 48.2 && shape->lon == 16.370000000000005 && shape->altitude == 1.5e-30);
  ck_assert_int_eq(message->pidf->components[0]->timestamp, INT64_C(1767268800000000));
  const char *xml = assert_stable(message);
  assert_xpath(xml, "//gml:pos", "48.2 16.370000000000005 1.5e-30");
  assert_xpath(xml, "//pidf:timestamp", "2026-01-01T12:00:00Z");
}
