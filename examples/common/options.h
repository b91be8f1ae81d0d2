/* Parts for reading a command line with getopt_long(). Whatever returns OPTION_WRONG has logged
 * why. */
#ifndef EXAMPLES_COMMON_OPTIONS_H
#define EXAMPLES_COMMON_OPTIONS_H

#include <getopt.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { EXIT_USAGE = 2 };

/* Where the codes of each group of options start, so that groups can share one table. */
enum {
  OPTIONS_OF_PROGRAM = 0x100,
  OPTIONS_OF_BOUNDARIES = 0x200,
  OPTIONS_OF_HOST = 0x300,
  OPTIONS_OF_AML = 0x400,
  OPTIONS_OF_SIP = 0x500,
  OPTIONS_OF_DIALLING = 0x600,
  OPTIONS_OF_REDIS = 0x700
};

/* What a group makes of one result of getopt_long(). */
typedef enum option_result { OPTION_TAKEN, OPTION_NOT_MINE, OPTION_WRONG } option_result;

/* An entry for an option that takes a value, and one for an option that does not. */
#define VALUE_OPTION(name, code) \
  { name, required_argument, NULL, code }
#define FLAG_OPTION(name, code) \
  { name, no_argument, NULL, code }

/* The values of an option that may be repeated. They are not copied. */
typedef struct option_list {
  const char **values;
  size_t count;
} option_list;

option_result option_list_add(option_list *list, const char *name, const char *value);
void option_list_clear(option_list *list);

/* Keeps the value of --`name`, which may be neither empty nor repeated. */
option_result option_set_once(const char **slot, const char *name, const char *value);

/* Keeps the value of --`name`, a whole number from `least` to `most`. */
option_result option_set_number(long *slot, const char *name, const char *value, long least,
                                long most);
option_result option_set_uint32(uint32_t *slot, const char *name, const char *value, long least,
                                long most);

/* Splits NAME=VALUE: copies the name and returns the value. NULL if either is empty, or the name
 * does not fit. Logs nothing. */
const char *option_split(const char *pair, char *name, size_t capacity);

/* Reads a whole decimal number from `least` to `most`. Logs nothing. */
bool option_number(const char *text, long least, long most, long *number);

#endif
