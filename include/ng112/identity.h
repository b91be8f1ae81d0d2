/* What a device is known by (RFC 6155). */
#ifndef NG112_IDENTITY_H
#define NG112_IDENTITY_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_identity_type {
  NG112_IDENTITY_URI = 0, /* such as tel: or sip:. A LIS takes a bare telephone number here too. */
  NG112_IDENTITY_MSISDN = 1,
  NG112_IDENTITY_IMSI = 2,
  NG112_IDENTITY_IMEI = 3,
  NG112_IDENTITY_MIN = 4,
  NG112_IDENTITY_MDN = 5,
  NG112_IDENTITY_IP = 6, /* the version follows from the text */
  NG112_IDENTITY_MAC = 7,
  NG112_IDENTITY_UDP_PORT = 8,
  NG112_IDENTITY_TCP_PORT = 9,
  NG112_IDENTITY_SCTP_PORT = 10,
  NG112_IDENTITY_DCCP_PORT = 11,
  NG112_IDENTITY_NAI = 12,
  NG112_IDENTITY_FQDN = 13,
  NG112_IDENTITY_DUID = 14
} ng112_identity_type;

typedef struct ng112_identity {
  size_t size;
  ng112_identity_type type;
  int32_t reserved;
  const char *value;
} ng112_identity;

typedef struct ng112_device {
  size_t size;
  const ng112_identity *const *identities;
  size_t identity_count;
  const char *const *extensions;
  size_t extension_count;
} ng112_device;

/* The element's name, such as "msisdn"; NULL for an unknown type. */
NG112_API const char *ng112_identity_type_name(ng112_identity_type type);

#ifdef __cplusplus
}
#endif

#endif
