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

/* Whether nothing but a port, which may be empty, follows the host. */
static bool has_sound_port(ngi_slice host) {
  const char *at = host.data + host.len;
  long port = 0;
  if (*at == ':')
    while (ngi_is_digit(*++at) && port <= UINT16_MAX)
      port = port * 10 + (*at - '0');
  return port <= UINT16_MAX && !strcspn(at, "/?#");
}

int ngi_check_url(ng112_context *context, const char *url) {
  ngi_slice text = ngi_slice_of(url);
  bool ok = (ngi_starts_nocase(text, "http://") || ngi_starts_nocase(text, "https://")) &&
            ngi_url_host(url).len && has_sound_port(ngi_url_host(url));
  for (size_t i = 0; ok && i < text.len; i++)
    ok = text.data[i] > ' ' && text.data[i] <= '~' && text.data[i] != '\\';
  return ok ? 0
            : ngi_fail(context, NG112_ERR_INVALID, "\"%.*s\" is not an http or https URL",
                       NGI_QUOTE(text));
}

/* Empty for the scheme's default. */
static ngi_slice port_of(const char *url) {
  ngi_slice host = ngi_url_host(url);
  const char *after = host.data + host.len;
  ngi_slice port = {after, strcspn(after, "/?#")};
  bool is_secure = ngi_starts_nocase(ngi_slice_of(url), "https");
  return ngi_slice_is(port, is_secure ? ":443" : ":80") ? ngi_slice_of(NULL) : port;
}

static bool slices_match(ngi_slice a, ngi_slice b) {
  for (size_t i = 0; a.len == b.len && i < a.len; i++)
    if (ngi_lower(a.data[i]) != ngi_lower(b.data[i]))
      return false;
  return a.len == b.len;
}

bool ngi_url_is_at(const char *url, const char *peer_url) {
  size_t scheme_len = strcspn(url, ":");
  return slices_match((ngi_slice){url, scheme_len},
                      (ngi_slice){peer_url, strcspn(peer_url, ":")}) &&
         ngi_url_host(url).data == url + scheme_len + strlen("://") &&
         slices_match(ngi_url_host(url), ngi_url_host(peer_url)) &&
         slices_match(port_of(url), port_of(peer_url));
}

ngi_slice ngi_url_parameter(const char *target, const char *name) {
  size_t len = strlen(name);
  for (const char *at = strchr(target, '?'); at; at = strchr(at + 1, '&'))
    if (ngi_starts_nocase(ngi_slice_of(at + 1), name) && at[1 + len] == '=')
      return (ngi_slice){at + 2 + len, strcspn(at + 2 + len, "&")};
  return (ngi_slice){NULL, 0};
}
