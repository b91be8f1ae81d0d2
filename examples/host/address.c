#include "host/address.h"

#include "common/options.h"

#include <curl/curl.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

static bool set_endpoint(struct endpoint *endpoint, const char *host, size_t len,
                         const char *port) {
  if (len > 2 && host[0] == '[' && host[len - 1] == ']') {
    host++;
    len -= 2;
  } else if (strcspn(host, ":[]") < len) {
    return false;
  }
  long number;
  if (!len || len >= sizeof endpoint->host || !option_number(port, 0, 65535, &number))
    return false;
  *endpoint = (struct endpoint){.port = (unsigned)number};
  memcpy(endpoint->host, host, len);
  return true;
}

bool parse_address(const char *text, struct endpoint *endpoint) {
  const char *colon = strrchr(text, ':');
  return colon && set_endpoint(endpoint, text, (size_t)(colon - text), colon + 1);
}

bool parse_host(const char *text, struct endpoint *endpoint) {
  return parse_address(text, endpoint) || set_endpoint(endpoint, text, strlen(text), "0");
}

bool name_fits(const char *pattern, const char *name) {
  if (pattern[0] != '*')
    return strcasecmp(pattern, name) == 0;
  size_t len = strlen(name), end_len = strlen(pattern + 1);
  return len > end_len && strcasecmp(name + len - end_len, pattern + 1) == 0;
}

bool parse_url(const char *text, struct endpoint *endpoint) {
  char *scheme = NULL;
  char *host = NULL;
  char *port = NULL;
  CURLU *url = curl_url();
  bool valid = url && !curl_url_set(url, CURLUPART_URL, text, 0) &&
               !curl_url_get(url, CURLUPART_SCHEME, &scheme, 0) &&
               !curl_url_get(url, CURLUPART_HOST, &host, 0) &&
               !curl_url_get(url, CURLUPART_PORT, &port, CURLU_DEFAULT_PORT) &&
               set_endpoint(endpoint, host, strlen(host), port);
  if (valid) {
    endpoint->secure = strcmp(scheme, "https") == 0;
    valid = endpoint->secure || strcmp(scheme, "http") == 0;
  }
  curl_free(scheme);
  curl_free(host);
  curl_free(port);
  curl_url_cleanup(url);
  return valid;
}

bool is_element_name(const char *name) {
  const char *last = strrchr(name, '.');
  size_t len = strlen(name);
  return last && len < MAX_NAME_SIZE && strspn(name, LETTERS_AND_DIGITS "-.") == len &&
         name[0] != '.' && !strstr(name, "..") && last[1] && !strchr(last, '-');
}

void default_name(const char *role, unsigned port, char name[MAX_NAME_SIZE]) {
  if (port)
    snprintf(name, MAX_NAME_SIZE, "%s-%u.localdomain", role, port);
  else
    snprintf(name, MAX_NAME_SIZE, "%s.localdomain", role);
}
