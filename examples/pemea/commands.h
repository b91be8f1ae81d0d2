/* Lines on standard input: an app's at an AP, and a call taker's where calls end. */
#ifndef EXAMPLES_PEMEA_COMMANDS_H
#define EXAMPLES_PEMEA_COMMANDS_H

#include "pemea/report.h"

enum { MAX_CAPABILITIES = 16 };

typedef struct commander {
  reporter out;
  ng112_pemea_node *pemea;
  bool is_ap;
  const ng112_pemea_capability *capabilities[MAX_CAPABILITIES]; /* an AP offers them in each call */
  size_t capability_count;
} commander;

/* A section for --help, with its heading. */
extern const char commands_help[];

/* For console_read_lines(), with a commander as its user. */
void on_command(void *user, char *line);

#endif
