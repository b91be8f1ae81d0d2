/* A relay edits the XML tree and not the struct, which would drop what the reconstructed names do
 * not cover. */
#include "codec/pemea/pemea.h"

#include "base/datetime.h"
#include "base/number.h"

static ngi_xml *last_child(const ngi_xml *element, const char *name) {
  ngi_xml *found = NULL;
  for (ngi_xml *child = element ? element->children : NULL; child; child = child->next)
    if (ngi_xml_resembles(&child->name, name))
      found = child;
  return found;
}

static void set_attribute(ngi_arena *arena, ngi_xml *element, const char *name, const char *value) {
  size_t count = element->attribute_count, at = 0;
  while (at < count && !ngi_xml_resembles(&element->attributes[at].name, name))
    at++;
  ngi_xml_attribute *all = ngi_arena_array(arena, count + 1, sizeof *all);
  if (!all)
    return;
  if (count)
    memcpy(all, element->attributes, count * sizeof *all);
  if (at == count)
    all[element->attribute_count++].name.local = name;
  all[at].value = ngi_slice_of(ngi_arena_strdup(arena, value));
  element->attributes = all;
}

/* In its parent's namespace, by the same prefix. */
static ngi_xml *add_child(ngi_arena *arena, ngi_xml *parent, const char *name, const char *text) {
  ngi_xml *child = ngi_arena_alloc(arena, sizeof *child), **end = &parent->children;
  if (!child)
    return NULL;
  *child = (ngi_xml){
      .name = parent->name, .parent = parent, .text = ngi_slice_of(text), .tail = ngi_slice_of("")};
  child->name.local = name;
  while (*end)
    end = &(*end)->next;
  return *end = child;
}

static void add_hop(ngi_arena *arena, ngi_xml *hops, const ng112_pemea_hop *hop) {
  char time[NGI_TIME_SIZE];
  ngi_xml *added = add_child(arena, hops, NGI_PEMEA_HOP, "");
  if (!added)
    return;
  set_attribute(arena, added, NGI_PEMEA_POSITION, ngi_number_format(hop->position).text);
  if (!ng112_time_format(hop->time, time, sizeof time))
    set_attribute(arena, added, NGI_PEMEA_TIME, time);
  add_child(arena, added, NGI_PEMEA_HOP_NODE, hop->node);
}

int ngi_pemea_relay(ng112_context *context, ngi_slice bytes, const ng112_pemea_hop *hop,
                    int32_t ttl, ngi_buffer *out) {
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  ngi_xml *root = (ngi_xml *)ngi_xml_parse(&report, report.arena, bytes);
  ngi_xml *hops = last_child(last_child(root, NGI_PEMEA_ROUTE), NGI_PEMEA_HOPS);
  if (hops) {
    set_attribute(report.arena, root, NGI_PEMEA_TTL, ngi_number_format(ttl).text);
    add_hop(report.arena, hops, hop);
    const char *text = ngi_xml_fragment(report.arena, root);
    size_t start = out->len;
    ngi_buffer_add_text(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    ngi_buffer_add_text(out, text ? text : "");
    ngi_buffer_add_char(out, '\n');
    report.arena->failed |= out->failed;
    if (!ngi_report_status(&report))
      ngi_xml_check_written(&report, (ngi_slice){out->data + start, out->len - start});
  } else if (!ngi_report_status(&report)) {
    ngi_report_failure(&report, NG112_ERR_INVALID, 0, "the EDS has no <%s> in its <%s>",
                       NGI_PEMEA_HOPS, NGI_PEMEA_ROUTE);
  }
  int error = ngi_report_status(&report);
  ngi_arena_clear(report.arena);
  return error;
}
