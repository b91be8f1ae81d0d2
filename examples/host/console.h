/* What a person at the terminal does: lines on standard input, and Ctrl-C. A function that fails
 * has logged why. The callbacks may feed the node. */
#ifndef EXAMPLES_HOST_CONSOLE_H
#define EXAMPLES_HOST_CONSOLE_H

#include "host/host.h"

struct console;

/* Free it before the host. */
struct console *console_new(struct host *host, void *user);
void console_free(struct console *console);

/* From a terminal, pipe or socket, until that ends. A line comes without its line end. */
bool console_read_lines(struct console *console, void (*on_line)(void *user, char *line));

/* SIGINT and SIGTERM, for a client. */
bool console_catch_interrupts(struct console *console, void (*on_interrupt)(void *user));

#endif
