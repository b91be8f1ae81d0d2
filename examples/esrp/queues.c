#include "esrp/queues.h"

#include "common/files.h"
#include "common/log.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_TARGETS = 16 };

typedef struct entry {
  struct entry *next;
  const char *path; /* NULL for an option */
  size_t line;
  ng112_queue queue;
  const char *targets[MAX_TARGETS];
  char words[];
} entry;

struct queues {
  entry *first, **end;
  size_t count;
};

static bool refuse(const entry *at, const char *problem, const char *word) {
  return at->path ? log_failure("%s: line %zu: %s%s", at->path, at->line, problem, word)
                  : log_failure("--queue %s: %s%s", at->words, problem, word);
}

/* What follows `name`, or NULL if the word starts otherwise. */
static const char *value_of(const char *word, const char *name) {
  return strncasecmp(word, name, strlen(name)) == 0 ? word + strlen(name) : NULL;
}

static bool take_word(entry *made, const char *word) {
  ng112_queue *queue = &made->queue;
  const char *target = value_of(word, "target="), *diversion = value_of(word, "diversion=");
  if (target && queue->target_count == MAX_TARGETS)
    return refuse(made, "a queue takes 16 targets; one too many is ", target);
  if (diversion && queue->diversion)
    return refuse(made, "a queue takes one diversion; a second is ", diversion);
  if (target)
    made->targets[queue->target_count++] = target;
  else if (diversion)
    queue->diversion = diversion;
  else if (strcasecmp(word, "watch") == 0)
    queue->watch_targets = true;
  else
    return refuse(made, "expected target=URI, diversion=URI or watch, not ", word);
  return true;
}

/* The next word, or NULL at the end or at a comment. */
static const char *next_word(char *text, char **rest) {
  const char *word = strtok_r(text, BLANKS, rest);
  return word && *word != '#' ? word : NULL;
}

static bool add(struct queues *all, const char *text, size_t len, const char *path, size_t line) {
  entry *made = calloc(1, sizeof *made + len + 1);
  if (!made)
    return log_failure("out of memory");
  char *rest;
  const char *uri = next_word(memcpy(made->words, text, len), &rest);
  if (!uri) {
    free(made);
    return path || log_failure("--queue needs a URI");
  }
  made->path = path;
  made->line = line;
  made->queue = (ng112_queue){.size = sizeof made->queue, .uri = uri, .targets = made->targets};
  *all->end = made;
  all->end = &made->next;
  all->count++;
  for (const char *word; (word = next_word(NULL, &rest));)
    if (!take_word(made, word))
      return false;
  return true;
}

static bool add_file(struct queues *all, const char *path) {
  file_bytes text;
  const char *error = read_text_file(path, &text);
  if (error)
    return log_failure("%s: %s", path, error);
  size_t before = all->count, line = 1;
  bool is_read = true;
  for (const char *at = text.data; *at && is_read; line++) {
    size_t len = strcspn(at, "\r\n");
    is_read = add(all, at, len, path, line);
    at += len;
    at += *at == '\r';
    at += *at == '\n';
  }
  free(text.data);
  /* One that is being written would otherwise end every registration. */
  return is_read && (all->count > before || log_failure("%s: it has no queue", path));
}

struct queues *queues_load(const option_list *options, const char *path) {
  struct queues *all = calloc(1, sizeof *all);
  if (!all) {
    log_line("out of memory");
    return NULL;
  }
  all->end = &all->first;
  bool is_read = true;
  for (size_t i = 0; i < options->count && is_read; i++)
    is_read = add(all, options->values[i], strlen(options->values[i]), NULL, 0);
  if (is_read && (!path || add_file(all, path)))
    return all;
  queues_free(all);
  return NULL;
}

void queues_free(struct queues *queues) {
  for (entry *each = queues ? queues->first : NULL, *next; each; each = next) {
    next = each->next;
    free(each);
  }
  free(queues);
}

size_t queues_count(const struct queues *queues) {
  return queues->count;
}

static bool try_queues(ng112_context *context, ng112_esrp *trial, const struct queues *fresh) {
  size_t count = 0;
  for (const entry *each = fresh->first; each; each = each->next) {
    ng112_queue unwatched = each->queue;
    unwatched.watch_targets = false;
    ng112_esrp_stats stats = {.size = sizeof stats};
    if (ng112_esrp_set_queue(trial, &unwatched) || ng112_esrp_get_stats(trial, &stats))
      return refuse(each, ng112_context_error(context), "");
    if (stats.queues != ++count)
      return refuse(each, "an earlier queue has the same user, host and port", "");
  }
  return true;
}

/* A queue that stays keeps its registrations. The trial knows which URIs name the same one. */
static void replace(ng112_context *context, ng112_esrp *esrp, ng112_esrp *trial,
                    const struct queues *old, const struct queues *fresh) {
  for (const entry *each = old ? old->first : NULL; each; each = each->next)
    if (ng112_esrp_remove_queue(trial, each->queue.uri) == NG112_ERR_NOT_FOUND)
      ng112_esrp_remove_queue(esrp, each->queue.uri);
  for (const entry *each = fresh->first; each; each = each->next)
    if (ng112_esrp_set_queue(esrp, &each->queue))
      refuse(each, "it stays as it was: ", ng112_context_error(context));
}

bool queues_apply(struct host *host, ng112_esrp *esrp, const struct queues *old,
                  const struct queues *fresh) {
  ng112_context *context = host_context(host);
  ng112_router_settings routing = {.size = sizeof routing, .default_route = "sip:trial.invalid"};
  ng112_esrp_settings settings = {.size = sizeof settings, .routing = &routing};
  ng112_node *node = host_trial_node(host);
  ng112_esrp *trial = NULL;
  bool fits = node && ng112_esrp_attach(node, &settings, &trial) == 0
                  ? try_queues(context, trial, fresh)
                  : log_failure("%s", ng112_context_error(context));
  if (fits)
    replace(context, esrp, trial, old, fresh);
  ng112_node_free(node);
  return fits;
}
