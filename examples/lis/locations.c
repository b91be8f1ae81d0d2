#include "lis/locations.h"

#include "common/files.h"
#include "common/identity.h"
#include "common/log.h"
#include "lis/trial.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PATH = 4096 };

typedef struct entry {
  char *key;
  char *identity;
  file_bytes message;
  size_t line;
  bool is_served;
} entry;

struct locations {
  entry *entries; /* in the order of their keys */
  size_t count;
  size_t capacity;
};

typedef struct reader {
  const char *path;
  size_t line;
  size_t limit;
  ng112_context *context;
  struct trial *trial;
  struct locations *all;
} reader;

static bool refuse(const reader *in, const char *cause) {
  return log_failure("%s: line %zu: %s", in->path, in->line, cause);
}

/* The library's own words may quote a position or an address, which no log may hold. */
static bool refuse_message(const reader *in, int error) {
  return log_failure("%s: line %zu: its location: %s; 'ng112 encode' on it says more", in->path,
                     in->line, ng112_strerror(error));
}

/* One with neither shape nor address if the message has none. */
static ng112_location location_in(const ng112_message *message) {
  const ng112_location *chosen = ng112_pidf_choose(message->pidf, NULL);
  return chosen ? *chosen
                : (ng112_location){
                      .size = sizeof *chosen, .shape = message->shape, .civic = message->civic};
}

static int set_location(ng112_lis *lis, const entry *line, const ng112_message *message) {
  tel_uri room;
  ng112_identity identity = identity_of(line->identity, &room);
  ng112_location location = location_in(message);
  return ng112_lis_set_location(lis, &identity, &location, 0);
}

static bool withdraw(ng112_lis *lis, const entry *line) {
  tel_uri room;
  ng112_identity identity = identity_of(line->identity, &room);
  return ng112_lis_remove_standing(lis, &identity) == 0;
}

static bool try_message(const reader *in, entry *line, const ng112_message *message) {
  for (size_t i = 0; i < message->diagnostic_count; i++)
    if (message->diagnostics[i]->error)
      return refuse_message(in, message->diagnostics[i]->error);
  ng112_location location = location_in(message);
  if (!location.shape && !location.civic)
    return refuse(in, "its message has no shape or address to serve");
  int error = set_location(trial_lis(in->trial), line, message);
  if (error)
    return refuse_message(in, error);
  return (line->key = trial_take_key(in->trial)) || refuse(in, "out of memory");
}

static bool try_entry(const reader *in, entry *line) {
  /* This tries the identity alone, and the library's words about that quote none of it. */
  if (!withdraw(trial_lis(in->trial), line))
    return refuse(in, ng112_context_error(in->context));
  ng112_message *message;
  int error = decode_message_or_json(in->context, line->message.data, line->message.len, &message);
  if (error)
    return refuse_message(in, error);
  bool is_good = try_message(in, line, message);
  ng112_message_free(message);
  return is_good;
}

/* A file's name is meant from the list's folder. It stays out of the log, as it may be a number. */
static bool read_message(const reader *in, const char *text, file_bytes *message) {
  if (*text == '{' || *text == '<') {
    *message = (file_bytes){strdup(text), strlen(text)};
    return message->data || refuse(in, "out of memory");
  }
  const char *slash = *text == '/' ? NULL : strrchr(in->path, '/');
  char path[MAX_PATH];
  int len = snprintf(path, sizeof path, "%.*s%s", slash ? (int)(slash + 1 - in->path) : 0, in->path,
                     text);
  const char *error = len < MAX_PATH ? read_file(path, message) : strerror(ENAMETOOLONG);
  return !error || log_failure("%s: line %zu: its file: %s", in->path, in->line, error);
}

static entry *add_entry(struct locations *all) {
  if (all->count == all->capacity) {
    size_t capacity = all->capacity * 2 + 16;
    entry *entries = realloc(all->entries, capacity * sizeof *entries);
    if (!entries)
      return NULL;
    all->entries = entries;
    all->capacity = capacity;
  }
  return memset(&all->entries[all->count++], 0, sizeof(entry));
}

/* A number may have spaces in it where that cannot be the start of a file's name. */
static size_t identity_length(const char *text) {
  size_t len = strspn(text, "+0123456789-.() ");
  bool ends_clearly = len && text[len] && strchr("\t{<", text[len]);
  while (len && text[len - 1] == ' ')
    len--;
  return ends_clearly ? len : strcspn(text, BLANKS);
}

