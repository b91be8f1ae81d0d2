/* From a GeoJSON feature's properties to an area. */
#include "geo/builder.h"

#include "codec/civic/civic.h"
#include "codec/service.h"

/* A Shapefile cuts the names of its fields to this. */
enum { SHAPEFILE_NAME_LEN = 10 };

typedef struct filling {
  ngi_report *report;
  const ngi_json *properties;
  ngi_buffer text;
} filling;

static const ngi_json *member(const ngi_json *object, const char *key) {
  return ngi_json_member(object, ngi_slice_of(key));
}

/* Empty for what is missing, null, an object or an array. */
static ngi_slice text_of(const ngi_json *value) {
  if (!value)
    return ngi_slice_of(NULL);
  /* Spreadsheets and Shapefiles turn the code 75056 into 75056.0. */
  ngi_slice text = ngi_trim(value->text);
  const char *point = value->kind == NGI_JSON_NUMBER ? strchr(text.data, '.') : NULL;
  if (point && !point[1 + strspn(point + 1, "0")])
    text.len = (size_t)(point - text.data);
  return text;
}

/* In a format that has no lists, GDAL writes one as "(2:a,b)". */
static bool is_flattened_list(ngi_slice text) {
  size_t at = 1;
  while (at < text.len && ngi_is_digit(text.data[at]))
    at++;
  return at > 1 && at < text.len && text.data[0] == '(' && text.data[at] == ':' &&
         text.data[text.len - 1] == ')';
}

static bool check_text(filling *f, ngi_slice name, ngi_slice text) {
  if (is_flattened_list(text))
    return ngi_reject(f->report, NG112_ERR_INVALID, 0,
                      "the property \"%.*s\" is a list that a conversion has made into text. Give "
                      "it one value, or make a feature for each",
                      NGI_QUOTE(name));
  if (!ngi_is_utf8(text))
    return ngi_reject(f->report, NG112_ERR_INVALID, 0,
                      "the property \"%.*s\" is not UTF-8. If the file is in Windows-1252 or "
                      "Latin-1, convert it: iconv -f WINDOWS-1252 -t UTF-8",
                      NGI_QUOTE(name));
  return ngi_is_clean_text(text) ||
         ngi_reject(f->report, NG112_ERR_INVALID, 0,
                    "the property \"%.*s\" holds a control character", NGI_QUOTE(name));
}

static bool lacks(filling *f, ngi_slice name, const char *what, const char *cure) {
  if (ngi_json_member(f->properties, name))
    return ngi_reject(f->report, NG112_ERR_INVALID, 0,
                      "the property \"%.*s\" for the %s has no text or number; fill it in",
                      NGI_QUOTE(name), what);
  f->text.len = 0;
  for (const ngi_json *other = f->properties ? f->properties->children : NULL; other;
       other = other->next) {
    ngi_buffer_add_text(&f->text, f->text.len ? ", " : "");
    ngi_buffer_add(&f->text, other->key.data, other->key.len);
  }
  return ngi_reject(f->report, NG112_ERR_INVALID, 0,
                    "it has no property \"%.*s\" for the %s. Add it, or %s. It has: %.120s",
                    NGI_QUOTE(name), what, cure, f->text.len ? ngi_buffer_text(&f->text) : "none");
}

/* A value may be a whole URI, or all after its scheme. Elsewhere it is escaped, so that it stays in
 * the part where the template puts it; as the host it may be IPv6 and bring a port. */
static void add_to_uri(ngi_buffer *uri, ngi_slice value, bool is_last) {
  const char *so_far = ngi_buffer_text(uri), *colon = strchr(so_far, ':');
  bool is_whole = is_last && (!*so_far || (colon && !colon[1]));
  const char *at = strchr(so_far, '@'), *slashes = strstr(so_far, "://");
  const char *host = at ? at + 1 : slashes ? slashes + 3 : NULL;
  const char *unescaped = !host ? "-._~+" : *host ? "-._~+:" : "-._~+:[]";
  for (size_t i = 0; i < value.len; i++) {
    char c = value.data[i], escape[4] = "%";
    if (is_whole || ngi_is_alnum(c) || strchr(unescaped, c)) {
      ngi_buffer_add_char(uri, c);
      continue;
    }
    ngi_hex((const uint8_t *)&c, 1, escape + 1);
    for (size_t j = 0; j < 3; j++)
      ngi_buffer_add_char(uri, ngi_upper(escape[j]));
  }
}

