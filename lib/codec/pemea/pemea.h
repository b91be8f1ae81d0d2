/* PEMEA messages. */
#ifndef NGI_CODEC_PEMEA_PEMEA_H
#define NGI_CODEC_PEMEA_PEMEA_H

#include <ng112/pemea.h>

#include "codec/pemea/pemea_names.h"
#include "codec/record/record.h"

enum { NGI_PEMEA_USUAL_TTL = 10 };

extern const ngi_record ngi_pemea_record, ngi_pemea_hop_record, ngi_pemea_caller_id_record,
    ngi_pemea_capability_record, ngi_pemea_invocation_record;

/* For ng112_message_decode(): whether the document is meant as PEMEA, and reading it. */
bool ngi_pemea_is_root(const ngi_xml *root);
void ngi_pemea_read(ngi_report *report, const ngi_xml *root, void *pemea);
/* False, with nothing reported but a lack of memory, unless the bytes are an invocation in JSON. */
bool ngi_pemea_take_invocation(ngi_report *report, ngi_slice bytes,
                               const ng112_pemea_invocation **invocation);

/* pemea_relay.c: appends the EDS in `bytes` with one more hop and that ttl. Every other element,
 * attribute and text stays as it came, known or not. */
int ngi_pemea_relay(ng112_context *context, ngi_slice bytes, const ng112_pemea_hop *hop,
                    int32_t ttl, ngi_buffer *out);

/* For the files of this folder: pemea_parts.c. `*count` keeps its value if the text is none. */
void ngi_pemea_read_count(ngi_report *report, const ngi_xml *element, const char *name,
                          int32_t *count);
void ngi_pemea_write_count(ngi_encoder *encoder, const char *name, int32_t count);
/* Completes an enum and its name on the wire from each other. `names` start at the value 1. */
bool ngi_pemea_settle_name(ngi_report *report, uint32_t line, const char *const *names,
                           int32_t *value, const char **name);

#endif
