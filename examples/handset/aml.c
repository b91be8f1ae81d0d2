#include "handset/aml.h"

#include "common/log.h"

#include <stdlib.h>

const char aml_options_help[] =
    "Positioning (with no fix by T1 it reports \"no location\"):\n"
    "  --fix LAT,LON[,RADIUS[,METHOD[,CONFIDENCE]]][@MS]\n"
    "                              found MS after the start; repeatable. The defaults are an\n"
    "                              unknown radius, gnss (or wifi, cell, fused), 68 % and @0\n"
    "  --good-radius METRES        a fix this good is sent at once; default 30\n"
    "  --t1 MS                     by then the best fix is sent; default 20000\n"
    "  --updates COUNT             further reports, each only with a newer fix; default 0\n"
    "  --update-interval MS        between them; default 15000\n"
    "\n"
    "Delivery (with neither URL it prints the SMS):\n"
    "  --aml-url URL               post each report there; it needs no client certificate\n"
    "  --hmac-key-file FILE        sign the posts with this key\n"
    "  --sms-gateway URL           post each SMS there with ?from=NUMBER, as a gateway does\n"
    "  --sms-number NUMBER         where the SMS goes; default 112\n"
    "  --sms-version 1|2           of the AML text; default 1\n"
    "  --data-sms PORT             send a data SMS; it is printed in hex\n"
    "  --legacy-packing            pack it with the top bit first\n"
    "  --retries COUNT             after a failed delivery; default 2\n";

enum { HOUR_MS = 3600000 };

static option_result take_number(ng112_handset_settings *settings, int code, const char *value) {
  long number = 0;
  option_result result = OPTION_NOT_MINE;
  if (code == OPTION_GOOD_RADIUS) {
    result = option_set_number(&number, "good-radius", value, 1, 1000000);
    settings->good_radius = (double)number;
  } else if (code == OPTION_RETRIES) {
    result = option_set_number(&number, "retries", value, 0, 100);
    settings->max_retries = number ? (int32_t)number : -1;
  } else if (code == OPTION_SMS_VERSION) {
    result = option_set_number(&number, "sms-version", value, 1, 2);
    settings->sms_type = number == 1 ? NG112_AML_SMS_V1 : NG112_AML_SMS_V2;
  } else if (code == OPTION_DATA_SMS) {
    result = option_set_number(&number, "data-sms", value, 1, UINT16_MAX);
    settings->sms_port = (int32_t)number;
  }
  return result;
}

option_result aml_sender_take(aml_sender *self, int code, const char *value) {
  ng112_handset_settings *settings = &self->settings;
  switch (code) {
  case OPTION_FIX:
    return fixes_add(&self->fixes, value);
  case OPTION_T1:
    return option_set_uint32(&settings->t1_ms, "t1", value, 1, HOUR_MS);
  case OPTION_UPDATES:
    return option_set_uint32(&settings->update_count, "updates", value, 0, 1000);
  case OPTION_UPDATE_INTERVAL:
    return option_set_uint32(&settings->update_interval_ms, "update-interval", value, 1, HOUR_MS);
  case OPTION_AML_URL:
    return option_set_once(&settings->https_url, "aml-url", value);
  case OPTION_HMAC_KEY_FILE:
    return option_set_once(&self->key_path, "hmac-key-file", value);
  case OPTION_SMS_GATEWAY:
    return option_set_once(&self->modem.gateway_url, "sms-gateway", value);
  case OPTION_SMS_NUMBER:
    return option_set_once(&settings->sms_number, "sms-number", value);
  case OPTION_LEGACY_PACKING:
    self->legacy_packing = true;
    return OPTION_TAKEN;
  default:
    return take_number(settings, code, value);
  }
}

bool aml_sender_check(const aml_sender *self, const host_options *options, const char *number) {
  const char *url = self->settings.https_url;
  const char *gateway = self->modem.gateway_url;
  if (gateway && !number)
    return log_failure("--sms-gateway needs --number, since an SMS does not name its sender");
  if (gateway && self->modem.is_over_ims)
    return log_failure("an SMS goes either to --sms-gateway or to --sms-centre");
  if (self->key_path && !url)
    return log_failure("--hmac-key-file needs --aml-url");
  if (self->legacy_packing && !self->settings.sms_port)
    return log_failure("--legacy-packing needs --data-sms");
  return (!url || host_options_check_url(options, "aml-url", url)) &&
         (!gateway || host_options_check_url(options, "sms-gateway", gateway));
}

static void on_delivery(aml_sender *self, const char *way, const ng112_handset_event *event) {
  if (event->error) {
    log_line("%s failed: %s", way, event->reason);
    return;
  }
  self->delivered++;
  if (event->aml->fix)
    log_line("%s delivered: a fix, radius %g m", way, event->aml->fix->radius);
  else
    log_line("%s delivered: no location", way);
}

static void on_event(void *user, const ng112_handset_event *event) {
  aml_sender *self = user;
  switch (event->type) {
  case NG112_HANDSET_START_LOCATING:
    log_line("positioning is on");
    if (!fixes_start(&self->fixes, self->host, self->handset))
      self->is_busy = false;
    break;
  case NG112_HANDSET_STOP_LOCATING:
    log_line("positioning is off");
    fixes_stop(&self->fixes);
    break;
  case NG112_HANDSET_SMS_ENDED:
    on_delivery(self, "SMS", event);
    break;
  case NG112_HANDSET_HTTPS_ENDED:
    on_delivery(self, "HTTPS", event);
    break;
  case NG112_HANDSET_DONE:
    log_line("done; deliveries: %zu", self->delivered);
    self->is_busy = false;
    break;
  }
}

static bool sends_sms(const aml_sender *self) {
  const ng112_handset_settings *settings = &self->settings;
  return !settings->https_url || self->modem.gateway_url || settings->sms_port ||
         settings->sms_type || self->modem.is_over_ims;
}

bool aml_sender_is_wanted(const aml_sender *self) {
  return self->fixes.count || self->settings.https_url || self->modem.gateway_url ||
         self->modem.is_over_ims;
}

int aml_sender_attach(aml_sender *self, struct host *host) {
  if (self->key_path && !read_key_file(self->key_path, &self->key))
    return EXIT_FAILURE;
  self->host = self->modem.host = host;
  ng112_handset_settings settings = self->settings;
  settings.size = sizeof settings;
  settings.hmac_key = self->key.data;
  settings.hmac_key_len = self->key.len;
  settings.on_event = on_event;
  settings.user = self;
  if (!settings.sms_number && sends_sms(self))
    settings.sms_number = "112";
  if (settings.sms_port)
    settings.sms_packing = self->legacy_packing ? NG112_AML_PACKED_LEGACY : NG112_AML_PACKED;
  if (!ng112_handset_attach(host_node(host), &settings, &self->handset))
    return KEEP_GOING;
  log_line("%s", ng112_context_error(host_context(host)));
  return EXIT_USAGE;
}

bool aml_sender_start(aml_sender *self, const ng112_aml *details) {
  self->modem.number = details->number;
  self->is_busy = ng112_handset_start_emergency(self->handset, details) == 0;
  return self->is_busy || log_failure("%s", ng112_context_error(host_context(self->host)));
}

void aml_sender_clear(aml_sender *self) {
  fixes_clear(&self->fixes);
  free(self->key.data);
}
