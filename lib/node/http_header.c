#include "node/http.h"

#include "base/number.h"

const char *ngi_http_header(const ng112_header *headers, size_t count, const char *name) {
  for (size_t i = 0; i < count; i++)
    if (ngi_equal_nocase(headers[i].name, name))
      return headers[i].value;
  return NULL;
}

/* Up to the next comma or semicolon outside quotes, which is skipped. */
static ngi_slice take_part(const char **text) {
  ngi_slice part = {*text, 0};
  for (bool is_quoted = false; part.data[part.len]; part.len++) {
    char c = part.data[part.len];
    if (!is_quoted && (c == ',' || c == ';'))
      break;
    is_quoted ^= c == '"';
    part.len += is_quoted && c == '\\' && part.data[part.len + 1];
  }
  *text += part.len + ((*text)[part.len] != '\0');
  return ngi_trim(part);
}

int ngi_http_preference(const char *accept, const char *type) {
  while (accept && *accept) {
    bool is_it = ngi_slice_is_nocase(take_part(&accept), type);
    double quality = 1;
    while (accept[-1] == ';' && *accept) {
      ngi_slice parameter = take_part(&accept);
      if (ngi_starts_nocase(parameter, "q="))
        ngi_number_parse(ngi_slice_from(parameter, 2), &quality);
    }
    if (is_it)
      return quality >= 1 ? 1000 : quality > 0 ? (int)(quality * 1000) : 0;
  }
  return 0;
}
