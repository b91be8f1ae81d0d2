/* The state of registrations (RFC 3680 section 5), as far as one contact needs it. */
#ifndef NGI_CODEC_IMS_REGINFO_H
#define NGI_CODEC_IMS_REGINFO_H

#include "base/report.h"
#include "base/text.h"

#define NGI_REGINFO_MEDIA_TYPE "application/reginfo+xml"

typedef enum ngi_contact_event {
  NGI_OTHER_CONTACT_EVENT,
  NGI_CONTACT_SHORTENED,
  NGI_CONTACT_PROBATION,
  NGI_CONTACT_UNREGISTERED,
  NGI_CONTACT_REJECTED
} ngi_contact_event;

/* A contact of a registration. A registration that has ended is also a row itself, after those of
 * its contacts, with no `id` or `uri`. */
typedef struct ngi_reginfo_row {
  ngi_slice registration_id, id, uri;
  bool is_active;
  ngi_contact_event event;
  uint32_t seconds; /* `expires` if it was shortened, `retry-after` on probation */
} ngi_reginfo_row;

typedef struct ngi_reginfo {
  uint32_t version;
  bool is_full;
  const ngi_reginfo_row *const *rows;
  size_t row_count;
} ngi_reginfo;

/* All that it gives lies in `arena`. */
int ngi_reginfo_read(ng112_context *context, ngi_arena *arena, ngi_slice bytes, ngi_reginfo *info);

#endif
