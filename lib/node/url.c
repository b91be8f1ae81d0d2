#include "node/http.h"

#include <string.h>

#include "codec/record/syntax.h"

ngi_slice ngi_url_host(const char *url) {
  const char *start = strstr(url, "://");
  if (!start)
    return ngi_slice_of(NULL);
  ngi_slice host = {start + 3, strcspn(start + 3, "/?#")};
  for (const char *at; (at = memchr(host.data, '@', host.len));)
    host = ngi_slice_from(host, (size_t)(at + 1 - host.data));
  bool is_ipv6 = host.len && host.data[0] == '[';
  const char *end = memchr(host.data, is_ipv6 ? ']' : ':', host.len);
  if (end || is_ipv6)
    host.len = end ? (size_t)(end - host.data) + is_ipv6 : 0;
  return host;
}

int ngi_check_server_name(ng112_context *context, const char *whose, const char *name) {
  if (name && ngi_server_name_syntax.is_valid(name))
    return 0;
  return ngi_fail(context, NG112_ERR_INVALID, "the %s's name \"%.80s\" is not %s", whose,
                  name ? name : "", ngi_server_name_syntax.what);
}

int ngi_check_url(ng112_context *context, const char *url) {
  ngi_slice text = ngi_slice_of(url);
  bool ok = (ngi_starts_nocase(text, "http://") || ngi_starts_nocase(text, "https://")) &&
            ngi_url_host(url).len;
  for (size_t i = 0; ok && i < text.len; i++)
    ok = text.data[i] > ' ' && text.data[i] <= '~' && text.data[i] != '\\';
  return ok ? 0
            : ngi_fail(context, NG112_ERR_INVALID, "\"%.*s\" is not an http or https URL",
                       NGI_QUOTE(text));
}
