/* What makes a MESSAGE one of a chat (LMPE): its values in Call-Info, and its text. */
#ifndef NGI_CODEC_SIP_LMPE_H
#define NGI_CODEC_SIP_LMPE_H

#include <ng112/call.h>

#include "codec/sip/sip_write.h"

typedef enum ngi_lmpe_kind {
  NGI_LMPE_IN_CHAT,
  NGI_LMPE_START,
  NGI_LMPE_STOP,
  NGI_LMPE_HEARTBEAT
} ngi_lmpe_kind;

typedef struct ngi_lmpe {
  ngi_slice call_id;
  bool is_older; /* DEC112's older form */
  ngi_lmpe_kind kind;
  bool is_in_background;
  uint32_t number;  /* 0: none */
  ngi_slice domain; /* of whoever counts the numbers */

  bool is_marked; /* when read: it has a number or a type */
  uint32_t type_number;
  bool has_text, has_location; /* for writing */
} ngi_lmpe;

/* False if it has no call identifier. The older form's heartbeat is read as in-chat. */
bool ngi_lmpe_read(const ngi_sip *message, ngi_lmpe *lmpe);
/* Appends the three lines of Call-Info. */
void ngi_lmpe_add_headers(ngi_buffer *out, const ngi_lmpe *lmpe, ng112_profile profile);
/* Appends the URI of a new call identifier. */
void ngi_lmpe_add_call_id(ngi_buffer *out, bool is_older, const char *unique, const char *domain);

/* The URI of its Reply-To if that is of use; otherwise data is NULL. */
ngi_slice ngi_reply_to(const ngi_sip *message);
/* That, or else the URI of From. */
ngi_slice ngi_reply_address(const ngi_sip *request);

#define NGI_GUESSED_TEXT "its character set is not known; read as Windows-1252"

typedef struct ngi_lmpe_text {
  const char *text, *type; /* NULL if there is none */
  bool is_guessed;         /* its character set is not known */
  bool has_media;          /* a part is an image, a sound or a film */
} ngi_lmpe_text;

/* The parts of the plainest type that has any text, as UTF-8 in `arena`, a line end between each
 * two. False without memory. */
bool ngi_lmpe_read_text(ng112_context *context, ngi_arena *arena, const ng112_call *call,
                        ngi_lmpe_text *text);

#endif
