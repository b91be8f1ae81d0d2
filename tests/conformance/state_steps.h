/* The six test purposes on state subscriptions, which are the same for LIS, ECRF and ESRP. Each
 * step gives the tester the right to subscribe at `iut`, whose role is attached. */
#ifndef TESTS_CONFORMANCE_STATE_STEPS_H
#define TESTS_CONFORMANCE_STATE_STEPS_H

#include "support/sip_network.h"

typedef enum state_event { ELEMENT_STATE, SECURITY_POSTURE, SERVICE_STATE } state_event;

/* A 200, and a NOTIFY with the state normal or the posture green. Gives the 200. */
packet *subscribe_to_state(site *iut, state_event event);
/* The same, and then a 200 and a NOTIFY for unsubscribing. */
void unsubscribe_from_state(site *iut, state_event event);

#endif
