#include "common/identity.h"

#include <stdbool.h>
#include <string.h>
#include <strings.h>

static bool make_tel_uri(const char *number, tel_uri *uri) {
  *uri = (tel_uri){"tel:"};
  size_t at = strlen(uri->text), len = strlen(number);
  if (strspn(number, "+0123456789 -.()") != len || at + len >= sizeof uri->text)
    return false;
  for (; *number; number++)
    if (*number != ' ')
      uri->text[at++] = *number;
  return true;
}

ng112_identity identity_of(const char *text, tel_uri *room) {
  ng112_identity identity = {.size = sizeof identity, .type = NG112_IDENTITY_URI};
  const char *name;
  for (; (name = ng112_identity_type_name(identity.type)); identity.type++) {
    size_t len = strlen(name);
    if (strncasecmp(text, name, len) == 0 && text[len] == ':') {
      identity.value = text + len + 1;
      return identity;
    }
  }
  identity.type = NG112_IDENTITY_URI;
  identity.value = make_tel_uri(text, room) ? room->text : text;
  return identity;
}
