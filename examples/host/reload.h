/* Reading the certificates and the program's files again, while the old ones go on serving. */
#ifndef EXAMPLES_HOST_RELOAD_H
#define EXAMPLES_HOST_RELOAD_H

#include "host/internal.h"

struct reloader;

struct reloader *reloader_new(struct host *host);

/* Not while it is busy. */
void reloader_free(struct reloader *reloader);

void reloader_start(struct reloader *reloader);

/* Whether its thread is running. */
bool reloader_is_busy(const struct reloader *reloader);

#endif
