/* A whole SMS-DELIVER, which alone tells who sent the SMS. */
#include "codec/aml/aml_envelope.h"

#include "base/datetime.h"
#include "codec/aml/aml_text.h"

/* NULL if there are fewer. */
static const uint8_t *take(ngi_slice *bytes, size_t count) {
  if (bytes->len < count)
    return NULL;
  *bytes = ngi_slice_from(*bytes, count);
  return (const uint8_t *)bytes->data - count;
}

/* `address` is its type, then its digits. False, with no number, for a name or a * or #. */
static bool read_number(const uint8_t *address, size_t digit_count, ngi_sms_number *number) {
  unsigned type = address[0] & NGI_SMS_NUMBER_TYPE_MASK;
  char digits[NGI_SMS_MAX_DIGITS];
  for (size_t i = 0; i < digit_count; i++)
    digits[i] = (char)('0' + (address[1 + i / 2] >> (i % 2 * 4) & 15));
  ngi_slice text = {digits, digit_count - (digit_count && digits[digit_count - 1] == '0' + 15)};
  if (type == NGI_SMS_ALPHANUMERIC || (text.len && !ngi_aml_is_digits(text)))
    return false;
  if (!ngi_aml_is_zeros(text)) {
    number->text[0] = '+';
    memcpy(number->text + (type == NGI_SMS_INTERNATIONAL), text.data, text.len);
  }
  return true;
}

static bool read_smsc(ngi_slice *bytes, ngi_aml_sms *sms) {
  const uint8_t *len = take(bytes, 1);
  if (!len || *len > 1 + NGI_SMS_MAX_DIGITS / 2 || !take(bytes, *len))
    return false;
  sms->envelope.has_smsc = 1;
  if (*len)
    read_number(len + 1, 2 * ((size_t)*len - 1), &sms->smsc);
  return true;
}

/* All zeros are no time, and no fault. */
static bool read_time(const uint8_t *octets, ng112_time *time) {
  int parts[NGI_SMS_TIME_LEN];
  unsigned any = 0;
  for (size_t i = 0; i < NGI_SMS_TIME_LEN; i++) {
    int tens = octets[i] & (i == NGI_SMS_TIME_LEN - 1 ? 7 : 15), ones = octets[i] >> 4;
    if (tens > 9 || ones > 9)
      return false;
    parts[i] = 10 * tens + ones;
    any |= octets[i];
  }
  if (!ngi_time_from_parts(2000 + parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], time))
    return !any;
  *time += NGI_SECOND * 15 * 60 * (octets[6] & NGI_SMS_ZONE_IS_WEST ? parts[6] : -parts[6]);
  return true;
}

static bool is_7_bit(uint8_t coding) {
  if (coding >= NGI_SMS_CLASS_CODINGS)
    return !(coding & NGI_SMS_8_BIT);
  if (coding >= NGI_SMS_OTHER_CODINGS)
    return coding < NGI_SMS_UCS2_CODINGS;
  unsigned alphabet = coding & NGI_SMS_ALPHABET_MASK;
  return alphabet != NGI_SMS_8_BIT && alphabet != NGI_SMS_UCS2;
}

/* `length` counts the header too, in septets or in octets. */
static bool read_user_data(ngi_arena *scratch, ngi_slice data, size_t length, bool in_septets,
                           bool has_header, ngi_aml_sms *sms) {
  size_t octet_count = in_septets ? (7 * length + 7) / 8 : length;
  sms->is_cut = data.len < octet_count;
  if (!sms->is_cut) {
    sms->has_bytes_after = ngi_trim(ngi_slice_from(data, octet_count)).len > 0;
    data.len = octet_count;
  }
  ngi_slice payload = data;
  if (has_header && !ngi_aml_read_data_header(&payload, sms))
    return false;
  if (sms->part_count)
    return true;
  if (!in_septets)
    return ngi_aml_read_payload(scratch, payload, sms);
  size_t first = (8 * (data.len - payload.len) + 6) / 7;
  size_t end = sms->is_cut ? 8 * data.len / 7 : length;
  return first < end &&
         ngi_aml_read_septets(
             scratch, (ngi_septets){(const uint8_t *)data.data, 7 * first, end - first, false},
             sms);
}

static bool read_deliver(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms) {
  const uint8_t *start = take(&bytes, 2);
  if (!start || (start[0] & NGI_SMS_TYPE_MASK) != NGI_SMS_DELIVER || start[1] > NGI_SMS_MAX_DIGITS)
    return false;
  const uint8_t *originator = take(&bytes, 1 + ((size_t)start[1] + 1) / 2);
  const uint8_t *protocol = take(&bytes, 2 + NGI_SMS_TIME_LEN + 1);
  if (!originator || !protocol)
    return false;
  const uint8_t *coding = protocol + 1, *time = coding + 1, *length = time + NGI_SMS_TIME_LEN;
  sms->envelope.is_pdu = 1;
  sms->has_bad_originator = !read_number(originator, start[1], &sms->originator);
  sms->has_bad_time = !read_time(time, &sms->envelope.smsc_time);
  return read_user_data(scratch, bytes, *length, is_7_bit(*coding), start[0] & NGI_SMS_HAS_HEADER,
                        sms);
}

