/* What all who locate a caller share: whom to ask about, and which URIs can be fetched. */
#ifndef NGI_CLIENT_LOCATING_H
#define NGI_CLIENT_LOCATING_H

#include <ng112/call.h>
#include <ng112/held_client.h>

#include "base/text.h"

enum { NGI_CALLER_IDENTITIES = 3 };

/* The asserted ones, then From. NULL for one that is absent, anonymous or a repetition. */
const char *ngi_caller_identity(const ng112_call *call, size_t index);

bool ngi_is_http_uri(const char *uri);
/* Empty unless it is a sip:, sips: or pres: URI. */
ngi_slice ngi_presence_host(const char *uri);
/* An HTTP one if there is any; NULL if there is none at all. */
const char *ngi_best_location_uri(const ng112_held *response);

/* The code of a HELD error if it is letters alone, and so quotes no number or URI; else NULL. */
const char *ngi_held_plain_code(const ng112_held_result *result);

#endif
