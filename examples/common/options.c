#include "common/options.h"

#include "common/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static option_result refuse_empty(const char *name) {
  log_line("--%s needs a value that is not empty", name);
  return OPTION_WRONG;
}

option_result option_list_add(option_list *list, const char *name, const char *value) {
  if (!*value)
    return refuse_empty(name);
  const char **values = realloc(list->values, (list->count + 1) * sizeof *values);
  if (!values) {
    log_line("out of memory");
    return OPTION_WRONG;
  }
  values[list->count++] = value;
  list->values = values;
  return OPTION_TAKEN;
}

void option_list_clear(option_list *list) {
  free(list->values);
  *list = (option_list){0};
}

option_result option_set_once(const char **slot, const char *name, const char *value) {
  if (!*value)
    return refuse_empty(name);
  if (*slot) {
    log_line("--%s may be given only once", name);
    return OPTION_WRONG;
  }
  *slot = value;
  return OPTION_TAKEN;
}

const char *option_split(const char *pair, char *name, size_t capacity) {
  size_t len = strcspn(pair, "=");
  if (!len || len >= capacity || !pair[len] || !pair[len + 1])
    return NULL;
  memcpy(name, pair, len);
  name[len] = '\0';
  return pair + len + 1;
}

bool option_number(const char *text, long least, long most, long *number) {
  if (*text < '0' || *text > '9')
    return false;
  char *end;
  errno = 0;
  *number = strtol(text, &end, 10);
  return !errno && !*end && *number >= least && *number <= most;
}

option_result option_set_number(long *slot, const char *name, const char *value, long least,
                                long most) {
  if (option_number(value, least, most, slot))
    return OPTION_TAKEN;
  log_line("--%s %s: expected a whole number from %ld to %ld", name, value, least, most);
  return OPTION_WRONG;
}

option_result option_set_uint32(uint32_t *slot, const char *name, const char *value, long least,
                                long most) {
  long number = 0;
  option_result result = option_set_number(&number, name, value, least, most);
  *slot = (uint32_t)number;
  return result;
}
