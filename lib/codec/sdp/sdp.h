/* Session descriptions (RFC 4566), as far as offer and answer (RFC 3264) need them. */
#ifndef NGI_CODEC_SDP_SDP_H
#define NGI_CODEC_SDP_SDP_H

#include <ng112/media.h>

#include "base/buffer.h"
#include "base/text.h"

#define NGI_SDP_MEDIA_TYPE "application/sdp"

enum { NGI_MAX_SDP_STREAMS = 32, NGI_SDP_ADDRESS_SIZE = 256, NGI_NO_TYPE = -1 };

/* The two bits of an ng112_media_direction. */
enum { NGI_NO_RECEIVING = NG112_MEDIA_SENDONLY, NGI_NO_SENDING = NG112_MEDIA_RECVONLY };

typedef enum ngi_format {
  NGI_FORMAT_UNKNOWN,
  NGI_FORMAT_PCMU = NG112_CODEC_PCMU,
  NGI_FORMAT_PCMA = NG112_CODEC_PCMA,
  NGI_FORMAT_T140 = NG112_CODEC_T140,
  NGI_FORMAT_EVENT,
  NGI_FORMAT_RED,
  NGI_FORMAT_COUNT
} ngi_format;

typedef struct ngi_format_name {
  const char *name;
  uint32_t rate;
  int usual_type;
} ngi_format_name;

extern const ngi_format_name ngi_format_names[NGI_FORMAT_COUNT];

typedef enum ngi_stream_kind {
  NGI_AUDIO_STREAM,
  NGI_TEXT_STREAM,
  NGI_OTHER_STREAM
} ngi_stream_kind;

/* An m= line with what follows it. Slices point into the description. */
typedef struct ngi_sdp_stream {
  ngi_slice media, protocol, first_format; /* visible ASCII */
  ngi_slice address;
  ngi_stream_kind kind;
  bool is_usable; /* plain RTP to one address, on a port other than 0 */
  uint32_t port, rtcp_port, packet_ms, max_cps;
  ng112_media_direction direction; /* as its writer sees it */
  int types[NGI_FORMAT_COUNT];     /* the first payload type of each, or NGI_NO_TYPE */
  bool prefers_pcma;
} ngi_sdp_stream;

typedef struct ngi_sdp {
  uint64_t times[2]; /* of the first t= line */
  ngi_sdp_stream streams[NGI_MAX_SDP_STREAMS];
  size_t count;
} ngi_sdp;

/* False if it has too many streams, or an m= line that no answer could repeat. */
bool ngi_sdp_read(ngi_slice text, ngi_sdp *sdp);

/* sdp_write.c: both append all that follows the o= line. The address has been checked. */

/* `previous` is this side's description in force, whose order and payload types it keeps; or NULL.
 */
void ngi_sdp_add_offer(ngi_buffer *out, const ng112_local_media *local, const ngi_sdp *previous);
void ngi_sdp_add_answer(ngi_buffer *out, const ng112_local_media *local, const ngi_sdp *offer);
/* The v= and o= lines. */
void ngi_sdp_add_origin(ngi_buffer *out, uint64_t id, uint64_t version, const char *address);

/* sdp_agree.c */

/* Holds all that `view` points to, so it is copied only by ngi_agreement_set(). */
typedef struct ngi_agreement {
  ng112_media view;
  ng112_media_stream streams[NGI_OTHER_STREAM];
  char addresses[NGI_OTHER_STREAM][NGI_SDP_ADDRESS_SIZE];
} ngi_agreement;

/* The first of the stream's codecs that `allowed` has a payload type for, or NGI_FORMAT_UNKNOWN. */
ngi_format ngi_sdp_choose(const ngi_sdp_stream *stream, const int allowed[NGI_FORMAT_COUNT]);
/* False if no stream is agreed. */
bool ngi_sdp_agree(const ngi_sdp *own, const ngi_sdp *peer, bool own_is_offer,
                   ngi_agreement *agreement);
/* True if that is a change. `to` starts zeroed. */
bool ngi_agreement_set(ngi_agreement *to, const ngi_agreement *from);

static inline ng112_media_direction ngi_direction_reversed(ng112_media_direction direction) {
  return (ng112_media_direction)((direction & NGI_NO_RECEIVING ? NGI_NO_SENDING : 0) |
                                 (direction & NGI_NO_SENDING ? NGI_NO_RECEIVING : 0));
}

#endif
