/* A PSAP on the simulated network, with the test as its host and its callers. */
#ifndef TESTS_SUPPORT_PSAP_WIRE_H
#define TESTS_SUPPORT_PSAP_WIRE_H

#include "support/esrp_wire.h"

#define PSAP_NAME "psap.example"

/* The caller is at 192.0.2.1, and the PSAP's host at 198.51.100.7. */
#define SDP(streams) \
  "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n" streams
#define AUDIO(types) "m=audio 49170 RTP/AVP " types "\r\n"
#define IS_SDP "Content-Type: application/sdp\n"

/* For a body of PART()s that END_OF_PARTS follows. */
#define IS_MULTIPART "Content-Type: multipart/mixed;boundary=cut\n"
#define PART(type, id) "\r\n--cut\r\nContent-Type: " type "\r\nContent-ID: <" id ">\r\n\r\n"
#define END_OF_PARTS "\r\n--cut--\r\n"

extern const ng112_local_media desk_media; /* audio at port 4000, and text at 4002 */

extern struct psap_under_test {
  site *site;
  ng112_psap *role;
  uint64_t id; /* of the latest call or message */
  /* Since the last desk_events(): a line for each, of its type, then what it has of status, error
   * (in brackets), place, block type, mapped URI, text, media and seconds. */
  const char *events;
  const char *reason, *uri; /* of the latest event */
  uint64_t query;
  void (*on_event)(const ng112_psap_event *event); /* called after that is noted */
} desk;

/* `settings` needs no size. Any verified certificate may subscribe to its state. */
int try_start_psap(ng112_context *own, ng112_psap_settings settings);
#define start_psap(...) assert_ok(try_start_psap(context, (ng112_psap_settings){__VA_ARGS__}))

const char *desk_events(void);
#define assert_events(expected) ck_assert_str_eq(desk_events(), expected)
ng112_psap_stats desk_stats(void);
/* The record of `desk.id`, which must exist. */
const ng112_psap_call *desk_call(void);
/* "latitude longitude" of a shape's centre or first vertex, else the city; "none" for NULL. */
const char *place_of(const ng112_psap_location *found);
/* Such as "PCMA 192.0.2.1:49170 sendrecv", with ", " before the text's. */
const char *media_gist(const ng112_media *media);

/* An INVITE to urn:service:sos from CALLER, who is ANNA, whose 180 is taken. */
packet *ring_psap(const char *headers, const char *body);
/* Accepts `desk.id`, and takes and acknowledges the 200, which it gives. */
packet *answer_call(const packet *invite);
/* Both for PCMA, after which no event is left. */
packet *establish_call(void);

#endif
