/* A device's identity as people write it. */
#ifndef EXAMPLES_COMMON_IDENTITY_H
#define EXAMPLES_COMMON_IDENTITY_H

#include <ng112/identity.h>

typedef struct tel_uri {
  char text[64];
} tel_uri;

/* TYPE:VALUE with a type of RFC 6155, such as imei:..., or a URI, or a telephone number, which
 * becomes a tel: URI in `room`. The result points into `text` or `room`. */
ng112_identity identity_of(const char *text, tel_uri *room);

#endif