static const char *expand(filling *f, const char *template, const char *what, bool is_uri) {
  f->text.len = 0;
  for (const char *open; (open = strchr(template, '{'));) {
    ngi_slice name = {open + 1, strcspn(open + 1, "}")};
    ngi_slice value = text_of(ngi_json_member(f->properties, name));
    if (value.len ? !check_text(f, name, value) : !lacks(f, name, what, "change the template"))
      return NULL;
    ngi_buffer_add(&f->text, template, (size_t)(open - template));
    template = name.data + name.len + 1;
    if (is_uri)
      add_to_uri(&f->text, value, !*template);
    else
      ngi_buffer_add(&f->text, value.data, value.len);
  }
  ngi_buffer_add_text(&f->text, template);
  f->report->arena->failed |= f->text.failed;
  return ngi_arena_strdup(f->report->arena, ngi_buffer_text(&f->text));
}

static const char *plain(filling *f, const ngi_json *value) {
  /* Taken as absent, a list of services or postal codes would give the area calls of others. */
  if (value && value->children) {
    ngi_report_failure(f->report, NG112_ERR_INVALID, 0,
                       "the property \"%.*s\" is not one text or number. Make a feature for each "
                       "value, or give a template",
                       NGI_QUOTE(value->key.len ? value->key : value->parent->key));
    return NULL;
  }
  ngi_slice text = text_of(value);
  return value && text.len && check_text(f, value->key, text)
             ? ngi_arena_text(f->report->arena, text.data, text.len)
             : NULL;
}

static const char *fill(filling *f, const char *template, const char *property, const char *what) {
  if (template)
    return expand(f, template, what, false);
  const ngi_json *value = member(f->properties, property);
  if (!value && strlen(property) > SHAPEFILE_NAME_LEN)
    value = ngi_json_member(f->properties, (ngi_slice){property, SHAPEFILE_NAME_LEN});
  return plain(f, value);
}

static void add_uri(filling *f, const char *uri, ng112_area *area) {
  if (!area->uri)
    area->uri = uri;
  else if (uri)
    ngi_arena_append(f->report->arena, &area->extra_uris, &area->extra_uri_count, uri);
}

/* The property "uri" may be a list. */
static void fill_uris(filling *f, const ng112_area *templates, ng112_area *area) {
  const ngi_json *given = member(f->properties, "uri");
  if (templates->uri)
    area->uri = expand(f, templates->uri, "URI", true);
  else if (given && given->kind == NGI_JSON_ARRAY)
    for (const ngi_json *listed = given->children; listed; listed = listed->next)
      add_uri(f, plain(f, listed), area);
  else
    area->uri = plain(f, given);
  if (!area->uri && !templates->uri)
    lacks(f, ngi_slice_of("uri"), "URI", "give a URI template such as sip:psap-{code}@example.org");
  for (size_t i = 0; i < templates->extra_uri_count; i++)
    add_uri(f, expand(f, templates->extra_uris[i], "URI", true), area);
}

/* With a blank for its town, an area would take the addresses of the whole country. */
static void add_element(filling *f, const ngi_json *element, ng112_civic *civic) {
  const char *value = plain(f, element);
  if (ng112_civic_set(civic, element->key.data, value))
    ngi_report_failure(f->report, NG112_ERR_INVALID, 0,
                       "\"%.*s\" in \"civic\" is not a name of RFC 5139, such as A1 or PC",
                       NGI_QUOTE(element->key));
  else if (!value && element->kind != NGI_JSON_NULL && !ngi_report_status(f->report))
    ngi_report_failure(f->report, NG112_ERR_INVALID, 0,
                       "\"%.*s\" in \"civic\" is blank. Fill it in, or leave it out to match any",
                       NGI_QUOTE(element->key));
}

/* An empty cell of a table comes as null or as "". */
static const ngi_json *civic_in(const ngi_json *properties) {
  const ngi_json *given = member(properties, "civic");
  bool is_empty = !given || given->kind == NGI_JSON_NULL ||
                  (given->kind == NGI_JSON_STRING && !text_of(given).len);
  return is_empty ? NULL : given;
}

