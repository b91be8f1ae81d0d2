/* Device identities (RFC 6155), and the one text that all spellings of an identity share. */
#ifndef NGI_CODEC_IDENTITY_IDENTITY_H
#define NGI_CODEC_IDENTITY_IDENTITY_H

#include <ng112/identity.h>

#include "codec/record/record.h"

/* device.c */
extern const ngi_record ngi_identity_record, ngi_device_record;
/* Whether the schema takes it. */
bool ngi_identity_is_valid(const ng112_identity *identity);

/* How national numbers are read. With NULL, or no country code, they are not. */
typedef struct ngi_numbering {
  const char *country_code;
  const char *trunk_prefix;
} ngi_numbering;

/* Printable ASCII: "+33639980001", "imei:35209900176148", "sip:anna@example.org". */
typedef struct ngi_identity_key {
  char text[256];
} ngi_identity_key;

/* phone_number.c */

/* Checks what the host set, and fills in the country's usual trunk prefix. */
int ngi_numbering_settle(ng112_context *context, ngi_numbering *numbering);
/* Whether the text has only digits, separators, and perhaps a plus first. */
bool ngi_looks_like_number(ngi_slice text);

/* These give NULL, or why there is no key. The reason quotes nothing, so it may be logged. */
const char *ngi_number_key(const ngi_numbering *numbering, ngi_slice number, ngi_identity_key *key);
/* For a number that is international by definition, with or without its plus. */
const char *ngi_international_key(ngi_slice number, ngi_identity_key *key);
/* For a local number of RFC 3966 whose phone-context is a prefix such as +33. */
const char *ngi_local_number_key(ngi_slice prefix, ngi_slice number, ngi_identity_key *key);

/* identity_key.c */
const char *ngi_identity_key_of(const ngi_numbering *numbering, ng112_identity_type type,
                                const char *value, ngi_identity_key *key);

#endif
