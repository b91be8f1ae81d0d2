/* Takes out what only a trusted peer may say. The elements inside may read more generously than
 * this library does, so a doubtful value goes too. */
#include "role/bcf/bcf.h"

static bool ends_with(ngi_slice text, const char *end) {
  size_t len = strlen(end);
  return text.len >= len && ngi_slice_is_nocase(ngi_slice_from(text, text.len - len), end);
}

static bool has_source_urn(ngi_arena *arena, ngi_slice value) {
  char *room = ngi_arena_alloc(arena, value.len + 1);
  ngi_slice text = room ? ngi_percent_decode(value, room) : value;
  for (size_t at; (at = ngi_sip_find(text, ':')) < text.len;) {
    text = ngi_slice_from(text, at + 1);
    if (ngi_starts_nocase(text, "sourceid"))
      return true;
  }
  return false;
}

static bool has_source_purpose(ngi_slice parameters) {
  for (ngi_slice name, value; ngi_sip_next_parameter(&parameters, &name, &value);)
    if (ngi_slice_is_nocase(name, "purpose") &&
        (ends_with(ngi_trim(value), "source") || ends_with(ngi_trim(value), "sourceid") ||
         ngi_sip_find(value, '\\') < value.len))
      return true;
  return false;
}

static bool could_be_source_id(ngi_arena *arena, ngi_slice value) {
  ngi_sip_address address;
  return !ngi_sip_read_address(value, &address) || address.display.len ||
         has_source_purpose(address.parameters) || has_source_urn(arena, address.uri);
}

static bool is_source_of_via(ngi_slice name, ngi_slice value) {
  (void)value;
  return ngi_slice_is_nocase(name, "EES-source") || ngi_slice_is_nocase(name, "NENA-source");
}

static bool is_source_of_location(ngi_slice name, ngi_slice value) {
  (void)value;
  return ngi_slice_is_nocase(name, "loc-src");
}

void ngi_bcf_screen(void *role, ngi_sip_editor *editor) {
  (void)role;
  if (ngi_sip_get(editor->sip, NGI_H_P_ASSERTED_IDENTITY).data)
    ngi_sip_remove(editor, "P-Asserted-Identity");
  ngi_sip_values infos = {.sip = editor->sip, .name = NGI_H_CALL_INFO};
  for (ngi_slice value; ngi_sip_next(&infos, &value);)
    if (could_be_source_id(editor->arena, value))
      ngi_sip_remove_value(editor, value);
  ngi_proxy_remove_parameters(editor, NGI_H_VIA, is_source_of_via);
  ngi_proxy_remove_parameters(editor, NGI_H_GEOLOCATION, is_source_of_location);
}
