/* HELD requests and AML reports as literal text, which shares no code with the codecs under test,
 * and LISs on the simulated network. */
#ifndef TESTS_SUPPORT_LIS_WIRE_H
#define TESTS_SUPPORT_LIS_WIRE_H

#include "support/network.h"
#include "support/xml.h"

#define LIS_NAME "lis.example"
#define LIS_ROOT "https://" LIS_NAME
#define LIS_URL LIS_ROOT "/location"

#define LOCATION_REQUEST(attributes, content) \
  "<?xml version='1.0' encoding='UTF-8'?>\n" \
  "<locationRequest xmlns='urn:ietf:params:xml:ns:geopriv:held' " attributes ">" content \
  "</locationRequest>"
#define DEVICE(identities) \
  "<device xmlns='urn:ietf:params:xml:ns:geopriv:held:id'>" identities "</device>"
#define BY_URI(uri) "<uri>" uri "</uri>"
#define BY_IMEI(imei) "<imei>" imei "</imei>"
#define TYPES(types) "<locationType>" types "</locationType>"
#define EXACTLY(types) "<locationType exact='true'>" types "</locationType>"

/* Places are "latitude longitude". */
#define IN_PARIS "48.85 2.35"
#define IN_LYON "45.76 4.83"
#define IN_NICE "43.71 7.26"
#define UNKNOWN "error locationUnknown"

/* Two callers and their handsets. */
#define ANNA "+33639980001"
#define BORIS "+33639980002"
#define ANNAS_IMEI "353456789012348"
#define BORIS_IMEI "353456789999908"
#define FOR_ANNA DEVICE(BY_URI("tel:" ANNA))

/* `settings` needs no size, and may be NULL. */
ng112_lis *add_lis(site *host, const ng112_lis_settings *settings);

/* Sets a circle of 30 m at `place`, an address in `city`, or both. Gives the call's result. */
int provision(ng112_lis *lis, const char *uri, const char *place, const char *city,
              ng112_time time);

/* What an AML report says. Its circle has a radius of 25 m and a confidence of 68 %. */
typedef struct aml_report {
  const char *place; /* NULL: no location */
  const char *number, *imei;
  int64_t at_s; /* the time that it states, in seconds from NETWORK_START */
  bool has_no_time;
  const char *more; /* further items, with their separator before them */
} aml_report;

#define REPORT(...) ((aml_report){.place = __VA_ARGS__})

/* The HTTPS form, and SMS v1, which has no number. */
const char *aml_form(aml_report report);
const char *aml_sms(aml_report report);
/* These send to LIS_NAME, and assert that it answers 200. */
void post_aml(aml_report report);
void text_aml(aml_report report);

/* With the headers of RFC 5985 section 8. The answer may come later. */
transfer *send_held(const char *url, const char *request);
/* Asserts that an answer has come, as HELD in a 200. */
const char *held_answer(const transfer *sent);
const char *ask_lis(const char *request);

/* An answer or a bare PIDF-LO in a few words: "error CODE", or its places and cities in their order
 * and then "uri" if it has one. */
const char *held_gist(const char *answer);
const char *location_uri_in(const char *answer);
const char *sip_location_uri_in(const char *answer);
/* The gist of what LIS_NAME gives by value, at once, for these elements of a <device>. */
const char *where_is(const char *identities);
const char *where_is_number(const char *number);

#define assert_held(sent, gist) ck_assert_str_eq(held_gist(held_answer(sent)), gist)

#endif
