/* The entity list and the routes. */
#include "role/pemea/pemea_role.h"

#include "geo/set.h"

/* Clients disagree on where the host is in a URL with a user part, and ngi_url_is_at() fails it. */
static bool is_sound(const char *url) {
  return url && !ngi_check_url(NULL, url) && ngi_url_is_at(url, url);
}

static bool is_at_url(const char *url, const ng112_pemea_entity *entity) {
  return entity->url && ngi_url_is_at(url, entity->url);
}

static bool is_at_name(const char *url, const ng112_pemea_entity *entity) {
  return ngi_slice_is_nocase(ngi_url_host(url), entity->name);
}

/* Entities may share a host, or a host and port. */
static int fit_of_url(const char *url, const ng112_pemea_entity *entity) {
  int by_url = !is_at_url(url, entity) ? 0 : ngi_equal_nocase(url, entity->url) ? 4 : 2;
  return by_url + is_at_name(url, entity);
}

int ngi_pemea_fit(const char *uri, const ng112_pemea_entity *entity) {
  return is_sound(uri) ? fit_of_url(uri, entity) : ngi_equal_nocase(uri, entity->name);
}

bool ngi_pemea_ends_here(const ng112_pemea_node *pemea, const char *uri,
                         const ng112_pemea_entity *next) {
  ng112_pemea_entity self = {.name = pemea->node->settings.name, .url = pemea->settings.url};
  int fit = ngi_pemea_fit(uri, &self);
  if (!ngi_is_http_uri(uri) || !next)
    return fit || !ngi_is_http_uri(uri);
  return fit >= ngi_pemea_fit(uri, next) || ngi_equal_nocase(next->name, self.name);
}

bool ngi_pemea_may_send_to(const ng112_pemea_node *pemea, const ng112_pemea_entity *next) {
  ng112_pemea_role own = pemea->settings.role;
  if (own == NG112_PEMEA_AP)
    return next->role == NG112_PEMEA_PSP && next->is_neighbour;
  return next->role == NG112_PEMEA_PSP || next->role == NG112_PEMEA_ASP ||
         (next->role == NG112_PEMEA_PSAP && own == NG112_PEMEA_PSP && next->is_neighbour);
}

static const ng112_pemea_entity *find_named(const ngi_pemea_entities *list, const char *name) {
  for (size_t i = 0; list && i < list->count; i++)
    if (ngi_equal_nocase(list->all[i].name, name))
      return &list->all[i];
  return NULL;
}

const ng112_pemea_entity *ngi_pemea_entity_named(const ng112_pemea_node *pemea, const char *name) {
  return find_named(pemea->entities, name);
}

const ng112_pemea_entity *ngi_pemea_ap_at(const ng112_pemea_node *pemea, const char *url) {
  if (!pemea->entities || !is_sound(url))
    return NULL;
  bool is_secure = ngi_starts_nocase(ngi_slice_of(url), "https:");
  for (size_t i = 0; i < pemea->entities->count; i++) {
    const ng112_pemea_entity *entity = &pemea->entities->all[i];
    if (entity->role == NG112_PEMEA_AP &&
        ((is_secure && is_at_name(url, entity)) || is_at_url(url, entity)))
      return entity;
  }
  return NULL;
}

const ng112_pemea_entity *ngi_pemea_entity_at(const ng112_pemea_node *pemea, const char *url) {
  const ng112_pemea_entity *best = NULL;
  int best_fit = 0;
  bool is_url = is_sound(url);
  for (size_t i = 0; pemea->entities && i < pemea->entities->count; i++) {
    const ng112_pemea_entity *entity = &pemea->entities->all[i];
    int fit = is_url ? fit_of_url(url, entity) : ngi_equal_nocase(url, entity->name);
    if (fit > best_fit) {
      best = entity;
      best_fit = fit;
    }
  }
  return best;
}

static int add_entity(ng112_context *context, ngi_pemea_entities *list,
                      const ng112_pemea_entity *given) {
  ng112_pemea_entity entity;
  if (!given || !ngi_copy_sized(&entity, sizeof entity, given))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "an entity is NULL, or its " NGI_SIZE_FAULT);
  int error = ngi_check_server_name(context, "entity", entity.name);
  if (error)
    return error;
  const char *fault = NULL;
  if (!ng112_pemea_role_name(entity.role))
    fault = "is none of AP, PSP, ASP and PSAP";
  else if (find_named(list, entity.name))
    fault = "is listed twice";
  else if (entity.url ? !is_sound(entity.url) : entity.role != NG112_PEMEA_AP)
    fault = "needs an http or https URL, with no user part";
  if (fault)
    return ngi_fail(context, NG112_ERR_INVALID, "the entity %.80s %s", entity.name, fault);
  ngi_arena *arena = ngi_owner_arena(list);
  entity.name = ngi_arena_strdup(arena, entity.name);
  entity.url = ngi_arena_strdup(arena, entity.url);
  list->all[list->count++] = entity;
  return arena->failed ? ngi_fail_nomem(context) : 0;
}

