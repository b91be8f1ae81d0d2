/* Counters and gauges for GET /metrics. */
#ifndef EXAMPLES_HOST_METRICS_H
#define EXAMPLES_HOST_METRICS_H

#include <stddef.h>
#include <stdint.h>

/* Told apart by its address, so it must be static. A name that ends in _total is a counter. */
struct metric {
  const char *name;
  const char *help;
  const char *label; /* the name of its one label, or NULL */
};

struct metrics;

struct metrics *metrics_new(void);
void metrics_free(struct metrics *metrics);

/* `label` is the label's value, or NULL. It comes from a small fixed set of plain words, never from
 * the network. A series appears on first use. */
void metrics_add(struct metrics *metrics, const struct metric *metric, const char *label,
                 int64_t amount);
void metrics_set(struct metrics *metrics, const struct metric *metric, const char *label,
                 int64_t value);

/* Sets each of `count` gauges without a label to the value of the same index. */
void metrics_set_each(struct metrics *metrics, const struct metric *gauges, const size_t *values,
                      size_t count);

/* A label for a SIP status, such as "2xx". */
const char *metrics_status_class(int status);

/* Appends Prometheus' text format. */
struct evbuffer;
void metrics_write(const struct metrics *metrics, struct evbuffer *out);

#endif
