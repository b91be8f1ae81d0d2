/* Finds the latest location of one device, and notices when that may have changed. */
#ifndef NGI_ROLE_LIS_LOOKUP_H
#define NGI_ROLE_LIS_LOOKUP_H

#include "role/lis/store.h"
#include "role/lis/stored.h"

enum { NGI_MAX_IDENTITIES = 4 };

typedef struct ngi_lookup ngi_lookup;

typedef struct ngi_watch {
  ngi_entry entry;
  ngi_lookup *lookup; /* NULL while it is not in the LIS's table */
} ngi_watch;

typedef struct ngi_found {
  enum { NGI_FOUND_NOTHING, NGI_FOUND_STANDING, NGI_FOUND_FIX, NGI_FOUND_AML } kind;
  size_t identity; /* the index of the one that led to it */
  ngi_stamp stamp;
  ng112_aml_fix fix;        /* from AML */
  ng112_location *location; /* from the host; made by ngi_owner_new() */
} ngi_found;

/* Lives inside its owner, which fills in the first five members and zeroes the rest. */
struct ngi_lookup {
  ng112_lis *lis;
  const char *identities[NGI_MAX_IDENTITIES]; /* their keys */
  size_t identity_count;
  /* As with a store call, it may come at once. `found` holds until the next start. */
  void (*done)(ngi_lookup *lookup, int error);
  /* Optional: a key that the latest start read was written, so another start may find something
   * else. It can come before `done`, and may only note that, or start a timer. */
  void (*changed)(ngi_lookup *lookup);

  ngi_found found;
  size_t at; /* the identity being looked up */
  ngi_watch watches[2 * NGI_MAX_IDENTITIES];
  ngi_store_call call;
};

/* Must be the last thing that its caller does. */
void ngi_lookup_start(ngi_lookup *lookup);
void ngi_lookup_release(ngi_lookup *lookup);

/* What was found, in `arena` or pointing into the lookup. False if nothing was, or memory ran
 * out. */
bool ngi_lookup_location(const ngi_lookup *lookup, ngi_arena *arena, ng112_location *location);

/* Something was written under that identity's key. */
void ngi_lis_changed(ng112_lis *lis, const char *identity);

/* Whether a fix is still within the retention time. */
bool ngi_lis_retains(ng112_lis *lis, ngi_stamp stamp);

#endif
