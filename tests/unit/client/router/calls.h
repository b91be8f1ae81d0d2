/* A router on the simulated network, calls to give it, and what it decides as text. */
#ifndef TESTS_UNIT_CLIENT_ROUTER_CALLS_H
#define TESTS_UNIT_CLIENT_ROUTER_CALLS_H

#include "support/lost_wire.h"

#define DEFAULT "sip:default@example.org"
#define NORTH "sip:north@example.org"
#define SOUTH "sip:south@example.org"
#define ECRF_A URL_OF("a.example")
#define ECRF_B URL_OF("b.example")
#define LIS_A "https://lis-a.example/location"
#define LIS_B "https://lis-b.example/location"
#define REFERENCE "https://lis-a.example/location/secret"

#define TEXTS(...) \
  (const char *const[]){__VA_ARGS__}, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *)
#define ECRFS(...) .ecrf_urls = TEXTS(__VA_ARGS__)
#define LISES(...) .lis_urls = TEXTS(__VA_ARGS__)

/* Two areas, a tenth of a degree each way, and places for them. */
#define TWO_AREAS AREA(SOS, NORTH, BOX(48.1, 2, 48.2, 2.1)) AREA(SOS, SOUTH, BOX(48, 2, 48.1, 2.1))
#define IN_NORTH POINT("48.15 2.05")
#define IN_SOUTH POINT("48.05 2.05")
#define AT_SEA POINT("40.25 5.25")

#define PIDF(places) \
  "<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:gml='http://www.opengis.net/gml'" \
  " xmlns:gs='http://www.opengis.net/pidflo/1.0' entity='pres:a@example.org'><tuple id='t'>" \
  "<status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>" places \
  "</location-info><usage-rules/></geopriv></status></tuple></presence>"
#define HELD(root, attributes, content) \
  "<" root " xmlns='urn:ietf:params:xml:ns:geopriv:held' " attributes ">" content "</" root ">"
#define URI_SET(uri) \
  "<locationUriSet expires='2030-01-02T00:00:00Z'><locationURI>" uri "</locationURI>" \
  "</locationUriSet>"
#define LOCATED(places) HELD("locationResponse", "", PIDF(places))
#define UNKNOWN HELD("error", "code='locationUnknown'", "")
#define MAPS_TO(uri) FOUND(MAPPING("NO-CACHE", URI(uri)))
#define NOT_FOUND ERRORS("<notFound/>")

/* All that is left out has a default: an INVITE to urn:service:sos from +33639980001. */
typedef struct request {
  const char *uri, *to, *from;
  const char *headers;   /* lines of "Name: value\n" */
  const char *places[2]; /* each is a PIDF-LO part, which a Geolocation after `headers` names */
} request;

/* Kept until the test ends. */
typedef struct decision {
  uint64_t id;
  int reports;
  const char *gist;  /* the reason and the targets, with spaces between */
  const char *steps; /* "TYPE@PEER", with "!" after one that failed */
  const char *words; /* each step's outcome, and why */
  const char *times; /* "START+TOOK" of each step, in milliseconds */
  const char *service, *location_uri, *display_name;
  bool is_emergency, has_call;
  double lat, fetched_lat; /* of the location and in the fetched document; 0: none */
  int64_t took_ms;
} decision;

extern site *esrp;
extern ng112_router *router;
/* Called last in on_route. */
extern void (*after_route)(const ng112_route *route);

/* On a new site. `settings` needs no size, on_route or default_route. */
int try_start(ng112_context *own, ng112_router_settings settings);
#define start(...) assert_ok(try_start(context, (ng112_router_settings){__VA_ARGS__}))

/* Gives ng112_router_route()'s result, and does not run the network. */
int try_call(request given, decision **made);
/* Runs the network too. */
decision *place_call(request given);
#define call(...) place_call((request){__VA_ARGS__})
#define call_at(place) call(.places = {place})

/* Answers the oldest open request for `url` with a 200, and gives it. */
transfer *answer(const char *url, const char *body);

#define assert_route(made, expected_gist, expected_steps) \
  do { \
    const decision *made_ = (made); \
    ck_assert_msg(made_->reports == 1, "%d reports", made_->reports); \
    ck_assert_msg(!strcmp(made_->gist, expected_gist) && !strcmp(made_->steps, expected_steps), \
                  "\"%s\" by \"%s\": %s", made_->gist, made_->steps, made_->words); \
  } while (0)
#define MAPPED(uri) "mapped " uri " " DEFAULT

#endif