static bool read_line(const reader *in, char *text) {
  size_t len = strlen(text);
  while (len && strchr(BLANKS, text[len - 1]))
    len--;
  text[len] = '\0';
  text += strspn(text, BLANKS);
  if (!*text || *text == '#')
    return true;
  size_t identity_len = identity_length(text);
  const char *rest = text + identity_len + strspn(text + identity_len, BLANKS);
  if (!*rest)
    return refuse(in, "expected an identity, then a location or the name of its file");
  if (in->all->count == in->limit)
    return refuse(in, "there are more locations than --max-callers allows");
  entry *line = add_entry(in->all);
  if (!line || !(line->identity = strndup(text, identity_len)))
    return refuse(in, "out of memory");
  line->line = in->line;
  return read_message(in, rest, &line->message) && try_entry(in, line);
}

static bool read_lines(reader *in) {
  file_bytes file;
  const char *error = read_text_file(in->path, &file);
  if (error)
    return log_failure("%s: %s", in->path, error);
  /* A failed export must not pass for the wish to serve nobody. */
  bool is_good = file.data[strspn(file.data, BLANKS)] ||
                 log_failure("%s: it is empty; a list of no locations needs a # comment", in->path);
  for (char *rest = file.data, *text; is_good && (text = cut_line(&rest));) {
    in->line++;
    is_good = read_line(in, text);
  }
  free(file.data);
  return is_good;
}

static int compare_keys(const void *a, const void *b) {
  return strcmp(((const entry *)a)->key, ((const entry *)b)->key);
}

static bool sort_and_check(const reader *in) {
  entry *entries = in->all->entries;
  if (entries)
    qsort(entries, in->all->count, sizeof *entries, compare_keys);
  for (size_t i = 1; entries && i < in->all->count; i++) {
    size_t a = entries[i - 1].line, b = entries[i].line;
    if (compare_keys(&entries[i - 1], &entries[i]) == 0)
      return log_failure("%s: line %zu: this is the same caller as on line %zu", in->path,
                         a > b ? a : b, a > b ? b : a);
  }
  return true;
}

struct locations *locations_load(const char *path, const ng112_lis_settings *settings) {
  reader in = {.path = path, .limit = settings->max_standing, .all = calloc(1, sizeof *in.all)};
  bool is_ready = in.all && ng112_context_new(NULL, &in.context) == 0 &&
                  (in.trial = trial_new(in.context, settings));
  if (!is_ready)
    log_line("out of memory");
  if (!is_ready || !read_lines(&in) || !sort_and_check(&in)) {
    locations_free(in.all);
    in.all = NULL;
  }
  trial_free(in.trial);
  ng112_context_free(in.context);
  return in.all;
}

void locations_free(struct locations *all) {
  if (!all)
    return;
  for (size_t i = 0; i < all->count; i++) {
    free(all->entries[i].key);
    free(all->entries[i].identity);
    free(all->entries[i].message.data);
  }
  free(all->entries);
  free(all);
}

size_t locations_count(const struct locations *all) {
  return all->count;
}

static const entry *find(const struct locations *all, const entry *wanted) {
  return all && all->count ? bsearch(wanted, all->entries, all->count, sizeof *wanted, compare_keys)
                           : NULL;
}

static bool is_served_already(const struct locations *old, const entry *line) {
  const entry *before = find(old, line);
  return before && before->is_served && before->message.len == line->message.len &&
         memcmp(before->message.data, line->message.data, line->message.len) == 0;
}

static bool serve(ng112_context *context, ng112_lis *lis, const entry *line) {
  ng112_message *message;
  bool is_set = !decode_message_or_json(context, line->message.data, line->message.len, &message) &&
                !set_location(lis, line, message);
  ng112_message_free(message);
  return is_set;
}

bool locations_apply(ng112_context *context, ng112_lis *lis, const struct locations *old,
                     struct locations *fresh) {
  size_t failures = 0;
  /* Removing comes first, to make room. */
  for (size_t i = 0; old && i < old->count; i++)
    failures += !find(fresh, &old->entries[i]) && !withdraw(lis, &old->entries[i]);
  for (size_t i = 0; i < fresh->count; i++) {
    entry *line = &fresh->entries[i];
    line->is_served = is_served_already(old, line) || serve(context, lis, line);
    failures += !line->is_served;
  }
  return !failures || log_failure("changes that could not be made: %zu; %s", failures,
                                  ng112_context_error(context));
}
