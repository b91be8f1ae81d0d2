/* What an offer and its answer come to. */
#include "codec/sdp/sdp.h"

ngi_format ngi_sdp_choose(const ngi_sdp_stream *stream, const int allowed[NGI_FORMAT_COUNT]) {
  const ngi_format codecs[] = {stream->prefers_pcma ? NGI_FORMAT_PCMA : NGI_FORMAT_PCMU,
                               stream->prefers_pcma ? NGI_FORMAT_PCMU : NGI_FORMAT_PCMA,
                               NGI_FORMAT_T140};
  for (size_t i = 0; i < NGI_COUNT(codecs); i++)
    if (stream->types[codecs[i]] != NGI_NO_TYPE && allowed[codecs[i]] != NGI_NO_TYPE)
      return codecs[i];
  return NGI_FORMAT_UNKNOWN;
}

/* It is in the same place, but some answers leave out the streams that they refuse. */
static const ngi_sdp_stream *counterpart(const ngi_sdp *peer, size_t place, ngi_stream_kind kind) {
  if (place < peer->count && peer->streams[place].kind == kind)
    return &peer->streams[place];
  for (size_t i = 0; i < peer->count; i++)
    if (peer->streams[i].kind == kind)
      return &peer->streams[i];
  return NULL;
}

static int type_if_shared(const ngi_sdp_stream *stream, const ngi_sdp_stream *other,
                          ngi_format format) {
  return other->types[format] == NGI_NO_TYPE ? NGI_NO_TYPE : stream->types[format];
}

static ng112_media_stream agreed_stream(const ngi_sdp_stream *own, const ngi_sdp_stream *peer,
                                        ngi_format codec) {
  return (ng112_media_stream){.size = sizeof(ng112_media_stream),
                              .port = (int32_t)peer->port,
                              .rtcp_port = (int32_t)peer->rtcp_port,
                              .codec = (ng112_media_codec)codec,
                              .direction = own->direction | ngi_direction_reversed(peer->direction),
                              .send_type = peer->types[codec],
                              .receive_type = own->types[codec],
                              .send_event_type = type_if_shared(peer, own, NGI_FORMAT_EVENT),
                              .receive_event_type = type_if_shared(own, peer, NGI_FORMAT_EVENT),
                              .send_red_type = type_if_shared(peer, own, NGI_FORMAT_RED),
                              .receive_red_type = type_if_shared(own, peer, NGI_FORMAT_RED),
                              .packet_ms =
                                  own->kind == NGI_AUDIO_STREAM ? (int32_t)peer->packet_ms : 0,
                              .max_cps = (int32_t)peer->max_cps};
}

static void point_inwards(ngi_agreement *agreement) {
  const ng112_media_stream **views[] = {&agreement->view.audio, &agreement->view.text};
  agreement->view.size = sizeof agreement->view;
  for (size_t kind = 0; kind < NGI_COUNT(views); kind++) {
    agreement->streams[kind].address = agreement->addresses[kind];
    *views[kind] = agreement->streams[kind].size ? &agreement->streams[kind] : NULL;
  }
}

bool ngi_sdp_agree(const ngi_sdp *own, const ngi_sdp *peer, bool own_is_offer,
                   ngi_agreement *agreement) {
  memset(agreement, 0, sizeof *agreement);
  for (size_t i = 0; i < own->count; i++) {
    const ngi_sdp_stream *ours = &own->streams[i];
    const ngi_sdp_stream *theirs = ours->is_usable ? counterpart(peer, i, ours->kind) : NULL;
    if (!theirs || !theirs->is_usable)
      continue;
    ngi_format codec =
        own_is_offer ? ngi_sdp_choose(theirs, ours->types) : ngi_sdp_choose(ours, theirs->types);
    if (!codec)
      continue;
    agreement->streams[ours->kind] = agreed_stream(ours, theirs, codec);
    memcpy(agreement->addresses[ours->kind], theirs->address.data, theirs->address.len);
  }
  point_inwards(agreement);
  return agreement->view.audio || agreement->view.text;
}

bool ngi_agreement_set(ngi_agreement *to, const ngi_agreement *from) {
  ngi_agreement before = *to;
  *to = *from;
  point_inwards(to);
  return memcmp(before.streams, to->streams, sizeof to->streams) != 0 ||
         memcmp(before.addresses, to->addresses, sizeof to->addresses) != 0;
}
