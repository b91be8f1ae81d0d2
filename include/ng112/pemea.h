/* PEMEA messages (ETSI TS 103 478): an app's emergency data on its way to a PSAP.
 *
 * The XML and JSON names are reconstructed, and have not been checked against the standard's schema
 * or another product. Use the enums, whose meaning will stay. SubscriberInfo is in data_block.h. */
#ifndef NG112_PEMEA_H
#define NG112_PEMEA_H

#include <ng112/base.h>
#include <ng112/pidf.h>
#include <ng112/vcard.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_pemea_type {
  NG112_PEMEA_EDS = 1, /* the emergency data */
  NG112_PEMEA_EDR = 2, /* its receipt */
  NG112_PEMEA_ERROR = 3,
  NG112_PEMEA_CAPABILITIES = 4, /* the terminating node's post to the AP */
  NG112_PEMEA_USER_INFO = 5
} ng112_pemea_type;

typedef enum ng112_pemea_role {
  NG112_PEMEA_NO_ROLE = 0,
  NG112_PEMEA_AP = 1,
  NG112_PEMEA_PSP = 2,
  NG112_PEMEA_ASP = 3,
  NG112_PEMEA_PSAP = 4
} ng112_pemea_role;

/* A node that the EDS has passed. */
typedef struct ng112_pemea_hop {
  size_t size;
  int32_t position; /* 0 for the AP */
  int32_t reserved;
  ng112_time time;
  const char *node; /* its URI */
  const char *const *extensions;
  size_t extension_count;
} ng112_pemea_hop;

typedef struct ng112_pemea_caller_id {
  size_t size;
  const char *type; /* "MSISDN", "IMSI", "IMEI", ... */
  const char *uri;  /* such as "tel:+15555550123" */
} ng112_pemea_caller_id;

typedef enum ng112_pemea_capability_kind {
  NG112_PEMEA_OTHER_CAPABILITY = 0,
  NG112_PEMEA_LOCATION_UPDATE = 1,
  NG112_PEMEA_SIP_REQUEST = 2,
  NG112_PEMEA_AUDIO_VIDEO = 3
} ng112_pemea_capability_kind;

/* Give the kind or the name, and the library fills in the other. A kind alone gets its usual
 * protocol. */
typedef struct ng112_pemea_capability {
  size_t size;
  ng112_pemea_capability_kind kind;
  int32_t reserved;
  const char *name; /* such as "RTT" */
  const char *protocol;
  const char *uri; /* in an EDS: where the AP serves it */
} ng112_pemea_capability;

typedef enum ng112_pemea_problem {
  NG112_PEMEA_OTHER_PROBLEM = 0,
  NG112_PEMEA_NO_ROUTE = 1,
  NG112_PEMEA_CIRCULAR_ROUTING = 2,
  NG112_PEMEA_TTL_EXHAUSTED = 3,
  NG112_PEMEA_BAD_MESSAGE = 4,
  NG112_PEMEA_HTTP_ERROR = 5
} ng112_pemea_problem;

/* Any PEMEA message in XML. Members that the type does not have are zero. */
typedef struct ng112_pemea {
  size_t size;
  ng112_pemea_type type;
  int32_t ttl; /* EDS: the hops that it may still make */

  const char *sequence; /* EDS, EDR, error: the AP's name for the EDS */
  const ng112_pemea_hop *const *hops;
  size_t hop_count;
  ng112_time time; /* EDR, error */

  const char *error_uri; /* EDS: where the AP takes errors, and the post of capabilities */
  const char *capabilities_uri;
  const ng112_pemea_caller_id *const *caller_ids;
  size_t caller_id_count;
  const ng112_pemea_capability *const *capabilities; /* also of that post */
  size_t capability_count;
  const char *access_data; /* the whole element, as text */
  const ng112_pidf *pidf;

  const char *destination; /* EDR: where its sender passes the EDS on to; a PSAP names itself */
  ng112_pemea_role destination_role;

  ng112_pemea_problem problem; /* error: give this or the token; the library fills in the other */
  const char *token;
  const char *text; /* such as "403 Forbidden" */

  const char *data_provider_reference; /* UserInfo */
  const ng112_vcard *const *vcards;
  size_t vcard_count;

  const char *const *extensions; /* all */
  size_t extension_count;
  const ng112_attribute *const *attributes;
  size_t attribute_count;
  const ng112_diagnostic *const *diagnostics; /* from ng112_pemea_decode() */
  size_t diagnostic_count;
} ng112_pemea;

/* Succeeds even where a location is wrong: see `diagnostics`, and `error` in that location. */
NG112_API int ng112_pemea_decode(ng112_context *context, const void *bytes, size_t len,
                                 ng112_pemea **pemea);
NG112_API int ng112_pemea_encode(ng112_context *context, const ng112_pemea *pemea,
                                 ng112_bytes **xml);
NG112_API void ng112_pemea_free(ng112_pemea *pemea);

/* What the terminating node posts to a capability's URI: where the app is to connect. */
typedef struct ng112_pemea_invocation {
  size_t size;
  const char *uri;
  const char *token; /* that the app shows there, if any */
  ng112_time expires;
  const ng112_diagnostic *const *diagnostics; /* from ng112_pemea_invocation_decode() */
  size_t diagnostic_count;
} ng112_pemea_invocation;

/* Reads JSON, or a bare URI. */
NG112_API int ng112_pemea_invocation_decode(ng112_context *context, const void *bytes, size_t len,
                                            ng112_pemea_invocation **invocation);
NG112_API int ng112_pemea_invocation_encode(ng112_context *context,
                                            const ng112_pemea_invocation *invocation,
                                            ng112_bytes **json);
NG112_API void ng112_pemea_invocation_free(ng112_pemea_invocation *invocation);

/* The root element's name, and "AP", "PSP", "ASP" or "PSAP"; NULL for an unknown value. */
NG112_API const char *ng112_pemea_type_name(ng112_pemea_type type);
NG112_API const char *ng112_pemea_role_name(ng112_pemea_role role);

#ifdef __cplusplus
}
#endif

#endif