static int fault_count(const ngi_aml_sms *sms) {
  return sms->is_cut + sms->has_bytes_after + sms->has_bad_originator + sms->has_bad_time;
}

/* Nothing marks the service centre's address, so the reading with fewer faults wins. */
bool ngi_aml_read_pdu(ngi_arena *scratch, ngi_slice bytes, ngi_aml_sms *sms) {
  ngi_aml_sms with_smsc = *sms;
  ngi_slice after_smsc = bytes;
  bool reads_with =
      read_smsc(&after_smsc, &with_smsc) && read_deliver(scratch, after_smsc, &with_smsc);
  bool reads_without = read_deliver(scratch, bytes, sms);
  if (reads_with && (!reads_without || fault_count(&with_smsc) <= fault_count(sms)))
    *sms = with_smsc;
  return reads_with || reads_without;
}

static void put_swapped(ngi_slice digits, ngi_buffer *out) {
  for (size_t i = 0; i < digits.len; i += 2) {
    int second = i + 1 < digits.len ? digits.data[i + 1] - '0' : 15;
    ngi_buffer_add_char(out, (char)(second << 4 | (digits.data[i] - '0')));
  }
}

/* The length of the service centre's address is in octets, that of any other in digits. */
void ngi_sms_add_number(ngi_buffer *out, const char *number, bool is_smsc) {
  bool is_international = number && number[0] == '+';
  ngi_slice digits = ngi_slice_from(ngi_slice_of(number), is_international);
  ngi_buffer_add_char(out, (char)(is_smsc ? 1 + (digits.len + 1) / 2 : digits.len));
  ngi_buffer_add_char(
      out, (char)(NGI_SMS_TELEPHONE_PLAN | (is_international ? NGI_SMS_INTERNATIONAL : 0)));
  put_swapped(digits, out);
}

static bool put_number(ngi_report *report, const char *number, bool is_smsc, ngi_buffer *out) {
  ngi_slice digits = ngi_slice_from(ngi_slice_of(number), number && number[0] == '+');
  if (number && (!ngi_aml_is_digits(digits) || digits.len > NGI_SMS_MAX_DIGITS))
    return ngi_reject(report, NG112_ERR_INVALID, 0,
                      "in a PDU, %s must be up to %d digits, with or without a + first",
                      is_smsc ? "smsc" : "number", NGI_SMS_MAX_DIGITS);
  if (is_smsc && !number)
    ngi_buffer_add_char(out, 0);
  else
    ngi_sms_add_number(out, number, is_smsc);
  return true;
}

static bool put_time(ngi_report *report, ng112_time time, ngi_buffer *out) {
  char text[NGI_TIME_SIZE] = "2000-00-00T00:00:00Z";
  if (time)
    ng112_time_format(time, text, sizeof text);
  if (strncmp(text, "20", 2) != 0)
    return ngi_reject(report, NG112_ERR_INVALID, 0, "smscTime is not in the years 2000 to 2099");
  for (size_t i = 0; i < NGI_SMS_TIME_LEN - 1; i++)
    put_swapped((ngi_slice){text + 2 + 3 * i, 2}, out);
  ngi_buffer_add_char(out, 0);
  return true;
}

bool ngi_aml_write_pdu_start(ngi_report *report, const ng112_aml *aml, size_t septet_count,
                             ngi_buffer *out) {
  const ng112_aml_envelope *envelope = aml->envelope;
  bool is_text = envelope->packing == NG112_AML_TEXT;
  size_t header_len = envelope->has_port ? NGI_SMS_PORT_HEADER_LEN : 0;
  if (envelope->has_smsc && !put_number(report, envelope->smsc, true, out))
    return false;
  ngi_buffer_add_char(out, (char)(NGI_SMS_DELIVER | NGI_SMS_NO_MORE_MESSAGES |
                                  (header_len ? NGI_SMS_HAS_HEADER : 0)));
  if (!put_number(report, aml->number, false, out))
    return false;
  ngi_buffer_add_char(out, 0);
  ngi_buffer_add_char(out, is_text ? NGI_SMS_7_BIT : NGI_SMS_8_BIT);
  if (!put_time(report, envelope->smsc_time, out))
    return false;
  ngi_buffer_add_char(out, (char)(is_text ? header_len * 8 / 7 + septet_count
                                          : header_len + (7 * septet_count + 7) / 8));
  return true;
}
