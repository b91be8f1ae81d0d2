/* Offers and answers (RFC 3264 sections 5, 6 and 8; RFC 4733; RFC 4103 section 10). */
#include "codec/sdp/sdp.h"

#include "codec/sip/sip_write.h"

enum { FIRST_DYNAMIC_TYPE = 96 };

/* Redundancy comes first, since it is preferred. */
static const ngi_format order[] = {NGI_FORMAT_PCMU, NGI_FORMAT_PCMA, NGI_FORMAT_EVENT,
                                   NGI_FORMAT_RED, NGI_FORMAT_T140};

NGI_PRINTF(2, 3) static void add(ngi_buffer *out, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ngi_sip_add_formatted(out, format, arguments);
  va_end(arguments);
}

static void end_line(ngi_buffer *out) {
  ngi_buffer_add_text(out, "\r\n");
}

static void add_address(ngi_buffer *out, const char *address) {
  add(out, "IN %s %s", strchr(address, ':') ? "IP6" : "IP4", address);
  end_line(out);
}

static void add_pair(ngi_buffer *out, uint64_t first, uint64_t second) {
  ngi_sip_add_number(out, first);
  ngi_buffer_add_char(out, ' ');
  ngi_sip_add_number(out, second);
}

void ngi_sdp_add_origin(ngi_buffer *out, uint64_t id, uint64_t version, const char *address) {
  ngi_buffer_add_text(out, "v=0\r\no=- ");
  add_pair(out, id, version);
  ngi_buffer_add_char(out, ' ');
  add_address(out, address);
}

static void add_session(ngi_buffer *out, const ng112_local_media *local, const ngi_sdp *earlier) {
  ngi_buffer_add_text(out, "s=-\r\nc=");
  add_address(out, local->address);
  ngi_buffer_add_text(out, "t=");
  add_pair(out, earlier ? earlier->times[0] : 0, earlier ? earlier->times[1] : 0);
  end_line(out);
}

static void add_refusal(ngi_buffer *out, const ngi_sdp_stream *stream) {
  add(out, "m=%.*s 0 %.*s %.*s", NGI_SLICE(stream->media), NGI_SLICE(stream->protocol),
      NGI_SLICE(stream->first_format));
  end_line(out);
}

static void add_format(ngi_buffer *out, const int *types, ngi_format format) {
  int type = types[format], t140 = types[NGI_FORMAT_T140];
  add(out, "a=rtpmap:%d %s/%u", type, ngi_format_names[format].name,
      (unsigned)ngi_format_names[format].rate);
  end_line(out);
  if (format == NGI_FORMAT_EVENT)
    add(out, "a=fmtp:%d 0-15", type);
  else if (format == NGI_FORMAT_RED)
    add(out, "a=fmtp:%d %d/%d/%d", type, t140, t140, t140);
  else
    return;
  end_line(out);
}

static void add_stream(ngi_buffer *out, const ngi_sdp_stream *stream) {
  add(out, "m=%s %u %.*s", stream->kind == NGI_AUDIO_STREAM ? "audio" : "text",
      (unsigned)stream->port, NGI_SLICE(stream->protocol));
  for (size_t i = 0; i < NGI_COUNT(order); i++)
    if (stream->types[order[i]] != NGI_NO_TYPE)
      add(out, " %d", stream->types[order[i]]);
  end_line(out);
  for (size_t i = 0; i < NGI_COUNT(order); i++)
    if (stream->types[order[i]] != NGI_NO_TYPE)
      add_format(out, stream->types, order[i]);
  add(out, "a=%s", ng112_media_direction_name(stream->direction));
  end_line(out);
}

/* All that the host can do in a stream of that kind. Its port is 0 if that is nothing. */
static ngi_sdp_stream own_stream(const ng112_local_media *local, ngi_stream_kind kind) {
  bool is_audio = kind == NGI_AUDIO_STREAM, is_text = kind == NGI_TEXT_STREAM;
  bool has[NGI_FORMAT_COUNT] = {
      [NGI_FORMAT_PCMU] = is_audio && local->audio_codec != NG112_CODEC_PCMA,
      [NGI_FORMAT_PCMA] = is_audio && local->audio_codec != NG112_CODEC_PCMU,
      [NGI_FORMAT_EVENT] = is_audio && !local->no_telephone_event,
      [NGI_FORMAT_T140] = is_text,
      [NGI_FORMAT_RED] = is_text && !local->no_redundancy};
  ngi_sdp_stream stream = {.kind = kind,
                           .protocol = ngi_slice_of("RTP/AVP"),
                           .port = (uint32_t)(is_audio  ? local->audio_port
                                              : is_text ? local->text_port
                                                        : 0),
                           .direction = local->direction};
  for (size_t i = 0; i < NGI_FORMAT_COUNT; i++)
    stream.types[i] = has[i] ? ngi_format_names[i].usual_type : NGI_NO_TYPE;
  return stream;
}

