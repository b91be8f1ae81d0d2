#include "codec/record/record.h"

#include <math.h>

#include <ng112/shape.h>

#include "base/datetime.h"

typedef struct copying {
  ngi_report *report;
  const char *owner;
  ngi_place place;
  void *from; /* a full-size copy of the host's struct; members are cleared as they are taken */
  void *to;
} copying;

static bool refuse(const copying *c, const ngi_field *field, int error, const char *why) {
  return ngi_reject(c->report, error, 0, "%s: %s %s", c->owner, field->json, why);
}

static const void *copy_diagnostic(ngi_report *report, const void *given) {
  ng112_diagnostic *copy = ngi_arena_alloc(report->arena, sizeof *copy);
  if (!copy || !ngi_copy_sized(copy, sizeof *copy, given))
    return NULL;
  char *message = ngi_arena_strdup(report->arena, copy->message ? copy->message : "");
  if (message)
    ngi_make_printable(message);
  copy->message = message;
  return copy;
}

static const void *copy_item(const copying *c, const ngi_field *field, const void *item) {
  if (field->kind == NGI_DIAGNOSTIC)
    return copy_diagnostic(c->report, item);
  if (field->kind == NGI_EXTENSION)
    return ngi_extension_from(c->report, field, &c->place, ngi_slice_of(item), 0);
  return field->record ? ngi_record_copy(c->report, field->record, item)
                       : ngi_field_text(c->report, field, ngi_slice_of(item), 0);
}

static bool copy_items(const copying *c, const ngi_field *field) {
  size_t count;
  const void *const *items = ngi_field_items(field, c->from, &count);
  for (size_t i = 0; i < count && !ngi_report_status(c->report); i++) {
    if (!items || !items[i])
      return refuse(c, field, NG112_ERR_ARGUMENT, "has a NULL item");
    ngi_field_add(c->report, field, c->to, copy_item(c, field, items[i]));
  }
  NGI_MEMBER(const void *, c->from, field->offset) = NULL;
  if (field->flags & NGI_LIST)
    NGI_MEMBER(size_t, c->from, field->aux) = 0;
  return !ngi_report_status(c->report);
}

static bool copy_positions(const copying *c, const ngi_field *field) {
  const ng112_position *given = NGI_MEMBER(const ng112_position *, c->from, field->offset);
  size_t count = NGI_MEMBER(size_t, c->from, field->aux);
  if (!given)
    return refuse(c, field, NG112_ERR_ARGUMENT, "is NULL, but its count is not 0");
  ng112_position *copy = ngi_arena_array(c->report->arena, count, sizeof *copy);
  if (!copy)
    return false;
  NGI_MEMBER(ng112_position *, c->to, field->offset) = memcpy(copy, given, count * sizeof *copy);
  NGI_MEMBER(size_t, c->to, field->aux) = count;
  NGI_MEMBER(size_t, c->from, field->aux) = 0;
  return true;
}

static bool move_value(const copying *c, const ngi_field *field, size_t size) {
  memcpy((char *)c->to + field->offset, (char *)c->from + field->offset, size);
  memset((char *)c->from + field->offset, 0, size);
  return true;
}

static bool copy_value(const copying *c, const ngi_field *field) {
  switch (field->kind) {
  case NGI_TIME:
    if (!ngi_time_in_range(NGI_MEMBER(ng112_time, c->from, field->offset)))
      return refuse(c, field, NG112_ERR_INVALID, "is not in the years 1 to 9999");
    return move_value(c, field, sizeof(ng112_time));
  case NGI_BOOL:
    NGI_MEMBER(int32_t, c->from, field->offset) = 1;
    return move_value(c, field, sizeof(int32_t));
  case NGI_INTEGER:
    return move_value(c, field, sizeof(int32_t));
  case NGI_ENUM:
    if (!ngi_field_enum_name(field, NGI_MEMBER(int32_t, c->from, field->offset)))
      return refuse(c, field, NG112_ERR_INVALID, "has an unknown value");
    return move_value(c, field, sizeof(int32_t));
  case NGI_NUMBER:
    if (!isfinite(NGI_MEMBER(double, c->from, field->offset)))
      return refuse(c, field, NG112_ERR_INVALID, "is not a finite number");
    ngi_field_set_number(field, c->to, NGI_MEMBER(double, c->from, field->offset));
    NGI_MEMBER(double, c->from, field->offset) = 0;
    if (field->aux)
      NGI_MEMBER(int32_t, c->from, field->aux) = 0;
    return true;
  case NGI_POSITIONS:
    return copy_positions(c, field);
  default:
    return copy_items(c, field);
  }
}

static bool copy_fields(const copying *c) {
  for (size_t i = 0; i < c->place.record->field_count; i++) {
    const ngi_field *field = &c->place.record->fields[i];
    if (!ngi_field_applies(field, c->place.variant) || (field->flags & NGI_MISPLACED))
      continue;
    if (field->kind == NGI_GROUP) {
      copying group = *c;
      group.place.record = field->record;
      if (field->record->ns || field->ns)
        group.place.ns = field->record->ns ? field->record->ns : field->ns;
      if (!copy_fields(&group))
        return false;
    } else if (field->json && ngi_field_is_set(field, c->from, c->place.variant) &&
               !copy_value(c, field)) {
      return false;
    }
  }
  return true;
}

/* What is left belongs to other variants, and would be lost without a word. */
static bool check_nothing_left(const copying *c, const ngi_record *record) {
  for (size_t i = 0; i < record->field_count; i++) {
    const ngi_field *field = &record->fields[i];
    if (field->kind == NGI_GROUP && !check_nothing_left(c, field->record))
      return false;
    if (field->json && ngi_field_is_set(field, c->from, c->place.variant))
      return refuse(c, field, NG112_ERR_INVALID, "is set, but this type has none");
  }
  return true;
}

void *ngi_record_copy(ngi_report *report, const ngi_record *record, const void *given) {
  if (record->by_hand)
    return record->by_hand->copy(report, given);
  copying c = {.report = report,
               .from = ngi_arena_alloc(report->arena, record->size),
               .to = ngi_arena_sized(report->arena, record->size)};
  if (!c.from || !c.to)
    return NULL;
  if (!given || !ngi_copy_sized(c.from, record->size, given) ||
      (record->reserved_offset && NGI_MEMBER(int32_t, c.from, record->reserved_offset))) {
    ngi_report_failure(report, NG112_ERR_ARGUMENT, 0, "%s: %s", record->name,
                       given ? "the struct's " NGI_SIZE_FAULT : "the struct is NULL");
    return NULL;
  }
  int32_t variant = ngi_variant_of(record, c.from);
  c.owner = ngi_variant_name(record, variant);
  if (!c.owner) {
    ngi_report_failure(report, NG112_ERR_INVALID, 0, "%s: the type %ld is unknown", record->name,
                       (long)variant);
    return NULL;
  }
  if (record->variants)
    NGI_MEMBER(int32_t, c.to, sizeof(size_t)) = variant;
  c.place = (ngi_place){record, variant, ngi_variant_ns(record, variant), record->size};
  bool ok = copy_fields(&c) && (!record->variants || check_nothing_left(&c, record)) &&
            (!record->finish || record->finish(report, 0, c.to));
  return ok && !ngi_report_status(report) ? c.to : NULL;
}
