#include "unit/geo/maps.h"

#define PLACE(name, elements) FEATURE("'uri':'sip:" name "','civic':{" elements "}", "null")
#define FR "'country':'FR',"
#define POLICE "urn:service:sos.police"

static const char *const places[] = {
    FEATURE("'uri':'sip:france','civic':{'country':'FR'}", BOX(0, 0, 1, 1)),
    PLACE("essonne", FR "'A2':'Essonne'"),
    PLACE("evry", FR "'A2':'Essonne','A3':'\xC3\x89vry'"),
    PLACE("post", FR "'A2':'Essonne','PC':'91000'"),
    PLACE("street", FR "'A3':'\xC3\x89vry','RD':'Rue Haute'"),
    PLACE("twin-1", FR "'A3':'Jumelle'"),
    PLACE("twin-2", FR "'A3':'JUMELLE'"),
    PLACE("neustadt-1", "'country':'DE','A3':'Neustadt'"),
    PLACE("neustadt-2", "'country':'DE','A3':'Neustadt'"),
    PLACE("ulm", "'country':'DE','A3':'Ulm'"),
    PLACE("ulm", "'country':'DE','A3':'ULM'"),
    FEATURE("'uri':'sip:police','service':'" POLICE "','civic':{" FR "'A2':'Essonne'}", "null"),
    NULL};

#define ESSONNE .country = "FR", .a2 = "Essonne"

static const struct {
  const ng112_civic *address;
  const char *service, *name;
} addresses[] = {
    {ADDRESS(.country = "FR", .a2 = "Ain", .hno = "1"), NULL, "france"},
    {ADDRESS(ESSONNE, .a3 = "Massy"), NULL, "essonne"},
    {ADDRESS(ESSONNE, .a3 = "\xC3\x89vry", .rd = "Rue Basse"), NULL, "evry"},
    {ADDRESS(ESSONNE, .pc = "91000"), NULL, "post"},
    /* The finest element decides: a town before a postal code, a road before both. */
    {ADDRESS(ESSONNE, .pc = "91000", .a3 = "\xC3\x89vry"), NULL, "evry"},
    {ADDRESS(ESSONNE, .pc = "91000", .a3 = "\xC3\x89vry", .rd = "Rue Haute"), NULL, "street"},
    /* All of an area's elements are needed. */
    {ADDRESS(.country = "FR", .a3 = "\xC3\x89vry"), NULL, "france"},
    {ADDRESS(.a2 = "Essonne"), NULL, "-"},
    {ADDRESS(.country = "BE", .a2 = "Essonne"), NULL, "-"},
    /* Case, white space and the encoding of an accent do not count. The accent itself does. */
    {ADDRESS(.country = "fr", .a2 = " ESSONNE ", .a3 = "\xC3\xA9VRY"), NULL, "evry"},
    {ADDRESS(ESSONNE, .a3 = "E\xCC\x81vry", .rd = "rue \t haute"), NULL, "street"},
    {ADDRESS(ESSONNE, .a3 = "Evry"), NULL, "essonne"},
    /* Equal areas with different URIs are never chosen between. */
    {ADDRESS(.country = "DE", .a3 = "Neustadt"), NULL, "?"},
    {ADDRESS(.country = "FR", .a3 = "Jumelle"), NULL, "france"},
    {ADDRESS(.country = "DE", .a3 = "Ulm"), NULL, "ulm"},
    {ADDRESS(ESSONNE, .a3 = "\xC3\x89vry"), POLICE, "police"},
    {ADDRESS(.country = "DE", .a3 = "Ulm"), POLICE, "ulm"},
};

TEST_EACH(the_most_specific_address_wins_in_any_order, addresses) {
  for (int backwards = 0; backwards < 2; backwards++) {
    ng112_boundaries *set = load_features(places, backwards);
    answer found =
        ask(set, addresses[_i].service, (ng112_location){.civic = addresses[_i].address});
    ck_assert_str_eq(found.name, addresses[_i].name);
    ng112_boundaries_free(set);
  }
}

TEST(the_address_decides_only_where_the_shape_touches_nothing) {
  ng112_boundaries *set = load_features(places, false);
  ng112_shape shape = POINT(0.5, 0.5);
  ng112_location location = {.shape = &shape, .civic = ADDRESS(ESSONNE)};
  answer found = ask(set, NULL, location);
  ck_assert_str_eq(found.name, "france");
  ck_assert(!found.by_civic);
  shape.lat = 5;
  found = ask(set, "urn:service:sos.fire", location);
  ck_assert_str_eq(found.name, "essonne");
  ck_assert(found.by_civic && found.substituted && found.share == 1);
  ng112_boundaries_free(set);
}

TEST(the_address_decides_beside_a_shape_that_is_too_large_to_draw) {
  ng112_boundaries *set = load_features(places, false);
  ng112_shape anywhere = CIRCLE(48, 2, 2e7);
  answer found = ask(set, NULL, (ng112_location){.shape = &anywhere, .civic = ADDRESS(ESSONNE)});
  ck_assert_str_eq(found.name, "essonne");
  ck_assert(found.by_civic);
  ng112_boundaries_free(set);
}

TEST(the_address_in_another_language_may_be_the_more_specific) {
  ng112_boundaries *set = load_features(places, false);
  const ng112_civic *others[] = {ADDRESS(ESSONNE), ADDRESS(.country = "FR")};
  ng112_location location = {.civic = ADDRESS(.country = "FR", .a2 = "Essona"),
                             .extra_civics = others,
                             .extra_civic_count = 2};
  ck_assert_str_eq(ask(set, NULL, location).name, "essonne");
  ng112_boundaries_free(set);
}

TEST(a_set_of_addresses_alone_has_no_ground) {
  ng112_boundaries *set = load(PLACE("a", "'country':'FR'"), NULL);
  ck_assert_str_eq(name_at(set, 0, 0), "-");
  ck_assert_str_eq(ask_shape(set, &(ng112_shape)CIRCLE(0, 0, 1000)).name, "-");
  ng112_boundaries_free(set);
}
