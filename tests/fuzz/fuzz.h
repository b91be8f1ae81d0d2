/* The fuzz targets, which libFuzzer and the replay program both run. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <ng112/ng112.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef struct fuzz_target {
  const char *name;
  void (*read)(const char *bytes, size_t len); /* a decoder, or */
  const struct fuzz_role *role;                /* a node, whose input is a script */
} fuzz_target;

/* Up to one with no name. */
extern const fuzz_target fuzz_targets[];

/* Aborts at a fault. */
void fuzz_run(const fuzz_target *target, const char *bytes, size_t len);

/* New for each input. */
extern struct fuzz {
  ng112_context *context;
  size_t live_blocks; /* of that context */
  size_t fail_in;     /* not 0: the allocation that is this many ahead fails */
  bool has_failed;    /* one has */
  bool is_traced;     /* NG112_FUZZ_TRACE: prints what passes */
} fuzz;

/* How often an input got somewhere: a message was read, or a role told its host something. */
extern size_t fuzz_progress;
extern bool fuzz_is_hurried; /* under libFuzzer */

_Noreturn void fuzz_fail(const char *file, int line, const char *condition);
#define require(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

void trace(const char *label, const void *bytes, size_t len);
/* A copy with nothing after it, so that ASan sees a read past its end. */
char *exact_copy(const void *bytes, size_t len);
/* NULL will do. */
void require_one_line(const char *text);

/* decoders.c */
void fuzz_location(const char *bytes, size_t len);
void fuzz_lost_held(const char *bytes, size_t len);
void fuzz_aml(const char *bytes, size_t len);
void fuzz_sip(const char *bytes, size_t len);
void fuzz_state_pemea(const char *bytes, size_t len);
void fuzz_view(const char *bytes, size_t len);

/* areas.c */
void fuzz_boundaries(const char *bytes, size_t len);
/* Made once, and kept. Their URIs are sip:north@node.example and https://psap.example/. */
const ng112_boundaries *fixed_areas(void);
/* In the first of them. */
extern const ng112_location fixed_location;
extern const ng112_pidf fixed_pidf;
/* Draws the location, and looks it up. */
void look_up(const ng112_boundaries *areas, const char *service, const ng112_location *location);

/* script.c */
void play_script(const struct fuzz_role *role, const char *bytes, size_t len);

extern const struct fuzz_role ecrf_role, lis_role, esrp_role, bcf_role, psap_role, chat_role,
    ue_role, handset_role, pemea_role;

#endif
