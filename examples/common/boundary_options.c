#include "common/boundary_options.h"

#include "common/log.h"

#include <errno.h>
#include <string.h>
#include <zlib.h>

enum { CHUNK_SIZE = 32 * 1024, MAX_LOGGED_WARNINGS = 10 };

const char boundary_options_help[] =
    "Areas ({x} in a template is the feature's property x; an option that is left out\n"
    "is taken from the property in brackets):\n"
    "  --boundaries FILE           GeoJSON, gzipped or not; repeat for further files\n"
    "  --service URN               what the areas offer [service]; default urn:service:sos\n"
    "  --uri TEMPLATE              where calls go [uri]; repeat for further schemes\n"
    "  --display-name TEMPLATE     the name for people [displayName]\n"
    "  --lang TAG                  the language of that name [lang]\n"
    "  --service-number TEMPLATE   the number to dial [serviceNumber]\n"
    "  --id TEMPLATE               the mapping's sourceId [id]\n"
    "  --civic NAME=TEMPLATE       an element of the addresses served, such as\n"
    "                              'A3={nom}' [civic]; repeat for further elements\n";

static option_result take_civic(ng112_civic *civic, const char *pair) {
  char name[64];
  const char *value = option_split(pair, name, sizeof name);
  if (!value) {
    log_line("--civic %s: expected NAME=TEMPLATE, such as 'A3={nom}'", pair);
    return OPTION_WRONG;
  }
  civic->size = sizeof *civic;
  if (ng112_civic_get(civic, name)) {
    log_line("--civic %s may be given only once", name);
    return OPTION_WRONG;
  }
  if (ng112_civic_set(civic, name, value)) {
    log_line("--civic %s: not an address element such as country, A1, A3 or PC", name);
    return OPTION_WRONG;
  }
  return OPTION_TAKEN;
}

option_result boundary_options_take(boundary_options *options, int code, const char *value) {
  switch (code) {
  case OPTION_BOUNDARIES:
    return option_list_add(&options->files, "boundaries", value);
  case OPTION_SERVICE:
    return option_set_once(&options->service, "service", value);
  case OPTION_URI:
    return option_list_add(&options->uris, "uri", value);
  case OPTION_DISPLAY_NAME:
    return option_set_once(&options->display_name, "display-name", value);
  case OPTION_LANG:
    return option_set_once(&options->lang, "lang", value);
  case OPTION_SERVICE_NUMBER:
    return option_set_once(&options->service_number, "service-number", value);
  case OPTION_ID:
    return option_set_once(&options->id, "id", value);
  case OPTION_CIVIC:
    return take_civic(&options->civic, value);
  default:
    return OPTION_NOT_MINE;
  }
}

void boundary_options_clear(boundary_options *options) {
  option_list_clear(&options->files);
  option_list_clear(&options->uris);
}

static ng112_area templates_of(const boundary_options *options) {
  ng112_area area = {.size = sizeof area,
                     .service = options->service,
                     .id = options->id,
                     .display_name = options->display_name,
                     .lang = options->lang,
                     .service_number = options->service_number,
                     .civic = options->civic.size ? &options->civic : NULL};
  if (options->uris.count) {
    area.uri = options->uris.values[0];
    area.extra_uris = options->uris.values + 1;
    area.extra_uri_count = options->uris.count - 1;
  }
  return area;
}

/* Why gzread() stopped, or NULL at a proper end. It returns 0 for a truncated file too. */
static const char *read_error(gzFile file) {
  int system_error = errno;
  int error;
  gzerror(file, &error);
  switch (error) {
  case Z_OK:
    return NULL;
  case Z_ERRNO:
    return strerror(system_error);
  case Z_BUF_ERROR:
    return "the gzip data is truncated";
  case Z_MEM_ERROR:
    return "out of memory";
  default:
    return "the gzip data is damaged";
  }
}

/* Returns NULL, or what went wrong. */
static const char *feed_file(ng112_context *context, ng112_boundaries_builder *builder,
                             const ng112_area *templates, gzFile file) {
  if (ng112_boundaries_builder_begin_geojson(builder, templates))
    return ng112_context_error(context);
  char chunk[CHUNK_SIZE];
  int len;
  while ((len = gzread(file, chunk, sizeof chunk)) > 0)
    if (ng112_boundaries_builder_feed(builder, chunk, (size_t)len))
      return ng112_context_error(context);
  const char *error = read_error(file);
  if (!error && ng112_boundaries_builder_end_geojson(builder))
    return ng112_context_error(context);
  return error;
}

static bool add_file(ng112_context *context, ng112_boundaries_builder *builder,
                     const ng112_area *templates, const char *path) {
  gzFile file = gzopen(path, "rbe");
  const char *error = file ? feed_file(context, builder, templates, file) : strerror(errno);
  if (error)
    log_line("%s: %s", path, error);
  if (file)
    gzclose(file);
  return !error;
}

static void log_warnings(const char *source, const ng112_boundaries_info *info) {
  for (size_t i = 0; i < info->diagnostic_count && i < MAX_LOGGED_WARNINGS; i++)
    log_line("%s: warning: %s", source, info->diagnostics[i]->message);
  if (info->diagnostic_count > MAX_LOGGED_WARNINGS)
    log_line("%s: %zu more warnings", source, info->diagnostic_count - MAX_LOGGED_WARNINGS);
}

static ng112_boundaries *build(ng112_context *context, ng112_boundaries_builder *builder,
                               const boundary_options *options) {
  ng112_area templates = templates_of(options);
  for (size_t i = 0; i < options->files.count; i++)
    if (!add_file(context, builder, &templates, options->files.values[i]))
      return NULL;

  const char *source = options->files.count == 1 ? options->files.values[0] : "the boundary files";
  ng112_boundaries *boundaries;
  if (ng112_boundaries_builder_finish(builder, &boundaries)) {
    log_line("%s: %s", source, ng112_context_error(context));
    return NULL;
  }
  const ng112_boundaries_info *info = ng112_boundaries_get_info(boundaries);
  log_warnings(source, info);
  if (info->area_count)
    return boundaries;
  /* An export that came out empty must not replace a working set. */
  log_line("%s: no area found", source);
  ng112_boundaries_free(boundaries);
  return NULL;
}

ng112_boundaries *boundary_options_load(const boundary_options *options) {
  ng112_context *context = NULL;
  ng112_boundaries_builder *builder = NULL;
  ng112_boundaries *boundaries = NULL;
  int error = ng112_context_new(NULL, &context);
  if (!error)
    error = ng112_boundaries_builder_new(context, &builder);
  if (error)
    log_line("cannot load boundaries: %s", ng112_strerror(error));
  else
    boundaries = build(context, builder, options);
  ng112_boundaries_builder_free(builder);
  ng112_context_free(context);
  return boundaries;
}
