/* ng112-psap: takes emergency calls and chats, and prints what it learns of each. */
#include "common/files.h"
#include "common/log.h"
#include "host/console.h"
#include "psap/desk.h"

#include <stdlib.h>

static const char usage[] =
    "usage: ng112-psap --sip HOST:PORT [--auto-answer] [--lis URL] [OPTION...]\n"
    "Takes emergency calls and chats, and prints one JSON line for each event.\n";

static const char calls_help[] =
    "Calls and chats:\n"
    "  --auto-answer               accept each at once; otherwise it waits for a command\n"
    "  --commands                  read the call taker's commands from standard input\n"
    "  --lis URL                   a HELD server, to ask where each caller is\n"
    "  --location-wait MS          that it may wait for AML; default 0\n"
    "  --media ADDRESS:PORT        the first of 4 ports for RTP; default: its own, which drop it\n"
    "  --queue-size COUNT          calls that may wait for an answer; default 1000\n"
    "  --max-calls COUNT           waiting or answered; default 10000\n"
    "  --max-chats COUNT           default 10000\n"
    "  --greeting TEXT             its first words in a chat\n"
    "  --chat-proxy SIP-URI        by way of which its chat messages go\n";

static const char queue_help[] =
    "Getting calls from an ESRP:\n"
    "  --queue SIP-URI             the queue that it serves\n"
    "  --registrar SIP-URI         REGISTER there for that queue\n"
    "  --user NAME                 for digest; default: the user of the queue's URI\n"
    "  --password-file FILE        its password, on one line\n"
    "  --dequeue URL               make a dequeue registration there for that queue\n"
    "  --preference 1-5            in that; the highest is served first\n"
    "  --expires SECONDS           of either registration; default 300\n";

enum {
  OPTION_AUTO_ANSWER = OPTIONS_OF_PROGRAM,
  OPTION_COMMANDS,
  OPTION_LIS,
  OPTION_LOCATION_WAIT,
  OPTION_MEDIA,
  OPTION_QUEUE_SIZE,
  OPTION_MAX_CALLS,
  OPTION_MAX_CHATS,
  OPTION_GREETING,
  OPTION_CHAT_PROXY,
  OPTION_QUEUE,
  OPTION_REGISTRAR,
  OPTION_USER,
  OPTION_PASSWORD_FILE,
  OPTION_DEQUEUE,
  OPTION_PREFERENCE,
  OPTION_EXPIRES
};

static const struct option table[] = {FLAG_OPTION("auto-answer", OPTION_AUTO_ANSWER),
                                      FLAG_OPTION("commands", OPTION_COMMANDS),
                                      VALUE_OPTION("lis", OPTION_LIS),
                                      VALUE_OPTION("location-wait", OPTION_LOCATION_WAIT),
                                      VALUE_OPTION("media", OPTION_MEDIA),
                                      VALUE_OPTION("queue-size", OPTION_QUEUE_SIZE),
                                      VALUE_OPTION("max-calls", OPTION_MAX_CALLS),
                                      VALUE_OPTION("max-chats", OPTION_MAX_CHATS),
                                      VALUE_OPTION("greeting", OPTION_GREETING),
                                      VALUE_OPTION("chat-proxy", OPTION_CHAT_PROXY),
                                      VALUE_OPTION("queue", OPTION_QUEUE),
                                      VALUE_OPTION("registrar", OPTION_REGISTRAR),
                                      VALUE_OPTION("user", OPTION_USER),
                                      VALUE_OPTION("password-file", OPTION_PASSWORD_FILE),
                                      VALUE_OPTION("dequeue", OPTION_DEQUEUE),
                                      VALUE_OPTION("preference", OPTION_PREFERENCE),
                                      VALUE_OPTION("expires", OPTION_EXPIRES),
                                      HOST_SERVER_LONG_OPTIONS,
                                      {0}};

