#include "codec/service.h"

#include <string.h>

ngi_slice ngi_service_parent(ngi_slice service) {
  for (size_t len = service.len; len > 0 && service.data[len - 1] != ':'; len--)
    if (service.data[len - 1] == '.')
      return (ngi_slice){service.data, len - 1};
  return ngi_slice_of(NULL);
}

bool ngi_service_is_within(ngi_slice service, const char *general) {
  size_t len = strlen(general);
  return ngi_starts_nocase(service, general) &&
         (service.len == len ||
          (service.data[len] == '.' && !memchr(service.data + len, ':', service.len - len)));
}
