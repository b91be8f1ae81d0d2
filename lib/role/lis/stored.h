/* The values in the store. Each starts with the format's version; docs/store.md gives the layout.
 * The readers say whether the bytes are such a value, and what they give points into them. */
#ifndef NGI_ROLE_LIS_STORED_H
#define NGI_ROLE_LIS_STORED_H

#include "base/buffer.h"
#include "role/lis/lis.h"
#include "role/lis/stamp.h"

/* Whether a value is of a version after ours. */
bool ngi_stored_is_later(ngi_slice bytes);

/* What AML has told of one number or one IMEI. */
typedef struct ngi_stored_aml {
  ngi_slice partner; /* the IMEI that came with this number, or the other way round */
  bool has_fix;
  bool fix_had_partner; /* then it is not passed on to whoever is the partner now */
  ngi_stamp stamp;
  ng112_aml_fix fix;
} ngi_stored_aml;

void ngi_stored_aml_write(ngi_buffer *out, const ngi_stored_aml *stored);
bool ngi_stored_aml_read(ngi_slice bytes, ngi_stored_aml *stored);

/* A location of the host's. Its JSON view is appended after this. */
void ngi_stored_location_start(ngi_buffer *out, ngi_stamp stamp);
bool ngi_stored_location_read(ngi_slice bytes, ngi_stamp *stamp, ngi_slice *json);

/* A location URI. Its identities' keys are appended after this, each followed by a space. */
void ngi_stored_uri_start(ngi_buffer *out, ng112_time expires);
bool ngi_stored_uri_read(ngi_slice bytes, ng112_time *expires, ngi_slice *identities);

#endif
