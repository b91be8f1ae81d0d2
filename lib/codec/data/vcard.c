/* xCard leaves the order of elements free, but RFC 7852's schema for it does not. Cards are read in
 * any order and kept in the schema's. */
#include "codec/data/data.h"

#include <stdlib.h>

static const char property_order[] =
    "adr anniversary bday caladruri caluri categories clientpidmap email fburl fn geo impp key "
    "kind lang logo member n nickname note org photo prodid related rev role gender sound source "
    "tel title tz uid url";
static const char parameter_order[] =
    "language altid pid pref type geo tz label mediatype calscale sort-as";
static const char name_parameter_order[] = "language sort-as altid";
static const char value_order[] =
    "surname given additional prefix suffix pobox ext street locality "
    "region code country sex identity sourceid";

static const ngi_field value_fields[] = {
    {"name", NULL, NGI_TOKEN, NGI_AT(ng112_vcard_value, name)},
    {"text", NULL, NGI_TEXT, NGI_AT(ng112_vcard_value, text)},
};
static const ngi_record value_record = {"vcard value", .size = sizeof(ng112_vcard_value),
                                        NGI_FIELDS(value_fields)};

static const ngi_field parameter_fields[] = {
    {"name", NULL, NGI_TOKEN, NGI_AT(ng112_vcard_parameter, name)},
    {"values", NULL, NGI_RECORD, NGI_LIST, NGI_AT_WITH(ng112_vcard_parameter, values, value_count),
     .record = &value_record},
};
static const ngi_record parameter_record = {
    "vcard parameter", .size = sizeof(ng112_vcard_parameter), NGI_FIELDS(parameter_fields)};

static const ngi_field property_fields[] = {
    {"name", NULL, NGI_TOKEN, NGI_AT(ng112_vcard_property, name)},
    {"group", NULL, NGI_TOKEN, NGI_AT(ng112_vcard_property, group)},
    {"parameters", NULL, NGI_RECORD, NGI_LIST,
     NGI_AT_WITH(ng112_vcard_property, parameters, parameter_count), .record = &parameter_record},
    {"values", NULL, NGI_RECORD, NGI_LIST, NGI_AT_WITH(ng112_vcard_property, values, value_count),
     .record = &value_record},
};
static const ngi_record property_record = {"vcard property", .size = sizeof(ng112_vcard_property),
                                           NGI_FIELDS(property_fields)};

static const ngi_field fields[] = {
    {"properties", NULL, NGI_RECORD, NGI_LIST, NGI_AT_WITH(ng112_vcard, properties, property_count),
     .record = &property_record},
    NGI_EXTENSIONS(ng112_vcard),
};
static const ngi_field *const extensions_field = &fields[1];

/* Properties, parameters and values all start this way. */
typedef struct named {
  size_t size;
  const char *name;
} named;

typedef struct ranked {
  const char *group;
  size_t rank, position;
  const named *item;
} ranked;

static size_t rank_in(const char *order, const char *name) {
  ngi_slice rest = ngi_slice_of(order);
  size_t rank = 0;
  for (ngi_slice word; (word = ngi_next_word(&rest)).len && !ngi_slice_is(word, name);)
    rank++;
  return rank;
}

static int compare_ranked(const void *left, const void *right) {
  const ranked *a = left, *b = right;
  int by_group = strcmp(a->group, b->group);
  if (by_group)
    return by_group;
  if (a->rank != b->rank)
    return a->rank < b->rank ? -1 : 1;
  return a->position < b->position ? -1 : a->position > b->position;
}

/* These elements give a card its structure. */
static bool is_reserved(const char *order, const char *name) {
  return (order == property_order && strcmp(name, "group") == 0) ||
         (order == value_order && strcmp(name, "parameters") == 0);
}

/* Checks the names and sorts the library's own list. Sets `moved` if the order changes. */
static bool put_in_order(ngi_report *report, uint32_t line, const char *order, const void *list,
                         size_t count, bool *moved) {
  const named **items = (const named **)list;
  ranked *sorted = ngi_arena_array(report->arena, count, sizeof *sorted);
  if (!sorted)
    return false;
  for (size_t i = 0; i < count; i++) {
    if (!items[i]->name || !ngi_name_syntax.is_valid(items[i]->name))
      return ngi_reject(report, NG112_ERR_INVALID, line, "each part of a vcard needs an XML name");
    ngi_lower_all((char *)items[i]->name);
    if (is_reserved(order, items[i]->name))
      return ngi_reject(report, NG112_ERR_INVALID, line, "this part of a vcard cannot be named %s",
                        items[i]->name);
    const char *group =
        order == property_order ? ((const ng112_vcard_property *)items[i])->group : NULL;
    sorted[i] = (ranked){group ? group : "", rank_in(order, items[i]->name), i, items[i]};
  }
  qsort(sorted, count, sizeof *sorted, compare_ranked);
  for (size_t i = 0; i < count; i++) {
    *moved |= items[i] != sorted[i].item;
    items[i] = sorted[i].item;
  }
  return true;
}

