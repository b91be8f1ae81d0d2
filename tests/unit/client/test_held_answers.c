/* What the HELD client makes of an answer. */
#include "unit/client/locator.h"

#define URIS(uris) "<locationUriSet expires='2031-01-01T00:00:00Z'>" uris "</locationUriSet>"
#define URI(text) "<locationURI>" text "</locationURI>"
#define NOWHERE PRESENCE(TUPLE("t", POINT("91 0")))
#define UNKNOWN HELD("error", "code='locationUnknown'", "<message>No " CALLER " here</message>")

enum { NONE, ANSWER = NG112_HELD_LOCATION_RESPONSE, REFUSAL = NG112_HELD_ERROR };

static locator *answered(ng112_held_client_settings settings, int status, const char *body) {
  locator *l = add_locator_with(settings);
  locate(l, 0);
  network_answer(network_take(LIS_URL), status, body);
  network_wait(10000);
  ck_assert_int_eq(l->results, 1);
  return l;
}

static const struct {
  int status, error, type;
  const char *body, *outcome;
} answers[] = {
    {200, 0, ANSWER, LOCATED, AT_VIENNA},
    {203, 0, ANSWER, IN_VIENNA, AT_VIENNA},
    {200, 0, ANSWER, RESPONSE(PRESENCE(TUPLE("t", POINT("91 0")) TUPLE("u", VIENNA))), AT_VIENNA},
    {200, 0, ANSWER, RESPONSE(URIS(URI("a b") URI("\n " SECRET_URL "\n")) NOWHERE), SECRET_URL},
    {200, NG112_ERR_REFUSED, REFUSAL, UNKNOWN, "locationUnknown"},
    {200, NG112_ERR_REFUSED, REFUSAL, HELD("error", "", IN_VIENNA), "no code"},
    {200, NG112_ERR_NOT_FOUND, ANSWER, RESPONSE(""), "no usable location"},
    {200, NG112_ERR_NOT_FOUND, ANSWER, RESPONSE(URIS(URI("a b"))), "no usable location"},
    {200, NG112_ERR_NOT_FOUND, ANSWER, NOWHERE, "no usable location"},
    {200, NG112_ERR_PEER, NONE, "", "not HELD"},
    {200, NG112_ERR_PEER, NONE, "<html/>", "not HELD"},
    {200, NG112_ERR_PEER, NONE, "<locationResponse>" IN_VIENNA, "not HELD"},
    {200, NG112_ERR_PEER, NONE, HELD("locationRequest", "", ""), "no HELD response"},
    {200, NG112_ERR_PEER, NONE, LOST("errors", "source='a.example'", ""), "no HELD response"},
    {304, NG112_ERR_PEER, NONE, "", "HTTP 304"},
    {404, NG112_ERR_PEER, NONE, UNKNOWN, "HTTP 404"},
    {500, NG112_ERR_PEER, NONE, LOCATED, "HTTP 500"},
};

NETWORK_TEST_EACH(only_a_location_or_a_uri_is_a_success, answers) {
  locator *l = answered((ng112_held_client_settings){0}, answers[_i].status, answers[_i].body);
  assert_outcome(l, answers[_i].error, answers[_i].outcome);
  ck_assert_int_eq(l->type, answers[_i].type);
  ck_assert(!strstr(l->outcome, CALLER));
}

static const char *const flawed[] = {
    RESPONSE("<stray/>" IN_VIENNA),
    PRESENCE("<stray/><dm:person id='p'>" GEOPRIV(
        VIENNA) "<dm:timestamp>2030-01-01T00:00:00Z</dm:timestamp></dm:person>")};

NETWORK_TEST_EACH(the_result_has_the_time_and_the_warnings, flawed) {
  locator *l = answered((ng112_held_client_settings){0}, 200, flawed[_i]);
  ck_assert_int_eq(l->result.time, NETWORK_START);
  ck_assert_uint_eq(l->diagnostic_count, 1);
}

NETWORK_TEST(a_location_uri_that_gives_only_another_has_found_nothing) {
  locator *l = add_locator();
  assert_ok(ng112_held_client_dereference(l->client, SECRET_URL, NULL, NULL));
  network_answer(network_take(SECRET_URL), 200, RESPONSE(URIS(URI(SECRET_URL))));
  assert_outcome(l, NG112_ERR_NOT_FOUND, "no usable location");
}

static const struct {
  const char *device;
  bool confirms;
} echoes[] = {
    {KNOWN_AS("<uri>" CALLER "</uri>"), true},
    {KNOWN_AS("<imei>352099001761481</imei><msisdn>33639980001</msisdn>"), true},
    {"", false},
    {KNOWN_AS("<uri/>"), false},
    {KNOWN_AS("<uri>tel:0639980001</uri>"), false},
    {KNOWN_AS("<msisdn>0639980001</msisdn>"), false},
    {KNOWN_AS("<msisdn>639980001</msisdn>"), false},
    {KNOWN_AS("<uri>tel:+33639980001;ext=12</uri>"), false},
    {KNOWN_AS("<msisdn>33639980002</msisdn><uri>" CALLER "</uri>"), true},
    {KNOWN_AS("<ip v='4'>192.0.2.5</ip><x:id/>"), false},
};

NETWORK_TEST_EACH(an_answer_that_does_not_repeat_the_identity_is_marked, echoes) {
  locator *l = answered((ng112_held_client_settings){0}, 200,
                        format(RESPONSE(IN_VIENNA "%s"), echoes[_i].device));
  assert_outcome(l, 0, AT_VIENNA);
  ck_assert_int_eq(l->result.unconfirmed, !echoes[_i].confirms);
}

NETWORK_TEST_EACH(such_an_answer_is_refused_on_demand, echoes) {
  locator *l = answered((ng112_held_client_settings){.refuse_unconfirmed = 1}, 200,
                        format(RESPONSE(IN_VIENNA "%s"), echoes[_i].device));
  if (echoes[_i].confirms)
    assert_outcome(l, 0, AT_VIENNA);
  else
    assert_outcome(l, NG112_ERR_PEER, "does not repeat");
}

NETWORK_TEST(an_answer_about_another_number_is_never_given) {
  locator *l = answered((ng112_held_client_settings){0}, 200,
                        RESPONSE(IN_VIENNA KNOWN_AS("<uri>tel:+33639980002</uri>")));
  assert_outcome(l, NG112_ERR_PEER, "another telephone number");
  ck_assert_int_eq(l->type, NONE);
}
