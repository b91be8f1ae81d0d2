/* What a SIP request says about an emergency: service, caller, identifiers, locations, body. */
#ifndef NG112_CALL_H
#define NG112_CALL_H

#include <ng112/base.h>
#include <ng112/pidf.h>
#include <ng112/sip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A body that is not multipart, or one such part of a multipart body at any depth. */
typedef struct ng112_part {
  size_t size;
  const char *type; /* in lower case, without parameters */
  const char *id;   /* its Content-ID without <>, or NULL */
  const ng112_header *headers;
  size_t header_count;
  const void *body; /* with a NUL after it; a transfer encoding is undone */
  size_t body_len;
} ng112_part;

/* One value of a Geolocation header (RFC 6442), or a PIDF-LO in the body that none names. */
typedef struct ng112_geolocation {
  size_t size;
  const char *uri;               /* NULL for the latter */
  const char *source;            /* its loc-src (RFC 8787) */
  const ng112_pidf *pidf;        /* a location by value */
  const ng112_diagnostic *error; /* why a value has none; with neither, `uri` is a reference */
} ng112_geolocation;

/* One value of a Call-Info header. */
typedef struct ng112_call_info {
  size_t size;
  const char *uri;
  const char *purpose;
  const ng112_part *part; /* that a cid: URI names */
} ng112_call_info;

typedef enum ng112_geolocation_routing {
  NG112_ROUTING_UNSTATED = 0,
  NG112_ROUTING_YES = 1,
  NG112_ROUTING_NO = 2 /* also any other value */
} ng112_geolocation_routing;

/* URIs stand alone, with no display name, angle brackets or header parameters. */
typedef struct ng112_call {
  size_t size;
  const char *service; /* a service URN in lower case: the Request-URI, or else To; or NULL */
  const char *dialled; /* the number or user of a tel: or sip: Request-URI, without separators */
  const char *first_dialled; /* as `dialled`, but of To, which no proxy rewrites */
  const char *from;
  const char *from_name;
  const char *const *asserted; /* P-Asserted-Identity, in order */
  size_t asserted_count;
  const char *call_id; /* the three identifiers of Call-Info, in any of their spellings */
  const char *incident_id;
  const char *source_id;
  ng112_geolocation_routing routing;
  int32_t reserved;
  const ng112_geolocation *const *geolocations; /* in order */
  size_t geolocation_count;
  const ng112_call_info *const *infos;
  size_t info_count;
  const ng112_part *const *parts;
  size_t part_count;
  const ng112_diagnostic *const *diagnostics;
  size_t diagnostic_count;
} ng112_call;

/* Nothing that a peer sent makes it fail: what cannot be read is left out, with a diagnostic. The
 * result does not depend on `sip`, which may be one that the host filled in. */
NG112_API int ng112_call_read(ng112_context *context, const ng112_sip *sip, ng112_call **call);
NG112_API void ng112_call_free(ng112_call *call);

#ifdef __cplusplus
}
#endif

#endif