typedef struct program {
  host_options options;
  ng112_psap_settings settings;
  const char *media, *chat_proxy, *registrar, *user, *password_path, *dequeue_url;
  long queue_size, max_calls, max_chats, preference;
  uint32_t expires_s;
  bool reads_commands;
  desk desk;
  struct console *console;
} program;

static option_result take_queue_option(program *self, int code, const char *value) {
  switch (code) {
  case OPTION_QUEUE:
    return option_set_once(&self->settings.queue_uri, "queue", value);
  case OPTION_REGISTRAR:
    return option_set_once(&self->registrar, "registrar", value);
  case OPTION_USER:
    return option_set_once(&self->user, "user", value);
  case OPTION_PASSWORD_FILE:
    return option_set_once(&self->password_path, "password-file", value);
  case OPTION_DEQUEUE:
    return option_set_once(&self->dequeue_url, "dequeue", value);
  case OPTION_PREFERENCE:
    return option_set_number(&self->preference, "preference", value, 1, 5);
  case OPTION_EXPIRES:
    return option_set_uint32(&self->expires_s, "expires", value, 1, INT32_MAX);
  default:
    return OPTION_NOT_MINE;
  }
}

static option_result take_option(void *user, int code, const char *value) {
  program *self = user;
  switch (code) {
  case OPTION_AUTO_ANSWER:
    self->desk.auto_answer = true;
    return OPTION_TAKEN;
  case OPTION_COMMANDS:
    self->reads_commands = true;
    return OPTION_TAKEN;
  case OPTION_LIS:
    return option_set_once(&self->settings.lis_url, "lis", value);
  case OPTION_LOCATION_WAIT:
    return option_set_uint32(&self->settings.location_wait_ms, "location-wait", value, 0, 600000);
  case OPTION_MEDIA:
    return option_set_once(&self->media, "media", value);
  case OPTION_QUEUE_SIZE:
    return option_set_number(&self->queue_size, "queue-size", value, 1, INT32_MAX);
  case OPTION_MAX_CALLS:
    return option_set_number(&self->max_calls, "max-calls", value, 1, INT32_MAX);
  case OPTION_MAX_CHATS:
    return option_set_number(&self->max_chats, "max-chats", value, 1, INT32_MAX);
  case OPTION_GREETING:
    return option_set_once(&self->desk.greeting, "greeting", value);
  case OPTION_CHAT_PROXY:
    return option_set_once(&self->chat_proxy, "chat-proxy", value);
  default:
    return take_queue_option(self, code, value);
  }
}

static bool check_options(void *user) {
  const program *self = user;
  const host_options *options = &self->options;
  const char *lis = self->settings.lis_url;
  if (!options->sip.address)
    return log_failure("--sip is missing");
  if ((self->registrar || self->dequeue_url) && !self->settings.queue_uri)
    return log_failure("--registrar and --dequeue need --queue");
  if ((self->user || self->password_path) && !self->registrar)
    return log_failure("--user and --password-file need --registrar");
  if (self->preference && !self->dequeue_url)
    return log_failure("--preference needs --dequeue");
  return media_ports_check(options, self->media) &&
         (!lis || host_options_check_url(options, "lis", lis)) &&
         (!self->dequeue_url || host_options_check_url(options, "dequeue", self->dequeue_url));
}

static int attach(program *self) {
  ng112_node *node = host_node(self->desk.host);
  ng112_psap_settings calls = self->settings;
  calls.size = sizeof calls;
  calls.on_event = desk_on_call_event;
  calls.user = &self->desk;
  calls.max_waiting = (size_t)self->queue_size;
  calls.max_calls = (size_t)self->max_calls;
  ng112_chat_settings chats = {.size = sizeof chats,
                               .on_event = desk_on_chat_event,
                               .user = &self->desk,
                               .proxy = self->chat_proxy,
                               .takes_chats = true,
                               .max_chats = (size_t)self->max_chats};
  self->desk.has_lis = calls.lis_url;
  int error = ng112_psap_attach(node, &calls, &self->desk.psap);
  return error ? error : ng112_chat_attach(node, &chats, &self->desk.chat);
}

