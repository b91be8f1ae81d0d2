/* Digest authentication (RFC 3261 section 22, RFC 8760, RFC 3310), for either side. */
#ifndef NGI_CODEC_SIP_SIP_AUTH_H
#define NGI_CODEC_SIP_SIP_AUTH_H

#include "base/crypto.h"
#include "codec/sip/sip_write.h"

typedef enum ngi_auth_algorithm {
  NGI_AUTH_MD5,
  NGI_AUTH_SHA_256,
  NGI_AUTH_AKA_V1_MD5
} ngi_auth_algorithm;

/* A challenge, or the credentials that answer it. Texts are unquoted; NULL means absent. */
typedef struct ngi_auth {
  ngi_auth_algorithm algorithm;
  const char *realm, *nonce, *opaque;
  bool has_qop;  /* "auth", the only one here */
  bool is_stale; /* a challenge's */

  /* Of credentials */
  const char *username, *uri, *response;
  const char *cnonce, *nc; /* with `has_qop`; `nc` is 8 hexadecimal digits */
  const char *auts;
} ngi_auth;

/* These read one header's value into `arena`, whose failure gives false. So does another scheme, an
 * algorithm or qop that we lack, and a parameter that is missing or there twice. */
bool ngi_auth_read_challenge(ngi_arena *arena, const char *value, ngi_auth *challenge);
bool ngi_auth_read_credentials(ngi_arena *arena, const char *value, ngi_auth *credentials);

/* These append a header line called `name`. */
void ngi_auth_add_challenge(ngi_buffer *out, const char *name, const ngi_auth *challenge);
void ngi_auth_add_credentials(ngi_buffer *out, const char *name, const ngi_auth *credentials);

/* What `response` must be. The password may hold any bytes. False if OpenSSL fails. */
bool ngi_auth_compute(const ngi_auth *credentials, const char *method, ngi_slice password,
                      ngi_hash_text *response);
/* Whether `response` is that. Realm, nonce, nc, uri and algorithm are the caller's to check. */
bool ngi_auth_verify(const ngi_auth *credentials, const char *method, ngi_slice password);

#endif
