/* A HELD client on the simulated network that remembers its latest result. */
#ifndef TESTS_UNIT_CLIENT_LOCATOR_H
#define TESTS_UNIT_CLIENT_LOCATOR_H

#include "support/network.h"
#include "unit/codec/messages.h"

#define LIS "https://lis.example"
#define LIS_URL LIS "/location"
#define SECRET_URL LIS "/location/secret"
#define CALLER "tel:+33639980001"

#define RESPONSE(parts) HELD("locationResponse", "", parts)
#define IN_VIENNA \
  PRESENCE("<tuple id='t'><status>" GEOPRIV( \
      VIENNA) "</status><timestamp>2030-01-01T00:00:00Z</timestamp></tuple>")
#define LOCATED RESPONSE(IN_VIENNA KNOWN_AS("<uri>" CALLER "</uri>"))
#define AT_VIENNA "48.2 16.37"

typedef struct locator {
  site *site;
  ng112_held_client *client;
  void (*on_result)(struct locator *locator); /* optional; `results` and `result` are set by then */
  int results;                                /* so far */
  ng112_held_result result;                   /* of its pointers, only `url` is kept */
  ng112_held_type type;                       /* of the response, or 0 */
  size_t diagnostic_count;
  const char *outcome; /* the reason, or else the position, or else the first URI */
} locator;

/* lis.example is its peer. `settings` needs no size or callback. */
int attach_locator(site *host, ng112_held_client_settings settings, locator **attached);
/* On a new node. */
locator *add_locator_with(ng112_held_client_settings settings);
locator *add_locator(void);

/* Asks LIS_URL about CALLER, and gives the query's id. */
uint64_t locate(locator *l, uint32_t response_time_ms);
/* Answers the oldest request for `url` with no body, and gives that request. */
transfer *redirect(const char *url, int status, const char *headers);

/* The latest result has that error, and an outcome that holds `text`. */
#define assert_outcome(l, expected, text) \
  ck_assert_msg((l)->results && (l)->result.error == (expected) && strstr((l)->outcome, text), \
                "result %d is %d, \"%s\"", (l)->results, (l)->result.error, (l)->outcome)

#endif
