#include "client/http_redirect.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/datetime.h"

/* 304 to 306 name no other place for the resource. */
bool ngi_is_redirect(const ng112_http_response *http) {
  return http->status / 100 == 3 && (http->status < 304 || http->status > 306);
}

static ngi_slice header_of(const ng112_http_response *http, const char *name) {
  return ngi_trim(ngi_slice_of(ngi_http_header(http->headers, http->header_count, name)));
}

/* The length of `base` up to the last slash before `end`, but not before its path. */
static size_t folder_end(const char *base, size_t path, size_t end) {
  while (end > path && base[--end] != '/')
    ;
  return end;
}

/* RFC 3986 section 5.2. Dot segments count only at the start of the reference. */
static const char *resolve(ngi_arena *arena, const char *base, ngi_slice reference) {
  size_t scheme = strcspn(base, ":") + 1, path = scheme + 2 + strcspn(base + scheme + 2, "/?#");
  size_t kept = strcspn(base, "?#");
  const char *slash = "";
  if (reference.data[strcspn(reference.data, ":/?#")] == ':') {
    kept = 0;
  } else if (reference.data[0] == '/') {
    kept = ngi_starts_nocase(reference, "//") ? scheme : path;
  } else if (reference.data[0] == '#') {
    kept = strcspn(base, "#");
  } else if (reference.data[0] != '?') {
    slash = "/";
    kept = folder_end(base, path, kept);
    for (bool up;
         (up = ngi_starts_nocase(reference, "../")) || ngi_starts_nocase(reference, "./");) {
      kept = up ? folder_end(base, path, kept) : kept;
      reference = ngi_slice_from(reference, up ? 3 : 2);
    }
  }
  size_t size = kept + reference.len + 2;
  char *url = ngi_arena_alloc(arena, size);
  if (url)
    snprintf(url, size, "%.*s%s%.*s", (int)kept, base, slash, (int)reference.len, reference.data);
  return url;
}

static bool is_secure(const char *url) {
  return ngi_starts_nocase(ngi_slice_of(url), "https:");
}

int ngi_redirect_follow(ng112_node *node, ngi_arena *arena, const ng112_http_response *http,
                        const char **url) {
  ng112_context *context = node->context;
  ngi_slice location = header_of(http, "Location");
  if (!location.len)
    return ngi_fail(context, NG112_ERR_PEER, "the answer is HTTP %ld with no Location",
                    (long)http->status);
  const char *target = resolve(arena, *url, location);
  if (!target)
    return ngi_fail_nomem(context);
  if (ngi_check_url(NULL, target))
    return ngi_fail(context, NG112_ERR_PEER, "the redirect names no http or https URL");
  if (is_secure(*url) && !is_secure(target))
    return ngi_fail(context, NG112_ERR_POLICY, "redirected from https to http");
  int error = ngi_node_check_fetch(node, target);
  if (error)
    return ngi_fail(context, error, "redirected, but %s", context->error);
  *url = target;
  return 0;
}

/* Sun, 06 Nov 1994 08:49:37 GMT */
static bool parse_http_date(ngi_slice text, ng112_time *time) {
  static const char months[] = "JanFebMarAprMayJunJulAugSepOctNovDec";
  if (text.len != 29 || !ngi_slice_is(ngi_slice_from(text, 25), " GMT"))
    return false;
  int month = 0;
  while (month < 12 && memcmp(text.data + 8, &months[3 * (size_t)month], 3) != 0)
    month++;
  char iso[NGI_TIME_SIZE];
  snprintf(iso, sizeof iso, "%.4s-%02d-%.2sT%.8sZ", text.data + 12, month + 1, text.data + 5,
           text.data + 17);
  return ngi_time_parse(ngi_slice_of(iso), time) == NGI_TIME_STRICT;
}

ng112_ticks ngi_redirect_delay(ng112_node *node, const ng112_http_response *http) {
  ngi_slice text = header_of(http, "Retry-After");
  if (text.len && strspn(text.data, "0123456789") == text.len) {
    unsigned long long seconds = strtoull(text.data, NULL, 10);
    return (ng112_ticks)(seconds < UINT32_MAX ? seconds : UINT32_MAX) * NGI_SECOND;
  }
  ng112_time then, now = ngi_node_utc(node);
  return parse_http_date(text, &then) && ngi_time_in_range(now) && then > now ? then - now : 0;
}
