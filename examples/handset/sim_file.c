#include "handset/sim_file.h"

#include "common/files.h"
#include "common/log.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { HAS_K = 1, HAS_OP = 2, HAS_SQN = 4, KEY_SIZE = 16 };

static bool read_key(const char *hex, uint8_t key[KEY_SIZE]) {
  size_t len = strspn(hex, "0123456789abcdefABCDEF");
  if (hex[len] || len != 2 * (size_t)KEY_SIZE)
    return false;
  for (size_t i = 0; i < KEY_SIZE; i++)
    key[i] = (uint8_t)strtoul((char[]){hex[2 * i], hex[2 * i + 1], '\0'}, NULL, 16);
  return true;
}

static bool read_sequence_number(const char *digits, uint64_t *sqn) {
  *sqn = strtoull(digits, NULL, 10);
  return !digits[strspn(digits, "0123456789")] && *sqn >> 48 == 0;
}

/* Returns NULL, or what is wrong. */
static const char *read_line(char *line, ng112_soft_sim *sim, unsigned *seen) {
  char *rest;
  line[strcspn(line, "#")] = '\0';
  const char *name = strtok_r(line, BLANKS "=", &rest);
  if (!name)
    return NULL;
  const char *value = strtok_r(NULL, BLANKS "=", &rest);
  bool is_opc = strcasecmp(name, "opc") == 0;
  unsigned member = strcasecmp(name, "k") == 0              ? HAS_K
                    : is_opc || strcasecmp(name, "op") == 0 ? HAS_OP
                    : strcasecmp(name, "sqn") == 0          ? HAS_SQN
                                                            : 0;
  if (!member || !value || strtok_r(NULL, BLANKS, &rest))
    return "expected k, op, opc or sqn, then = and one value";
  if (*seen & member)
    return "an earlier line has given that";
  *seen |= member;
  sim->is_opc |= is_opc;
  if (member == HAS_SQN)
    return read_sequence_number(value, &sim->sqn) ? NULL : "expected a decimal number of 48 bits";
  return read_key(value, member == HAS_K ? sim->k : sim->op) ? NULL : "expected 32 hex digits";
}

bool read_sim_file(const char *path, ng112_soft_sim *sim) {
  file_bytes text;
  const char *problem = read_text_file(path, &text);
  if (problem)
    return log_failure("%s: %s", path, problem);
  *sim = (ng112_soft_sim){.size = sizeof *sim};
  unsigned seen = 0;
  size_t number = 0;
  for (char *rest = text.data, *line; !problem && (line = cut_line(&rest)); number++)
    problem = read_line(line, sim, &seen);
  free(text.data);
  if (problem)
    return log_failure("%s: line %zu: %s", path, number, problem);
  return (seen & HAS_K && seen & HAS_OP) || log_failure("%s: it needs k, and op or opc", path);
}
