/* AML as text: key=value items, in one of three dialects. */
#ifndef NGI_CODEC_AML_AML_TEXT_H
#define NGI_CODEC_AML_AML_TEXT_H

#include "base/buffer.h"
#include "codec/aml/aml.h"

enum { NGI_AML_MAX_KEYS = 32 };

typedef struct ngi_aml_key {
  ngi_slice name;
  uint16_t member;    /* of the text in ng112_aml that takes the value as it is; 0: none */
  bool is_identifier; /* all zeros mean absent */
} ngi_aml_key;

#define NGI_AML_KEY(text) .name = {text, sizeof(text) - 1}
#define NGI_AML_TEXT_KEY(text, its_member) \
  NGI_AML_KEY(text), .member = offsetof(ng112_aml, its_member)
#define NGI_AML_ID_KEY(text, its_member) NGI_AML_TEXT_KEY(text, its_member), .is_identifier = true

/* Its text is trimmed, writable and has a NUL after it. */
typedef struct ngi_aml_value {
  ngi_slice text;   /* empty: absent */
  const char *flaw; /* why it cannot be trusted; completes "KEY ..." */
} ngi_aml_value;

typedef struct ngi_aml_reader {
  ngi_report *report;
  const struct ngi_aml_dialect *dialect;
  ng112_aml *aml;
  ng112_aml_fix *fix;    /* once there is a position */
  ngi_aml_value *values; /* by key */
  size_t length;         /* of the whole text, in characters */
  size_t last_key;       /* of the item with no separator after it; key_count if there is none */
} ngi_aml_reader;

typedef struct ngi_aml_writer {
  ngi_report *report;
  const struct ngi_aml_dialect *dialect;
  const ng112_aml *aml;
  ngi_buffer *out;
  size_t extra_count;  /* of the extra items, this many are written */
  size_t keys_dropped; /* of the dialect's optional keys, this many are not */
} ngi_aml_writer;

/* Keys are named by their index. */
typedef struct ngi_aml_dialect {
  ng112_aml_type type;
  char separator;
  bool is_escaped;         /* percent-encoded */
  const ngi_aml_key *keys; /* in sending order */
  size_t key_count;
  const size_t *optional_keys; /* in the order of dropping */
  size_t optional_key_count;
  void (*read)(ngi_aml_reader *reader);
  void (*write)(ngi_aml_writer *writer);
} ngi_aml_dialect;

extern const ngi_aml_dialect ngi_aml_v1, ngi_aml_v2, ngi_aml_form;

/* aml_form.c */
bool ngi_aml_is_form(ngi_slice text);

/* aml_items.c: text to values */

#define NGI_AML_HEADER "A\"ML="
#define NGI_AML_IS_CUT "seems to be cut off"

/* The length of NGI_AML_HEADER, or of a misspelling of it, at the start of `text`; otherwise 0. */
size_t ngi_aml_header_len(ngi_slice text);
size_t ngi_aml_character_count(ngi_slice text);
/* Any letter case; key_count for an unknown key. */
size_t ngi_aml_find_key(const ngi_aml_dialect *dialect, ngi_slice name);
/* Whether an SMS can hold it as a key or a value. */
bool ngi_aml_fits_sms(ngi_slice text, bool is_key);
/* `text` is trimmed. `is_cut`: its envelope shows that its end is missing. */
void ngi_aml_read_text(ngi_report *report, const ngi_aml_dialect *dialect, ngi_slice text,
                       bool is_cut, ng112_aml *aml);

/* aml_values.c: values to members. A bad optional one is left out with a warning. */

/* Empty if it is absent or has a flaw. */
ngi_slice ngi_aml_optional(ngi_aml_reader *reader, size_t key);
void ngi_aml_leave_out(ngi_aml_reader *reader, size_t key, ngi_slice text, const char *why);
/* Those keys that have a `member`. */
void ngi_aml_read_texts(ngi_aml_reader *reader);
bool ngi_aml_is_digits(ngi_slice text);
bool ngi_aml_is_zeros(ngi_slice text);
size_t ngi_aml_decimal_count(ngi_slice number);
/* A whole number of at most 18 digits. False if it is absent or bad. */
bool ngi_aml_read_integer(ngi_aml_reader *reader, size_t key, int64_t *value);
/* Gives the message a fix and is true; or gives it an error, or neither for 0,0. */
bool ngi_aml_read_position(ngi_aml_reader *reader, const char *lat_name, ngi_aml_value lat,
                           const char *lon_name, ngi_aml_value lon);
void ngi_aml_reject_position(ngi_aml_reader *reader, const char *name, ngi_slice text,
                             const char *why);
/* These need a fix. `text` is the value of `key`, or a part of it. */
void ngi_aml_read_measure(ngi_aml_reader *reader, size_t key, ngi_slice text,
                          ngi_aml_measure measure);
void ngi_aml_read_percent(ngi_aml_reader *reader, size_t key);
void ngi_aml_read_method(ngi_aml_reader *reader, size_t key);

/* aml_writer.c: members to text. Failures go to the report. */

typedef enum ngi_aml_rounding { NGI_AML_NEAREST, NGI_AML_CUT, NGI_AML_UP } ngi_aml_rounding;

/* `value` in units of its last decimal. */
int64_t ngi_aml_scale(double value, int decimals, ngi_aml_rounding rounding);
/* A fix's coordinates to the five decimals of an SMS. False if that leaves 0,0. */
bool ngi_aml_scale_position(ngi_aml_writer *writer, ngi_aml_rounding rounding, int64_t *lat,
                            int64_t *lon);
int64_t ngi_aml_whole_percent(double percent);
/* Starts an item. False for a key that is dropped. */
bool ngi_aml_put_key(ngi_aml_writer *writer, size_t key);
void ngi_aml_put_scaled(ngi_aml_writer *writer, int64_t scaled, int decimals);
/* These write whole items. NULL writes none. */
void ngi_aml_put_text(ngi_aml_writer *writer, size_t key, const char *text);
void ngi_aml_put_integer(ngi_aml_writer *writer, size_t key, int64_t value);
/* In `unit`s since 1970; nothing for no time. */
void ngi_aml_put_unix_time(ngi_aml_writer *writer, size_t key, ng112_time time, int64_t unit);
void ngi_aml_put_extra_items(ngi_aml_writer *writer);
/* Sets the writer to leave out one more item. False if only needed ones are left. */
bool ngi_aml_drop_item(ngi_aml_writer *writer);

#endif
