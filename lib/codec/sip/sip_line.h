/* The lines of a header block, which the parser, the framer and MIME parts all read alike. */
#ifndef NGI_CODEC_SIP_SIP_LINE_H
#define NGI_CODEC_SIP_SIP_LINE_H

#include "base/text.h"

enum { NGI_SIP_MAX_HEADERS = 512, NGI_SIP_MAX_HEAD_SIZE = 128 * 1024 };

/* One line, with the lines that continue it. */
typedef struct ngi_sip_span {
  uint32_t start, text_end, end; /* its line end lies between the last two */
  bool is_folded;
  bool has_control; /* other than tabs and line ends */
} ngi_sip_span;

/* The one at `start`, which may be empty. `head` is no longer than NGI_SIP_MAX_HEAD_SIZE. */
void ngi_sip_scan_line(ngi_slice head, size_t start, ngi_sip_span *span);

static inline ngi_slice ngi_sip_span_text(const char *head, const ngi_sip_span *span) {
  return (ngi_slice){head + span->start, span->text_end - span->start};
}

/* As much as a header block may take of the bytes. */
static inline ngi_slice ngi_sip_head_room(ngi_slice bytes) {
  return (ngi_slice){bytes.data,
                     bytes.len < NGI_SIP_MAX_HEAD_SIZE ? bytes.len : NGI_SIP_MAX_HEAD_SIZE};
}

/* False unless the line starts with a token and a colon. The value is trimmed, and still folded. */
bool ngi_sip_split_header(ngi_slice line, ngi_slice *name, ngi_slice *value);

/* The length of the white space at the front if a line ends in it; otherwise 0. `*plain` is the
 * length of what can be passed over without asking again. */
size_t ngi_sip_fold_len(ngi_slice text, size_t *plain);

/* In place. Each fold, CR and NUL becomes one space. Gives the new length. */
size_t ngi_sip_unfold(char *value, size_t len);

/* The number of line ends at the front, in bytes. */
size_t ngi_sip_blank_len(ngi_slice bytes);

/* Of the line in which the byte at `offset` stands, from 1. */
uint32_t ngi_sip_line_number(ngi_slice bytes, size_t offset);

#endif
