/* The body of an SMS over IMS: an RP message (3GPP TS 24.011) round an SMS-SUBMIT. */
#ifndef NGI_CODEC_IMS_RP_MESSAGE_H
#define NGI_CODEC_IMS_RP_MESSAGE_H

#include <ng112/sms.h>

#include "base/buffer.h"
#include "base/context.h"
#include "base/text.h"

#define NGI_RP_MEDIA_TYPE "application/vnd.3gpp.sms"

/* Up to 20 digits, with or without a + before them. */
bool ngi_rp_is_number(const char *number);

/* Appends an RP-DATA for the service centre, whose number has been checked. Text goes in the GSM
 * alphabet if it can, and otherwise as UTF-16. */
int ngi_rp_write_data(ng112_context *context, const char *centre, uint8_t reference,
                      const ng112_sms *sms, ngi_buffer *out);

typedef struct ngi_rp_report {
  uint8_t reference;
  bool is_error;
  uint8_t cause; /* of an error; 0 if it gives none */
} ngi_rp_report;

/* False unless it is an RP-ACK or RP-ERROR from the network. */
bool ngi_rp_read_report(ngi_slice bytes, ngi_rp_report *report);

#endif
