/* Advanced Mobile Location: what a handset sends during an emergency call, by SMS or HTTPS. */
#ifndef NG112_AML_H
#define NG112_AML_H

#include <ng112/base.h>
#include <ng112/pidf.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_aml_type {
  NG112_AML_SMS_V1 = 1,
  NG112_AML_SMS_V2 = 2,
  NG112_AML_HTTPS = 3
} ng112_aml_type;

typedef enum ng112_aml_method {
  NG112_AML_METHOD_UNKNOWN = 0,
  NG112_AML_METHOD_GNSS = 1,
  NG112_AML_METHOD_WIFI = 2,
  NG112_AML_METHOD_CELL = 3,
  NG112_AML_METHOD_FUSED = 4
} ng112_aml_method;

typedef enum ng112_aml_trigger {
  NG112_AML_TRIGGER_UNKNOWN = 0,
  NG112_AML_TRIGGER_CALL = 1,
  NG112_AML_TRIGGER_SMS = 2
} ng112_aml_trigger;

/* A position. AML has no way to say 0,0, which means "no location" there. */
typedef struct ng112_aml_fix {
  size_t size;
  double lat;
  double lon;
  double radius;     /* metres; 0: unknown */
  double confidence; /* percent, in every form; 0: unknown */
  double altitude;   /* metres over the WGS84 ellipsoid; the datum of SMS v1 is unverified */
  double vertical_accuracy;
  double altitude_msl; /* metres over mean sea level */
  double vertical_accuracy_msl;
  double bearing; /* degrees */
  double speed;   /* metres per second */
  const char *floor;
  ng112_aml_method method;
  int32_t has_altitude;
  int32_t has_altitude_msl;
  int32_t has_bearing;
  int32_t has_speed;
  int32_t reserved;
} ng112_aml_fix;

typedef enum ng112_aml_packing {
  NG112_AML_TEXT = 0,         /* a text SMS */
  NG112_AML_PACKED = 1,       /* a data SMS, 7 bits to a character as in 3GPP TS 23.038 */
  NG112_AML_PACKED_LEGACY = 2 /* the same with the top bit first */
} ng112_aml_packing;

typedef enum ng112_aml_armour {
  NG112_AML_RAW = 0,
  NG112_AML_HEX = 1,
  NG112_AML_BASE64 = 2
} ng112_aml_armour;

/* How the text of an SMS is wrapped, from the inside out. */
typedef struct ng112_aml_envelope {
  size_t size;
  ng112_aml_packing packing;
  int32_t has_port; /* the user data starts with a port header */
  int32_t port;
  int32_t source_port;
  int32_t is_pdu;   /* it is inside an SMS-DELIVER, whose originator is the message's `number` */
  int32_t has_smsc; /* the PDU starts with the service centre's address, as a modem gives it */
  const char *smsc; /* that address, unless it is empty */
  ng112_time smsc_time;
  ng112_aml_armour armour;
  int32_t reserved;
} ng112_aml_envelope;

/* A key that has no member of its own. */
typedef struct ng112_aml_item {
  size_t size;
  const char *key;
  const char *value;
} ng112_aml_item;

/* The encoder writes those members that the type has keys for. Identifiers are kept as text; one
 * that is empty or all zeros is read as absent. */
typedef struct ng112_aml {
  size_t size;
  ng112_aml_type type;
  ng112_aml_trigger trigger;
  const ng112_aml_fix *fix;      /* NULL: no location */
  const ng112_diagnostic *error; /* set by decoders: why a position was left out */
  ng112_time time;               /* of the fix, or of giving up; by the handset's clock */
  ng112_time call_time;
  const char *number; /* the caller's. An SMS has it only inside a PDU. */
  const char *emergency_number;
  const char *imsi; /* in an SMS usually masked with zeros */
  const char *imei; /* may be masked too */
  const char *iccid;
  const char *mcc; /* the serving network */
  const char *mnc;
  const char *home_mcc;
  const char *home_mnc;
  const char *languages; /* tags with commas between, the preferred one first */
  const char *model;
  const char *version; /* HTTPS: the key `v`, unless it is 1 */
  const char *hmac;    /* HTTPS: as received and unchecked; only ng112_aml_sign() writes one */
  const ng112_aml_envelope *envelope; /* SMS; NULL: bare text */
  const ng112_aml_item *const *extra_items;
  size_t extra_item_count;
  const ng112_diagnostic *const *diagnostics; /* from ng112_aml_decode() */
  size_t diagnostic_count;
} ng112_aml;

/* Finds out the type and the envelope. Succeeds even where the position is wrong: see `error`. */
NG112_API int ng112_aml_decode(ng112_context *context, const void *bytes, size_t len,
                               ng112_aml **aml);
NG112_API int ng112_aml_encode(ng112_context *context, const ng112_aml *aml, ng112_bytes **bytes);
NG112_API void ng112_aml_free(ng112_aml *aml);

/* Encodes the HTTPS form with an HMAC-SHA1 as its last field. */
NG112_API int ng112_aml_sign(ng112_context *context, const ng112_aml *aml, const void *key,
                             size_t key_len, ng112_bytes **bytes);
/* NG112_ERR_SIGNATURE unless the body ends in the right HMAC of all that is before it. */
NG112_API int ng112_aml_verify(ng112_context *context, const void *bytes, size_t len,
                               const void *key, size_t key_len);

/* One tuple with a Circle and its confidence, or a Point if the radius is unknown. It names
 * neither caller nor handset. NG112_ERR_NOT_FOUND if there is no location. */
NG112_API int ng112_aml_to_pidf(ng112_context *context, const ng112_aml *aml, ng112_pidf **pidf);

#ifdef __cplusplus
}
#endif

#endif
