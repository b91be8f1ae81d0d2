/* ng112-handset: a simulated phone in an emergency. */
#include "common/log.h"
#include "handset/aml.h"

#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: ng112-handset [--number NUMBER] [--fix LAT,LON,RADIUS]... [OPTION...]\n"
    "Simulates an emergency call or SMS, and sends its location as AML. It logs a line for\n"
    "each event. Exit status: 0 a report was delivered, 1 none was, 2 usage.\n";

static const char caller_help[] =
    "The caller:\n"
    "  --number NUMBER             its own, such as +33639980001\n"
    "  --imsi DIGITS, --imei DIGITS\n"
    "  --mcc DIGITS, --mnc DIGITS  the serving network\n"
    "  --dial NUMBER               the emergency number; default 112\n"
    "  --by-sms                    the user sends an SMS to it, and does not call\n"
    "  --help, --version\n";

enum {
  OPTION_NUMBER = OPTIONS_OF_PROGRAM,
  OPTION_IMSI,
  OPTION_IMEI,
  OPTION_MCC,
  OPTION_MNC,
  OPTION_DIAL,
  OPTION_BY_SMS
};

static const struct option table[] = {VALUE_OPTION("number", OPTION_NUMBER),
                                      VALUE_OPTION("imsi", OPTION_IMSI),
                                      VALUE_OPTION("imei", OPTION_IMEI),
                                      VALUE_OPTION("mcc", OPTION_MCC),
                                      VALUE_OPTION("mnc", OPTION_MNC),
                                      VALUE_OPTION("dial", OPTION_DIAL),
                                      FLAG_OPTION("by-sms", OPTION_BY_SMS),
                                      AML_LONG_OPTIONS,
                                      HOST_CLIENT_LONG_OPTIONS,
                                      HOST_ABOUT_LONG_OPTIONS,
                                      {0}};

typedef struct program {
  host_options options;
  ng112_aml emergency;
  aml_sender aml;
  struct host *host;
} program;

/* `digits` is the part of `value` after any plus. */
static option_result take_digits(const char **slot, const char *name, const char *value,
                                 const char *digits, size_t least, size_t most) {
  size_t len = strspn(digits, "0123456789");
  if (!digits[len] && len >= least && len <= most)
    return option_set_once(slot, name, value);
  if (least == most)
    log_line("--%s %s: expected %zu digits", name, value, least);
  else
    log_line("--%s %s: expected %zu to %zu digits", name, value, least, most);
  return OPTION_WRONG;
}

static option_result take_option(void *user, int code, const char *value) {
  program *self = user;
  ng112_aml *emergency = &self->emergency;
  switch (code) {
  case OPTION_NUMBER:
    return take_digits(&emergency->number, "number", value, value + (*value == '+'), 2, 17);
  case OPTION_IMSI:
    return take_digits(&emergency->imsi, "imsi", value, value, 6, 15);
  case OPTION_IMEI:
    return take_digits(&emergency->imei, "imei", value, value, 14, 16);
  case OPTION_MCC:
    return take_digits(&emergency->mcc, "mcc", value, value, 3, 3);
  case OPTION_MNC:
    return take_digits(&emergency->mnc, "mnc", value, value, 2, 3);
  case OPTION_DIAL:
    return take_digits(&emergency->emergency_number, "dial", value, value + (*value == '+'), 2, 17);
  case OPTION_BY_SMS:
    emergency->trigger = NG112_AML_TRIGGER_SMS;
    return OPTION_TAKEN;
  default:
    return aml_sender_take(&self->aml, code, value);
  }
}

static bool check_options(void *user) {
  const program *self = user;
  if (!self->emergency.mcc != !self->emergency.mnc)
    return log_failure("--mcc and --mnc go together");
  return aml_sender_check(&self->aml, &self->options, self->emergency.number);
}

static int run(program *self) {
  ng112_aml *emergency = &self->emergency;
  if (!emergency->emergency_number)
    emergency->emergency_number = "112";
  self->host = host_new(&self->options);
  if (!self->host)
    return EXIT_FAILURE;
  log_line("emergency %s to %s", emergency->trigger == NG112_AML_TRIGGER_SMS ? "SMS" : "call",
           emergency->emergency_number);
  int status = aml_sender_start(&self->aml, self->host, emergency);
  if (status != KEEP_GOING)
    return status;
  return host_run(self->host) && self->aml.delivered ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv) {
  program self = {.options = {.role = "handset", .send_sms = modem_send, .user = &self.aml.modem},
                  .emergency = {.size = sizeof self.emergency, .trigger = NG112_AML_TRIGGER_CALL}};
  const char *const help[] = {usage, caller_help, aml_options_help, NULL};
  host_command_line command_line = {"ng112-handset", help,          table,
                                    take_option,     check_options, &self};
  int status = host_options_parse_client(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = run(&self);
  host_free(self.host);
  host_options_clear(&self.options);
  aml_sender_clear(&self.aml);
  return status;
}
