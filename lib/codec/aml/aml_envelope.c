/* Finds out how an SMS is wrapped, by trying each way until the text starts as AML; and wraps one.
 */
#include "codec/aml/aml_envelope.h"

bool ngi_aml_unwrap(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms) {
  /* The PDU comes first: one can pass for a long header, which would hide its originator. */
  *sms = (ngi_aml_sms){.envelope.size = sizeof sms->envelope};
  if (ngi_aml_read_pdu(scratch, bytes, sms))
    return true;
  *sms = (ngi_aml_sms){.envelope.size = sizeof sms->envelope};
  return ngi_aml_read_bare_data(scratch, bytes, sms);
}

static bool unwrap_in(ngi_arena *scratch, ng112_aml_armour armour, const ngi_unarmoured *inner,
                      ngi_aml_sms *sms) {
  if (!ngi_aml_unwrap(scratch, inner->bytes, sms))
    return false;
  sms->envelope.armour = armour;
  /* A PDU knows its own length. */
  sms->is_cut |= inner->is_cut && !sms->envelope.is_pdu;
  return true;
}

/* A space that is misread shifts all later bits, which then spell few of AML's characters. */
static size_t oddness(const ngi_aml_sms *sms, const ngi_unarmoured *inner) {
  size_t count = (size_t)inner->is_ragged + sms->is_cut + sms->has_bytes_after;
  ngi_slice text = ngi_trim(sms->text);
  for (size_t i = 0; i < text.len; i++)
    count += !ngi_is_alnum(text.data[i]) && !strchr("\";=+-.,", text.data[i]);
  return count;
}

static bool unwrap_base64(ngi_arena *scratch, ngi_slice text, char *out, ngi_aml_sms *sms) {
  ngi_unarmoured inner;
  ngi_base64_spaces best = NGI_SPACES_ARE_LAYOUT;
  size_t least = SIZE_MAX;
  if (memchr(text.data, ' ', text.len)) {
    for (ngi_base64_spaces spaces = 0; spaces < NGI_SPACES_READING_COUNT; spaces++) {
      if (ngi_base64_decode(text, spaces, out, &inner) &&
          unwrap_in(scratch, NG112_AML_BASE64, &inner, sms) && oddness(sms, &inner) < least) {
        least = oddness(sms, &inner);
        best = spaces;
      }
    }
  }
  return ngi_base64_decode(text, best, out, &inner) &&
         unwrap_in(scratch, NG112_AML_BASE64, &inner, sms);
}

bool ngi_aml_unwrap_armoured(ngi_arena *scratch, ngi_slice text, ngi_aml_sms *sms) {
  if (!text.len || !ngi_is_alnum(text.data[0]))
    return false;
  char *out = ngi_arena_alloc(scratch, text.len);
  ngi_unarmoured inner;
  return out &&
         ((ngi_hex_decode(text, out, &inner) && unwrap_in(scratch, NG112_AML_HEX, &inner, sms)) ||
          unwrap_base64(scratch, text, out, sms));
}

static const char *keep_number(ngi_arena *arena, const ngi_sms_number *number) {
  return number->text[0] ? ngi_arena_strdup(arena, number->text) : NULL;
}

bool ngi_aml_keep_envelope(ngi_report *report, const ngi_aml_sms *sms, ng112_aml *aml) {
  if (sms->part_count)
    return ngi_reject(report, NG112_ERR_UNSUPPORTED, 0,
                      "this is part %u of %u of a concatenated SMS; join the parts' texts first",
                      sms->part, sms->part_count);
  if (sms->is_cut)
    ngi_warn(report, 0, "the end of the SMS is missing");
  if (sms->has_bytes_after)
    ngi_warn(report, 0, "there are bytes after the end of the PDU; left out");
  if (sms->has_bad_originator)
    ngi_warn(report, 0, "the originator of the PDU is not a number; left out");
  if (sms->has_bad_time)
    ngi_warn(report, 0, "the service centre's time is not a time; left out");
  ng112_aml_envelope envelope = sms->envelope;
  envelope.smsc = keep_number(report->arena, &sms->smsc);
  aml->number = keep_number(report->arena, &sms->originator);
  if (envelope.packing || envelope.has_port || envelope.is_pdu || envelope.armour)
    aml->envelope = ngi_arena_copy(report->arena, &envelope, sizeof envelope);
  return true;
}

static void write_layers(ngi_report *report, const ng112_aml *aml, ngi_slice text,
                         ngi_slice septets, ngi_buffer *out) {
  ngi_buffer octets = ngi_buffer_empty(out->allocator);
  if (!aml->envelope->is_pdu || ngi_aml_write_pdu_start(report, aml, septets.len, &octets)) {
    ngi_aml_write_data(aml->envelope, text, septets, &octets);
    ngi_armour_write(aml->envelope->armour, (ngi_slice){octets.data, octets.len}, out);
  }
  out->failed |= octets.failed;
  ngi_buffer_release(&octets);
}

size_t ngi_aml_wrap(ngi_report *report, const ng112_aml *aml, ngi_slice text, ngi_buffer *out) {
  ngi_buffer septets = ngi_buffer_empty(out->allocator);
  size_t room = ngi_aml_room_in(aml->envelope), excess = 0;
  uint32_t lacking;
  if (!ngi_septets_from_text(text, &septets, &lacking)) {
    ngi_report_failure(report, NG112_ERR_INVALID, 0,
                       "the GSM alphabet of an SMS has no character U+%04lX",
                       (unsigned long)lacking);
  } else {
    /* A last @ would be taken for spare bits. */
    if (text.data[text.len - 1] == '@' && aml->envelope->packing != NG112_AML_TEXT)
      ngi_buffer_add_char(&septets, '\r');
    if (septets.len > room)
      excess = septets.len - room;
    else
      write_layers(report, aml, text, (ngi_slice){septets.data, septets.len}, out);
  }
  out->failed |= septets.failed;
  ngi_buffer_release(&septets);
  return excess;
}
