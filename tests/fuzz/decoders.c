/* The decoders. What one reads and can write again must read back, and be written the same. */
#include <math.h>

#include "base/context.h"
#include "codec/sdp/sdp.h"
#include "fuzz/fuzz.h"

static bool succeeded(int error) {
  require(error <= 0 && error != NG112_ERR_ARGUMENT && error != NG112_ERR_NOMEM &&
          error != NG112_ERR_INTERNAL);
  if (error) {
    const char *message = ng112_context_error(fuzz.context);
    trace("refused", message, strlen(message));
    require(*message);
    require_one_line(message);
  }
  return !error;
}

static bool are_equal(const ng112_bytes *a, const ng112_bytes *b) {
  return a->len == b->len && memcmp(a->data, b->data, a->len) == 0;
}

/* NULL if it may not be written. */
static ng112_bytes *encoded(const ng112_message *message) {
  ng112_bytes *bytes;
  if (succeeded(ng112_message_encode(fuzz.context, message, &bytes)))
    trace("written", bytes->data, bytes->len);
  return bytes;
}

static void require_same_place(const ng112_pidf *first, const ng112_pidf *second) {
  const ng112_location *a = ng112_pidf_choose(first, NULL), *b = ng112_pidf_choose(second, NULL);
  require(!a == !b && (!a || (!a->shape == !b->shape && !a->civic == !b->civic)));
  if (a && a->shape)
    require(a->shape->type == b->shape->type && a->shape->vertex_count == b->shape->vertex_count &&
            fabs(a->shape->lat - b->shape->lat) < 1e-7 &&
            fabs(a->shape->lon - b->shape->lon) < 1e-7);
}

/* An SMS has five decimals. */
static void require_same_fix(const ng112_aml_fix *a, const ng112_aml_fix *b) {
  require(!a == !b && (!a || (fabs(a->lat - b->lat) < 1e-5 && fabs(a->lon - b->lon) < 1e-5)));
}

static void check_view(const ng112_message *message, const ng112_bytes *written) {
  ng112_bytes *view;
  ng112_message *viewed;
  require(!ng112_message_to_json(fuzz.context, message, NG112_JSON_COMPACT, &view));
  trace("view", view->data, view->len);
  require_one_line(view->data);
  require(!ng112_message_from_json(fuzz.context, view->data, view->len, &viewed));
  if (message->pidf)
    require_same_place(message->pidf, viewed->pidf);
  ng112_bytes *from_view = encoded(viewed);
  require(!written || (from_view && are_equal(written, from_view)));
  ng112_bytes_free(from_view);
  ng112_message_free(viewed);
  ng112_bytes_free(view);
}

static void check_stable(const ng112_message *message, const ng112_bytes *written, bool was_read) {
  ng112_message *again;
  require(!ng112_message_decode(fuzz.context, written->data, written->len, &again));
  if (message->pidf)
    require_same_place(message->pidf, again->pidf);
  if (message->aml)
    require_same_fix(message->aml->fix, again->aml->fix);
  ng112_bytes *rewritten = encoded(again);
  require(rewritten);
  /* A view may hold what a reader mends, such as spaces round a text. */
  if (was_read)
    require(are_equal(written, rewritten));
  else
    check_stable(again, rewritten, true);
  ng112_bytes_free(rewritten);
  ng112_message_free(again);
}

static void check_state(ng112_state_type type, const char *bytes, size_t len, bool is_ours) {
  ng112_state *state, *again;
  ng112_bytes *first = NULL, *second;
  if (succeeded(ng112_state_decode(fuzz.context, type, bytes, len, &state)) &&
      succeeded(ng112_state_encode(fuzz.context, state, &first))) {
    trace("written", first->data, first->len);
    require(!ng112_state_decode(fuzz.context, type, first->data, first->len, &again));
    require(!ng112_state_encode(fuzz.context, again, &second) && are_equal(first, second));
    ng112_bytes_free(second);
    ng112_state_free(again);
  }
  require(first || !is_ours);
  ng112_bytes_free(first);
  ng112_state_free(state);
}

