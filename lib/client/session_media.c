/* A session's offers and answers, and their versions (RFC 3264 section 8). */
#include "client/session_core.h"

#include "codec/sip/call.h"
#include "node/ip_address.h"

static bool is_port(int32_t port) {
  return port >= 0 && port <= UINT16_MAX;
}

int ngi_own_media_read(ng112_context *context, const ng112_local_media *given, ngi_own_media *own) {
  ng112_local_media media;
  ngi_ip ip;
  if (!given || !ngi_copy_sized(&media, sizeof media, given))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "the media are NULL, or their " NGI_SIZE_FAULT);
  ngi_slice address = ngi_slice_of(media.address);
  const char *fault =
      address.len >= sizeof own->address || !ngi_ip_read(address, &ip)
          ? "address is not an IP address"
      : !is_port(media.audio_port) || !is_port(media.text_port) ? "ports must be 0 to 65535"
      : !media.audio_port && !media.text_port                   ? "ports are both 0"
      : (unsigned)media.audio_codec > NG112_CODEC_PCMA          ? "audio_codec is not PCMU or PCMA"
      : !ng112_media_direction_name(media.direction)            ? "direction is unknown"
                                                                : NULL;
  if (fault)
    return ngi_fail(context, NG112_ERR_INVALID, "the media's %s", fault);
  *own = (ngi_own_media){.view = media};
  own->view.address = NULL;
  memcpy(own->address, address.data, address.len);
  return 0;
}

static ng112_local_media view_of(const ngi_own_media *own) {
  ng112_local_media view = own->view;
  view.address = own->address;
  return view;
}

static ngi_slice slice_of(const ng112_bytes *bytes) {
  return (ngi_slice){bytes->data, bytes->len};
}

ngi_slice ngi_negotiation_sent(const ngi_negotiation *n) {
  return slice_of(n->sent);
}

void ngi_negotiation_release(ngi_negotiation *n) {
  if (n->settled != n->sent)
    ng112_bytes_free(n->settled);
  ng112_bytes_free(n->sent);
}

/* The peer's description */

static bool is_sdp(const ng112_part *part) {
  ngi_slice body = ngi_trim((ngi_slice){part->body, part->body_len});
  /* A body whose sender named no type counts as text. */
  return strcmp(part->type, NGI_SDP_MEDIA_TYPE) == 0
             ? body.len > 0
             : strcmp(part->type, "text/plain") == 0 && ngi_starts_nocase(body, "v=0");
}

static int no_stream(ng112_context *context) {
  return ngi_fail(context, NG112_ERR_UNSUPPORTED, "the two sides have no media in common");
}

static const ng112_part *find_sdp(ng112_context *context, ngi_arena *arena,
                                  const ngi_sip *message) {
  ngi_report report = ngi_report_start(context, arena);
  ng112_call call = {0};
  ngi_call_read_parts(&report, &message->view, &call);
  for (size_t i = 0; i < call.part_count && !arena->failed; i++)
    if (is_sdp(call.parts[i]))
      return call.parts[i];
  return NULL;
}

/* `sdp` points into the arena. */
static int read_peer(ng112_context *context, ngi_arena *arena, const ngi_sip *message,
                     ngi_sdp *sdp) {
  const ng112_part *part = find_sdp(context, arena, message);
  if (!part)
    return arena->failed ? ngi_fail_nomem(context)
                         : ngi_fail(context, NG112_ERR_NOT_FOUND, "the message has no SDP");
  return ngi_sdp_read((ngi_slice){part->body, part->body_len}, sdp) ? 0 : no_stream(context);
}

bool ngi_lacks_sdp(ng112_context *context, const ngi_sip *message) {
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &context->allocator);
  bool lacks = !find_sdp(context, arena, message) && !arena->failed;
  ngi_arena_clear(arena);
  return lacks;
}

static int agree(ng112_context *context, ngi_slice own, const ngi_sdp *peer, bool own_is_offer,
                 ngi_agreement *agreement) {
  ngi_sdp sdp;
  return ngi_sdp_read(own, &sdp) && ngi_sdp_agree(&sdp, peer, own_is_offer, agreement)
             ? 0
             : no_stream(context);
}

/* This side's */

