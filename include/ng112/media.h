/* The media of a call, as SDP agrees them (RFC 3264). The host sends and receives the RTP. */
#ifndef NG112_MEDIA_H
#define NG112_MEDIA_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_media_codec {
  NG112_CODEC_ANY = 0,
  NG112_CODEC_PCMU = 1,
  NG112_CODEC_PCMA = 2,
  NG112_CODEC_T140 = 3 /* real-time text (RFC 4103) */
} ng112_media_codec;

/* Always as this side sees it. */
typedef enum ng112_media_direction {
  NG112_MEDIA_SENDRECV = 0,
  NG112_MEDIA_SENDONLY = 1,
  NG112_MEDIA_RECVONLY = 2,
  NG112_MEDIA_INACTIVE = 3
} ng112_media_direction;

/* What the host can do in one call. It needs at least one port. */
typedef struct ng112_local_media {
  size_t size;
  const char *address;             /* where it receives: IPv4, or IPv6 without brackets */
  int32_t audio_port;              /* of RTP; 0: no audio */
  int32_t text_port;               /* 0: no real-time text */
  ng112_media_codec audio_codec;   /* the only one that it has; default: both PCMU and PCMA */
  ng112_media_direction direction; /* NG112_MEDIA_SENDONLY holds the call */
  int32_t no_telephone_event;
  int32_t no_redundancy; /* of text */
} ng112_local_media;

/* Payload types may differ in the two directions. One that was not agreed is -1. */
typedef struct ng112_media_stream {
  size_t size;
  const char *address; /* the peer's: IPv4, IPv6 without brackets, or a name */
  int32_t port;
  int32_t rtcp_port;
  ng112_media_codec codec;
  ng112_media_direction direction;
  int32_t send_type; /* of the codec */
  int32_t receive_type;
  int32_t send_event_type; /* audio: telephone-event (RFC 4733) */
  int32_t receive_event_type;
  int32_t send_red_type; /* text: with redundancy */
  int32_t receive_red_type;
  int32_t packet_ms; /* audio: what the peer would like in each packet; 0: not stated */
  int32_t max_cps;   /* text: the characters a second that the peer can take; 0: not stated */
} ng112_media_stream;

typedef struct ng112_media {
  size_t size;
  const ng112_media_stream *audio; /* either may be NULL */
  const ng112_media_stream *text;
} ng112_media;

/* As SDP spells them, such as "PCMU" and "sendonly"; NULL for any other value. */
NG112_API const char *ng112_media_codec_name(ng112_media_codec codec);
NG112_API const char *ng112_media_direction_name(ng112_media_direction direction);

#ifdef __cplusplus
}
#endif

#endif