static void check_message(const ng112_message *message, bool was_read) {
  fuzz_progress++;
  for (size_t i = 0; i < message->diagnostic_count; i++)
    require_one_line(message->diagnostics[i]->message);
  ng112_bytes *written = encoded(message);
  check_view(message, written);
  /* A state's type is in the Event header, and not always in its body. */
  if (written && message->state)
    check_state(message->state->type, written->data, written->len, true);
  else if (written)
    check_stable(message, written, was_read);
  ng112_bytes_free(written);
}

static void check_any(const char *bytes, size_t len) {
  ng112_message *message;
  if (!succeeded(ng112_message_decode(fuzz.context, bytes, len, &message)))
    return;
  check_message(message, true);
  const ng112_location *location = message->pidf ? ng112_pidf_choose(message->pidf, NULL) : NULL;
  if (location)
    look_up(fixed_areas(), NULL, location);
  else if (message->shape || message->civic)
    look_up(fixed_areas(), NULL,
            &(ng112_location){sizeof *location, .shape = message->shape, .civic = message->civic});
  ng112_message_free(message);
}

/* Runs a format's own decoder, and checks what that gives. */
#define CHECK_FORMAT(type, member, bytes, len) \
  do { \
    ng112_##type *decoded; \
    if (succeeded(ng112_##type##_decode(fuzz.context, bytes, len, &decoded))) \
      check_message(&(ng112_message){sizeof(ng112_message), .member = decoded}, true); \
    ng112_##type##_free(decoded); \
  } while (0)

void fuzz_location(const char *bytes, size_t len) {
  ng112_pidf *pidf;
  ng112_data_block *block = NULL;
  if (!succeeded(ng112_pidf_decode(fuzz.context, bytes, len, &pidf)))
    (void)succeeded(ng112_data_block_decode(fuzz.context, bytes, len, &block));
  ng112_pidf_free(pidf);
  ng112_data_block_free(block);
  check_any(bytes, len);
}

void fuzz_lost_held(const char *bytes, size_t len) {
  CHECK_FORMAT(lost, lost, bytes, len);
  CHECK_FORMAT(held, held, bytes, len);
}

void fuzz_aml(const char *bytes, size_t len) {
  ng112_aml *aml;
  (void)succeeded(ng112_aml_verify(fuzz.context, bytes, len, "key", 3));
  if (!succeeded(ng112_aml_decode(fuzz.context, bytes, len, &aml)))
    return;
  check_message(&(ng112_message){sizeof(ng112_message), .aml = aml}, true);
  ng112_pidf *pidf;
  ng112_bytes *xml = NULL, *with_hmac = NULL;
  require(succeeded(ng112_aml_to_pidf(fuzz.context, aml, &pidf)) == (aml->fix != NULL));
  require(!pidf || !ng112_pidf_encode(fuzz.context, pidf, &xml));
  if (aml->type == NG112_AML_HTTPS &&
      succeeded(ng112_aml_sign(fuzz.context, aml, "key", 3, &with_hmac)))
    require(!ng112_aml_verify(fuzz.context, with_hmac->data, with_hmac->len, "key", 3));
  ng112_bytes_free(with_hmac);
  ng112_bytes_free(xml);
  ng112_pidf_free(pidf);
  ng112_aml_free(aml);
}

/* Our answer to an offer has as many streams, and our next offer can be read. */
static void check_sdp(const char *bytes, size_t len) {
  static const ng112_local_media media = {sizeof media, "192.0.2.1", .audio_port = 4000,
                                          .text_port = 4002};
  static ngi_sdp offer, answer, next;
  static ngi_agreement agreement;
  if (!ngi_sdp_read((ngi_slice){bytes, len}, &offer) || !offer.count)
    return;
  fuzz_progress++;
  ngi_buffer first = ngi_buffer_empty(&fuzz.context->allocator), second = first;
  ngi_sdp_add_origin(&first, 1, 1, media.address);
  ngi_sdp_add_answer(&first, &media, &offer);
  require(ngi_sdp_read(ngi_slice_of(ngi_buffer_text(&first)), &answer));
  require(answer.count == offer.count);
  if (ngi_sdp_agree(&answer, &offer, false, &agreement)) {
    ngi_sdp_add_origin(&second, 1, 2, media.address);
    ngi_sdp_add_offer(&second, &media, &answer);
    require(ngi_sdp_read(ngi_slice_of(ngi_buffer_text(&second)), &next));
    require(next.count >= answer.count);
  }
  ngi_buffer_release(&first);
  ngi_buffer_release(&second);
}

static void check_edits(const char *bytes, size_t len) {
  static const ng112_sip_edit
      pop = {sizeof pop, NG112_SIP_REMOVE_FIRST, .name = "Route"},
      push = {sizeof push, NG112_SIP_PREPEND, .name = "Via", .value = "SIP/2.0/UDP a.example"},
      part = {sizeof part, NG112_SIP_ADD_PART, 0, "added@a.example", "text/plain", "text", 4};
  static const ng112_sip_edit *const edits[] = {&pop, &push, &part};
  ng112_bytes *edited;
  ng112_sip *sip;
  if (!succeeded(ng112_sip_apply(fuzz.context, bytes, len, edits, COUNT(edits), &edited)))
    return;
  trace("edited", edited->data, edited->len);
  require(!ng112_sip_decode(fuzz.context, edited->data, edited->len, &sip));
  require(strcmp(ng112_sip_header(sip, "Via", 0), push.value) == 0);
  ng112_sip_free(sip);
  ng112_bytes_free(edited);
}

static void check_sip(const char *bytes, size_t len) {
  ng112_sip *sip;
  ng112_call *call;
  if (!succeeded(ng112_sip_decode(fuzz.context, bytes, len, &sip)))
    return;
  check_message(&(ng112_message){sizeof(ng112_message), .sip = sip}, true);
  check_edits(bytes, len);
  require(!ng112_call_read(fuzz.context, sip, &call));
  ng112_sip_free(sip);
  for (size_t i = 0; i < call->diagnostic_count; i++)
    require_one_line(call->diagnostics[i]->message);
  for (size_t i = 0; i < call->part_count; i++)
    check_sdp(call->parts[i]->body, call->parts[i]->body_len);
  ng112_call_free(call);
}

/* A message of a stream is found with its last byte, and no sooner. */
static void check_framing(const char *bytes, size_t len) {
  size_t skip, found, short_skip, short_found;
  while (succeeded(ng112_sip_frame(fuzz.context, bytes, len, &skip, &found)) && found) {
    size_t end = skip + found;
    require(end <= len);
    require(!ng112_sip_frame(fuzz.context, bytes, end - 1, &short_skip, &short_found));
    require(!short_found);
    require(!ng112_sip_frame(fuzz.context, bytes, end, &short_skip, &short_found));
    require(short_skip == skip && short_found == found);
    bytes += end;
    len -= end;
  }
}

void fuzz_sip(const char *bytes, size_t len) {
  check_framing(bytes, len);
  check_sip(bytes, len);
  check_sdp(bytes, len);
}

void fuzz_state_pemea(const char *bytes, size_t len) {
  for (int type = NG112_STATE_ELEMENT; type <= NG112_STATE_ABANDONED_CALL; type++)
    check_state((ng112_state_type)type, bytes, len, false);
  CHECK_FORMAT(dequeue, dequeue, bytes, len);
  CHECK_FORMAT(pemea_invocation, pemea_invocation, bytes, len);
  check_any(bytes, len);
}

void fuzz_view(const char *bytes, size_t len) {
  ng112_message *message;
  if (succeeded(ng112_message_from_json(fuzz.context, bytes, len, &message)))
    check_message(message, false);
  ng112_message_free(message);
}
