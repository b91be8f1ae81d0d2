#include "host/metrics.h"

#include <event2/buffer.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct series {
  struct series *next;
  const struct metric *metric;
  int64_t value;
  char label[];
};

struct metrics {
  struct series *first; /* those of one metric stand together, as the format demands */
};

/* The threads of a server share its metrics. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

struct metrics *metrics_new(void) {
  return calloc(1, sizeof(struct metrics));
}

void metrics_free(struct metrics *metrics) {
  while (metrics && metrics->first) {
    struct series *first = metrics->first;
    metrics->first = first->next;
    free(first);
  }
  free(metrics);
}

static struct series *find_or_add(struct metrics *metrics, const struct metric *metric,
                                  const char *label) {
  struct series **link = &metrics->first;
  while (*link && (*link)->metric != metric)
    link = &(*link)->next;
  for (; *link && (*link)->metric == metric; link = &(*link)->next)
    if (strcmp((*link)->label, label) == 0)
      return *link;

  size_t label_size = strlen(label) + 1;
  struct series *added = malloc(sizeof *added + label_size);
  if (!added)
    return NULL;
  added->next = *link;
  added->metric = metric;
  added->value = 0;
  memcpy(added->label, label, label_size);
  return *link = added;
}

void metrics_add(struct metrics *metrics, const struct metric *metric, const char *label,
                 int64_t amount) {
  pthread_mutex_lock(&lock);
  struct series *series = find_or_add(metrics, metric, label ? label : "");
  if (series)
    series->value += amount;
  pthread_mutex_unlock(&lock);
}

void metrics_set(struct metrics *metrics, const struct metric *metric, const char *label,
                 int64_t value) {
  pthread_mutex_lock(&lock);
  struct series *series = find_or_add(metrics, metric, label ? label : "");
  if (series)
    series->value = value;
  pthread_mutex_unlock(&lock);
}

void metrics_set_each(struct metrics *metrics, const struct metric *gauges, const size_t *values,
                      size_t count) {
  for (size_t i = 0; i < count; i++)
    metrics_set(metrics, &gauges[i], NULL, (int64_t)values[i]);
}

static const char *type_of(const struct metric *metric) {
  const char *suffix = strrchr(metric->name, '_');
  return suffix && strcmp(suffix, "_total") == 0 ? "counter" : "gauge";
}

void metrics_write(const struct metrics *metrics, struct evbuffer *out) {
  const struct metric *declared = NULL;
  pthread_mutex_lock(&lock);
  for (const struct series *series = metrics->first; series; series = series->next) {
    const struct metric *metric = series->metric;
    if (!declared || metric != declared)
      evbuffer_add_printf(out, "# HELP %s %s\n# TYPE %s %s\n", metric->name, metric->help,
                          metric->name, type_of(metric));
    declared = metric;
    evbuffer_add_printf(out, "%s", metric->name);
    if (metric->label)
      evbuffer_add_printf(out, "{%s=\"%s\"}", metric->label, series->label);
    evbuffer_add_printf(out, " %" PRId64 "\n", series->value);
  }
  pthread_mutex_unlock(&lock);
}

const char *metrics_status_class(int status) {
  static const char *const classes[] = {"1xx", "2xx", "3xx", "4xx", "5xx", "6xx"};
  return status >= 100 && status < 700 ? classes[status / 100 - 1] : "other";
}
