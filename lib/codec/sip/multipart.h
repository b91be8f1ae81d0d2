/* Multipart bodies (RFC 2046 section 5.1). */
#ifndef NGI_CODEC_SIP_MULTIPART_H
#define NGI_CODEC_SIP_MULTIPART_H

#include "codec/sip/sip_write.h"

/* The boundary that a media type's parameters name; empty if there is none fit for use. */
ngi_slice ngi_multipart_boundary(ngi_slice parameters);

/* A line that holds the boundary. */
typedef struct ngi_delimiter {
  size_t part_end; /* of what stands before it and the line end that belongs to it */
  size_t start, end;
  bool is_last;
} ngi_delimiter;

/* The first one from `from` on, which is the start of a line. */
bool ngi_multipart_find(ngi_slice body, size_t from, ngi_slice boundary, ngi_delimiter *found);

/* Appends the body with one more part. False, with nothing written, if the body has no last
 * delimiter or the part holds the boundary. */
bool ngi_multipart_join(ngi_buffer *out, ngi_slice body, ngi_slice boundary,
                        const ngi_sip_part *part);

#endif
