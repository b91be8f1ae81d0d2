/* A server's life as a process: its signals, and draining. */
#ifndef EXAMPLES_HOST_SERVICE_H
#define EXAMPLES_HOST_SERVICE_H

#include "host/internal.h"

struct service;

/* Catches the signals at once, so that one that comes during the first load waits for the loop. */
struct service *service_new(struct host *host);
void service_free(struct service *service);

#endif
