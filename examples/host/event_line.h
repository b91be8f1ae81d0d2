/* Events on standard output, one line of JSON each. */
#ifndef EXAMPLES_HOST_EVENT_LINE_H
#define EXAMPLES_HOST_EVENT_LINE_H

#include "common/json.h"
#include "host/host.h"

#include <ng112/message.h>

typedef struct line_source {
  const char *name_member; /* the member that has the host's name */
  const struct metric *lost_lines;
} line_source;

/* Starts with the time, the host's name and the event's. NULL for lack of memory. */
yajl_gen open_line(struct host *host, const line_source *source, const char *prefix,
                   const char *event);
/* Frees `json`. */
void print_line(struct host *host, const line_source *source, yajl_gen json);

/* Each of these leaves out what is zero. */
void put_time_member(yajl_gen json, const char *name, ng112_time time);
void put_nonzero_member(yajl_gen json, const char *name, double value);
void put_flag_member(yajl_gen json, const char *name, bool is_set);
void put_outcome(yajl_gen json, int error, int status, const char *reason);

/* Opens an object. */
void open_member(yajl_gen json, const char *name);

/* The members that describe it. */
void put_location(struct host *host, yajl_gen json, const ng112_location *location);

/* Its JSON view, or null. It needs no size. */
void put_view(struct host *host, yajl_gen json, ng112_message message);

#endif
