/* Every element of a call on the simulated network: phones, a BCF, an ESRP, a LIS, an ECRF and
 * three PSAPs. The northern one registers by SIP, the southern one by dequeue registration. */
#ifndef TESTS_UNIT_WHOLE_COUNTRY_H
#define TESTS_UNIT_WHOLE_COUNTRY_H

#include "support/sip_network.h"

enum { NORTH, SOUTH, BY_DEFAULT, PSAPS };

typedef struct caller {
  site *site;
  ng112_ue *ue;
  ng112_handset *handset;
  const char *number;
  double lat;
  bool is_established, has_ended;

  /* As the PSAPs know it. */
  int psap; /* -1 until it is offered */
  uint64_t id;
  bool is_located, has_ended_at_psap;
  struct caller *next;
} caller;

extern struct country {
  ng112_context *context;
  site *lis_site, *ecrf_site, *esrp_site, *bcf_site, *psap_sites[PSAPS];
  ng112_lis *lis;
  ng112_esrp *esrp;
  ng112_bcf *bcf;
  ng112_psap *psaps[PSAPS];
  caller *callers;
} country;

/* Each text that a host gives goes through one of these. The one that makes `countdown` reach 0
 * gets the breakout. */
extern struct spoiling {
  int countdown;
  const char *breakout;
  bool is_at_end;
} spoiling;
const char *given(const char *usual);
/* For a header's whole value, where parameters are the host's to add. */
const char *given_whole(const char *usual);

/* Returns from the function with the error of a call that fails. */
#define TRY(call) \
  do { \
    int error_ = (call); \
    if (error_) \
      return error_; \
  } while (0)

int add_site(const char *name, site **added);
/* With `plays_servers` there is no LIS and no ECRF, and the test answers for them. */
int start_country(ng112_context *own, bool plays_servers);
/* The caller is kept. North of latitude 46 is NORTH's. */
int add_caller(int serial, double lat, caller **added);
/* The call has no location: AML brings that to the LIS. */
int call_112(caller *who);

#endif
