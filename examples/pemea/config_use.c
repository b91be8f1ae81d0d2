/* Trying a configuration line by line, and putting it to use. */
#include "pemea/config.h"

#include "common/log.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_https(const char *url) {
  return strncasecmp(url, "https:", strlen("https:")) == 0;
}

/* The line says more than "entities[0]: " does. */
static const char *without_index(const char *error) {
  const char *end = strstr(error, "]: ");
  return end ? end + strlen("]: ") : error;
}

static bool try_lines(const config *self, ng112_context *context, ng112_pemea_node *trial,
                      bool has_tls) {
  for (size_t i = 0; i < self->entity_count; i++) {
    const ng112_pemea_entity *entity = &self->entities[i].entity;
    if (ng112_pemea_node_set_entities(trial, &entity, 1))
      return config_refuse(self, self->entities[i].line,
                           without_index(ng112_context_error(context)), "");
    if (has_tls && entity->url && !is_https(entity->url))
      return config_refuse(self, self->entities[i].line, "expected an https URL, not ",
                           entity->url);
  }
  if (self->default_route && ng112_pemea_node_set_routes(trial, NULL, self->default_route))
    return config_refuse(self, self->default_route_line, ng112_context_error(context), "");
  return !self->boundaries || ng112_pemea_node_set_routes(trial, self->boundaries, NULL) == 0 ||
         config_refuse(self, self->boundaries_line, "in an area, ", ng112_context_error(context));
}

static bool warn_of_route(const config *self, ng112_context *context, const ng112_pemea_node *pemea,
                          size_t line, const char *uri) {
  bool is_dead = uri && ng112_pemea_node_check_route(pemea, uri);
  if (is_dead)
    log_line("%s: line %zu: warning: %s", self->path, line, ng112_context_error(context));
  return is_dead;
}

/* A server shows the certificate of the URL's host. */
static void warn_of_other_host(const config *self, const listed_entity *listed) {
  const ng112_pemea_entity *entity = &listed->entity;
  struct endpoint at;
  if (entity->url && parse_url(entity->url, &at) && at.secure &&
      strcasecmp(at.host, entity->name) != 0)
    log_line("%s: line %zu: warning: what is meant for %s goes to %s", self->path, listed->line,
             entity->name, at.host);
}

/* These are no errors, or an entity could not be struck off in a hurry. */
static void warn_of_dead_ends(const config *self, ng112_context *context,
                              const ng112_pemea_node *pemea) {
  warn_of_route(self, context, pemea, self->default_route_line, self->default_route);
  const ng112_boundaries_info *info =
      self->boundaries ? ng112_boundaries_get_info(self->boundaries) : NULL;
  for (size_t i = 0; info && i < info->area_count; i++)
    if (warn_of_route(self, context, pemea, self->boundaries_line, info->areas[i]->uri))
      break;
  bool has_psp = false, has_ap = false;
  for (size_t i = 0; i < self->entity_count; i++) {
    const ng112_pemea_entity *each = &self->entities[i].entity;
    has_psp |= each->role == NG112_PEMEA_PSP && each->is_neighbour;
    has_ap |= each->role == NG112_PEMEA_AP;
    warn_of_other_host(self, &self->entities[i]);
  }
  if (!has_psp && (self->role == NG112_PEMEA_AP || self->role == NG112_PEMEA_PSAP))
    log_line("%s: warning: no PSP is a neighbour", self->path);
  if (!has_ap && self->role == NG112_PEMEA_PSAP)
    log_line("%s: warning: with no AP listed, it fetches no data or location", self->path);
}

/* After the trial, only a lack of memory can fail. */
static bool set_all(const config *self, ng112_context *context, ng112_pemea_node *pemea) {
  const ng112_pemea_entity **list = calloc(self->entity_count + 1, sizeof(void *));
  if (!list)
    return log_failure("out of memory");
  for (size_t i = 0; i < self->entity_count; i++)
    list[i] = &self->entities[i].entity;
  int error = ng112_pemea_node_set_entities(pemea, list, self->entity_count);
  free(list);
  if (!error && self->first_routing_line)
    error = ng112_pemea_node_set_routes(pemea, self->boundaries, self->default_route);
  return !error || log_failure("%s", ng112_context_error(context));
}

bool config_use(const config *self, struct host *host, const ng112_pemea_node_settings *settings,
                ng112_pemea_node *pemea) {
  if (self->role != settings->role)
    return config_refuse(self, self->role_line, "only a restart changes the role from ",
                         ng112_pemea_role_name(settings->role));
  ng112_context *context = host_context(host);
  ng112_node *node = host_trial_node(host);
  ng112_pemea_node *trial = NULL;
  bool fits = node && ng112_pemea_node_attach(node, settings, &trial) == 0
                  ? try_lines(self, context, trial, is_https(settings->url))
                  : log_failure("%s", ng112_context_error(context));
  ng112_node_free(node);
  if (!fits || !set_all(self, context, pemea))
    return false;
  warn_of_dead_ends(self, context, pemea);
  return true;
}

bool config_print(const config *self) {
  printf("role %s\n", ng112_pemea_role_name(self->role));
  for (size_t i = 0; i < self->entity_count; i++) {
    const ng112_pemea_entity *each = &self->entities[i].entity;
    printf("entity %s %s%s%s%s\n", ng112_pemea_role_name(each->role), each->name,
           each->url ? " " : "", each->url ? each->url : "",
           each->is_neighbour ? " neighbour" : "");
  }
  if (self->boundaries)
    printf("areas %zu\n", ng112_boundaries_get_info(self->boundaries)->area_count);
  if (self->default_route)
    printf("default-route %s\n", self->default_route);
  return (fflush(stdout) == 0 && !ferror(stdout)) || log_failure("cannot write to standard output");
}
