/* The JSON view. Members that are absent, zero or false are left out. */
#include "codec/record/record.h"

#include <ng112/shape.h>

#include "base/datetime.h"
#include "base/number.h"

static bool is_shown(const ngi_field *field, int32_t variant) {
  return (field->json || field->kind == NGI_GROUP) && !(field->flags & NGI_MISPLACED) &&
         ngi_field_applies(field, variant);
}

/* A number that is 0 must be told from one that was forgotten, or a position becomes 0,0. */
static bool is_required_number(const ngi_field *field) {
  return field->kind == NGI_NUMBER && (field->flags & NGI_REQUIRED);
}

static const ngi_field *find_field(const ngi_record *record, int32_t variant, ngi_slice key) {
  for (size_t i = 0; i < record->field_count; i++) {
    const ngi_field *field = &record->fields[i];
    if (!is_shown(field, variant))
      continue;
    if (field->kind == NGI_GROUP)
      field = find_field(field->record, variant, key);
    if (field && ngi_slice_is_nocase(key, field->json))
      return field;
  }
  return NULL;
}

static bool expected(ngi_report *report, const ngi_json *json, const char *what) {
  ngi_slice key = json->key.len || !json->parent ? json->key : json->parent->key;
  return ngi_reject(report, NG112_ERR_INVALID, json->line, "%s\"%.*s\" must be %s",
                    json->key.len ? "" : "an item of ", NGI_QUOTE(key), what);
}

static bool read_number(ngi_report *report, const ngi_json *json, double *value) {
  return ngi_number_parse(json->text, value) || expected(report, json, "a number");
}

static bool read_integer(ngi_report *report, const ngi_json *json, int32_t *value) {
  double number;
  if (!ngi_number_parse(json->text, &number) || number < INT32_MIN || number > INT32_MAX ||
      number != (int32_t)number)
    return expected(report, json, "a whole number");
  *value = (int32_t)number;
  return true;
}

static bool read_positions(ngi_report *report, const ngi_field *field, const ngi_json *json,
                           void *object) {
  size_t count = 0;
  for (const ngi_json *item = json->children; item; item = item->next)
    count++;
  ng112_position *positions = ngi_arena_array(report->arena, count, sizeof *positions);
  if (!positions)
    return false;
  NGI_MEMBER(ng112_position *, object, field->offset) = positions;
  NGI_MEMBER(size_t, object, field->aux) = count;
  for (const ngi_json *item = json->children; item; item = item->next, positions++) {
    const ngi_json *lat = ngi_json_member(item, ngi_slice_of("lat"));
    const ngi_json *lon = ngi_json_member(item, ngi_slice_of("lon"));
    if (!lat || !lon || item->children->next->next)
      return expected(report, item, "an object with just \"lat\" and \"lon\"");
    if (!read_number(report, lat, &positions->lat) || !read_number(report, lon, &positions->lon))
      return false;
  }
  return true;
}

static bool read_item(ngi_report *report, const ngi_field *field, const ngi_json *json,
                      void *object) {
  if (field->record) {
    void *item = ngi_arena_sized(report->arena, field->record->size);
    if (!item || !ngi_record_read_json(report, field->record, json, item))
      return false;
    ngi_field_add(report, field, object, item);
  } else if (json->kind == NGI_JSON_STRING || json->kind == NGI_JSON_NUMBER) {
    ngi_field_add(report, field, object,
                  field->kind == NGI_EXTENSION
                      ? ngi_extension_from(report, field, NULL, json->text, json->line)
                      : ngi_field_text(report, field, json->text, json->line));
  } else {
    return expected(report, json, "a string");
  }
  return !ngi_report_status(report);
}

