/* The user data of an SMS: an optional header, then the text in one of several packings. */
#include "codec/aml/aml_envelope.h"

#include "base/charset.h"
#include "codec/aml/aml_text.h"

/* Enough characters to tell AML by. */
enum { START_LEN = 7 };

static bool starts_as_aml(ngi_septets septets, bool *is_v1) {
  char text[2 * START_LEN];
  if (septets.count > START_LEN)
    septets.count = START_LEN;
  ngi_slice start = ngi_septets_to_text(&septets, text);
  *is_v1 = ngi_starts_nocase(start, NGI_AML_HEADER "1");
  return ngi_aml_header_len(start) > 0;
}

static bool keep_septets(ngi_arena *scratch, const ngi_septets *septets, ngi_aml_sms *sms) {
  char *text = ngi_arena_array(scratch, septets->count, 2);
  if (text)
    sms->text = ngi_septets_to_text(septets, text);
  return text != NULL;
}

bool ngi_aml_read_septets(ngi_arena *scratch, ngi_septets septets, ngi_aml_sms *sms) {
  bool is_v1;
  return starts_as_aml(septets, &is_v1) && keep_septets(scratch, &septets, sms);
}

static bool read_packed(ngi_arena *scratch, ngi_slice bytes, size_t fill_bits,
                        ng112_aml_packing packing, ngi_aml_sms *sms) {
  bool is_v1;
  if (!bytes.len)
    return false;
  ngi_septets septets = {(const uint8_t *)bytes.data, fill_bits, (8 * bytes.len - fill_bits) / 7,
                         packing == NG112_AML_PACKED_LEGACY};
  if (!starts_as_aml(septets, &is_v1))
    return false;
  /* Version 1 ends in a digit, which never packs to a line feed; a shell has added that. */
  if (is_v1 && bytes.data[bytes.len - 1] == '\n')
    septets.count = (8 * (bytes.len - 1) - fill_bits) / 7;
  /* Spare bits that are zero would read as @. A carriage return goes with other white space. */
  while (!ngi_septet_at(&septets, septets.count - 1))
    septets.count--;
  sms->envelope.packing = packing;
  return keep_septets(scratch, &septets, sms);
}

static bool read_wide(ngi_slice bytes, ngi_aml_sms *sms) {
  bool big_endian;
  if (ngi_charset_unit(bytes, &big_endian) != 2)
    return false;
  char start[START_LEN];
  size_t len = 0;
  for (size_t at = big_endian; at < bytes.len && len < START_LEN; at += 2)
    if (at > 1 || (uint8_t)bytes.data[at] != 0xFF) /* not the byte-order mark */
      start[len++] = bytes.data[at];
  if (!ngi_aml_header_len((ngi_slice){start, len}))
    return false;
  sms->text = (ngi_slice){bytes.data, bytes.len - bytes.len % 2};
  return true;
}

bool ngi_aml_read_payload(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms) {
  ngi_slice text =
      ngi_trim(ngi_slice_from(bytes, ngi_starts_nocase(bytes, "\xEF\xBB\xBF") ? 3 : 0));
  if (ngi_aml_header_len(text)) {
    sms->text = text;
    return true;
  }
  return read_packed(scratch, bytes, 0, NG112_AML_PACKED, sms) ||
         read_packed(scratch, bytes, 0, NG112_AML_PACKED_LEGACY, sms) || read_wide(bytes, sms);
}

static void read_element(uint8_t type, const uint8_t *value, size_t len, ngi_aml_sms *sms) {
  ng112_aml_envelope *envelope = &sms->envelope;
  if ((type == NGI_SMS_PORTS_8 && len == 2) || (type == NGI_SMS_PORTS_16 && len == 4)) {
    envelope->has_port = 1;
    envelope->port = len == 2 ? value[0] : value[0] << 8 | value[1];
    envelope->source_port = len == 2 ? value[1] : value[2] << 8 | value[3];
  } else if (((type == NGI_SMS_PART_8 && len == 3) || (type == NGI_SMS_PART_16 && len == 4)) &&
             value[len - 2] > 1) {
    sms->part_count = value[len - 2];
    sms->part = value[len - 1];
  }
}

bool ngi_aml_read_data_header(ngi_slice *bytes, ngi_aml_sms *sms) {
  const uint8_t *octets = (const uint8_t *)bytes->data;
  if (!bytes->len || octets[0] >= bytes->len)
    return false;
  size_t end = 1 + (size_t)octets[0];
  for (size_t at = 1; at < end; at += 2 + (size_t)octets[at + 1]) {
    if (end - at < 2 || octets[at + 1] > end - at - 2)
      return false;
    read_element(octets[at], octets + at + 2, octets[at + 1], sms);
  }
  *bytes = ngi_slice_from(*bytes, end);
  return true;
}

bool ngi_aml_read_bare_data(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms) {
  if (ngi_aml_read_payload(scratch, bytes, sms))
    return true;
  ngi_slice payload = bytes;
  if (!ngi_aml_read_data_header(&payload, sms))
    return false;
  /* In a true 7-bit SMS the text starts at a whole septet. */
  size_t fill_bits = (7 - 8 * (bytes.len - payload.len) % 7) % 7;
  return sms->part_count || ngi_aml_read_payload(scratch, payload, sms) ||
         read_packed(scratch, payload, fill_bits, NG112_AML_PACKED, sms);
}

/* A data SMS has a port header even where the host, not this library, adds it. */
size_t ngi_aml_room_in(const ng112_aml_envelope *envelope) {
  bool has_header = envelope->has_port || envelope->packing != NG112_AML_TEXT;
  return (size_t)(NGI_SMS_MAX_OCTETS - (has_header ? NGI_SMS_PORT_HEADER_LEN : 0)) * 8 / 7;
}

void ngi_aml_write_data(const ng112_aml_envelope *envelope, ngi_slice text, ngi_slice septets,
                        ngi_buffer *out) {
  uint32_t to = (uint32_t)envelope->port, from = (uint32_t)envelope->source_port;
  const uint8_t header[NGI_SMS_PORT_HEADER_LEN] = {
      sizeof header - 1, NGI_SMS_PORTS_16, 4, to >> 8, to & 0xFF, from >> 8, from & 0xFF};
  /* It fills eight septets exactly, so no fill bits follow it. */
  if (envelope->has_port)
    ngi_buffer_add(out, header, sizeof header);
  if (envelope->packing == NG112_AML_TEXT && !envelope->is_pdu)
    ngi_buffer_add(out, text.data, text.len);
  else
    ngi_septets_pack(septets, envelope->packing == NG112_AML_PACKED_LEGACY, out);
}
