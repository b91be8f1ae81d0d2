/* Civic addresses: RFC 5139, with the extensions of RFC 6848. */
#ifndef NG112_CIVIC_H
#define NG112_CIVIC_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An address element from a namespace that ng112_civic has no member for. */
typedef struct ng112_civic_element {
  size_t size;
  const char *ns;
  const char *name;
  const char *value;
  const char *lang;
} ng112_civic_element;

/* The language of one member of ng112_civic, where it is given apart from the address's. */
typedef struct ng112_civic_lang {
  size_t size;
  const char *name; /* as in the RFC, such as "A3" */
  const char *lang;
} ng112_civic_lang;

/* Members are the RFCs' element names in lower case. */
typedef struct ng112_civic {
  size_t size;
  const char *lang;
  const char *country; /* ISO 3166 alpha-2 */
  const char *a1;      /* state, region */
  const char *a2;      /* county, department */
  const char *a3;      /* city, commune */
  const char *a4;      /* city district */
  const char *a5;      /* neighbourhood */
  const char *a6;      /* group of streets */
  const char *prm;     /* road pre-modifier */
  const char *prd;     /* leading street direction */
  const char *rd;      /* road */
  const char *sts;     /* street suffix */
  const char *pod;     /* trailing street direction */
  const char *pom;     /* road post-modifier */
  const char *rdsec;   /* road section */
  const char *rdbr;    /* road branch */
  const char *rdsubbr; /* road sub-branch */
  const char *hno;     /* house number */
  const char *hns;     /* house number suffix */
  const char *lmk;     /* landmark */
  const char *loc;     /* further detail */
  const char *flr;     /* floor */
  const char *nam;     /* occupant */
  const char *pc;      /* postal code */
  const char *bld;     /* building */
  const char *unit;    /* flat, suite */
  const char *room;
  const char *seat;
  const char *plc;     /* type of place */
  const char *pcn;     /* postal community */
  const char *pobox;   /* post office box */
  const char *addcode; /* additional code */
  const char *pn;      /* pole number */
  const char *mp;      /* milepost */
  const char *stp;     /* street type prefix */
  const char *hnp;     /* house number prefix */
  const ng112_civic_element *const *extra_elements;
  size_t extra_element_count;
  const ng112_civic_lang *const *element_langs;
  size_t element_lang_count;
  const char *const *extensions; /* unknown elements that hold more than text */
  size_t extension_count;
  const ng112_attribute *const *attributes;
  size_t attribute_count;
} ng112_civic;

/* The RFC names of the members from `country` to `hnp`, by index from 0; NULL past the last. */
NG112_API const char *ng112_civic_name(size_t index);

/* The member with that RFC name, in any letter case; NULL if absent or unknown. */
NG112_API const char *ng112_civic_get(const ng112_civic *civic, const char *name);

/* Points that member at `value`, which is not copied. NG112_ERR_NOT_FOUND for an unknown name. */
NG112_API int ng112_civic_set(ng112_civic *civic, const char *name, const char *value);

#ifdef __cplusplus
}
#endif

#endif
