/* The handset's AML: its options, and the role with simulated fixes and a simulated modem. */
#ifndef EXAMPLES_HANDSET_AML_H
#define EXAMPLES_HANDSET_AML_H

#include "common/files.h"
#include "handset/fixes.h"
#include "handset/modem.h"

/* Starts as zeros. It points into argv. */
typedef struct aml_sender {
  ng112_handset_settings settings;
  const char *key_path;
  bool legacy_packing;
  file_bytes key;
  fixes fixes;
  modem modem;
  struct host *host;
  ng112_handset *handset;
  bool is_busy;
  size_t delivered; /* reports, each way counted */
} aml_sender;

enum {
  OPTION_FIX = OPTIONS_OF_AML,
  OPTION_T1,
  OPTION_GOOD_RADIUS,
  OPTION_UPDATES,
  OPTION_UPDATE_INTERVAL,
  OPTION_RETRIES,
  OPTION_AML_URL,
  OPTION_HMAC_KEY_FILE,
  OPTION_SMS_GATEWAY,
  OPTION_SMS_NUMBER,
  OPTION_SMS_VERSION,
  OPTION_DATA_SMS,
  OPTION_LEGACY_PACKING
};

#define AML_LONG_OPTIONS \
  VALUE_OPTION("fix", OPTION_FIX), VALUE_OPTION("t1", OPTION_T1), \
      VALUE_OPTION("good-radius", OPTION_GOOD_RADIUS), VALUE_OPTION("updates", OPTION_UPDATES), \
      VALUE_OPTION("update-interval", OPTION_UPDATE_INTERVAL), \
      VALUE_OPTION("retries", OPTION_RETRIES), VALUE_OPTION("aml-url", OPTION_AML_URL), \
      VALUE_OPTION("hmac-key-file", OPTION_HMAC_KEY_FILE), \
      VALUE_OPTION("sms-gateway", OPTION_SMS_GATEWAY), \
      VALUE_OPTION("sms-number", OPTION_SMS_NUMBER), \
      VALUE_OPTION("sms-version", OPTION_SMS_VERSION), VALUE_OPTION("data-sms", OPTION_DATA_SMS), \
      FLAG_OPTION("legacy-packing", OPTION_LEGACY_PACKING)

extern const char aml_options_help[];

option_result aml_sender_take(aml_sender *self, int code, const char *value);

/* Whether the options fit together; logs why not. `number` is the caller's, or NULL. */
bool aml_sender_check(const aml_sender *self, const host_options *options, const char *number);

/* Whether the options give a fix or a way to send one. */
bool aml_sender_is_wanted(const aml_sender *self);

/* The host's send_sms must be that of `self->modem`. Returns KEEP_GOING, or the exit status. */
int aml_sender_attach(aml_sender *self, struct host *host);

/* Begins an emergency; logs why not. */
bool aml_sender_start(aml_sender *self, const ng112_aml *details);

void aml_sender_clear(aml_sender *self);

#endif
