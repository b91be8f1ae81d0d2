/* Texts that try to break out of their place, and a search for what they would add. Each holds the
 * word "injected". The search uses libxml2's DOM and yajl's tree, not the readers under test. */
#ifndef TESTS_UNIT_WHOLE_INJECTION_H
#define TESTS_UNIT_WHOLE_INJECTION_H

#include "support/test.h"

extern const char *const breakouts[11];

/* Kept: `usual` with the breakout at its end, or else after its scheme or first character. */
const char *spoilt(const char *usual, const char *breakout, bool is_at_end);

extern struct search {
  const char *subject;    /* named in a failure */
  bool allows_parameters; /* in SIP headers: the text was a whole value, or a peer's */
  const char *peers_own;  /* a body that is part of this was only passed on */
} search;

/* XML, JSON, SIP, SDP or AML is well-formed, and has no element, attribute, member, header, line or
 * key of that name. */
void assert_nothing_injected(const char *bytes, size_t len);
/* The same for all that nodes have sent or answered on the network. */
void assert_network_is_clean(void);
/* Printable UTF-8, or NULL. */
void assert_one_line(const char *text);

#endif
