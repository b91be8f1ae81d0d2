#include "role/lis/stored.h"

#include <float.h>

#include "base/datetime.h"

enum { FORMAT_VERSION = 1 };
enum { HAS_FIX = 1, FIX_HAD_PARTNER = 2, HAS_BEARING = 4, HAS_SPEED = 8, IS_PROMPT = 16 };
enum { ALL_FLAGS = 31 };

static void put_word(ngi_buffer *out, uint64_t word) {
  unsigned char bytes[8];
  for (size_t i = 0; i < sizeof bytes; i++)
    bytes[i] = (unsigned char)(word >> (56 - 8 * i));
  ngi_buffer_add(out, bytes, sizeof bytes);
}

static void put_number(ngi_buffer *out, double value) {
  uint64_t word;
  memcpy(&word, &value, sizeof word);
  put_word(out, word);
}

static void put_stamp(ngi_buffer *out, ngi_stamp stamp) {
  put_word(out, (uint64_t)stamp.stated);
  put_word(out, (uint64_t)stamp.arrived);
}

static bool take(ngi_slice *bytes, size_t len, uint64_t *word) {
  if (bytes->len < len)
    return false;
  *word = 0;
  for (size_t i = 0; i < len; i++)
    *word = *word << 8 | (unsigned char)bytes->data[i];
  *bytes = ngi_slice_from(*bytes, len);
  return true;
}

static bool take_version(ngi_slice *bytes) {
  uint64_t version;
  return take(bytes, 1, &version) && version == FORMAT_VERSION;
}

bool ngi_stored_is_later(ngi_slice bytes) {
  return bytes.len && (unsigned char)bytes.data[0] > FORMAT_VERSION;
}

/* After its last field a value may have a NUL, and then what a later release adds. */
static ngi_slice without_additions(ngi_slice rest) {
  const char *end = rest.len ? memchr(rest.data, '\0', rest.len) : NULL;
  return end ? (ngi_slice){rest.data, (size_t)(end - rest.data)} : rest;
}

static bool take_number(ngi_slice *bytes, double least, double most, double *value) {
  uint64_t word;
  if (!take(bytes, 8, &word))
    return false;
  memcpy(value, &word, sizeof word);
  return *value >= least && *value <= most;
}

static bool take_time(ngi_slice *bytes, ng112_time *time) {
  uint64_t word;
  if (!take(bytes, 8, &word))
    return false;
  memcpy(time, &word, sizeof word);
  return ngi_time_in_range(*time);
}

static bool take_stamp(ngi_slice *bytes, ngi_stamp *stamp) {
  return take_time(bytes, &stamp->stated) && take_time(bytes, &stamp->arrived);
}

void ngi_stored_aml_write(ngi_buffer *out, const ngi_stored_aml *stored) {
  const ng112_aml_fix *fix = &stored->fix;
  int flags = !stored->has_fix
                  ? 0
                  : HAS_FIX | (stored->fix_had_partner ? FIX_HAD_PARTNER : 0) |
                        (fix->has_bearing ? HAS_BEARING : 0) | (fix->has_speed ? HAS_SPEED : 0) |
                        (stored->stamp.is_prompt ? IS_PROMPT : 0);
  const unsigned char head[] = {FORMAT_VERSION, flags, stored->has_fix ? fix->method : 0,
                                stored->partner.len};
  ngi_buffer_add(out, head, sizeof head);
  ngi_buffer_add(out, stored->partner.data, stored->partner.len);
  if (!stored->has_fix)
    return;
  put_stamp(out, stored->stamp);
  put_number(out, fix->lat);
  put_number(out, fix->lon);
  put_number(out, fix->radius);
  put_number(out, fix->confidence);
  if (fix->has_bearing)
    put_number(out, fix->bearing);
  if (fix->has_speed)
    put_number(out, fix->speed);
}

static bool take_fix(ngi_slice *bytes, ng112_aml_fix *fix) {
  return take_number(bytes, -90, 90, &fix->lat) && take_number(bytes, -180, 180, &fix->lon) &&
         take_number(bytes, 0, DBL_MAX, &fix->radius) &&
         take_number(bytes, 0, 100, &fix->confidence) &&
         (!fix->has_bearing || take_number(bytes, -DBL_MAX, DBL_MAX, &fix->bearing)) &&
         (!fix->has_speed || take_number(bytes, 0, DBL_MAX, &fix->speed));
}

bool ngi_stored_aml_read(ngi_slice bytes, ngi_stored_aml *stored) {
  uint64_t flags, method, partner_len;
  if (!take_version(&bytes) || !take(&bytes, 1, &flags) || !take(&bytes, 1, &method) ||
      !take(&bytes, 1, &partner_len) || flags > ALL_FLAGS || partner_len > bytes.len)
    return false;
  if (method > NG112_AML_METHOD_FUSED)
    method = NG112_AML_METHOD_UNKNOWN;
  *stored = (ngi_stored_aml){.partner = {bytes.data, partner_len},
                             .has_fix = flags & HAS_FIX,
                             .fix_had_partner = flags & FIX_HAD_PARTNER,
                             .stamp = {.is_prompt = flags & IS_PROMPT},
                             .fix = {.size = sizeof stored->fix,
                                     .method = (ng112_aml_method)method,
                                     .has_bearing = (flags & HAS_BEARING) != 0,
                                     .has_speed = (flags & HAS_SPEED) != 0}};
  bytes = ngi_slice_from(bytes, partner_len);
  return (!stored->has_fix ||
          (take_stamp(&bytes, &stored->stamp) && take_fix(&bytes, &stored->fix))) &&
         !without_additions(bytes).len;
}

void ngi_stored_location_start(ngi_buffer *out, ngi_stamp stamp) {
  ngi_buffer_add_char(out, FORMAT_VERSION);
  put_stamp(out, stamp);
}

bool ngi_stored_location_read(ngi_slice bytes, ngi_stamp *stamp, ngi_slice *json) {
  *stamp = (ngi_stamp){.is_hosts = true};
  if (!take_version(&bytes) || !take_stamp(&bytes, stamp))
    return false;
  *json = without_additions(bytes);
  return true;
}

void ngi_stored_uri_start(ngi_buffer *out, ng112_time expires) {
  ngi_buffer_add_char(out, FORMAT_VERSION);
  put_word(out, (uint64_t)expires);
}

bool ngi_stored_uri_read(ngi_slice bytes, ng112_time *expires, ngi_slice *identities) {
  if (!take_version(&bytes) || !take_time(&bytes, expires))
    return false;
  *identities = without_additions(bytes);
  /* A number that was cut short would be another caller's. */
  return identities->len && identities->data[identities->len - 1] == ' ';
}