static bool is_stand_in(const ng112_vcard_property *property) {
  return ngi_equal_nocase(property->name, "fn") && !property->parameter_count &&
         property->value_count == 1 && !property->values[0]->text;
}

static void drop_stand_ins(ng112_vcard *card) {
  size_t kept = 0;
  for (size_t i = 0; i < card->property_count; i++)
    if (!is_stand_in(card->properties[i]))
      ((const ng112_vcard_property **)card->properties)[kept++] = card->properties[i];
  card->property_count = kept;
}

static bool finish(ngi_report *report, uint32_t line, void *object) {
  ng112_vcard *card = object;
  bool moved = false;
  drop_stand_ins(card);
  if (!put_in_order(report, line, property_order, card->properties, card->property_count, &moved))
    return false;
  for (size_t i = 0; i < card->property_count; i++) {
    const ng112_vcard_property *property = card->properties[i];
    if (!put_in_order(report, line, value_order, property->values, property->value_count, &moved) ||
        !put_in_order(report, line,
                      strcmp(property->name, "n") == 0 ? name_parameter_order : parameter_order,
                      property->parameters, property->parameter_count, &moved))
      return false;
    for (size_t j = 0; j < property->parameter_count; j++)
      if (!put_in_order(report, line, "", property->parameters[j]->values,
                        property->parameters[j]->value_count, &moved))
        return false;
  }
  if (moved)
    ngi_warn(report, line, "the elements of <vcard> are not in the order of RFC 7852's schema");
  return true;
}

static bool is_card_element(const ngi_xml *element) {
  return element->name.ns != NGI_NS_FOREIGN && ngi_name_syntax.is_valid(element->name.local);
}

/* A struct that starts as `named` does, or NULL if the element is none of xCard's. */
static void *new_part(ngi_report *report, size_t size, const ngi_xml *element) {
  if (!is_card_element(element)) {
    ngi_keep_unknown(report, NULL, NGI_NS_VCARD, element, NULL);
    return NULL;
  }
  named *part = ngi_arena_sized(report->arena, size);
  char *name = ngi_arena_strdup(report->arena, element->name.local);
  if (!part || !name)
    return NULL;
  ngi_lower_all(name);
  ngi_xml_is(report, element, NGI_NS_VCARD, name);
  part->name = name;
  return part;
}

static ng112_vcard_value *read_value(ngi_report *report, const ngi_xml *element) {
  ng112_vcard_value *value = new_part(report, sizeof *value, element);
  ngi_slice text = element->children ? ngi_leaf_text(report, element) : element->text;
  if (value)
    value->text = ngi_field_text(report, &value_fields[1], text, element->line);
  return value;
}

/* As in <fn>Anna</fn>, where <text> was forgotten. */
static ng112_vcard_value *read_bare_text(ngi_report *report, const ngi_xml *element) {
  const char *text = ngi_field_text(report, &value_fields[1], element->text, element->line);
  if (!text)
    return NULL;
  ngi_warn(report, element->line, "the text of <%s> belongs in <text>", element->name.local);
  ng112_vcard_value value = {sizeof value, ngi_arena_strdup(report->arena, "text"), text};
  return value.name ? ngi_arena_copy(report->arena, &value, sizeof value) : NULL;
}

static void read_parameters(ngi_report *report, const ngi_xml *element,
                            ng112_vcard_property *property) {
  for (const ngi_xml *child = element->children; child; child = child->next) {
    ng112_vcard_parameter *parameter = new_part(report, sizeof *parameter, child);
    if (!parameter)
      continue;
    ngi_arena_append(report->arena, &parameter->values, &parameter->value_count,
                     read_bare_text(report, child));
    for (const ngi_xml *leaf = child->children; leaf; leaf = leaf->next)
      ngi_arena_append(report->arena, &parameter->values, &parameter->value_count,
                       read_value(report, leaf));
    ngi_arena_append(report->arena, &property->parameters, &property->parameter_count, parameter);
  }
}

static void read_property(ngi_report *report, const ngi_xml *element, const char *group,
                          ng112_vcard *card) {
  ng112_vcard_property *property = new_part(report, sizeof *property, element);
  if (!property)
    return;
  property->group = group;
  ngi_arena_append(report->arena, &property->values, &property->value_count,
                   read_bare_text(report, element));
  for (const ngi_xml *child = element->children; child; child = child->next) {
    if (ngi_xml_is(report, child, NGI_NS_VCARD, "parameters"))
      read_parameters(report, child, property);
    else
      ngi_arena_append(report->arena, &property->values, &property->value_count,
                       read_value(report, child));
  }
  ngi_arena_append(report->arena, &card->properties, &card->property_count, property);
}

