/* HELD messages (RFC 5985 section 7). */
#ifndef NGI_CODEC_HELD_HELD_H
#define NGI_CODEC_HELD_HELD_H

#include <ng112/held.h>

#include "codec/record/record.h"

#define NGI_HELD_MEDIA_TYPE "application/held+xml"
/* RFC 5985 section 5 wants the charset stated. */
#define NGI_HELD_CONTENT_TYPE NGI_HELD_MEDIA_TYPE ";charset=utf-8"

extern const ngi_record ngi_held_record;

#define NGI_HELD_REQUIRED_FIELD \
  { \
    "requiredIdentifiers", NULL, NGI_TOKEN, NGI_LIST | NGI_SAME_RANK, \
        NGI_AT_WITH(ng112_held, required_identifiers, required_identifier_count), \
        .only = NGI_BIT(NG112_HELD_ERROR) \
  }

/* For the files of this folder: request.c and required.c */
extern const char *const ngi_held_purposes[];
extern const ngi_custom ngi_held_response_time_xml, ngi_held_location_type_xml,
    ngi_held_required_xml;
bool ngi_held_finish_request(ngi_report *report, uint32_t line, ng112_held *held);
bool ngi_held_finish_required(ngi_report *report, ng112_held *held);

#endif
