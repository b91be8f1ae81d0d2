/* The parts of the ng112 tool. A function that fails has logged why. */
#ifndef EXAMPLES_TOOL_TOOL_H
#define EXAMPLES_TOOL_TOOL_H

#include <stdio.h>

#include <ng112/ng112.h>

#include "common/boundary_options.h"
#include "common/measures.h"
#include "host/options.h"

enum { ASK_TIMEOUT_MS = 10000 };

typedef struct tool {
  ng112_context *context;
  bool compact, strict;
  char *service_copy;
  const char *service, *svg, *ecrf, *lis;
  uint32_t response_time_ms;
  boundary_options boundaries;
  host_options host;
} tool;

/* One shape or address of a message. */
typedef struct place {
  const ng112_shape *shape;
  const ng112_civic *civic;
  const ng112_location *location; /* what a PIDF-LO says of it, or NULL */
  ng112_time time;
  bool is_boundary; /* of a service, and not a caller's */
} place;

typedef struct input {
  const char *name; /* for messages */
  ng112_message *message;
  ng112_pidf *aml_pidf; /* the fix of an AML report */
  ng112_call *call;     /* what a SIP message carries */
  bool is_answer;       /* from a LIS that the tool asked */
  place *places;        /* the usable ones, in the message's order */
  size_t place_count;
  size_t error_count, warning_count;
} input;

/* input.c: reads a message or its JSON view from `path` ("-": standard input), and logs its
 * diagnostics. */
bool input_read(ng112_context *context, const char *path, input *in);
/* Puts a copy of what a LIS has answered in place of the message. */
bool input_take_answer(ng112_context *context, const ng112_held *answer, input *in);
/* Logs what an AML, HELD or SIP message says in place of a location, if it has none. */
void input_explain_absence(const input *in);
void input_clear(input *in);

/* places.c */
bool find_places(input *in);
/* The PIDF-LO documents that the message carries. Some may be NULL. */
size_t pidf_count(const input *in);
const ng112_pidf *pidf_of(const input *in, size_t index);
/* The locations to route on, from `rank` 0, which point into the message. Only a SIP message has
 * more than one. False past the last. */
bool choose_location(const input *in, size_t rank, ng112_location *location);
/* The location URI number `index` of a SIP message, or NULL. */
const char *location_reference(const input *in, size_t index);

/* The commands. Each returns the exit status. */
int run_locate(tool *t, const input *in);
int run_route(tool *t, const input *in);

/* explain.c */
void print_location(ng112_context *context, const ng112_location *location, bool by_civic);
void print_field(const char *name, const char *text);
/* Its display name, or else its URI. */
const char *area_label(const ng112_area *area);

/* ask_lis.c: fills `in` with what --lis answers about `who` */
bool ask_lis(tool *t, const char *who, input *in);
/* If there is a --peer, replaces a message that has only location URIs with what one leads to. */
bool follow_location_uri(tool *t, input *in);

/* ask_ecrf.c: the same as route, by asking --ecrf */
int ask_ecrf(tool *t, const input *in, const ng112_location *location);

/* svg.c: `shape` is NULL for an address, and `match` where no area was found */
bool write_svg(tool *t, const ng112_boundaries *set, const ng112_shape *shape,
               const ng112_match *match);

#endif
