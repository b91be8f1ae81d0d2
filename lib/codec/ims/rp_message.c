#include "codec/ims/rp_message.h"

#include "codec/aml/aml_envelope.h"
#include "codec/ims/ims_wire.h"

typedef struct user_data {
  ngi_buffer octets;
  uint8_t coding;
  size_t length; /* in septets or octets, by the coding */
} user_data;

bool ngi_rp_is_number(const char *number) {
  return number && ngi_is_digits(number + (*number == '+'), 1, NGI_SMS_MAX_DIGITS);
}

static void add_pair(ngi_buffer *out, uint32_t unit) {
  ngi_buffer_add(out, (const uint8_t[]){(uint8_t)(unit >> 8), (uint8_t)unit}, 2);
}

static void add_utf16(ngi_buffer *out, ngi_slice text) {
  for (uint32_t c = 0; text.len;) {
    text = ngi_slice_from(text, ngi_utf8_next(text, &c));
    if (c > 0xFFFF)
      add_pair(out, 0xD800 | (c - 0x10000) >> 10);
    add_pair(out, c > 0xFFFF ? 0xDC00 | (c & 0x3FF) : c);
  }
}

static void encode_text(ngi_slice text, user_data *data) {
  ngi_buffer septets = ngi_buffer_empty(data->octets.allocator);
  uint32_t lacking;
  /* An escape would change the character after it. */
  if (!memchr(text.data, NGI_GSM_ESCAPE, text.len) &&
      ngi_septets_from_text(text, &septets, &lacking)) {
    ngi_septets_pack((ngi_slice){septets.data, septets.len}, false, &data->octets);
    data->coding = NGI_SMS_7_BIT;
    data->length = septets.len;
  } else {
    add_utf16(&data->octets, text);
    data->coding = NGI_SMS_UCS2;
    data->length = data->octets.len;
  }
  data->octets.failed |= septets.failed;
  ngi_buffer_release(&septets);
}

static void encode_data(ngi_slice bytes, uint16_t port, user_data *data) {
  const uint8_t start[] = {NGI_SMS_PORT_HEADER_LEN - 1, NGI_SMS_PORTS_16, 4};
  ngi_buffer_add(&data->octets, start, sizeof start);
  add_pair(&data->octets, port);
  add_pair(&data->octets, 0);
  ngi_buffer_add(&data->octets, bytes.data, bytes.len);
  data->coding = NGI_SMS_8_BIT;
  data->length = data->octets.len;
}

static void add_message(ngi_buffer *out, const char *centre, uint8_t reference,
                        const ng112_sms *sms, const user_data *data) {
  ngi_buffer_add(out, (const uint8_t[]){NGI_RP_DATA_FROM_UE, reference, 0}, 3);
  ngi_sms_add_number(out, centre, true);
  size_t length_at = out->len;
  uint8_t first = NGI_SMS_SUBMIT | (sms->is_data ? NGI_SMS_HAS_HEADER : 0);
  ngi_buffer_add(out, (const uint8_t[]){0, first, reference}, 3);
  ngi_sms_add_number(out, sms->to, false);
  ngi_buffer_add(out, (const uint8_t[]){0, data->coding, (uint8_t)data->length}, 3);
  ngi_buffer_add(out, data->octets.data, data->octets.len);
  out->failed |= data->octets.failed;
  if (!out->failed)
    out->data[length_at] = (char)(out->len - length_at - 1);
}

int ngi_rp_write_data(ng112_context *context, const char *centre, uint8_t reference,
                      const ng112_sms *sms, ngi_buffer *out) {
  ngi_slice body = {sms->body ? sms->body : "", sms->body_len};
  const char *fault = !ngi_rp_is_number(sms->to) ? "number is not 1 to 20 digits, after any +"
                      : sms->port < 0 || sms->port > UINT16_MAX ? "port is not from 0 to 65535"
                      : !sms->is_data && !ngi_is_utf8(body)     ? "text is not UTF-8"
                                                                : NULL;
  if (fault)
    return ngi_fail(context, NG112_ERR_INVALID, "the SMS's %s", fault);
  user_data data = {.octets = ngi_buffer_empty(&context->allocator)};
  if (sms->is_data)
    encode_data(body, (uint16_t)sms->port, &data);
  else
    encode_text(body, &data);
  size_t len = data.octets.len;
  add_message(out, centre, reference, sms, &data);
  ngi_buffer_release(&data.octets);
  if (len > NGI_SMS_MAX_OCTETS)
    return ngi_fail(context, NG112_ERR_LIMIT, "the SMS needs %zu octets, and one holds %d", len,
                    NGI_SMS_MAX_OCTETS);
  return out->failed ? ngi_fail_nomem(context) : 0;
}

bool ngi_rp_read_report(ngi_slice bytes, ngi_rp_report *report) {
  const uint8_t *octets = (const uint8_t *)bytes.data;
  if (bytes.len < 2)
    return false;
  unsigned type = octets[0] & NGI_RP_TYPE_MASK;
  *report = (ngi_rp_report){.reference = octets[1], .is_error = type == NGI_RP_ERROR_TO_UE};
  if (report->is_error && bytes.len > 3 && octets[2])
    report->cause = octets[3] & NGI_RP_CAUSE_MASK;
  return report->is_error || type == NGI_RP_ACK_TO_UE;
}