static bool read_value(ngi_report *report, const ngi_field *field, const ngi_json *json,
                       void *object) {
  if (((field->flags & NGI_LIST) || field->kind == NGI_POSITIONS) && json->kind != NGI_JSON_ARRAY)
    return expected(report, json, "an array");
  if (field->flags & NGI_LIST) {
    for (const ngi_json *item = json->children; item; item = item->next)
      if (!read_item(report, field, item, object))
        return false;
    return true;
  }
  double number;
  ngi_time_form form;
  switch (field->kind) {
  case NGI_DIAGNOSTIC:
    ngi_warn(report, json->line, "a shape was left out of this location: %.200s", json->text.data);
    return true;
  case NGI_TIME:
    form = ngi_time_parse(json->text, &NGI_MEMBER(ng112_time, object, field->offset));
    return form == NGI_TIME_STRICT || form == NGI_TIME_LOOSE ||
           expected(report, json, "a time such as \"2026-01-31T12:00:00Z\"");
  case NGI_BOOL:
    NGI_MEMBER(int32_t, object, field->offset) = ngi_slice_is(json->text, "true");
    return json->kind == NGI_JSON_BOOLEAN || expected(report, json, "true or false");
  case NGI_INTEGER:
    return read_integer(report, json, &NGI_MEMBER(int32_t, object, field->offset));
  case NGI_ENUM:
    NGI_MEMBER(int32_t, object, field->offset) = ngi_field_enum(field, json->text);
    return (json->kind == NGI_JSON_STRING && NGI_MEMBER(int32_t, object, field->offset) >= 0) ||
           ngi_reject(report, NG112_ERR_INVALID, json->line,
                      "\"%s\" has no value \"%.*s\"; one that it has is \"%s\"", field->json,
                      NGI_QUOTE(json->text), field->names[1]);
  case NGI_NUMBER:
    if (!read_number(report, json, &number))
      return false;
    ngi_field_set_number(field, object, number);
    return true;
  case NGI_POSITIONS:
    return read_positions(report, field, json, object);
  default:
    return read_item(report, field, json, object);
  }
}

static int32_t read_variant(ngi_report *report, const ngi_record *record, const ngi_json *json) {
  const ngi_json *type = ngi_json_member(json, ngi_slice_of("type"));
  const char *example = NULL;
  for (size_t i = 0; i < record->variant_count; i++) {
    const char *name = record->variants[i].name;
    if (name && (type ? ngi_slice_is_nocase(type->text, name) : i == 0))
      return (int32_t)i;
    if (!example)
      example = name;
  }
  if (type && type->text.len)
    ngi_report_failure(report, NG112_ERR_INVALID, type->line,
                       "%s: the \"type\" \"%.*s\" is unknown; it must be a name such as \"%s\"",
                       record->name, NGI_QUOTE(type->text), example);
  else
    ngi_report_failure(report, NG112_ERR_INVALID, type ? type->line : json->line,
                       "%s: \"type\" is missing; it must be a name such as \"%s\"", record->name,
                       example);
  return -1;
}

static bool is_repeated(const ngi_json *member) {
  for (const ngi_json *other = member->parent->children; other != member; other = other->next)
    if (ngi_slice_is_nocase(member->key, other->key.data))
      return true;
  return false;
}

bool ngi_record_read_json(ngi_report *report, const ngi_record *record, const ngi_json *json,
                          void *object) {
  if (json->kind != NGI_JSON_OBJECT)
    return expected(report, json, "an object");
  if (record->by_hand)
    return record->by_hand->read_json(report, json, object);
  int32_t variant = record->variants ? read_variant(report, record, json) : 0;
  if (variant < 0)
    return false;
  if (record->variants)
    NGI_MEMBER(int32_t, object, sizeof(size_t)) = variant;
  const char *owner = ngi_variant_name(record, variant);

  for (const ngi_json *member = json->children; member; member = member->next) {
    const ngi_field *field = find_field(record, variant, member->key);
    if (!field && !(record->variants && ngi_slice_is_nocase(member->key, "type")))
      return ngi_reject(report, NG112_ERR_INVALID, member->line, "%s has no member \"%.*s\"", owner,
                        NGI_QUOTE(member->key));
    if (is_repeated(member))
      return ngi_reject(report, NG112_ERR_INVALID, member->line, "\"%.*s\" is given twice",
                        NGI_QUOTE(member->key));
    if (field && member->kind != NGI_JSON_NULL && !read_value(report, field, member, object))
      return false;
  }
  for (size_t i = 0; i < record->field_count; i++) {
    const ngi_field *field = &record->fields[i];
    if (!is_required_number(field) || !is_shown(field, variant))
      continue;
    const ngi_json *member = ngi_json_member(json, ngi_slice_of(field->json));
    if (!member || member->kind == NGI_JSON_NULL)
      return ngi_reject(report, NG112_ERR_INVALID, json->line, "%s needs \"%s\"", owner,
                        field->json);
  }
  return !record->finish || record->finish(report, json->line, object);
}

