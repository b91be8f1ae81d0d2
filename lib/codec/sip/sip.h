/* A SIP message as the node holds it: its bytes, an index of its headers, and the values that every
 * transaction needs. It never changes, and is shared by counting holders. */
#ifndef NGI_CODEC_SIP_SIP_H
#define NGI_CODEC_SIP_SIP_H

#include <ng112/sip.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "base/context.h"
#include "codec/sip/sip_value.h"

typedef enum ngi_sip_method {
  NGI_OTHER_METHOD,
  NGI_ACK,
  NGI_BYE,
  NGI_CANCEL,
  NGI_INFO,
  NGI_INVITE,
  NGI_MESSAGE,
  NGI_NOTIFY,
  NGI_OPTIONS,
  NGI_REGISTER,
  NGI_SUBSCRIBE,
  NGI_UPDATE
} ngi_sip_method;

/* Headers that are not here are found by ng112_sip_header(). */
typedef enum ngi_sip_name {
  NGI_H_OTHER,
  NGI_H_ACCEPT,
  NGI_H_CALL_ID,
  NGI_H_CALL_INFO,
  NGI_H_CONTACT,
  NGI_H_CONTENT_ID,
  NGI_H_CONTENT_LENGTH,
  NGI_H_CONTENT_TYPE,
  NGI_H_CSEQ,
  NGI_H_EVENT,
  NGI_H_EXPIRES,
  NGI_H_FROM,
  NGI_H_GEOLOCATION,
  NGI_H_GEOLOCATION_ROUTING,
  NGI_H_MAX_FORWARDS,
  NGI_H_P_ASSERTED_IDENTITY,
  NGI_H_P_PREFERRED_IDENTITY,
  NGI_H_PROXY_REQUIRE,
  NGI_H_RECORD_ROUTE,
  NGI_H_REQUIRE,
  NGI_H_ROUTE,
  NGI_H_SUBSCRIPTION_STATE,
  NGI_H_SUPPORTED,
  NGI_H_TO,
  NGI_H_VIA,
  NGI_H_COUNT
} ngi_sip_name;

/* Where the header of the same index in `view` lies in `bytes`, with its folds and line end. */
typedef struct ngi_sip_line {
  ngi_sip_name name;
  uint32_t start, end;
  uint32_t value_len; /* of the value in `view` */
} ngi_sip_line;

/* Slices other than `bytes` point into the unfolded values of `view`. */
typedef struct ngi_sip {
  ng112_sip view;
  ngi_allocator allocator;
  size_t holders;
  ngi_slice bytes; /* from the start line to the end of the body */
  const ngi_sip_line *lines;

  ngi_sip_method method; /* of a response: that of its CSeq */
  ngi_slice method_name;
  uint32_t cseq;
  ngi_slice call_id, from_tag, to_tag;
  ngi_sip_address from, to;
  ngi_sip_via via; /* the top one */
  /* Set for a request whose Via can be read but that breaks a rule that matters: the phrase for the
   * answer `fault_status` (400, 505). The values above may then be empty. */
  const char *fault;
  int fault_status;
  uint32_t fault_offset; /* in `bytes` */
  /* The only fault is that the bytes end before the empty line, or before `stated_len` of body. */
  bool is_cut_short;
  uint32_t stated_len;
} ngi_sip;

/* One holder. Fails, with the context's error, where there is no use for the message, which
 * includes a response with a fault. Unlike ng112_sip_decode() it gives no diagnostics. */
int ngi_sip_parse(ng112_context *context, ngi_slice bytes, ngi_sip **sip);
/* The same, but it gives every message that has a start line, whatever its fault. With an arena the
 * message lies there, and is not released. */
int ngi_sip_read(ng112_context *context, ngi_arena *arena, ngi_slice bytes, ngi_sip **sip);
ngi_sip *ngi_sip_hold(ngi_sip *sip);
/* Takes NULL. */
void ngi_sip_release(ngi_sip *sip);

static inline ngi_slice ngi_sip_body(const ngi_sip *sip) {
  return (ngi_slice){sip->view.body, sip->view.body_len};
}

/* The whole value of the first such line; data is NULL if there is none. */
ngi_slice ngi_sip_get(const ngi_sip *sip, ngi_sip_name name);

/* Goes through the comma-separated values of all such lines. Start with {.sip, .name}. */
typedef struct ngi_sip_values {
  const ngi_sip *sip;
  ngi_sip_name name;
  size_t next_line;
  ngi_slice rest;
} ngi_sip_values;

bool ngi_sip_next(ngi_sip_values *values, ngi_slice *value);

/* These take any letter case, and compact forms. */
ngi_slice ngi_sip_full_name(ngi_slice name);
ngi_sip_name ngi_sip_name_of(ngi_slice name);
bool ngi_sip_same_name(ngi_slice a, ngi_slice b);
ngi_sip_method ngi_sip_method_of(ngi_slice name);
const char *ngi_sip_name_text(ngi_sip_name name);
/* The usual phrase, or that of the status's class. */
const char *ngi_sip_phrase(int status);

/* Finds the messages of a stream, looking at each byte once. Start it zeroed. */
typedef struct ngi_sip_framer {
  size_t searched;
  size_t message_len;
} ngi_sip_framer;

/* `bytes` are all that has come since the last message, without the keep-alives before this one.
 * `*len` is 0 if more are needed; otherwise the framer is ready for the next message. */
int ngi_sip_frame(ng112_context *context, ngi_sip_framer *framer, ngi_slice bytes, size_t max_size,
                  size_t *len);

#endif
