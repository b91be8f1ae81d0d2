/* What the files behind ng112_call_read() share. */
#ifndef NGI_CODEC_SIP_CALL_H
#define NGI_CODEC_SIP_CALL_H

#include <ng112/call.h>

#include "base/report.h"
#include "codec/sip/sip.h"

enum {
  NGI_MAX_PARTS = 64,
  NGI_MAX_PART_DEPTH = 8,
  NGI_MAX_PART_HEADERS = 32,
  NGI_MAX_GEOLOCATIONS = 16,
  NGI_MAX_CALL_INFOS = 64,
  NGI_MAX_ASSERTED = 8
};

/* A copy as one line of UTF-8, whatever the peer sent. NULL if it is empty or memory ran out. */
char *ngi_call_text(ngi_report *report, ngi_slice text);

/* Fills in the call's parts. */
void ngi_call_read_parts(ngi_report *report, const ng112_sip *sip, ng112_call *call);

/* The index of the part that a cid: URI names, or the number of parts. */
size_t ngi_call_find_part(ngi_arena *arena, const ng112_call *call, const char *uri);

#endif
