#include "handset/chat.h"

#include "common/log.h"

#include <inttypes.h>
#include <stdlib.h>

void chatter_stop(chatter *self) {
  if (!self->id || self->is_stopping)
    return;
  log_line(self->was_opened ? "leaving the chat" : "giving up, with no answer");
  self->is_stopping = true;
  if (ng112_chat_stop(self->engine, self->id, NULL)) {
    self->has_failed = true;
    self->id = 0;
  }
}

static void on_chat_over(void *user, uint64_t id) {
  (void)id;
  chatter_stop(user);
}

static void on_ring_timeout(void *user, uint64_t id) {
  (void)id;
  if (!((const chatter *)user)->was_opened)
    chatter_stop(user);
}

static void print_text(chatter *self, const char *text) {
  write_escaped(stdout, text);
  if (putchar('\n') == EOF || fflush(stdout)) {
    log_line("cannot write to standard output");
    self->has_failed = true;
  }
}

static void on_event(void *user, const ng112_chat_event *event) {
  chatter *self = user;
  char number[32] = "";
  if (event->number)
    snprintf(number, sizeof number, " %" PRIu32, event->number);
  log_line("chat: %s%s%s%s", ng112_chat_event_name(event->type), number, event->reason ? ": " : "",
           event->reason ? event->reason : "");
  if (event->type == NG112_CHAT_MESSAGE && event->text)
    print_text(self, event->text);
  if (event->type == NG112_CHAT_UNDELIVERED || (event->type == NG112_CHAT_ENDED && event->error))
    self->has_failed = true;
  if (event->type == NG112_CHAT_ENDED)
    self->id = 0;
  if (event->type == NG112_CHAT_OPENED) {
    self->was_opened = true;
    if (!host_after(self->host, self->wish->duration_ms, on_chat_over, self, 0))
      chatter_stop(self);
  }
}

int chatter_start(chatter *self, struct host *host, const dial *wish) {
  self->host = host;
  self->wish = wish;
  ng112_chat_settings settings = {.size = sizeof settings,
                                  .on_event = on_event,
                                  .user = self,
                                  .proxy = wish->proxy,
                                  .max_unsent = wish->texts.count + 1};
  ng112_chat_opening opening = {.size = sizeof opening,
                                .uri = wish->service,
                                .from = wish->from,
                                .text = wish->texts.values[0],
                                .pidf = wish->pidf};
  int error = ng112_chat_attach(host_node(host), &settings, &self->engine);
  if (!error)
    error = ng112_chat_start(self->engine, &opening, &self->id);
  for (size_t i = 1; !error && i < wish->texts.count; i++)
    error = ng112_chat_send(self->engine, self->id, wish->texts.values[i], NULL);
  if (error) {
    log_line("%s", ng112_context_error(host_context(host)));
    return EXIT_USAGE;
  }
  return host_after(host, wish->ring_timeout_ms, on_ring_timeout, self, 0) ? KEEP_GOING
                                                                           : EXIT_FAILURE;
}