static void read_card(ngi_report *report, const ngi_xml *element, void *object) {
  for (const ngi_xml *child = element->children; child; child = child->next) {
    if (!is_card_element(child)) {
      ngi_keep_unknown(report, extensions_field, NGI_NS_VCARD, child, object);
    } else if (ngi_xml_is(report, child, NGI_NS_VCARD, "group")) {
      ngi_slice name = ngi_xml_get(child, "name");
      const char *group = name.len ? ngi_field_text(report, &property_fields[1], name, 0) : NULL;
      for (const ngi_xml *member = child->children; member; member = member->next)
        if (ngi_xml_resembles(&member->name, "group"))
          ngi_keep_unknown(report, NULL, NGI_NS_VCARD, member, NULL);
        else
          read_property(report, member, group, object);
    } else {
      read_property(report, child, NULL, object);
    }
  }
}

static void write_values(ngi_xml_writer *xml, const ng112_vcard_value *const *values,
                         size_t count) {
  for (size_t i = 0; i < count; i++)
    ngi_xml_leaf(xml, NGI_NS_VCARD, values[i]->name, values[i]->text);
}

static void write_property(ngi_xml_writer *xml, const ng112_vcard_property *property) {
  ngi_xml_open(xml, NGI_NS_VCARD, property->name);
  /* The schema makes <parameters> optional everywhere but in <source>. */
  if (property->parameter_count || strcmp(property->name, "source") == 0) {
    ngi_xml_open(xml, NGI_NS_VCARD, "parameters");
    for (size_t i = 0; i < property->parameter_count; i++) {
      const ng112_vcard_parameter *parameter = property->parameters[i];
      ngi_xml_open(xml, NGI_NS_VCARD, parameter->name);
      write_values(xml, parameter->values, parameter->value_count);
      ngi_xml_close(xml, NGI_NS_VCARD, parameter->name);
    }
    ngi_xml_close(xml, NGI_NS_VCARD, "parameters");
  }
  write_values(xml, property->values, property->value_count);
  ngi_xml_close(xml, NGI_NS_VCARD, property->name);
}

static bool is_in_group(const ng112_vcard_property *property, const char *group) {
  return strcmp(property->group ? property->group : "", group) == 0;
}

/* Writes the properties of `group` from `at` on, and gives the index after them. The schema wants
 * an <fn> in the card and in each group, so an empty one stands in. */
static size_t write_group(ngi_xml_writer *xml, const ng112_vcard *card, size_t at,
                          const char *group) {
  size_t fn_rank = rank_in(property_order, "fn");
  for (bool has_fn = false;; at++) {
    bool done = at == card->property_count || !is_in_group(card->properties[at], group);
    size_t rank = done ? SIZE_MAX : rank_in(property_order, card->properties[at]->name);
    if (!has_fn && rank > fn_rank) {
      ngi_xml_open(xml, NGI_NS_VCARD, "fn");
      ngi_xml_leaf(xml, NGI_NS_VCARD, "text", NULL);
      ngi_xml_close(xml, NGI_NS_VCARD, "fn");
    }
    has_fn = rank >= fn_rank;
    if (done)
      return at;
    write_property(xml, card->properties[at]);
  }
}

static void write_card(ngi_encoder *encoder, const void *object) {
  const ng112_vcard *card = object;
  ngi_xml_writer *xml = &encoder->xml;
  for (size_t at = write_group(xml, card, 0, ""); at < card->property_count;) {
    ngi_xml_open(xml, NGI_NS_VCARD, "group");
    ngi_xml_set(xml, NGI_NS_NONE, "name", card->properties[at]->group);
    at = write_group(xml, card, at, card->properties[at]->group);
    ngi_xml_close(xml, NGI_NS_VCARD, "group");
  }
  ngi_write_field(encoder, extensions_field, NGI_NS_VCARD, "vcard", card);
}

const ngi_record ngi_vcard_record = {
    "vcard",          NGI_NS_VCARD,      sizeof(ng112_vcard), NGI_FIELDS(fields),
    .finish = finish, .read = read_card, .write = write_card};

const char *ng112_vcard_get(const ng112_vcard *vcard, const char *property_name,
                            const char *value_name) {
  ng112_vcard card;
  size_t count = ngi_copy_sized(&card, sizeof card, vcard) ? card.property_count : 0;
  for (size_t i = 0; i < count; i++) {
    ng112_vcard_property property;
    if (!ngi_copy_sized(&property, sizeof property, card.properties[i]) ||
        !ngi_equal_nocase(property.name, property_name))
      continue;
    for (size_t j = 0; j < property.value_count; j++) {
      ng112_vcard_value value;
      if (ngi_copy_sized(&value, sizeof value, property.values[j]) && value.text &&
          (!value_name || ngi_equal_nocase(value.name, value_name)))
        return value.text;
    }
  }
  return NULL;
}
