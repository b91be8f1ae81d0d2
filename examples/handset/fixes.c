#include "handset/fixes.h"

#include "common/log.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_DELAY_MS = 3600000, USUAL_CONFIDENCE = 68 };

struct timed_fix {
  ng112_aml_fix fix;
  long delay_ms;
};

static const char *const methods[] = {[NG112_AML_METHOD_UNKNOWN] = "unknown",
                                      [NG112_AML_METHOD_GNSS] = "gnss",
                                      [NG112_AML_METHOD_WIFI] = "wifi",
                                      [NG112_AML_METHOD_CELL] = "cell",
                                      [NG112_AML_METHOD_FUSED] = "fused"};

/* Each of these moves `text` past what it has read. */

static bool read_comma(const char **text) {
  bool is_there = **text == ',';
  *text += is_there;
  return is_there;
}

static bool read_number(const char **text, double least, double most, double *number) {
  size_t len = strspn(*text, "+-.0123456789");
  char *end;
  *number = strtod(*text, &end);
  *text += len;
  return len && end == *text && *number >= least && *number <= most;
}

static bool read_method(const char **text, ng112_aml_method *method) {
  size_t len = strcspn(*text, ",@");
  for (size_t i = 0; i < sizeof methods / sizeof *methods; i++) {
    if (strlen(methods[i]) == len && strncmp(*text, methods[i], len) == 0) {
      *method = (ng112_aml_method)i;
      *text += len;
      return true;
    }
  }
  return false;
}

/* Returns NULL, or what is wrong. */
static const char *parse(const char *text, struct timed_fix *timed) {
  ng112_aml_fix *fix = &timed->fix;
  if (!read_number(&text, -90, 90, &fix->lat) || !read_comma(&text) ||
      !read_number(&text, -180, 180, &fix->lon))
    return "expected a latitude from -90 to 90, a comma, and a longitude from -180 to 180";
  if (fix->lat == 0 && fix->lon == 0)
    return "AML reads 0,0 as no location; to send that, give no --fix";
  if (read_comma(&text) && !read_number(&text, 0, 2e7, &fix->radius))
    return "the radius must be metres, from 0 to 20000000";
  if (read_comma(&text) && !read_method(&text, &fix->method))
    return "the method must be gnss, wifi, cell, fused or unknown";
  if (read_comma(&text) && !read_number(&text, 0, 100, &fix->confidence))
    return "the confidence must be from 0 to 100";
  if (*text && (*text != '@' || !option_number(text + 1, 0, MAX_DELAY_MS, &timed->delay_ms)))
    return "only a delay may follow, from @0 to @3600000 milliseconds";
  return NULL;
}

option_result fixes_add(fixes *all, const char *text) {
  struct timed_fix added = {.fix = {.size = sizeof added.fix,
                                    .method = NG112_AML_METHOD_GNSS,
                                    .confidence = USUAL_CONFIDENCE}};
  const char *error = parse(text, &added);
  if (!error && all->count && added.delay_ms < all->list[all->count - 1].delay_ms)
    error = "its delay is shorter than that of the fix before it";
  struct timed_fix *list = error ? NULL : realloc(all->list, (all->count + 1) * sizeof *list);
  if (!list) {
    log_line("--fix %s: %s", text, error ? error : "out of memory");
    return OPTION_WRONG;
  }
  list[all->count++] = added;
  all->list = list;
  return OPTION_TAKEN;
}

void fixes_clear(fixes *all) {
  free(all->list);
}

/* Timers with the same delay come in any order. */
static void give_up_to(void *user, uint64_t last) {
  fixes *all = user;
  while (all->is_locating && all->given <= last) {
    const ng112_aml_fix *fix = &all->list[all->given++].fix;
    log_line("fix %zu: %s, radius %g m", all->given, methods[fix->method], fix->radius);
    if (ng112_handset_add_fix(all->handset, fix, 0))
      log_line("fix %zu is refused: %s", all->given, ng112_context_error(host_context(all->host)));
  }
}

bool fixes_start(fixes *all, struct host *host, ng112_handset *handset) {
  all->host = host;
  all->handset = handset;
  all->is_locating = true;
  for (size_t i = 0; i < all->count; i++)
    if (!host_after(host, all->list[i].delay_ms, give_up_to, all, i))
      return false;
  return true;
}

void fixes_stop(fixes *all) {
  all->is_locating = false;
}
