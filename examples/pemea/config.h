/* The file of --config: the role, the entity list and the routes. A function that fails has logged
 * why, with the line. */
#ifndef EXAMPLES_PEMEA_CONFIG_H
#define EXAMPLES_PEMEA_CONFIG_H

#include "common/boundary_options.h"
#include "common/files.h"
#include "host/host.h"

#include <ng112/pemea_node.h>

typedef struct listed_entity {
  ng112_pemea_entity entity;
  size_t line;
} listed_entity;

typedef struct config {
  const char *path;
  file_bytes text; /* which the other members point into */
  ng112_pemea_role role;
  listed_entity *entities;
  size_t entity_count;
  const char *default_route;
  boundary_options areas; /* it owns the names of the files */
  ng112_boundaries *boundaries;
  size_t role_line, default_route_line, boundaries_line, first_routing_line;
} config;

/* Reads the boundary files too. Any thread may call it. */
config *config_load(const char *path);
void config_free(config *self);

/* Logs "PATH: line N: CAUSEWORD", and returns false. */
bool config_refuse(const config *self, size_t line, const char *cause, const char *word);

/* Gives the node the entities and routes: both, or neither. `settings` are the node's. */
bool config_use(const config *self, struct host *host, const ng112_pemea_node_settings *settings,
                ng112_pemea_node *pemea);

/* What was understood, on standard output. */
bool config_print(const config *self);

#endif
