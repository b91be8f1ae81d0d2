/* LoST messages (RFC 5222): which PSAP serves this place? */
#ifndef NG112_LOST_H
#define NG112_LOST_H

#include <ng112/base.h>
#include <ng112/civic.h>
#include <ng112/shape.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_lost_type {
  NG112_LOST_FIND_SERVICE = 1,
  NG112_LOST_LIST_SERVICES = 2,
  NG112_LOST_LIST_SERVICES_BY_LOCATION = 3,
  NG112_LOST_GET_SERVICE_BOUNDARY = 4,
  NG112_LOST_FIND_SERVICE_RESPONSE = 5,
  NG112_LOST_LIST_SERVICES_RESPONSE = 6,
  NG112_LOST_LIST_SERVICES_BY_LOCATION_RESPONSE = 7,
  NG112_LOST_GET_SERVICE_BOUNDARY_RESPONSE = 8,
  NG112_LOST_ERRORS = 9,
  NG112_LOST_REDIRECT = 10
} ng112_lost_type;

/* A <location> of a request: a shape or an address. */
typedef struct ng112_lost_location {
  size_t size;
  const char *id;
  const char *profile; /* "geodetic-2d" or "civic"; NULL is written as the one that fits */
  const ng112_shape *shape;
  const ng112_civic *civic;
  const ng112_diagnostic *error; /* set by decoders: why the shape was left out */
  const char *const *extensions;
  size_t extension_count;
} ng112_lost_location;

/* A <serviceBoundary>: the union of its shapes, or of its addresses. */
typedef struct ng112_lost_boundary {
  size_t size;
  const char *profile; /* NULL is written as the one that fits */
  const ng112_shape *const *shapes;
  size_t shape_count;
  const ng112_civic *const *civics;
  size_t civic_count;
  const char *const *extensions;
  size_t extension_count;
} ng112_lost_boundary;

typedef struct ng112_lost_reference {
  size_t size;
  const char *source;
  const char *key;
  const char *const *extensions;
  size_t extension_count;
} ng112_lost_reference;

typedef enum ng112_lost_caching {
  NG112_LOST_UNTIL_EXPIRES = 0,
  NG112_LOST_NO_CACHE = 1,
  NG112_LOST_NO_EXPIRATION = 2
} ng112_lost_caching;

typedef struct ng112_lost_mapping {
  size_t size;
  const char *service;
  const char *const *uris;
  size_t uri_count;
  const ng112_text *const *display_names;
  size_t display_name_count;
  const char *service_number;
  const ng112_lost_boundary *const *boundaries; /* by value, or */
  size_t boundary_count;
  const ng112_lost_reference *boundary_reference; /* by reference */
  ng112_lost_caching caching;
  int32_t reserved;
  ng112_time expires; /* with NG112_LOST_UNTIL_EXPIRES */
  ng112_time last_updated;
  const char *source;
  const char *source_id;
  const char *message;
  const char *lang;
  const char *const *extensions;
  size_t extension_count;
} ng112_lost_mapping;

/* Each name is an RFC name such as "A3", or "{namespace}name" for any other element. */
typedef struct ng112_lost_validation {
  size_t size;
  const char *const *valid;
  size_t valid_count;
  const char *const *invalid;
  size_t invalid_count;
  const char *const *unchecked;
  size_t unchecked_count;
  const char *const *extensions;
  size_t extension_count;
} ng112_lost_validation;

typedef enum ng112_lost_problem_type {
  NG112_LOST_BAD_REQUEST = 1,
  NG112_LOST_FORBIDDEN = 2,
  NG112_LOST_INTERNAL_ERROR = 3,
  NG112_LOST_LOCATION_PROFILE_UNRECOGNIZED = 4,
  NG112_LOST_LOCATION_INVALID = 5,
  NG112_LOST_SRS_INVALID = 6,
  NG112_LOST_LOOP = 7,
  NG112_LOST_NOT_FOUND = 8,
  NG112_LOST_SERVER_ERROR = 9,
  NG112_LOST_SERVER_TIMEOUT = 10,
  NG112_LOST_SERVICE_NOT_IMPLEMENTED = 11,
  NG112_LOST_LOCATION_VALIDATION_UNAVAILABLE = 12,
  NG112_LOST_SERVICE_SUBSTITUTION = 13,
  NG112_LOST_DEFAULT_MAPPING_RETURNED = 14
} ng112_lost_problem_type;

/* An error or a warning, by where it stands. */
typedef struct ng112_lost_problem {
  size_t size;
  ng112_lost_problem_type type;
  int32_t reserved;
  const char *message;
  const char *lang;
  const char *unsupported_profiles; /* locationProfileUnrecognized: names with spaces between */
  const char *const *extensions;
  size_t extension_count;
} ng112_lost_problem;

/* The warnings of one server. */
typedef struct ng112_lost_warnings {
  size_t size;
  const char *source;
  const ng112_lost_problem *const *problems;
  size_t problem_count;
  const char *const *extensions;
  size_t extension_count;
} ng112_lost_warnings;

typedef struct ng112_lost_via {
  size_t size;
  const char *source;
  const char *const *extensions;
  size_t extension_count;
} ng112_lost_via;

/* Any LoST message. Members that the type does not have are zero. */
typedef struct ng112_lost {
  size_t size;
  ng112_lost_type type;
  int32_t recursive;         /* findService, listServicesByLocation */
  int32_t validate_location; /* findService */
  int32_t boundary_by_value; /* findService; otherwise by reference */

  const ng112_lost_location *const *locations; /* findService, listServicesByLocation */
  size_t location_count;
  const char *service; /* those and listServices */
  const char *key;     /* getServiceBoundary */

  const ng112_lost_mapping *const *mappings; /* findServiceResponse */
  size_t mapping_count;
  const ng112_lost_validation *validation;
  const char *const *services; /* the two list responses */
  size_t service_count;
  const ng112_lost_boundary *const *boundaries; /* getServiceBoundaryResponse */
  size_t boundary_count;
  const ng112_lost_warnings *const *warnings; /* the four responses */
  size_t warning_count;
  const char *location_used; /* an id: the two responses to requests with a location */

  const ng112_lost_via *const *path; /* all but getServiceBoundary, errors and redirect */
  size_t path_count;

  const char *source;                        /* errors, redirect */
  const ng112_lost_problem *const *problems; /* errors */
  size_t problem_count;
  const char *target; /* redirect */
  const char *message;
  const char *lang;

  const char *const *extensions; /* all */
  size_t extension_count;
  const ng112_diagnostic *const *diagnostics; /* from ng112_lost_decode() */
  size_t diagnostic_count;
} ng112_lost;

/* Succeeds even where a location is wrong: see `diagnostics`, and `error` in that location. */
NG112_API int ng112_lost_decode(ng112_context *context, const void *bytes, size_t len,
                                ng112_lost **lost);
NG112_API int ng112_lost_encode(ng112_context *context, const ng112_lost *lost, ng112_bytes **xml);
NG112_API void ng112_lost_free(ng112_lost *lost);

/* The element names, such as "findService" and "notFound"; NULL for an unknown type. */
NG112_API const char *ng112_lost_type_name(ng112_lost_type type);
NG112_API const char *ng112_lost_problem_name(ng112_lost_problem_type type);

#ifdef __cplusplus
}
#endif

#endif
