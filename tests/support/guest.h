/* The library as a guest in a process that has habits of its own. */
#ifndef TESTS_SUPPORT_GUEST_H
#define TESTS_SUPPORT_GUEST_H

#include "support/test.h"

/* Sets a locale with a decimal comma, a time zone 12:45 ahead of UTC, and libxml2's global entity
 * substitution, for the rest of the process. False if there is no way to get such a locale. */
bool become_odd_host(void);
/* Does that if NG112_ODD_HOST is set, and exits if it cannot. */
void become_odd_host_if_asked(void);

/* As srunner_run(). False if a test wrote to standard error, which is then passed on. It does not
 * look where tests are not forked, since a crash would then lose its own report. */
bool run_in_silence(SRunner *runner, const char *name, enum print_output mode);

#endif
