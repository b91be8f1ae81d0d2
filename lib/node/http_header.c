#include "node/http.h"

#include <string.h>

#include "base/number.h"

const char *ngi_http_header(const ng112_header *headers, size_t count, const char *name) {
  for (size_t i = 0; i < count; i++)
    if (ngi_equal_nocase(headers[i].name, name))
      return headers[i].value;
  return NULL;
}

/* Up to the next of `stops`, which is skipped. */
static ngi_slice take_until(const char **text, const char *stops) {
  ngi_slice part = {*text, strcspn(*text, stops)};
  *text += part.len + ((*text)[part.len] != '\0');
  return ngi_trim(part);
}

int ngi_http_preference(const char *accept, const char *type) {
  while (accept && *accept) {
    bool is_it = ngi_slice_is_nocase(take_until(&accept, ",;"), type);
    double quality = 1;
    while (accept[-1] == ';' && *accept) {
      ngi_slice parameter = take_until(&accept, ",;");
      if (ngi_starts_nocase(parameter, "q="))
        ngi_number_parse(ngi_slice_from(parameter, 2), &quality);
    }
    if (is_it)
      return quality >= 1 ? 1000 : quality > 0 ? (int)(quality * 1000) : 0;
  }
  return 0;
}
