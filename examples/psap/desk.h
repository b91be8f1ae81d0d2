/* The call taker: it answers by itself, or as commands say. */
#ifndef EXAMPLES_PSAP_DESK_H
#define EXAMPLES_PSAP_DESK_H

#include "host/media_ports.h"

#include <ng112/chat.h>
#include <ng112/psap.h>

typedef struct desk {
  bool auto_answer;
  bool has_lis;
  const char *greeting;
  struct host *host;
  ng112_psap *psap;
  ng112_chat *chat;
  media_ports ports;
  size_t grants_to_end; /* registrations that are being ended */
} desk;

extern const char desk_commands_help[];

/* Each has a desk as `user`. */
void desk_on_call_event(void *user, const ng112_psap_event *event);
void desk_on_chat_event(void *user, const ng112_chat_event *event);
void desk_on_command(void *user, char *line);

#endif