int ng112_pemea_node_set_entities(ng112_pemea_node *pemea,
                                  const ng112_pemea_entity *const *entities, size_t entity_count) {
  if (!pemea || (!entities && entity_count))
    return ngi_fail_argument(pemea ? pemea->node->context : NULL);
  ng112_context *context = pemea->node->context;
  ngi_pemea_entities *list = ngi_owner_new(&context->allocator, sizeof *list);
  if (list)
    list->all =
        ngi_arena_array(ngi_owner_arena(list), entity_count ? entity_count : 1, sizeof *list->all);
  int error = list && list->all ? 0 : ngi_fail_nomem(context);
  for (size_t i = 0; !error && i < entity_count; i++)
    if ((error = add_entity(context, list, entities[i])))
      ngi_set_error(context, "entities[%zu]: %s", i, context->error);
  ngi_owner_free(error ? list : pemea->entities);
  if (!error)
    pemea->entities = list;
  return error;
}

/* A mistyped URL is a URI too, and would keep here all calls that it was meant to pass on. */
static bool is_desk(const char *uri) {
  static const char *const schemes[] = {"sip:", "sips:", "tel:", "urn:"};
  for (size_t i = 0; i < NGI_COUNT(schemes); i++)
    if (ngi_starts_nocase(ngi_slice_of(uri), schemes[i]))
      return ngi_absolute_uri_syntax.is_valid(uri);
  return false;
}

static int check_role_routes(const ng112_pemea_node *pemea) {
  return pemea->settings.role == NG112_PEMEA_PSP || pemea->settings.role == NG112_PEMEA_ASP
             ? 0
             : ngi_fail(pemea->node->context, NG112_ERR_ARGUMENT, "only a PSP or ASP has routes");
}

static int check_route(const ng112_pemea_node *pemea, const char *uri) {
  bool may_end_here = pemea->settings.role == NG112_PEMEA_PSP;
  if (ngi_is_http_uri(uri) ? is_sound(uri) : may_end_here && is_desk(uri))
    return 0;
  return ngi_fail(pemea->node->context, NG112_ERR_INVALID, "the route \"%.80s\" is not %s", uri,
                  may_end_here ? "a sound http, https, sip, sips, tel or urn URI"
                               : "an http or https URL, as an ASP's must be");
}

int ng112_pemea_node_set_routes(ng112_pemea_node *pemea, const ng112_boundaries *boundaries,
                                const char *default_route) {
  if (!pemea)
    return ngi_fail_argument(NULL);
  ng112_context *context = pemea->node->context;
  int error = check_role_routes(pemea);
  if (!error && default_route)
    error = check_route(pemea, default_route);
  const ng112_boundaries_info *info = boundaries ? ng112_boundaries_get_info(boundaries) : NULL;
  for (size_t i = 0; !error && info && i < info->area_count; i++)
    error = check_route(pemea, info->areas[i]->uri);
  if (error)
    return error;
  char *copy = default_route ? ngi_strdup(&context->allocator, default_route) : NULL;
  if (default_route && !copy)
    return ngi_fail_nomem(context);
  ng112_boundaries *held = boundaries ? ngi_boundaries_hold(boundaries) : NULL;
  ng112_boundaries_free(pemea->boundaries);
  ngi_release(&context->allocator, pemea->default_route);
  pemea->boundaries = held;
  pemea->default_route = copy;
  return 0;
}

int ng112_pemea_node_check_route(const ng112_pemea_node *pemea, const char *uri) {
  if (!pemea || !uri)
    return ngi_fail_argument(pemea ? pemea->node->context : NULL);
  int error = check_role_routes(pemea);
  if (error || (error = check_route(pemea, uri)))
    return error;
  const ng112_pemea_entity *next = ngi_pemea_entity_at(pemea, uri);
  const char *dead_end = NULL;
  if (ngi_pemea_ends_here(pemea, uri, next))
    dead_end = pemea->settings.role == NG112_PEMEA_ASP ? "this node itself" : NULL;
  else if (!next)
    dead_end = "no listed entity";
  else if (!ngi_pemea_may_send_to(pemea, next))
    dead_end = next->role == NG112_PEMEA_PSAP && pemea->settings.role == NG112_PEMEA_PSP
                   ? "a PSAP that is no neighbour"
                   : "an entity of the wrong role";
  return dead_end ? ngi_fail(pemea->node->context, NG112_ERR_NOT_FOUND,
                             "the route %.200s leads to %s", uri, dead_end)
                  : 0;
}
