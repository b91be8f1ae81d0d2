#include "pemea/config.h"

#include "common/log.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool config_refuse(const config *self, size_t line, const char *cause, const char *word) {
  return log_failure("%s: line %zu: %s%s", self->path, line, cause, word);
}

static bool read_role_name(const config *self, size_t line, const char *word,
                           ng112_pemea_role *role) {
  for (*role = NG112_PEMEA_AP; ng112_pemea_role_name(*role); ++*role)
    if (strcasecmp(ng112_pemea_role_name(*role), word) == 0)
      return true;
  return config_refuse(self, line, "expected AP, PSP, ASP or PSAP, not ", word);
}

static bool read_role(config *self, size_t line, char *value) {
  if (self->role)
    return config_refuse(self, line, "an earlier line has the role", "");
  self->role_line = line;
  return read_role_name(self, line, value, &self->role);
}

static bool add_entity(config *self, const listed_entity *added) {
  for (size_t i = 0; i < self->entity_count; i++)
    if (strcasecmp(self->entities[i].entity.name, added->entity.name) == 0)
      return config_refuse(self, added->line, "an earlier line has the entity ",
                           added->entity.name);
  listed_entity *all = realloc(self->entities, (self->entity_count + 1) * sizeof *all);
  if (!all)
    return log_failure("out of memory");
  all[self->entity_count++] = *added;
  self->entities = all;
  return true;
}

static bool read_entity(config *self, size_t line, char *value) {
  listed_entity added = {{.size = sizeof added.entity}, line};
  ng112_pemea_entity *entity = &added.entity;
  if (!read_role_name(self, line, cut_word(&value), &entity->role))
    return false;
  if (!*value)
    return config_refuse(self, line, "expected the name in the entity's certificate", "");
  entity->name = cut_word(&value);
  while (*value) {
    const char *word = cut_word(&value);
    if (strcasecmp(word, "neighbour") == 0 || strcasecmp(word, "neighbor") == 0)
      entity->is_neighbour = true;
    else if (!entity->url && strstr(word, "://"))
      entity->url = word;
    else
      return config_refuse(self, line, "expected one URL and the word neighbour, not ", word);
  }
  return add_entity(self, &added);
}

static bool is_only_uri(const config *self, size_t line, const char *value, bool is_repeated) {
  if (is_repeated)
    return config_refuse(self, line, "an earlier line has this setting", "");
  return !strpbrk(value, BLANKS) || config_refuse(self, line, "expected one URI, not ", value);
}

static bool read_default_route(config *self, size_t line, char *value) {
  if (!is_only_uri(self, line, value, self->default_route))
    return false;
  self->default_route = value;
  self->default_route_line = line;
  return true;
}

static bool read_area_uri(config *self, size_t line, char *value) {
  return is_only_uri(self, line, value, self->areas.uris.count) &&
         option_list_add(&self->areas.uris, "uri", value) == OPTION_TAKEN;
}

static bool read_area_civic(config *self, size_t line, char *value) {
  ng112_civic *civic = &self->areas.civic;
  const char *name = cut_word(&value);
  civic->size = sizeof *civic;
  if (ng112_civic_get(civic, name))
    return config_refuse(self, line, "an earlier line has the element ", name);
  return (*value && ng112_civic_set(civic, name, value) == 0) ||
         config_refuse(self, line, "expected an address element and a template, such as A3 {nom}",
                       "");
}

/* The file's name is meant from the configuration's folder. */
static bool read_boundaries(config *self, size_t line, char *value) {
  const char *slash = *value == '/' ? NULL : strrchr(self->path, '/');
  int folder_len = slash ? (int)(slash + 1 - self->path) : 0;
  size_t size = (size_t)folder_len + strlen(value) + 1;
  option_list *files = &self->areas.files;
  if (option_list_add(files, "boundaries", value) != OPTION_TAKEN)
    return false;
  char *path = malloc(size);
  files->values[files->count - 1] = path;
  if (!path)
    return log_failure("out of memory");
  snprintf(path, size, "%.*s%s", folder_len, self->path, value);
  if (!self->boundaries_line)
    self->boundaries_line = line;
  return true;
}

static const struct setting {
  const char *name;
  bool (*read)(config *self, size_t line, char *value);
  bool is_for_routing;
} settings[] = {{"role", read_role, false},
                {"entity", read_entity, false},
                {"boundaries", read_boundaries, true},
                {"area-uri", read_area_uri, true},
                {"area-civic", read_area_civic, true},
                {"default-route", read_default_route, true}};

/* Drops a comment, and the blanks at the end. A # within a word, as in a URI, starts none. */
static void trim(char *text) {
  size_t len = 0;
  while (text[len] && (text[len] != '#' || (len && !strchr(BLANKS, text[len - 1]))))
    len++;
  while (len && strchr(BLANKS, text[len - 1]))
    len--;
  text[len] = '\0';
}

static bool read_line(config *self, size_t line, char *text) {
  trim(text);
  if (strstr(text, "\xC2\xA0"))
    return config_refuse(self, line, "it has a no-break space; type a plain one", "");
  const char *name = cut_word(&text);
  for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
    if (strcasecmp(settings[i].name, name) != 0)
      continue;
    if (settings[i].is_for_routing && !self->first_routing_line)
      self->first_routing_line = line;
    return *text ? settings[i].read(self, line, text)
                 : config_refuse(self, line, "a value must follow ", name);
  }
  return !*name ||
         config_refuse(
             self, line,
             "expected role, entity, boundaries, area-uri, area-civic or default-route, not ",
             name);
}

static bool read_lines(config *self) {
  char *rest = self->text.data, *text;
  for (size_t line = 1; (text = cut_line(&rest)); line++)
    if (!read_line(self, line, text))
      return false;
  return true;
}

/* A file that is still being written must not replace one that works. */
static bool is_whole(const config *self) {
  bool routes = self->role == NG112_PEMEA_PSP || self->role == NG112_PEMEA_ASP;
  if (!self->role)
    return log_failure("%s: it needs a line such as 'role PSP'", self->path);
  if (!self->entity_count)
    return log_failure("%s: it lists no entity", self->path);
  if (!routes && self->first_routing_line)
    return config_refuse(self, self->first_routing_line, "only a PSP or ASP has routes", "");
  if (routes && !self->boundaries_line && !self->default_route)
    return config_refuse(self, self->role_line, "this role needs boundaries or a default-route",
                         "");
  return self->boundaries_line || (!self->areas.uris.count && !self->areas.civic.size) ||
         log_failure("%s: area-uri and area-civic need boundaries", self->path);
}

static bool load_boundaries(config *self) {
  return !self->boundaries_line || (self->boundaries = boundary_options_load(&self->areas)) ||
         config_refuse(self, self->boundaries_line, "the boundaries from here on cannot be used",
                       "");
}

config *config_load(const char *path) {
  config *self = calloc(1, sizeof *self);
  const char *error = self ? read_text_file(path, &self->text) : "out of memory";
  if (!self || error) {
    log_line("%s: %s", path, error);
  } else {
    self->path = path;
    if (read_lines(self) && is_whole(self) && load_boundaries(self))
      return self;
  }
  config_free(self);
  return NULL;
}

void config_free(config *self) {
  if (!self)
    return;
  for (size_t i = 0; i < self->areas.files.count; i++)
    free((char *)self->areas.files.values[i]);
  boundary_options_clear(&self->areas);
  ng112_boundaries_free(self->boundaries);
  free(self->entities);
  free(self->text.data);
  free(self);
}
