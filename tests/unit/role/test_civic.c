/* RFC 5222 sections 8.4.2 and 12.3. */
#include "support/lost_wire.h"

#define ECRF "ecrf.example"
#define AT_ADDRESS(uri, elements, geometry) \
  FEATURE(SOS, uri, ",\"civic\":{\"country\":\"FR\"" elements "}", geometry)
#define HAS(name, value) ",\"" name "\":\"" value "\""
#define FR "<country>FR</country>"
#define LYON FR "<A2>Rhône</A2><A3>Lyon</A3>"

static const char areas[] =
    AREAS(AT_ADDRESS("sip:rhone@example.org", HAS("A2", "Rhône"), "null"),
          AT_ADDRESS("sip:lyon@example.org", HAS("A2", "Rhône") HAS("A3", "Lyon"),
                     GROUND(BOX(45, 4, 46, 5))),
          AT_ADDRESS("sip:one@example.org", HAS("A3", "Sainte-Colombe"), "null"),
          AT_ADDRESS("sip:two@example.org", HAS("A3", "Sainte-Colombe"), "null"));

static const char *find(const char *attributes, const char *elements) {
  add_ecrf(network_add(ECRF), NULL, areas);
  return ask(ECRF, format(FIND_SERVICE("%s", CIVIC("%s") SERVICE(SOS)), attributes, elements));
}

static const char *const addresses[][2] = {
    {LYON "<RD>Rue Neuve</RD><HNO>3</HNO>", "sip:lyon@example.org"},
    {"<A3> LYON </A3><A2>rhône</A2><country>fr</country>", "sip:lyon@example.org"},
    {FR "<A2>Rhône</A2><A3>Bron</A3>", "sip:rhone@example.org"},
    {FR "<A2>Rhône</A2>", "sip:rhone@example.org"},
    {FR "<A3>Lyon</A3>", "error notFound"},
    {"<country>BE</country><A2>Rhône</A2><A3>Lyon</A3>", "error notFound"},
    {FR "<A3>Sainte-Colombe</A3>", "error notFound"}};

NETWORK_TEST_EACH(the_most_specific_area_with_all_its_elements_wins, addresses) {
  const char *answer = find("", addresses[_i][0]);
  assert_gist(answer, addresses[_i][1]);
  assert_xpath(answer, "count(//lost:locationValidation)", "0");
}

/* The names in that list, with no prefixes. */
static const char *listed(const char *answer, const char *list) {
  const char *names = "";
  char *rest,
      *words = format("%s", xpath(answer, format("/*/lost:locationValidation/lost:%s", list)));
  for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
    names = format("%s%s%s", names, *names ? " " : "",
                   strchr(word, ':') ? strchr(word, ':') + 1 : word);
  return names;
}

static const struct {
  const char *address, *valid, *invalid, *unchecked;
} validations[] = {{LYON, "country A2 A3", "", ""},
                   {LYON "<RD>Rue Neuve</RD><HNO>3</HNO>", "country A2 A3", "", "RD HNO"},
                   {FR "<A2>Rhône</A2><A3>Lyom</A3><PC>69001</PC>", "country A2", "A3", "PC"},
                   {LYON "<x:gate xmlns:x='urn:example'>4</x:gate>", "country A2 A3", "", "gate"}};

NETWORK_TEST_EACH(validation_sorts_the_elements, validations) {
  const char *answer = find("validateLocation='true'", validations[_i].address);
  ck_assert_str_eq(listed(answer, "valid"), validations[_i].valid);
  ck_assert_str_eq(listed(answer, "invalid"), validations[_i].invalid);
  ck_assert_str_eq(listed(answer, "unchecked"), validations[_i].unchecked);
}

NETWORK_TEST(a_shape_gets_no_validation_and_a_geodetic_boundary) {
  add_ecrf(network_add(ECRF), NULL, areas);
  const char *answer = ask(
      ECRF, FIND_SERVICE(BY_VALUE " validateLocation='true'", AT_POINT("45.5 4.5") SERVICE(SOS)));
  assert_gist(answer, "sip:lyon@example.org");
  assert_xpath(answer, "count(//lost:locationValidation | //ca:*)", "0");
  assert_xpath(answer, "//lost:serviceBoundary/@profile", "geodetic-2d");
}

NETWORK_TEST(an_address_gets_a_civic_boundary) {
  const char *by_value = find(BY_VALUE, LYON "<HNO>3</HNO>");
  const char *key = xpath(ask(ECRF, FIND_SERVICE("", CIVIC(LYON) SERVICE(SOS))), "//@key");
  const char *answers[] = {by_value, ask(ECRF, format(GET_BOUNDARY("%s"), key))};
  for (size_t i = 0; i < COUNT(answers); i++) {
    assert_xpath(answers[i], "count(//lost:serviceBoundary[@profile='civic']/ca:civicAddress/*)",
                 "3");
    assert_xpath(answers[i], "concat(//ca:country, ' ', //ca:A2, ' ', //ca:A3)", "FR Rhône Lyon");
    assert_xpath(answers[i], "count(//gml:*)", "0");
  }
}

static const char *const forms[] = {"", BY_VALUE};

/* With it a client would send Lyon's calls to the department. */
NETWORK_TEST_EACH(an_area_with_a_finer_one_inside_gets_no_civic_boundary, forms) {
  const char *answer = find(forms[_i], FR "<A2>Rhône</A2><A3>Bron</A3>");
  assert_gist(answer, "sip:rhone@example.org");
  assert_xpath(answer, "count(//lost:serviceBoundary | //lost:serviceBoundaryReference)", "0");
}
