#include "esrp/provision.h"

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
  ng112_esrp_queue queue;
  const char *targets[MAX_TARGETS];
  ng112_esrp_account account;
  char words[];
} entry;

typedef struct list {
  entry *first, **end;
  size_t count;
} list;

struct provision {
  list queues, accounts;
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
  ng112_esrp_queue *queue = &made->queue;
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

static bool read_queue(entry *made, const char *uri, char *rest) {
  made->queue =
      (ng112_esrp_queue){.size = sizeof made->queue, .uri = uri, .targets = made->targets};
  for (const char *word; (word = next_word(NULL, &rest));)
    if (!take_word(made, word))
      return false;
  return true;
}

/* A password may hold anything but blanks, so the line has no comment. */
static bool read_account(entry *made, const char *username, char *rest) {
  ng112_esrp_account *account = &made->account;
  *account = (ng112_esrp_account){.size = sizeof *account, .username = username};
  return ((account->address = strtok_r(NULL, BLANKS, &rest)) &&
          (account->password = strtok_r(NULL, BLANKS, &rest)) && !strtok_r(NULL, BLANKS, &rest)) ||
         refuse(made, "expected three words: user, queue and password", "");
}

typedef struct source {
  list *into;
  bool (*read)(entry *made, const char *first_word, char *rest);
  const char *path;
  size_t line;
} source;

static bool add(const source *from, const char *text, size_t len) {
  entry *made = calloc(1, sizeof *made + len + 1);
  if (!made)
    return log_failure("out of memory");
  char *rest;
  const char *first_word = next_word(memcpy(made->words, text, len), &rest);
  if (!first_word) {
    free(made);
    return from->path || log_failure("--queue needs a URI");
  }
  made->path = from->path;
  made->line = from->line;
  *from->into->end = made;
  from->into->end = &made->next;
  from->into->count++;
  return from->read(made, first_word, rest);
}

static bool add_file(source from) {
  if (!from.path)
    return true;
  file_bytes text;
  const char *error = read_text_file(from.path, &text);
  if (error)
    return log_failure("%s: %s", from.path, error);
  size_t before = from.into->count;
  bool is_read = true;
  for (char *rest = text.data, *line; is_read && (line = cut_line(&rest)); from.line++)
    is_read = add(&from, line, strlen(line));
  free(text.data);
  /* One that is being written would otherwise end every registration. */
  return is_read && (from.into->count > before || log_failure("%s: it has no entry", from.path));
}

struct provision *provision_load(const provision_sources *sources) {
  struct provision *all = calloc(1, sizeof *all);
  if (!all) {
    log_line("out of memory");
    return NULL;
  }
  all->queues.end = &all->queues.first;
  all->accounts.end = &all->accounts.first;
  const source options = {&all->queues, read_queue, NULL, 0};
  bool is_read = true;
  for (size_t i = 0; i < sources->queues.count && is_read; i++)
    is_read = add(&options, sources->queues.values[i], strlen(sources->queues.values[i]));
  if (is_read && add_file((source){&all->queues, read_queue, sources->queues_path, 1}) &&
      add_file((source){&all->accounts, read_account, sources->accounts_path, 1}))
    return all;
  provision_free(all);
  return NULL;
}

static void free_list(const list *entries) {
  for (entry *each = entries->first, *next; each; each = next) {
    next = each->next;
    free(each);
  }
}

void provision_free(struct provision *provision) {
  if (!provision)
    return;
  free_list(&provision->queues);
  free_list(&provision->accounts);
  free(provision);
}

void provision_log(const struct provision *provision) {
  size_t queues = provision->queues.count, accounts = provision->accounts.count;
  log_line("serving %zu queue%s and %zu account%s", queues, queues == 1 ? "" : "s", accounts,
           accounts == 1 ? "" : "s");
}

static bool try_queues(ng112_context *context, ng112_esrp *trial, const list *queues) {
  size_t count = 0;
  for (const entry *each = queues->first; each; each = each->next) {
    ng112_esrp_queue unwatched = each->queue;
    unwatched.watch_targets = false;
    ng112_esrp_stats stats = {.size = sizeof stats};
    if (ng112_esrp_set_queue(trial, &unwatched) || ng112_esrp_get_stats(trial, &stats))
      return refuse(each, ng112_context_error(context), "");
    if (stats.queues != ++count)
      return refuse(each, "an earlier queue has the same user, host and port", "");
  }
  return true;
}

static bool try_accounts(ng112_context *context, ng112_esrp *trial, const list *accounts) {
  for (const entry *each = accounts->first; each; each = each->next) {
    if (ng112_esrp_remove_account(trial, each->account.username) == 0)
      return refuse(each, "an earlier line has the same user", "");
    if (ng112_esrp_set_account(trial, &each->account))
      return refuse(each, ng112_context_error(context), "");
  }
  return true;
}

/* What stays keeps its registrations. The trial knows which URIs name the same queue. */
static void remove_the_gone(ng112_esrp *esrp, ng112_esrp *trial, const struct provision *old) {
  for (const entry *each = old->queues.first; each; each = each->next)
    if (ng112_esrp_remove_queue(trial, each->queue.uri) == NG112_ERR_NOT_FOUND)
      ng112_esrp_remove_queue(esrp, each->queue.uri);
  for (const entry *each = old->accounts.first; each; each = each->next)
    if (ng112_esrp_remove_account(trial, each->account.username) == NG112_ERR_NOT_FOUND)
      ng112_esrp_remove_account(esrp, each->account.username);
}

/* After the trial, only a lack of memory can fail. */
static void set_all(ng112_context *context, ng112_esrp *esrp, const struct provision *fresh) {
  for (const entry *each = fresh->queues.first; each; each = each->next)
    if (ng112_esrp_set_queue(esrp, &each->queue))
      refuse(each, "it stays as it was: ", ng112_context_error(context));
  for (const entry *each = fresh->accounts.first; each; each = each->next)
    if (ng112_esrp_set_account(esrp, &each->account))
      refuse(each, "it stays as it was: ", ng112_context_error(context));
}

bool provision_apply(struct host *host, ng112_esrp *esrp, const struct provision *old,
                     const struct provision *fresh) {
  ng112_context *context = host_context(host);
  ng112_router_settings routing = {.size = sizeof routing, .default_route = "sip:trial.invalid"};
  ng112_esrp_settings settings = {.size = sizeof settings, .routing = &routing};
  ng112_node *node = host_trial_node(host);
  ng112_esrp *trial = NULL;
  bool fits = node && ng112_esrp_attach(node, &settings, &trial) == 0
                  ? try_queues(context, trial, &fresh->queues) &&
                        try_accounts(context, trial, &fresh->accounts)
                  : log_failure("%s", ng112_context_error(context));
  if (fits && old)
    remove_the_gone(esrp, trial, old);
  if (fits)
    set_all(context, esrp, fresh);
  ng112_node_free(node);
  return fits;
}