static bool is_as_sent(const ngi_negotiation *n, const ngi_buffer *rest) {
  return n->sent && n->sent->len > rest->len &&
         ngi_slice_is((ngi_slice){rest->data, rest->len}, strstr(n->sent->data, "\ns=") + 1);
}

/* Puts the origin before `rest`. The version rises only with a change. */
static int set_sent(ngi_negotiation *n, const ngi_own_media *own, const ngi_buffer *rest) {
  ng112_context *context = n->node->context;
  if (rest->failed)
    return ngi_fail_nomem(context);
  if (is_as_sent(n, rest))
    return 0;
  if (!n->sent) {
    char token[NGI_TOKEN_SIZE];
    ngi_sip_token(n->node, token);
    n->id = ngi_sip_hash(n->node, 0, ngi_slice_of(token)) % INT32_MAX + 1;
    memcpy(n->origin, own->address, sizeof n->origin);
  }
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_sdp_add_origin(&out, n->id, n->version + 1, n->origin);
  ngi_buffer_add(&out, rest->data, rest->len);
  ng112_bytes *made = ngi_buffer_finish(&out);
  if (!made)
    return ngi_fail_nomem(context);
  if (n->sent != n->settled)
    ng112_bytes_free(n->sent);
  n->sent = made;
  n->version++;
  return 0;
}

static void settle(ngi_negotiation *n, const ngi_own_media *own, const ngi_agreement *agreement) {
  if (n->settled != n->sent)
    ng112_bytes_free(n->settled);
  n->settled = n->sent;
  n->own = *own;
  n->has_news |= ngi_agreement_set(&n->agreed, agreement);
}

int ngi_negotiation_offer(ngi_negotiation *n, const ngi_own_media *own) {
  ngi_buffer rest = ngi_buffer_empty(&n->node->context->allocator);
  ng112_local_media local = view_of(own);
  ngi_sdp previous;
  bool has_previous = n->settled && ngi_sdp_read(slice_of(n->settled), &previous);
  ngi_sdp_add_offer(&rest, &local, has_previous ? &previous : NULL);
  int error = set_sent(n, own, &rest);
  if (!error)
    n->offering = *own;
  ngi_buffer_release(&rest);
  return error;
}

int ngi_negotiation_take_answer(ngi_negotiation *n, const ngi_sip *message) {
  ng112_context *context = n->node->context;
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &context->allocator);
  ngi_sdp answer;
  ngi_agreement agreement;
  int error = read_peer(context, arena, message, &answer);
  if (!error && !(error = agree(context, slice_of(n->sent), &answer, true, &agreement)))
    settle(n, &n->offering, &agreement);
  ngi_arena_clear(arena);
  return error;
}

static int write_answer(ng112_context *context, const ng112_local_media *local,
                        const ngi_sip *message, ngi_buffer *rest, ngi_agreement *agreement) {
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &context->allocator);
  ngi_sdp offer;
  int error = read_peer(context, arena, message, &offer);
  if (!error) {
    ngi_sdp_add_answer(rest, local, &offer);
    error = rest->failed
                ? ngi_fail_nomem(context)
                : agree(context, (ngi_slice){rest->data, rest->len}, &offer, false, agreement);
  }
  ngi_arena_clear(arena);
  return error;
}

int ngi_negotiation_answer(ngi_negotiation *n, const ngi_own_media *own, const ngi_sip *message) {
  ngi_buffer rest = ngi_buffer_empty(&n->node->context->allocator);
  ng112_local_media local = view_of(own);
  ngi_agreement agreement;
  int error = write_answer(n->node->context, &local, message, &rest, &agreement);
  if (!error && !(error = set_sent(n, own, &rest)))
    settle(n, own, &agreement);
  ngi_buffer_release(&rest);
  return error;
}

int ngi_negotiation_preview(ng112_node *node, const ngi_sip *message, ngi_agreement *agreement) {
  static const ng112_local_media anything = {sizeof anything, "192.0.2.1", 2, 4, 0, 0, 0, 0};
  ngi_buffer rest = ngi_buffer_empty(&node->context->allocator);
  int error = write_answer(node->context, &anything, message, &rest, agreement);
  ngi_buffer_release(&rest);
  return error;
}