static void fill_civic(filling *f, const ng112_civic *templates, ng112_area *area) {
  const ngi_json *given = civic_in(f->properties);
  if (!templates && !given)
    return;
  ng112_civic *civic = ngi_arena_sized(f->report->arena, sizeof *civic);
  if (!(area->civic = civic))
    return;
  if (templates) {
    civic->lang = templates->lang;
    for (size_t i = 0; i < NGI_CIVIC_ELEMENTS; i++)
      if (ngi_civic_at(templates, i))
        ng112_civic_set(civic, ng112_civic_name(i),
                        expand(f, ngi_civic_at(templates, i), "address", false));
  } else if (given->kind != NGI_JSON_OBJECT) {
    ngi_report_failure(f->report, NG112_ERR_INVALID, 0,
                       "the property \"civic\" must be an object such as {\"country\": \"FR\"}");
  } else {
    for (const ngi_json *element = given->children; element; element = element->next)
      add_element(f, element, civic);
  }
}

static bool names_another_service(const ngi_json *value) {
  for (const ngi_json *item = value->kind == NGI_JSON_ARRAY ? value->children : NULL; item;
       item = item->next)
    if (names_another_service(item))
      return true;
  ngi_slice text = text_of(value);
  if (is_flattened_list(text)) {
    text.len--;
    text = ngi_slice_from(text, strcspn(text.data, ":") + 1);
  }
  return ngi_starts_nocase(text, "urn:service:") && !ngi_slice_is_nocase(text, NGI_SERVICE_SOS);
}

/* Under the default service, a fire brigade's area would take every kind of call. */
static void check_no_other_service(filling *f) {
  for (const ngi_json *other = f->properties ? f->properties->children : NULL; other;
       other = other->next) {
    if (names_another_service(other)) {
      ngi_report_failure(f->report, NG112_ERR_INVALID, 0,
                         "it has no \"service\", but \"%.*s\" holds one. Rename that, or give the "
                         "service as the template {%.*s}",
                         NGI_QUOTE(other->key), NGI_QUOTE(other->key));
      return;
    }
  }
}

bool ngi_feature_has_civic(const ng112_area *templates, const ngi_json *feature) {
  return templates->civic || civic_in(member(feature, "properties"));
}

bool ngi_feature_area(ngi_report *report, const ng112_area *templates, const ngi_json *feature,
                      ng112_area *area) {
  filling f = {report, member(feature, "properties"),
               ngi_buffer_empty(&report->context->allocator)};
  *area = (ng112_area){.size = sizeof *area};
  fill_uris(&f, templates, area);
  area->service = fill(&f, templates->service, "service", "service");
  if (!area->service && !ngi_report_status(report))
    check_no_other_service(&f);
  area->id = fill(&f, templates->id, "id", "id");
  if (!area->id)
    area->id = plain(&f, member(feature, "id"));
  area->display_name = fill(&f, templates->display_name, "displayName", "display name");
  area->lang = fill(&f, templates->lang, "lang", "language");
  area->service_number = fill(&f, templates->service_number, "serviceNumber", "service number");
  fill_civic(&f, templates->civic, area);
  ngi_buffer_release(&f.text);
  return !ngi_report_status(report);
}

static bool check_template(ngi_report *report, const char *template) {
  for (const char *at = template; at && (at = strpbrk(at, "{}")); at++) {
    size_t len = strcspn(at + 1, "{}");
    if (*at != '{' || !len || at[len + 1] != '}')
      return ngi_reject(report, NG112_ERR_INVALID, 0,
                        "the template \"%.100s\" has a brace that is not part of a {property}",
                        template);
    at += len + 1;
  }
  return true;
}

bool ngi_templates_check(ngi_report *report, const ng112_area *templates) {
  const char *texts[] = {templates->uri,          templates->service, templates->id,
                         templates->display_name, templates->lang,    templates->service_number};
  for (size_t i = 0; i < NGI_COUNT(texts); i++)
    check_template(report, texts[i]);
  for (size_t i = 0; i < templates->extra_uri_count; i++)
    check_template(report, templates->extra_uris[i]);
  for (size_t i = 0; templates->civic && i < NGI_CIVIC_ELEMENTS; i++)
    check_template(report, ngi_civic_at(templates->civic, i));
  return !ngi_report_status(report);
}
