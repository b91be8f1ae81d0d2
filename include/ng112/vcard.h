/* Contact cards as RFC 7852 carries them: xCard (RFC 6351). */
#ifndef NG112_VCARD_H
#define NG112_VCARD_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One leaf element, such as <text>, <uri> or <surname>. `text` is NULL where it is empty. */
typedef struct ng112_vcard_value {
  size_t size;
  const char *name;
  const char *text;
} ng112_vcard_value;

typedef struct ng112_vcard_parameter {
  size_t size;
  const char *name; /* "type", "pref", ... */
  const ng112_vcard_value *const *values;
  size_t value_count;
} ng112_vcard_parameter;

typedef struct ng112_vcard_property {
  size_t size;
  const char *name;  /* "fn", "tel", "adr", ... */
  const char *group; /* the name of the <group> that holds it, if any */
  const ng112_vcard_parameter *const *parameters;
  size_t parameter_count;
  const ng112_vcard_value *const *values;
  size_t value_count;
} ng112_vcard_property;

/* Properties may be given in any order; the library keeps them in the schema's. */
typedef struct ng112_vcard {
  size_t size;
  const ng112_vcard_property *const *properties;
  size_t property_count;
  const char *const *extensions;
  size_t extension_count;
} ng112_vcard;

/* The first text of the first property of that name that has one, or NULL. `value_name` picks a
 * value, such as "street" of "adr"; NULL takes any. */
NG112_API const char *ng112_vcard_get(const ng112_vcard *vcard, const char *property_name,
                                      const char *value_name);

#ifdef __cplusplus
}
#endif

#endif
