/* Makes messages to read, and runs the codecs. Results last until the test ends. */
#ifndef TESTS_UNIT_CODEC_MESSAGES_H
#define TESTS_UNIT_CODEC_MESSAGES_H

#include "support/xml.h"

#define IETF "urn:ietf:params:xml:ns:"
#define PREFIXES \
  " xmlns:dm='" IETF "pidf:data-model' xmlns:gp='" IETF "pidf:geopriv10'" \
  " xmlns:gbp='" IETF "pidf:geopriv10:basicPolicy' xmlns:ca='" IETF "pidf:geopriv10:civicAddr'" \
  " xmlns:con='" IETF "geopriv:conf' xmlns:dyn='" IETF "pidf:geopriv10:dynamic'" \
  " xmlns:gml='http://www.opengis.net/gml' xmlns:gs='http://www.opengis.net/pidflo/1.0'" \
  " xmlns:x='urn:example:x'"
#define CRS_2D " srsName='urn:ogc:def:crs:EPSG::4326'"
#define CRS_3D " srsName='urn:ogc:def:crs:EPSG::4979'"

#define POS(text) "<gml:pos>" text "</gml:pos>"
#define POINT(text) "<gml:Point" CRS_2D ">" POS(text) "</gml:Point>"
#define VIENNA POINT("48.2 16.37")
#define MEASURE(name, uom, text) "<gs:" name " uom='" uom "'>" text "</gs:" name ">"
#define METRES(name, text) MEASURE(name, "urn:ogc:def:uom:EPSG::9001", text)
#define DEGREES(name, text) MEASURE(name, "urn:ogc:def:uom:EPSG::9102", text)
#define CENTRED(name, parts) "<gs:" name CRS_2D ">" POS("48.2 16.37") parts "</gs:" name ">"
#define CIVIC(parts) "<ca:civicAddress>" parts "</ca:civicAddress>"
#define INFO(places) "<gp:location-info>" places "</gp:location-info>"
#define GEOPRIV(places) "<gp:geopriv>" INFO(places) "<gp:usage-rules/></gp:geopriv>"
#define TUPLE(id, places) "<tuple id='" id "'><status>" GEOPRIV(places) "</status></tuple>"
#define PRESENCE(parts) \
  "<presence xmlns='" IETF "pidf'" PREFIXES " entity='pres:a@example.org'>" parts "</presence>"
#define LOST(root, attributes, parts) \
  "<" root " xmlns='" IETF "lost1'" PREFIXES " " attributes ">" parts "</" root ">"
#define HELD(root, attributes, parts) \
  "<" root " xmlns='" IETF "geopriv:held'" PREFIXES " " attributes ">" parts "</" root ">"
#define KNOWN_AS(parts) "<device xmlns='" IETF "geopriv:held:id'>" parts "</device>"

/* A pointer to a struct that starts with its size, and a list with its count. */
#define NEW(type, ...) (&(type){.size = sizeof(type), __VA_ARGS__})
#define LIST(type, ...) \
  (const type *const[]){__VA_ARGS__}, sizeof((const type *[]){__VA_ARGS__}) / sizeof(void *)

/* Replaces the context of the test. */
void use_settings(ng112_context_settings settings);

/* The try_ forms give the error; the others assert that there is none. */
int try_decode(const char *xml, size_t len);
const ng112_message *decode(const char *xml);
const char *encode(const ng112_message *message);
const char *to_json(const ng112_message *message);

/* JSON in tests has ' for ", and ` for '. */
const char *requoted(const char *json);
int try_from_json(const char *json);
const ng112_message *from_json(const char *json);
const ng112_message *from_real_json(const char *json);
int try_encode(const ng112_message *message);

/* A document whose only location has these children, which start on line 2. */
const char *with_geopriv(const char *children);
const char *with_places(const char *places);
const ng112_location *first_location(const ng112_message *message);

/* All diagnostics, a line each. */
const char *remarks(const ng112_message *message);
/* One of them holds `part`; with NULL, there is none. */
void assert_remark(const ng112_message *message, const char *part);

/* Writing, reading and writing again changes nothing, by way of XML or of JSON. Gives the XML. */
const char *assert_stable(const ng112_message *message);

#endif
