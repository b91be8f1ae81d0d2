/* What wraps the text of an SMS: septets, a header, a PDU, and hex or base64. */
#ifndef NGI_CODEC_AML_AML_ENVELOPE_H
#define NGI_CODEC_AML_AML_ENVELOPE_H

#include "base/buffer.h"
#include "codec/aml/aml.h"
#include "codec/aml/sms_layout.h"

typedef struct ngi_sms_number {
  char text[1 + NGI_SMS_MAX_DIGITS + 1];
} ngi_sms_number;

/* One reading of some bytes. Several may be tried, so it keeps its remarks to itself. */
typedef struct ngi_aml_sms {
  ngi_slice text; /* starts with the header, perhaps in UTF-16; empty if it is not AML */
  ng112_aml_envelope envelope;
  ngi_sms_number originator;
  ngi_sms_number smsc;
  unsigned part; /* of a concatenated SMS, whose text is not read */
  unsigned part_count;
  bool is_cut;
  bool has_bytes_after;
  bool has_bad_originator;
  bool has_bad_time;
} ngi_aml_sms;

/* septets.c */

/* `count` of them from bit `first_bit` of `octets`, which holds that many. */
typedef struct ngi_septets {
  const uint8_t *octets;
  size_t first_bit;
  size_t count;
  bool top_bit_first;
} ngi_septets;

uint8_t ngi_septet_at(const ngi_septets *septets, size_t index);
/* As UTF-8 in `out`, which needs two bytes for each septet. */
ngi_slice ngi_septets_to_text(const ngi_septets *given, char *out);
/* Appends a byte for each septet. False at a character that the alphabet lacks. */
bool ngi_septets_from_text(ngi_slice text, ngi_buffer *septets, uint32_t *lacking);
/* Seven spare bits at the end are a carriage return, since they would read as a character. */
void ngi_septets_pack(ngi_slice septets, bool top_bit_first, ngi_buffer *out);

/* The readers below are true for AML and for a part of a concatenated SMS. Their texts lie in the
 * bytes or in `scratch`. */

/* user_data.c */

/* With or without a header, in any packing. */
bool ngi_aml_read_bare_data(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms);
/* Takes the header off the front. False if it is malformed. */
bool ngi_aml_read_data_header(ngi_slice *bytes, ngi_aml_sms *sms);
/* What follows the header, where nothing says how it is packed. */
bool ngi_aml_read_payload(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms);
bool ngi_aml_read_septets(ngi_arena *scratch, ngi_septets septets, ngi_aml_sms *sms);
/* How many septets fit. */
size_t ngi_aml_room_in(const ng112_aml_envelope *envelope);
void ngi_aml_write_data(const ng112_aml_envelope *envelope, ngi_slice text, ngi_slice septets,
                        ngi_buffer *out);

/* pdu.c */
bool ngi_aml_read_pdu(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms);
/* Appends an address: up to NGI_SMS_MAX_DIGITS digits, after any +. */
void ngi_sms_add_number(ngi_buffer *out, const char *number, bool is_smsc);
/* All that stands before the user data. */
bool ngi_aml_write_pdu_start(ngi_report *report, const ng112_aml *aml, size_t septet_count,
                             ngi_buffer *out);

/* armour.c */

/* What the spaces in base64 are: a gateway's URL turns each + into one. */
typedef enum ngi_base64_spaces {
  NGI_SPACES_ARE_LAYOUT,
  NGI_SPACES_ARE_PLUSES,
  NGI_SPACES_IN_LINES_ARE_PLUSES, /* but not those at a line's start or end */
  NGI_SPACES_READING_COUNT
} ngi_base64_spaces;

typedef struct ngi_unarmoured {
  ngi_slice bytes;
  bool is_cut;    /* it ends in the middle of a byte */
  bool is_ragged; /* base64 that is not in whole groups of four */
} ngi_unarmoured;

/* False if the text has other characters. `out` needs as many bytes as the text has. */
bool ngi_hex_decode(ngi_slice text, char *out, ngi_unarmoured *result);
bool ngi_base64_decode(ngi_slice text, ngi_base64_spaces spaces, char *out, ngi_unarmoured *result);
void ngi_armour_write(ng112_aml_armour armour, ngi_slice bytes, ngi_buffer *out);

/* aml_envelope.c */
bool ngi_aml_unwrap(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms);
bool ngi_aml_unwrap_armoured(ngi_arena *scratch, ngi_slice text, ngi_aml_sms *sms);
/* Gives the message its envelope and number, and the report the remarks. */
bool ngi_aml_keep_envelope(ngi_report *report, const ngi_aml_sms *sms, ng112_aml *aml);
/* Appends the wrapped text, unless it is too long; then it gives by how many characters. */
size_t ngi_aml_wrap(ngi_report *report, const ng112_aml *aml, ngi_slice text, ngi_buffer *out);

#endif
