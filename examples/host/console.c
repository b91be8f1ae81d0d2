#include "host/console.h"

#include "common/files.h"
#include "common/log.h"
#include "host/internal.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { INPUT, INTERRUPT, TERMINATION, EVENT_COUNT, MAX_LINE = 16384 };

struct console {
  struct host *host;
  void *user;
  void (*on_line)(void *user, char *line);
  void (*on_interrupt)(void *user);
  struct event *events[EVENT_COUNT];
  size_t len; /* of the line so far; past MAX_LINE, it is being dropped */
  char line[MAX_LINE + 1];
};

struct console *console_new(struct host *host, void *user) {
  struct console *console = calloc(1, sizeof *console);
  if (!console) {
    log_line("out of memory");
    return NULL;
  }
  console->host = host;
  console->user = user;
  return console;
}

void console_free(struct console *console) {
  for (size_t i = 0; console && i < EVENT_COUNT; i++)
    if (console->events[i])
      event_free(console->events[i]);
  free(console);
}

static bool watch(struct console *console, size_t slot, int source, event_callback_fn callback) {
  short what = slot == INPUT ? EV_READ | EV_PERSIST : EV_SIGNAL | EV_PERSIST;
  console->events[slot] = event_new(console->host->loop, source, what, callback, console);
  return (console->events[slot] && event_add(console->events[slot], NULL) == 0) ||
         log_failure("cannot watch %s", slot == INPUT ? "standard input" : "signals");
}

static void end_line(struct console *console) {
  size_t len = console->len;
  console->len = 0;
  if (len > MAX_LINE) {
    log_line("standard input: a line of over %d bytes is dropped", MAX_LINE);
  } else if (memchr(console->line, '\0', len)) {
    log_line("standard input: a line with a NUL byte is dropped; write UTF-8");
  } else if (len) {
    console->line[len] = '\0';
    console->on_line(console->user, skip_mark(console->line));
  }
}

static void on_input(evutil_socket_t fd, short what, void *user) {
  (void)what;
  struct console *console = user;
  char bytes[4096];
  ssize_t len = read(fd, bytes, sizeof bytes);
  for (ssize_t i = 0; i < len; i++) {
    if (bytes[i] == '\n' || bytes[i] == '\r')
      end_line(console);
    else if (console->len <= MAX_LINE)
      console->line[console->len++] = bytes[i];
  }
  if (len > 0 || (len < 0 && (errno == EAGAIN || errno == EINTR)))
    return;
  event_del(console->events[INPUT]);
  end_line(console);
  log_line("standard input has ended");
}

bool console_read_lines(struct console *console, void (*on_line)(void *user, char *line)) {
  struct stat input;
  if (fstat(STDIN_FILENO, &input) ||
      !(S_ISFIFO(input.st_mode) || S_ISSOCK(input.st_mode) || isatty(STDIN_FILENO)))
    return log_failure("standard input must be a terminal, pipe or socket");
  console->on_line = on_line;
  return watch(console, INPUT, STDIN_FILENO, on_input);
}

static void on_signal(evutil_socket_t signal, short what, void *user) {
  (void)signal, (void)what;
  const struct console *console = user;
  console->on_interrupt(console->user);
}

bool console_catch_interrupts(struct console *console, void (*on_interrupt)(void *user)) {
  console->on_interrupt = on_interrupt;
  return watch(console, INTERRUPT, SIGINT, on_signal) &&
         watch(console, TERMINATION, SIGTERM, on_signal);
}