/* Answers */

static bool answer_stream(const ngi_sdp_stream *offered, ngi_sdp_stream *own) {
  ngi_format codec = ngi_sdp_choose(offered, own->types);
  if (!own->port || !offered->is_usable || !codec)
    return false;
  /* With one codec, both sides send the same. */
  for (ngi_format format = NGI_FORMAT_PCMU; format < NGI_FORMAT_COUNT; format++)
    if (own->types[format] != NGI_NO_TYPE)
      own->types[format] =
          format == codec || format >= NGI_FORMAT_EVENT ? offered->types[format] : NGI_NO_TYPE;
  own->protocol = offered->protocol;
  own->direction |= ngi_direction_reversed(offered->direction);
  return true;
}

void ngi_sdp_add_answer(ngi_buffer *out, const ng112_local_media *local, const ngi_sdp *offer) {
  bool is_taken[NGI_OTHER_STREAM + 1] = {false};
  add_session(out, local, offer);
  for (size_t i = 0; i < offer->count; i++) {
    const ngi_sdp_stream *offered = &offer->streams[i];
    ngi_sdp_stream own = own_stream(local, offered->kind);
    if (!is_taken[own.kind] && answer_stream(offered, &own)) {
      is_taken[own.kind] = true;
      add_stream(out, &own);
    } else {
      add_refusal(out, offered);
    }
  }
}

/* Offers */

static bool uses_type(const ngi_sdp_stream *stream, int type) {
  for (size_t i = 0; i < NGI_FORMAT_COUNT; i++)
    if (stream->types[i] == type)
      return true;
  return false;
}

/* A payload type keeps its meaning for the whole session (section 8.3.2). */
static void keep_types(ngi_sdp_stream *own, const ngi_sdp_stream *before) {
  for (size_t i = 0; i < NGI_FORMAT_COUNT; i++) {
    if (own->types[i] == NGI_NO_TYPE)
      continue;
    if (before->types[i] != NGI_NO_TYPE) {
      own->types[i] = before->types[i];
    } else if (uses_type(before, own->types[i])) {
      int unused = FIRST_DYNAMIC_TYPE;
      while (uses_type(before, unused) || uses_type(own, unused))
        unused++;
      own->types[i] = unused;
    }
  }
}

/* The stream in use; else the first refused one of that kind, whose place is free; else none. */
static size_t place_of(const ngi_sdp *previous, ngi_stream_kind kind) {
  size_t place = SIZE_MAX;
  for (size_t i = 0; previous && i < previous->count; i++)
    if (previous->streams[i].kind == kind && (previous->streams[i].port || place == SIZE_MAX))
      place = i;
  return place;
}

void ngi_sdp_add_offer(ngi_buffer *out, const ng112_local_media *local, const ngi_sdp *previous) {
  size_t count = previous ? previous->count : 0;
  add_session(out, local, previous);
  for (size_t i = 0; i < count; i++) {
    const ngi_sdp_stream *before = &previous->streams[i];
    ngi_sdp_stream own = own_stream(local, before->kind);
    if (!own.port || place_of(previous, own.kind) != i) {
      add_refusal(out, before);
      continue;
    }
    if (before->port) {
      own.protocol = before->protocol;
      keep_types(&own, before);
    }
    add_stream(out, &own);
  }
  for (ngi_stream_kind kind = NGI_AUDIO_STREAM; kind < NGI_OTHER_STREAM; kind++) {
    ngi_sdp_stream own = own_stream(local, kind);
    if (own.port && place_of(previous, kind) == SIZE_MAX && count++ < NGI_MAX_SDP_STREAMS)
      add_stream(out, &own);
  }
}
