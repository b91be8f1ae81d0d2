/* ng112-handset: a simulated phone in an emergency. */
#include "common/log.h"
#include "handset/aml.h"
#include "handset/call.h"
#include "handset/chat.h"
#include "host/console.h"

#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: ng112-handset [--sip HOST:PORT --proxy SIP-URI] [--fix LAT,LON,RADIUS]... [OPTION...]\n"
    "A phone in an emergency. With --proxy it calls or chats; it sends its fixes as AML. It logs\n"
    "each event. Exit status: 0 the PSAP answered and any AML was delivered, 1 not so, 2 usage.\n";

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

enum { IDLE_CHECK_MS = 10 };

static const struct option table[] = {VALUE_OPTION("number", OPTION_NUMBER),
                                      VALUE_OPTION("imsi", OPTION_IMSI),
                                      VALUE_OPTION("imei", OPTION_IMEI),
                                      VALUE_OPTION("mcc", OPTION_MCC),
                                      VALUE_OPTION("mnc", OPTION_MNC),
                                      VALUE_OPTION("dial", OPTION_DIAL),
                                      FLAG_OPTION("by-sms", OPTION_BY_SMS),
                                      DIAL_LONG_OPTIONS,
                                      AML_LONG_OPTIONS,
                                      HOST_SIP_LONG_OPTIONS,
                                      HOST_CLIENT_LONG_OPTIONS,
                                      HOST_ABOUT_LONG_OPTIONS,
                                      {0}};

typedef struct program {
  host_options options;
  ng112_aml emergency;
  dial dial;
  aml_sender aml;
  caller caller;
  chatter chatter;
  struct host *host;
  struct console *console;
  bool is_interrupted;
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
    return code >= OPTIONS_OF_DIALLING ? dial_take(&self->dial, code, value)
                                       : aml_sender_take(&self->aml, code, value);
  }
}

static bool check_options(void *user) {
  program *self = user;
  if (!self->emergency.mcc != !self->emergency.mnc)
    return log_failure("--mcc and --mnc go together");
  self->aml.modem.is_over_ims = self->dial.sms_centre;
  return dial_check(&self->dial, &self->options, &self->emergency) &&
         aml_sender_check(&self->aml, &self->options, self->emergency.number);
}

/* The UE has no event for the answer to its BYE. */
static void stop_if_idle(void *user, uint64_t id) {
  program *self = user;
  bool is_busy = caller_is_busy(&self->caller) || self->chatter.id ||
                 (self->aml.is_busy && !self->is_interrupted);
  if (!is_busy || !host_after(self->host, IDLE_CHECK_MS, stop_if_idle, self, id))
    host_stop_when_sent(self->host);
}

static void on_interrupt(void *user) {
  program *self = user;
  if (self->is_interrupted)
    host_stop(self->host);
  self->is_interrupted = true;
  caller_hang_up(&self->caller);
  chatter_stop(&self->chatter);
}

/* Returns KEEP_GOING, or the exit status. */
static int start(program *self) {
  dial *wish = &self->dial;
  bool sends_aml = !wish->proxy || aml_sender_is_wanted(&self->aml);
  int status = sends_aml ? aml_sender_attach(&self->aml, self->host) : KEEP_GOING;
  if (status != KEEP_GOING)
    return status;
  if (!dial_read_files(wish, host_context(self->host)))
    return EXIT_FAILURE;
  if (sends_aml && !aml_sender_start(&self->aml, &self->emergency))
    return EXIT_USAGE;
  self->caller.modem = &self->aml.modem;
  if (wish->texts.count)
    return chatter_start(&self->chatter, self->host, wish);
  return wish->proxy ? caller_start(&self->caller, self->host, wish, &self->emergency) : KEEP_GOING;
}

static bool has_succeeded(const program *self) {
  if (self->aml.handset && !self->aml.delivered)
    return false;
  if (self->dial.texts.count)
    return self->chatter.was_opened && !self->chatter.has_failed;
  return !self->dial.proxy || (self->caller.was_answered && !self->caller.has_failed);
}

static int run(program *self) {
  ng112_aml *emergency = &self->emergency;
  if (!emergency->emergency_number)
    emergency->emergency_number = "112";
  if (!(self->host = host_new(&self->options)) ||
      !(self->console = console_new(self->host, self)) ||
      !console_catch_interrupts(self->console, on_interrupt))
    return EXIT_FAILURE;
  const char *way = emergency->trigger == NG112_AML_TRIGGER_SMS ? "SMS" : "call";
  log_line("emergency %s to %s", self->dial.texts.count ? "chat" : way,
           self->dial.proxy ? self->dial.service : emergency->emergency_number);
  int status = start(self);
  if (status != KEEP_GOING)
    return status;
  stop_if_idle(self, 0);
  return host_run(self->host) && has_succeeded(self) ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv) {
  program self = {.options = {.role = "handset", .send_sms = modem_send, .user = &self.aml.modem},
                  .emergency = {.size = sizeof self.emergency, .trigger = NG112_AML_TRIGGER_CALL},
                  .dial = DIAL_DEFAULTS};
  const char *const help[] = {usage, caller_help, dial_options_help, aml_options_help, NULL};
  host_command_line command_line = {"ng112-handset", help,          table,
                                    take_option,     check_options, &self};
  int status = host_options_parse_client(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = run(&self);
  console_free(self.console);
  dial_clear(&self.dial);
  host_free(self.host);
  host_options_clear(&self.options);
  caller_clear(&self.caller);
  aml_sender_clear(&self.aml);
  return status;
}
