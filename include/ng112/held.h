/* HELD messages (RFC 5985, 6155, 6753): where is this device? */
#ifndef NG112_HELD_H
#define NG112_HELD_H

#include <ng112/base.h>
#include <ng112/identity.h>
#include <ng112/pidf.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_held_type {
  NG112_HELD_LOCATION_REQUEST = 1,
  NG112_HELD_LOCATION_RESPONSE = 2,
  NG112_HELD_ERROR = 3
} ng112_held_type;

/* A responseTime that names a purpose, and leaves the time to the LIS. */
typedef enum ng112_held_purpose {
  NG112_HELD_NO_PURPOSE = 0,
  NG112_HELD_EMERGENCY_ROUTING = 1,
  NG112_HELD_EMERGENCY_DISPATCH = 2
} ng112_held_purpose;

/* Any HELD message. Members that the type does not have are zero. */
typedef struct ng112_held {
  size_t size;
  ng112_held_type type;

  int32_t wants_geodetic; /* request: its locationType. None of the three means "any". */
  int32_t wants_civic;
  int32_t wants_uri;
  int32_t civic_first; /* civic stands before geodetic */
  int32_t exact;       /* all of them or an error */
  ng112_held_purpose purpose;
  int32_t has_response_time;
  double response_time_ms; /* a whole number; not together with a purpose */

  const ng112_device *device; /* request; response: the identities that the LIS used */

  const ng112_pidf *pidf; /* response */
  const char *const *uris;
  size_t uri_count;
  ng112_time uris_expire;

  const char *code; /* error: "locationUnknown", "cannotProvideLiType", ... */
  const ng112_text *const *messages;
  size_t message_count;
  const char *const *required_identifiers; /* "imei", ..., or "{namespace}name" */
  size_t required_identifier_count;

  const char *const *extensions; /* all */
  size_t extension_count;
  const ng112_attribute *const *attributes; /* request, error */
  size_t attribute_count;
  const ng112_diagnostic *const *diagnostics; /* from ng112_held_decode() */
  size_t diagnostic_count;
} ng112_held;

/* Succeeds even where a location is wrong: see `diagnostics`, and `error` in that location. */
NG112_API int ng112_held_decode(ng112_context *context, const void *bytes, size_t len,
                                ng112_held **held);
NG112_API int ng112_held_encode(ng112_context *context, const ng112_held *held, ng112_bytes **xml);
NG112_API void ng112_held_free(ng112_held *held);

/* The element's name, such as "locationRequest"; NULL for an unknown type. */
NG112_API const char *ng112_held_type_name(ng112_held_type type);

#ifdef __cplusplus
}
#endif

#endif
