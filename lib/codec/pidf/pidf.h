/* PIDF-LO. */
#ifndef NGI_CODEC_PIDF_PIDF_H
#define NGI_CODEC_PIDF_PIDF_H

#include <ng112/pidf.h>

#include "codec/record/record.h"

#define NGI_PIDF_MEDIA_TYPE "application/pidf+xml"

extern const ngi_record ngi_pidf_record, ngi_location_record, ngi_confidence_record,
    ngi_dynamic_record;

/* Whether it has nothing but a position of 0 0, which some senders write for "unknown". */
bool ngi_location_is_blank(const ng112_location *location);
/* Whether it has only an address that names no region, town or postcode, such as the floor that is
 * left of a compound location (RFC 5491 rule 6) when its shape is lost. */
bool ngi_location_is_partial(const ng112_location *location);

/* For the files of this folder: components' ids, which XML wants present, well-formed and unique
 * (ids.c). */
bool ngi_pidf_read_id(ngi_report *report, const ngi_xml *element, void *component);
void ngi_pidf_write_id(ngi_encoder *encoder, const void *component);
bool ngi_pidf_check_ids(ngi_report *report, uint32_t line, void *pidf);
const void *ngi_pidf_settle_ids(ngi_report *report, const void *pidf);

#endif
