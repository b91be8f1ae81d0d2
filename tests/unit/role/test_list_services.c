/* RFC 5222 sections 10 and 11. */
#include "support/lost_wire.h"

#define COUNSELING "urn:service:counseling"
#define WEST BOX(0, 0, 1, 1)
#define EAST BOX(0, 1, 1, 2)
#define IN_LYON ",\"civic\":{\"country\":\"FR\",\"A3\":\"Lyon\"}"

static const char areas[] = AREAS(AREA(SOS, "tel:1", WEST), AREA(POLICE ".river", "tel:2", WEST),
                                  AREA(POLICE ".road", "tel:3", WEST), AREA(FIRE, "tel:4", EAST),
                                  AREA(COUNSELING ".children", "tel:5", EAST),
                                  FEATURE(AMBULANCE, "tel:6", IN_LYON, "null"));

static const char *const lists[][2] = {
    {LIST_SERVICES(""),
     COUNSELING ".children " SOS " " AMBULANCE " " FIRE " " POLICE ".river " POLICE ".road"},
    {LIST_SERVICES(SERVICE(SOS)), AMBULANCE " " FIRE " " POLICE},
    {LIST_SERVICES(SERVICE("URN:service:SOS.police")), POLICE ".river " POLICE ".road"},
    {LIST_SERVICES(SERVICE(FIRE)), ""},
    {LIST_SERVICES(SERVICE("urn:service:so")), ""},
    {LIST_BY_LOCATION("", AT_POINT("0.5 0.5") SERVICE(SOS)), POLICE},
    {LIST_BY_LOCATION("", AT_POINT("0.5 1.5") SERVICE(SOS)), FIRE},
    {LIST_BY_LOCATION("", AT_POINT("0.5 1.5") SERVICE(POLICE)), ""},
    {LIST_BY_LOCATION("", AT_POINT("0.5 1.5")),
     COUNSELING " " COUNSELING ".children " SOS " " FIRE},
    {LIST_BY_LOCATION("", GEODETIC(CIRCLE("0.5 0.99", "2000")) SERVICE(SOS)), FIRE " " POLICE},
    {LIST_BY_LOCATION("", CIVIC("<country>FR</country><A3>Lyon</A3>") SERVICE(SOS)), AMBULANCE}};

NETWORK_TEST_EACH(a_list_holds_the_children_of_the_service_each_once, lists) {
  add_ecrf(network_add("ecrf.example"), NULL, areas);
  const char *request = lists[_i][0], *answer = ask("ecrf.example", request);
  assert_gist(answer, lists[_i][1]);
  assert_xpath(answer, "local-name(/*)", xpath(request, "concat(local-name(/*), 'Response')"));
  assert_xpath(answer, "/*/lost:locationUsed/@id", xpath(request, "/*/lost:location/@id"));
  ck_assert_str_eq(path_of(answer), "ecrf.example");
}
