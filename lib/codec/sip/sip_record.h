/* The public ng112_sip, as ng112_message needs it. */
#ifndef NGI_CODEC_SIP_SIP_RECORD_H
#define NGI_CODEC_SIP_SIP_RECORD_H

#include "codec/record/record.h"
#include "codec/sip/sip.h"

extern const ngi_record ngi_sip_record;

/* Whether the first line has the look of a request line or status line. */
bool ngi_sip_is_message(ngi_slice bytes);

/* Reads into the report's arena. */
void ngi_sip_decode(ngi_report *report, ngi_slice bytes, ng112_sip *sip);

/* Fills `whole` from the host's struct, if no text in that could add a line or be another part. */
bool ngi_sip_check(ngi_report *report, const ng112_sip *given, ng112_sip *whole);

#endif
