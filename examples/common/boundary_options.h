/* The options that say which boundary files to load and what their areas map to. */
#ifndef EXAMPLES_COMMON_BOUNDARY_OPTIONS_H
#define EXAMPLES_COMMON_BOUNDARY_OPTIONS_H

#include "common/options.h"

#include <ng112/boundaries.h>

/* Starts as {0}. It points into argv. */
typedef struct boundary_options {
  option_list files;
  option_list uris;
  const char *service;
  const char *id;
  const char *display_name;
  const char *lang;
  const char *service_number;
  ng112_civic civic; /* its size stays 0 until --civic is given */
} boundary_options;

enum {
  OPTION_BOUNDARIES = OPTIONS_OF_BOUNDARIES,
  OPTION_SERVICE,
  OPTION_URI,
  OPTION_DISPLAY_NAME,
  OPTION_LANG,
  OPTION_SERVICE_NUMBER,
  OPTION_ID,
  OPTION_CIVIC
};

/* Entries for a table of getopt_long(). */
#define BOUNDARY_LONG_OPTIONS \
  VALUE_OPTION("boundaries", OPTION_BOUNDARIES), VALUE_OPTION("service", OPTION_SERVICE), \
      VALUE_OPTION("uri", OPTION_URI), VALUE_OPTION("display-name", OPTION_DISPLAY_NAME), \
      VALUE_OPTION("lang", OPTION_LANG), VALUE_OPTION("service-number", OPTION_SERVICE_NUMBER), \
      VALUE_OPTION("id", OPTION_ID), VALUE_OPTION("civic", OPTION_CIVIC)

/* A section for --help, with its heading. */
extern const char boundary_options_help[];

/* Offers one result of getopt_long(), with its optarg. */
option_result boundary_options_take(boundary_options *options, int code, const char *value);

void boundary_options_clear(boundary_options *options);

/* Reads the files into one set, and logs what was repaired or skipped. After an error, which it
 * logs with the file's name, it returns NULL. It has a context of its own, so any thread may call
 * it. */
ng112_boundaries *boundary_options_load(const boundary_options *options);

#endif