static int join_queue(const program *self, const char *password) {
  ng112_psap_registration by_sip = {.size = sizeof by_sip,
                                    .registrar = self->registrar,
                                    .address = self->settings.queue_uri,
                                    .username = self->user,
                                    .password = password,
                                    .expires_s = self->expires_s};
  ng112_psap_dequeuer by_http = {.size = sizeof by_http,
                                 .url = self->dequeue_url,
                                 .queue_uri = self->settings.queue_uri,
                                 .expires_s = self->expires_s,
                                 .preference = (int32_t)self->preference};
  int error = self->registrar ? ng112_psap_register(self->desk.psap, &by_sip) : 0;
  return error || !self->dequeue_url ? error : ng112_psap_join_queue(self->desk.psap, &by_http);
}

static void leave_queue(void *user) {
  program *self = user;
  if (self->registrar && ng112_psap_unregister(self->desk.psap) == 0)
    self->desk.grants_to_end++;
  if (self->dequeue_url && ng112_psap_leave_queue(self->desk.psap, self->settings.queue_uri) == 0)
    self->desk.grants_to_end++;
}

static ng112_psap_stats stats_of(const desk *at) {
  ng112_psap_stats stats = {.size = sizeof stats};
  ng112_psap_get_stats(at->psap, &stats);
  return stats;
}

static void set_gauges(void *user) {
  static const struct metric gauges[] = {
      {"ng112_psap_waiting_calls", "Calls that ring or are queued.", NULL},
      {"ng112_psap_answered_calls", "Calls in progress.", NULL},
      {"ng112_psap_fetches", "Open queries for locations and data.", NULL},
      {"ng112_psap_chats", "Chats that have not ended.", NULL}};
  const desk *at = user;
  ng112_psap_stats calls = stats_of(at);
  ng112_chat_stats chats = {.size = sizeof chats};
  ng112_chat_get_stats(at->chat, &chats);
  const size_t values[] = {calls.waiting, calls.answered, calls.fetches, chats.chats};
  metrics_set_each(host_metrics(at->host), gauges, values, sizeof values / sizeof *values);
}

static bool is_busy(void *user) {
  const desk *at = user;
  return stats_of(at).answered || at->grants_to_end;
}

static int serve(program *self) {
  desk *at = &self->desk;
  file_bytes password = {0};
  if (!(at->host = host_new(&self->options)) ||
      !media_ports_open(&at->ports, at->host, self->media) ||
      (self->password_path && !read_key_file(self->password_path, &password)))
    return EXIT_FAILURE;
  bool is_refused = attach(self) || join_queue(self, password.data);
  free(password.data);
  if (is_refused) {
    log_line("%s", ng112_context_error(host_context(at->host)));
    return EXIT_USAGE;
  }
  if (self->reads_commands && (!(self->console = console_new(at->host, at)) ||
                               !console_read_lines(self->console, desk_on_command)))
    return EXIT_FAILURE;
  if (!self->reads_commands && !at->auto_answer)
    log_line("with neither --auto-answer nor --commands, calls only ring");
  host_before_metrics(at->host, set_gauges, at);
  host_before_draining(at->host, leave_queue, self);
  host_drain_waits_for(at->host, is_busy, at);
  return host_serve(at->host);
}

int main(int argc, char **argv) {
  program self = {.options.role = "psap", .expires_s = 300};
  const char *const help[] = {usage, calls_help, queue_help, desk_commands_help, NULL};
  host_command_line command_line = {"ng112-psap", help, table, take_option, check_options, &self};
  int status = host_options_parse_server(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = serve(&self);
  console_free(self.console);
  host_free(self.desk.host);
  media_ports_close(&self.desk.ports);
  host_options_clear(&self.options);
  return status;
}
