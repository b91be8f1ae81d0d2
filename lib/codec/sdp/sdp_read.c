/* Reads SDP generously: lines in any order and with either line end, names in any letter case. */
#include "codec/sdp/sdp.h"

#include "codec/sip/sip_value.h"

enum { PAYLOAD_TYPES = 128, MAX_PORT = 65535, MAX_PACKET_MS = 1000, MAX_CPS = 100000 };

const ngi_format_name ngi_format_names[NGI_FORMAT_COUNT] = {
    [NGI_FORMAT_PCMU] = {"PCMU", 8000, 0},
    [NGI_FORMAT_PCMA] = {"PCMA", 8000, 8},
    [NGI_FORMAT_T140] = {"t140", 1000, 98},
    [NGI_FORMAT_EVENT] = {"telephone-event", 8000, 101},
    [NGI_FORMAT_RED] = {"red", 1000, 100}};

const char *ng112_media_codec_name(ng112_media_codec codec) {
  return codec >= NG112_CODEC_PCMU && codec <= NG112_CODEC_T140 ? ngi_format_names[codec].name
                                                                : NULL;
}

const char *ng112_media_direction_name(ng112_media_direction direction) {
  static const char *const names[] = {"sendrecv", "sendonly", "recvonly", "inactive"};
  return (size_t)direction < NGI_COUNT(names) ? names[direction] : NULL;
}

/* Takes what stands before the next `separator` off the front, and that too. */
static ngi_slice take_trimmed(ngi_slice *text, char separator) {
  return ngi_trim(ngi_sip_take_until(text, separator));
}

static bool read_up_to(ngi_slice text, uint32_t most, uint32_t *number) {
  uint32_t read;
  if (!ngi_sip_read_number(text, &read) || read > most)
    return false;
  *number = read;
  return true;
}

static bool is_visible(ngi_slice word) {
  for (size_t i = 0; i < word.len; i++)
    if (word.data[i] <= ' ' || word.data[i] > '~')
      return false;
  return word.len > 0;
}

/* The session, or one stream, while its lines are being read. */
typedef struct section {
  ngi_sdp_stream stream;
  ngi_slice formats;
  uint8_t format_of[PAYLOAD_TYPES];
  ngi_slice parameters[PAYLOAD_TYPES];
} section;

/* The third word of "IN IP4 192.0.2.1". */
static ngi_slice read_address(ngi_slice value) {
  ngi_next_word(&value);
  ngi_next_word(&value);
  ngi_slice address = ngi_next_word(&value);
  if (address.len > 2 && address.data[0] == '[' && address.data[address.len - 1] == ']')
    address = (ngi_slice){address.data + 1, address.len - 2};
  return address;
}

/* Multicast, with its slash, is not. */
static bool is_host(ngi_slice address) {
  for (size_t i = 0; i < address.len; i++) {
    char c = address.data[i];
    if (!ngi_is_alnum(c) && c != '.' && c != ':' && c != '-')
      return false;
  }
  return address.len > 0 && address.len < NGI_SDP_ADDRESS_SIZE;
}

static ngi_format read_encoding(ngi_slice value) {
  ngi_slice encoding = ngi_next_word(&value), name = take_trimmed(&encoding, '/');
  ngi_slice rate = take_trimmed(&encoding, '/');
  uint32_t number;
  if (encoding.len && !ngi_slice_is(encoding, "1"))
    return NGI_FORMAT_UNKNOWN;
  for (ngi_format format = NGI_FORMAT_PCMU; format < NGI_FORMAT_COUNT; format++)
    if (ngi_slice_is_nocase(name, ngi_format_names[format].name) &&
        (!rate.len ||
         (ngi_sip_read_number(rate, &number) && number == ngi_format_names[format].rate)))
      return format;
  return NGI_FORMAT_UNKNOWN;
}

static void read_attribute(section *s, ngi_slice value) {
  ngi_slice name = take_trimmed(&value, ':'), first = ngi_next_word(&value);
  uint32_t type;
  for (ng112_media_direction direction = NG112_MEDIA_SENDRECV; direction <= NG112_MEDIA_INACTIVE;
       direction++)
    if (ngi_slice_is_nocase(name, ng112_media_direction_name(direction)))
      s->stream.direction = direction;
  if (ngi_slice_is_nocase(name, "ptime"))
    read_up_to(take_trimmed(&first, '.'), MAX_PACKET_MS, &s->stream.packet_ms);
  else if (ngi_slice_is_nocase(name, "rtcp"))
    read_up_to(first, MAX_PORT, &s->stream.rtcp_port);
  else if (ngi_slice_is_nocase(name, "rtpmap") && read_up_to(first, PAYLOAD_TYPES - 1, &type))
    s->format_of[type] = (uint8_t)read_encoding(value);
  else if (ngi_slice_is_nocase(name, "fmtp") && read_up_to(first, PAYLOAD_TYPES - 1, &type))
    s->parameters[type] = ngi_trim(value);
}

