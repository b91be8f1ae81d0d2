/* Questions to a parsed tree, and writing a part of it back. */
#include "base/xml.h"

#include "base/xml_write.h"

static const ngi_xml_binding *own_binding(const ngi_xml *element, ngi_slice prefix) {
  for (size_t i = 0; i < element->binding_count; i++) {
    const ngi_xml_binding *binding = &element->bindings[i];
    if (ngi_slice_is(prefix, binding->prefix ? binding->prefix : ""))
      return binding;
  }
  return NULL;
}

const char *ngi_xml_resolve(const ngi_xml *element, ngi_slice prefix) {
  for (; element; element = element->parent) {
    const ngi_xml_binding *binding = own_binding(element, prefix);
    if (binding)
      return binding->uri;
  }
  return NULL;
}

bool ngi_xml_compare(ngi_report *report, const ngi_xml *element, ngi_ns ns, const char *local) {
  const ngi_xml_name *name = &element->name;
  if (name->ns == ns && strcmp(name->local, local) == 0)
    return true;
  if (!ngi_xml_resembles(name, local))
    return false;
  if (name->ns != ns)
    ngi_warn(report, element->line, "<%s> belongs in the namespace %s", local, ngi_ns_uri(ns));
  else
    ngi_warn(report, element->line, "<%s> is read as <%s>", name->local, local);
  return true;
}

ngi_slice ngi_xml_get(const ngi_xml *element, const char *local) {
  for (size_t i = 0; i < element->attribute_count; i++)
    if (ngi_xml_resembles(&element->attributes[i].name, local))
      return ngi_trim(element->attributes[i].value);
  return (ngi_slice){NULL, 0};
}

typedef struct fragment {
  ngi_buffer out;
  const ngi_xml *root;
  ngi_arena *arena;
  const char **borrowed; /* prefixes that the fragment takes from outside, already declared */
  size_t borrowed_count;
} fragment;

static void write_binding(ngi_buffer *out, const char *prefix, const char *uri) {
  ngi_buffer_add_text(out, prefix && *prefix ? " xmlns:" : " xmlns");
  ngi_buffer_add_text(out, prefix ? prefix : "");
  ngi_xml_add_value(out, uri);
}

static void borrow(fragment *f, const ngi_xml *element, ngi_slice prefix) {
  for (; element != f->root->parent; element = element->parent)
    if (own_binding(element, prefix))
      return;
  for (size_t i = 0; i < f->borrowed_count; i++)
    if (ngi_slice_is(prefix, f->borrowed[i]))
      return;
  /* "No default namespace" must be said too, since the fragment will stand under one. */
  const char *uri = ngi_xml_resolve(element, prefix);
  if (!uri && prefix.len)
    return;
  const char *name = ngi_arena_text(f->arena, prefix.data, prefix.len);
  if (ngi_arena_append(f->arena, &f->borrowed, &f->borrowed_count, name))
    write_binding(&f->out, name, uri);
}

static void borrow_all(fragment *f, const ngi_xml *element) {
  borrow(f, element, ngi_slice_of(element->name.prefix));
  for (size_t i = 0; i < element->attribute_count; i++) {
    const ngi_xml_attribute *attribute = &element->attributes[i];
    if (attribute->name.prefix)
      borrow(f, element, ngi_slice_of(attribute->name.prefix));
    /* The value of xsi:type is a name with a prefix of its own. */
    ngi_slice value = ngi_trim(attribute->value);
    const char *colon = memchr(value.data, ':', value.len);
    if (colon && attribute->name.ns == NGI_NS_XSI && strcmp(attribute->name.local, "type") == 0)
      borrow(f, element, (ngi_slice){value.data, (size_t)(colon - value.data)});
  }
  for (const ngi_xml *child = element->children; child; child = child->next)
    borrow_all(f, child);
}

static void write_name(ngi_buffer *out, const char *before, const ngi_xml_name *name) {
  ngi_buffer_add_text(out, before);
  if (name->prefix) {
    ngi_buffer_add_text(out, name->prefix);
    ngi_buffer_add_char(out, ':');
  }
  ngi_buffer_add_text(out, name->local);
}

static void write_element(fragment *f, const ngi_xml *element) {
  write_name(&f->out, "<", &element->name);
  for (size_t i = 0; i < element->binding_count; i++)
    write_binding(&f->out, element->bindings[i].prefix, element->bindings[i].uri);
  if (element == f->root)
    borrow_all(f, element);
  for (size_t i = 0; i < element->attribute_count; i++) {
    write_name(&f->out, " ", &element->attributes[i].name);
    ngi_xml_add_value(&f->out, element->attributes[i].value.data);
  }
  if (!element->children && !element->text.len) {
    ngi_buffer_add_text(&f->out, "/>");
    return;
  }
  ngi_buffer_add_char(&f->out, '>');
  ngi_xml_add_text(&f->out, element->text.data);
  for (const ngi_xml *child = element->children; child; child = child->next) {
    write_element(f, child);
    ngi_xml_add_text(&f->out, child->tail.data);
  }
  write_name(&f->out, "</", &element->name);
  ngi_buffer_add_char(&f->out, '>');
}

const char *ngi_xml_fragment(ngi_arena *arena, const ngi_xml *element) {
  fragment f = {.out = ngi_buffer_empty(&arena->allocator), .root = element, .arena = arena};
  write_element(&f, element);
  arena->failed |= f.out.failed;
  const char *text = arena->failed ? NULL : ngi_arena_text(arena, f.out.data, f.out.len);
  ngi_buffer_release(&f.out);
  return text;
}