static void write_positions(ngi_json_writer *writer, const ng112_position *positions,
                            size_t count) {
  ngi_json_open(writer, NGI_JSON_ARRAY);
  for (size_t i = 0; i < count; i++) {
    ngi_json_open(writer, NGI_JSON_OBJECT);
    ngi_json_put_string(writer, "lat");
    ngi_json_put_number(writer, positions[i].lat);
    ngi_json_put_string(writer, "lon");
    ngi_json_put_number(writer, positions[i].lon);
    ngi_json_close(writer, NGI_JSON_OBJECT);
  }
  ngi_json_close(writer, NGI_JSON_ARRAY);
}

static void write_items(ngi_json_writer *writer, const ngi_field *field, const void *object) {
  size_t count;
  const void *const *items = ngi_field_items(field, object, &count);
  if (field->flags & NGI_LIST)
    ngi_json_open(writer, NGI_JSON_ARRAY);
  for (size_t i = 0; i < count; i++) {
    if (field->record)
      ngi_record_write_json(writer, field->record, items[i]);
    else if (field->kind == NGI_DIAGNOSTIC)
      ngi_json_put_string(writer, ((const ng112_diagnostic *)items[i])->message);
    else
      ngi_json_put_string(writer, items[i]);
  }
  if (field->flags & NGI_LIST)
    ngi_json_close(writer, NGI_JSON_ARRAY);
}

static void write_value(ngi_json_writer *writer, const ngi_field *field, const void *object) {
  char time[NGI_TIME_SIZE];
  switch (field->kind) {
  case NGI_TIME:
    ng112_time_format(NGI_MEMBER(ng112_time, object, field->offset), time, sizeof time);
    ngi_json_put_string(writer, time);
    break;
  case NGI_BOOL:
    ngi_json_put_boolean(writer, true);
    break;
  case NGI_INTEGER:
    ngi_json_put_number(writer, NGI_MEMBER(int32_t, object, field->offset));
    break;
  case NGI_ENUM:
    ngi_json_put_string(writer, field->names[NGI_MEMBER(int32_t, object, field->offset)]);
    break;
  case NGI_NUMBER:
    ngi_json_put_number(writer, NGI_MEMBER(double, object, field->offset));
    break;
  case NGI_POSITIONS:
    write_positions(writer, NGI_MEMBER(const ng112_position *, object, field->offset),
                    NGI_MEMBER(size_t, object, field->aux));
    break;
  default:
    write_items(writer, field, object);
  }
}

static void write_fields(ngi_json_writer *writer, const ngi_record *record, int32_t variant,
                         const void *object) {
  for (size_t i = 0; i < record->field_count; i++) {
    const ngi_field *field = &record->fields[i];
    if (!is_shown(field, variant))
      continue;
    if (field->kind == NGI_GROUP) {
      write_fields(writer, field->record, variant, object);
    } else if (is_required_number(field) || ngi_field_is_set(field, object, variant)) {
      ngi_json_put_string(writer, field->json);
      write_value(writer, field, object);
    }
  }
}

void ngi_record_write_json(ngi_json_writer *writer, const ngi_record *record, const void *object) {
  int32_t variant = ngi_variant_of(record, object);
  ngi_json_open(writer, NGI_JSON_OBJECT);
  if (record->variants) {
    ngi_json_put_string(writer, "type");
    ngi_json_put_string(writer, ngi_variant_name(record, variant));
  }
  if (record->by_hand)
    record->by_hand->write_json(writer, object);
  write_fields(writer, record, variant, object);
  ngi_json_close(writer, NGI_JSON_OBJECT);
}