static bool start_stream(section *s, const ngi_sdp_stream *session, ngi_slice value) {
  *s = (section){.stream = *session};
  ngi_sdp_stream *stream = &s->stream;
  stream->media = ngi_next_word(&value);
  ngi_slice ports = ngi_next_word(&value);
  read_up_to(take_trimmed(&ports, '/'), MAX_PORT, &stream->port);
  stream->protocol = ngi_next_word(&value);
  s->formats = value;
  stream->first_format = ngi_next_word(&value);
  if (!is_visible(stream->first_format))
    stream->first_format = ngi_slice_of("0");
  stream->kind = ngi_slice_is_nocase(stream->media, "audio")  ? NGI_AUDIO_STREAM
                 : ngi_slice_is_nocase(stream->media, "text") ? NGI_TEXT_STREAM
                                                              : NGI_OTHER_STREAM;
  stream->rtcp_port = stream->port < MAX_PORT ? stream->port + 1 : 0;
  s->format_of[ngi_format_names[NGI_FORMAT_PCMU].usual_type] = NGI_FORMAT_PCMU;
  s->format_of[ngi_format_names[NGI_FORMAT_PCMA].usual_type] = NGI_FORMAT_PCMA;
  return is_visible(stream->media) && is_visible(stream->protocol);
}

/* Whether a list such as "98/98/98" names nothing else. */
static bool repeats_only(ngi_slice list, int type) {
  for (uint32_t number; list.len;)
    if (!read_up_to(take_trimmed(&list, '/'), PAYLOAD_TYPES - 1, &number) || (int)number != type)
      return false;
  return true;
}

static void read_text_parameters(section *s) {
  int *types = s->stream.types, t140 = types[NGI_FORMAT_T140], red = types[NGI_FORMAT_RED];
  if (red != NGI_NO_TYPE && !repeats_only(s->parameters[red], t140))
    types[NGI_FORMAT_RED] = NGI_NO_TYPE;
  for (ngi_slice list = s->parameters[t140]; list.len;) {
    ngi_slice parameter = take_trimmed(&list, ';');
    if (ngi_slice_is_nocase(take_trimmed(&parameter, '='), "cps"))
      read_up_to(ngi_trim(parameter), MAX_CPS, &s->stream.max_cps);
  }
}

static ngi_sdp_stream finish_stream(section *s) {
  ngi_sdp_stream *stream = &s->stream;
  for (size_t i = 0; i < NGI_FORMAT_COUNT; i++)
    stream->types[i] = NGI_NO_TYPE;
  for (ngi_slice word; (word = ngi_next_word(&s->formats)).len;) {
    uint32_t type;
    ngi_format format = read_up_to(word, PAYLOAD_TYPES - 1, &type) ? s->format_of[type] : 0;
    bool is_text = format == NGI_FORMAT_T140 || format == NGI_FORMAT_RED;
    if (!format || stream->types[format] != NGI_NO_TYPE ||
        is_text != (stream->kind == NGI_TEXT_STREAM))
      continue;
    stream->types[format] = (int)type;
    if (format == NGI_FORMAT_PCMA)
      stream->prefers_pcma = stream->types[NGI_FORMAT_PCMU] == NGI_NO_TYPE;
  }
  if (stream->types[NGI_FORMAT_T140] != NGI_NO_TYPE)
    read_text_parameters(s);
  /* The older way to hold a call (RFC 3264 section 8.4). */
  if (ngi_slice_is(stream->address, "0.0.0.0") || ngi_slice_is(stream->address, "::"))
    stream->direction |= NGI_NO_RECEIVING;
  stream->is_usable = stream->kind != NGI_OTHER_STREAM && stream->port &&
                      is_host(stream->address) &&
                      (ngi_slice_is_nocase(stream->protocol, "RTP/AVP") ||
                       ngi_slice_is_nocase(stream->protocol, "RTP/AVPF"));
  return *stream;
}

static void read_times(ngi_slice value, uint64_t times[2]) {
  for (size_t i = 0; i < 2; i++) {
    ngi_slice word = ngi_next_word(&value);
    for (size_t at = 0; at < word.len && at < 19 && ngi_is_digit(word.data[at]); at++)
      times[i] = times[i] * 10 + (uint64_t)(word.data[at] - '0');
  }
}

bool ngi_sdp_read(ngi_slice text, ngi_sdp *sdp) {
  section s = {0};
  ngi_sdp_stream session = {0};
  bool is_in_stream = false, has_times = false;
  sdp->count = sdp->times[0] = sdp->times[1] = 0;
  while (text.len) {
    ngi_slice value = take_trimmed(&text, '\n'), name = take_trimmed(&value, '=');
    char letter = (char)(name.len == 1 ? ngi_lower(name.data[0]) : 0);
    if (letter == 'm') {
      if (is_in_stream)
        sdp->streams[sdp->count++] = finish_stream(&s);
      else
        session = s.stream;
      is_in_stream = true;
      if (sdp->count == NGI_MAX_SDP_STREAMS || !start_stream(&s, &session, value))
        return false;
    } else if (letter == 'a') {
      read_attribute(&s, value);
    } else if (letter == 'c') {
      s.stream.address = read_address(value);
    } else if (letter == 't' && !has_times) {
      has_times = true;
      read_times(value, sdp->times);
    }
  }
  if (is_in_stream)
    sdp->streams[sdp->count++] = finish_stream(&s);
  return true;
}
