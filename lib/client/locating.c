#include "client/locating.h"

#include "codec/sip/sip_value.h"

enum { MAX_ASSERTED = NGI_CALLER_IDENTITIES - 1 };

static bool is_anonymous(const char *uri) {
  static const char *const users[] = {"anonymous", "unavailable", "unknown", "restricted"};
  static const char no_host[] = ".invalid";
  ngi_slice text = ngi_slice_of(uri), user = ngi_slice_from(text, strcspn(uri, ":"));
  ngi_sip_uri parts;
  if (!ngi_sip_read_uri(text, &parts))
    parts.user = ngi_slice_from(user, user.len != 0);
  size_t len = strlen(no_host);
  if (parts.host.len >= len &&
      ngi_slice_is_nocase(ngi_slice_from(parts.host, parts.host.len - len), no_host))
    return true;
  user = ngi_sip_split(parts.user, NULL);
  for (size_t i = 0; i < NGI_COUNT(users); i++)
    if (ngi_slice_is_nocase(user, users[i]))
      return true;
  return false;
}

static const char *identity_at(const ng112_call *call, size_t index) {
  if (index < MAX_ASSERTED)
    return index < call->asserted_count ? call->asserted[index] : NULL;
  return index == MAX_ASSERTED ? call->from : NULL;
}

const char *ngi_caller_identity(const ng112_call *call, size_t index) {
  const char *uri = identity_at(call, index);
  for (size_t i = 0; uri && i < index; i++)
    if (ngi_slice_is(ngi_slice_of(identity_at(call, i)), uri))
      return NULL;
  return uri && !is_anonymous(uri) ? uri : NULL;
}

bool ngi_is_http_uri(const char *uri) {
  return ngi_starts_nocase(ngi_slice_of(uri), "http:") ||
         ngi_starts_nocase(ngi_slice_of(uri), "https:");
}

ngi_slice ngi_presence_host(const char *uri) {
  ngi_slice text = ngi_slice_of(uri);
  ngi_sip_uri parts;
  if (!ngi_sip_read_uri(text, &parts) && ngi_starts_nocase(text, "pres:") && strchr(uri, '@')) {
    text = ngi_slice_of(strrchr(uri, '@') + 1);
    (void)ngi_sip_take_host(&text, &parts.host, &parts.port);
  }
  return parts.host;
}

const char *ngi_best_location_uri(const ng112_held *response) {
  for (size_t i = 0; i < response->uri_count; i++)
    if (ngi_is_http_uri(response->uris[i]))
      return response->uris[i];
  return response->uri_count ? response->uris[0] : NULL;
}

const char *ngi_held_plain_code(const ng112_held_result *result) {
  const char *code = result->error == NG112_ERR_REFUSED ? result->response->code : NULL;
  size_t letters = 0;
  while (code && ngi_is_alpha(code[letters]))
    letters++;
  return letters && !code[letters] ? code : NULL;
}
