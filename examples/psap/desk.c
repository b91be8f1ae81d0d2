#include "psap/desk.h"

#include "common/files.h"
#include "common/log.h"
#include "psap/report.h"

#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

const char desk_commands_help[] = "Commands, one on each line:\n"
                                  "  answer CALL, queue CALL, hang-up CALL, locate CALL\n"
                                  "  accept CHAT [TEXT], say CHAT TEXT, stop CHAT [TEXT]\n";

static const char *last_error(const desk *self) {
  return ng112_context_error(host_context(self->host));
}

static int answer(desk *self, uint64_t id, const char *text) {
  (void)text;
  return ng112_psap_accept(self->psap, id, &self->ports.media);
}

static int queue(desk *self, uint64_t id, const char *text) {
  (void)text;
  return ng112_psap_queue(self->psap, id);
}

static int hang_up(desk *self, uint64_t id, const char *text) {
  (void)text;
  int error = ng112_psap_hang_up(self->psap, id);
  if (!error)
    report_own_end(self->host, id, "the call taker hung up");
  return error;
}

static int locate(desk *self, uint64_t id, const char *text) {
  (void)text;
  return ng112_psap_refresh_location(self->psap, id);
}

static int accept_chat(desk *self, uint64_t id, const char *text) {
  return ng112_chat_accept(self->chat, id, text ? text : self->greeting);
}

static int say(desk *self, uint64_t id, const char *text) {
  return ng112_chat_send(self->chat, id, text, NULL);
}

static int stop_chat(desk *self, uint64_t id, const char *text) {
  return ng112_chat_stop(self->chat, id, text);
}

static void take_call(desk *self, const ng112_psap_call *call) {
  uint64_t id = call->id;
  /* Even a call with a location may have a better one at the LIS, from AML. */
  if (self->has_lis && ng112_psap_locate(self->psap, id, NULL, NULL))
    log_line("call %" PRIu64 ": the LIS is not asked: %s", id, last_error(self));
  if (!self->auto_answer || answer(self, id, NULL) == 0)
    return;
  log_line("call %" PRIu64 " cannot be answered: %s", id, last_error(self));
  if (ng112_psap_reject(self->psap, id, 500) == 0)
    report_own_end(self->host, id, "it could not be answered");
}

void desk_on_call_event(void *user, const ng112_psap_event *event) {
  desk *self = user;
  report_call_event(self->host, event);
  if (event->type == NG112_PSAP_OFFERED)
    take_call(self, event->call);
  else if (event->type == NG112_PSAP_UNREGISTERED && event->error)
    log_line("cannot register at %s: %s", event->uri, event->reason);
  else if (event->type == NG112_PSAP_UNREGISTERED && self->grants_to_end)
    self->grants_to_end--;
}

void desk_on_chat_event(void *user, const ng112_chat_event *event) {
  desk *self = user;
  report_chat_event(self->host, event);
  if (event->type == NG112_CHAT_OFFERED && self->auto_answer &&
      accept_chat(self, event->record->id, NULL))
    log_line("chat %" PRIu64 " cannot be accepted: %s", event->record->id, last_error(self));
}

static const struct command {
  const char *name;
  int (*run)(desk *self, uint64_t id, const char *text);
  enum { NO_TEXT, ANY_TEXT, A_TEXT } takes;
} commands[] = {{"answer", answer, NO_TEXT},       {"queue", queue, NO_TEXT},
                {"hang-up", hang_up, NO_TEXT},     {"locate", locate, NO_TEXT},
                {"accept", accept_chat, ANY_TEXT}, {"say", say, A_TEXT},
                {"stop", stop_chat, ANY_TEXT}};

static const struct command *find_command(const char *name) {
  for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
    if (strcasecmp(commands[i].name, name) == 0)
      return &commands[i];
  return NULL;
}

/* The line is not quoted in the log, since it may be a text for a caller. */
void desk_on_command(void *user, char *line) {
  desk *self = user;
  const char *name = cut_word(&line), *number = cut_word(&line);
  const struct command *command = find_command(name);
  long id;
  if (!*name)
    return;
  if (!command)
    log_line("unknown command; try answer, queue, hang-up, locate, accept, say or stop");
  else if (!option_number(number, 1, LONG_MAX, &id))
    log_line("%s: expected the number of a call or chat", command->name);
  else if (command->takes == (*line ? NO_TEXT : A_TEXT))
    log_line("%s %ld: it takes %s text", command->name, id, *line ? "no" : "a");
  else if (command->run(self, (uint64_t)id, *line ? line : NULL))
    log_line("%s %ld: %s", command->name, id, last_error(self));
}
