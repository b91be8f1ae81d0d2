/* Civic addresses (RFC 5139, 6848). */
#ifndef NGI_CODEC_CIVIC_CIVIC_H
#define NGI_CODEC_CIVIC_CIVIC_H

#include <ng112/civic.h>

#include "codec/record/record.h"

enum { NGI_CIVIC_ELEMENTS = 35 };

extern const ngi_record ngi_civic_record;

/* These take the index of ng112_civic_name(). */
const ngi_field *ngi_civic_field(size_t index);
const char *ngi_civic_at(const ng112_civic *civic, size_t index);
/* -1 if no member has that name. */
int ngi_civic_index(ngi_slice name);

/* Says whether `element` is an address. If so it gives it, or NULL if it is empty. */
bool ngi_civic_take(ngi_report *report, const ngi_xml *element, const ng112_civic **civic);

#endif
