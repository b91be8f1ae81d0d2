/* The keys of a soft SIM, from lines of NAME=VALUE: k, then op or opc, and optionally sqn. */
#ifndef EXAMPLES_HANDSET_SIM_FILE_H
#define EXAMPLES_HANDSET_SIM_FILE_H

#include <ng112/sim.h>
#include <stdbool.h>

/* Logs why not, and quotes nothing of the file. */
bool read_sim_file(const char *path, ng112_soft_sim *sim);

#endif
