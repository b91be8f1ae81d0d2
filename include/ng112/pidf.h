/* PIDF-LO: a presence document (RFC 3863, 4479) that carries locations (RFC 4119, 5491). */
#ifndef NG112_PIDF_H
#define NG112_PIDF_H

#include <ng112/base.h>
#include <ng112/location.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_component_type {
  NG112_COMPONENT_TUPLE = 0,
  NG112_COMPONENT_DEVICE = 1,
  NG112_COMPONENT_PERSON = 2
} ng112_component_type;

typedef enum ng112_basic_status {
  NG112_BASIC_NONE = 0,
  NG112_BASIC_OPEN = 1,
  NG112_BASIC_CLOSED = 2
} ng112_basic_status;

/* A <tuple>, <device> or <person>. */
typedef struct ng112_component {
  size_t size;
  ng112_component_type type;
  ng112_basic_status basic; /* tuple */
  const char *id;           /* any text or none; the encoder makes a valid, unique id of it */
  const ng112_location *const *locations;
  size_t location_count;
  ng112_time timestamp;  /* when its locations were found */
  const char *device_id; /* device, tuple */
  const char *contact;   /* tuple */
  const char *contact_priority;
  const ng112_text *const *notes;
  size_t note_count;
  const char *const *status_extensions; /* tuple: unknown elements in <status> */
  size_t status_extension_count;
  const char *const *extensions;
  size_t extension_count;
} ng112_component;

typedef struct ng112_pidf {
  size_t size;
  const char *entity;
  const ng112_component *const *components;
  size_t component_count;
  const ng112_text *const *notes;
  size_t note_count;
  const char *const *extensions;
  size_t extension_count;
  const ng112_diagnostic *const *diagnostics; /* from ng112_pidf_decode() */
  size_t diagnostic_count;
} ng112_pidf;

/* Succeeds even where a location is wrong: see `diagnostics`, and `error` in that location. */
NG112_API int ng112_pidf_decode(ng112_context *context, const void *bytes, size_t len,
                                ng112_pidf **pidf);
NG112_API int ng112_pidf_encode(ng112_context *context, const ng112_pidf *pidf, ng112_bytes **xml);
NG112_API void ng112_pidf_free(ng112_pidf *pidf);

/* The location to act on, by rule 8 of RFC 5491: the first usable one of a device, else of a
 * tuple, else of a person. NULL if there is none. `component`, if not NULL, gets its holder. */
NG112_API const ng112_location *ng112_pidf_choose(const ng112_pidf *pidf,
                                                  const ng112_component **component);

#ifdef __cplusplus
}
#endif

#endif
