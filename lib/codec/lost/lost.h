/* LoST messages (RFC 5222 section 15). */
#ifndef NGI_CODEC_LOST_LOST_H
#define NGI_CODEC_LOST_LOST_H

#include <ng112/lost.h>

#include "codec/record/record.h"

#define NGI_LOST_MEDIA_TYPE "application/lost+xml"
#define NGI_LOST_GEODETIC "geodetic-2d"
#define NGI_LOST_CIVIC "civic"

extern const ngi_record ngi_lost_record;

/* Whether the server stands in the message's <path>. */
bool ngi_lost_has_visited(const ng112_lost *lost, const char *server);

/* Appends a <via> to a path that lies anywhere; the new path lies in `arena`. */
bool ngi_lost_add_via(ngi_arena *arena, ng112_lost *lost, const char *server);

/* For the files of this folder. */

extern const ngi_record ngi_lost_location_record, ngi_lost_boundary_record, ngi_lost_mapping_record,
    ngi_lost_validation_record, ngi_lost_problem_record, ngi_lost_warnings_record;

bool ngi_lost_check_problems(ngi_report *report, const ng112_lost_problem *const *problems,
                             size_t count);

/* The schema has `message` and xml:lang together or not at all. */
#define NGI_LOST_MESSAGE(type, types) \
  {"message", "message", NGI_TOKEN, NGI_ATTRIBUTE, NGI_AT(type, message), .only = (types)}, { \
    "lang", "lang", NGI_TOKEN, NGI_ATTRIBUTE | NGI_PAIRED, NGI_AT(type, lang), \
        .ns = NGI_NS_XML, .only = (types), .syntax = &ngi_language_syntax, .stand_in = "und" \
  }
#define NGI_LOST_SOURCE(type) \
  { \
    "source", "source", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, NGI_AT(type, source), \
        .syntax = &ngi_server_name_syntax \
  }

#endif
