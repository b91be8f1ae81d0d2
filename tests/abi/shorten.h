/* Makes a program look as if it were built with an older, shorter struct. See old_structs.sh. */
#ifndef TESTS_ABI_SHORTEN_H
#define TESTS_ABI_SHORTEN_H

#include <stdbool.h>
#include <stddef.h>

/* For the wrappers, which also define the two tables. Each table ends with a row of zeros. */

typedef struct link_to {
  const struct layout *layout;
  size_t offset;
  size_t count_offset; /* 0: it is no list */
} link_to;

typedef struct layout {
  const char *name;
  size_t size;
  const link_to *links;
} layout;

typedef struct function {
  const char *name;
  bool was_called;
} function;

extern const layout layouts[];
extern function functions[];

void enter(function *called);
void *shorten_one(const layout *type, const void *given);
void *shorten_list(const layout *type, const void *given, size_t count);
void *shorten_filled(const layout *type, const void *given);
void take_back(const layout *type, void *given, const void *filled);

/* For calls.c */

/* What the library answered or sent, which must not depend on a struct's size. */
void note(const void *bytes, size_t len);
/* The same for a result, which is 0 as long as no struct is cut. */
#define NOTE(call) note_result(call, #call)
void note_result(int result, const char *call);

/* Gives the number of scenes. */
size_t prepare_scenes(char **paths);
void play_scene(size_t number);
const char *last_error(void);
void free_scenes(void);

#endif
