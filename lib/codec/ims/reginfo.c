#include "codec/ims/reginfo.h"

#include "base/xml.h"
#include "codec/sip/sip_value.h"

static bool is_element(const ngi_xml *element, const char *local) {
  const ngi_xml_name *name = &element->name;
  return (!name->uri || ngi_equal_nocase(name->uri, "urn:ietf:params:xml:ns:reginfo")) &&
         ngi_equal_nocase(name->local, local);
}

static bool has_state(const ngi_xml *element, const char *state) {
  return ngi_slice_is_nocase(ngi_xml_get(element, "state"), state);
}

static void read_event(const ngi_xml *contact, ngi_reginfo_row *row) {
  static const struct {
    const char *name, *needs;
    ngi_contact_event event;
  } events[] = {{"shortened", "expires", NGI_CONTACT_SHORTENED},
                {"probation", "retry-after", NGI_CONTACT_PROBATION},
                {"unregistered", NULL, NGI_CONTACT_UNREGISTERED},
                {"rejected", NULL, NGI_CONTACT_REJECTED}};
  for (size_t i = 0; i < NGI_COUNT(events); i++)
    if (ngi_slice_is_nocase(ngi_xml_get(contact, "event"), events[i].name) &&
        (!events[i].needs ||
         ngi_sip_read_number(ngi_xml_get(contact, events[i].needs), &row->seconds)))
      row->event = events[i].event;
}

static void add_row(ngi_arena *arena, ngi_reginfo *info, const ngi_reginfo_row *row) {
  ngi_arena_append(arena, &info->rows, &info->row_count, ngi_arena_copy(arena, row, sizeof *row));
}

static void read_registration(ngi_arena *arena, const ngi_xml *registration, ngi_reginfo *info) {
  const ngi_reginfo_row whole = {.registration_id = ngi_xml_get(registration, "id")};
  bool has_ended = has_state(registration, "terminated");
  for (const ngi_xml *contact = registration->children; contact; contact = contact->next) {
    const ngi_xml *uri = is_element(contact, "contact") ? contact->children : NULL;
    while (uri && !is_element(uri, "uri"))
      uri = uri->next;
    if (!uri || !ngi_trim(uri->text).len)
      continue;
    ngi_reginfo_row row = whole;
    row.id = ngi_xml_get(contact, "id");
    row.uri = ngi_trim(uri->text);
    row.is_active = !has_ended && !has_state(contact, "terminated");
    read_event(contact, &row);
    add_row(arena, info, &row);
  }
  if (has_ended)
    add_row(arena, info, &whole);
}

static bool read_root(ngi_report *report, const ngi_xml *root, ngi_reginfo *info) {
  if (!is_element(root, "reginfo"))
    return ngi_reject(report, NG112_ERR_FORMAT, root->line, "the root is not <reginfo>");
  info->is_full = has_state(root, "full");
  if (!ngi_sip_read_number(ngi_xml_get(root, "version"), &info->version) ||
      (!info->is_full && !has_state(root, "partial")))
    return ngi_reject(report, NG112_ERR_INVALID, root->line,
                      "<reginfo> needs a version, and a state that is full or partial");
  for (const ngi_xml *child = root->children; child; child = child->next)
    if (is_element(child, "registration"))
      read_registration(report->arena, child, info);
  return true;
}

int ngi_reginfo_read(ng112_context *context, ngi_arena *arena, ngi_slice bytes, ngi_reginfo *info) {
  ngi_report report = ngi_report_start(context, arena);
  const ngi_xml *root = ngi_xml_parse(&report, arena, bytes);
  *info = (ngi_reginfo){0};
  if (root)
    (void)read_root(&report, root, info);
  return ngi_report_status(&report);
}
