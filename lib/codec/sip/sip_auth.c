#include "codec/sip/sip_auth.h"

static const char *const algorithm_names[] = {"MD5", "SHA-256", "AKAv1-MD5"};

/* Reading */

static const char *unquoted(ngi_arena *arena, ngi_slice value) {
  char *text = ngi_arena_text(arena, value.data, value.len);
  if (!text || *text != '"')
    return text;
  size_t len = 0, at = 1;
  for (; at < value.len && value.data[at] != '"'; at++) {
    at += value.data[at] == '\\' && at + 1 < value.len;
    text[len++] = value.data[at];
  }
  text[len] = '\0';
  return at + 1 == value.len ? text : NULL;
}

static bool read_algorithm(const char *name, ngi_auth *auth) {
  size_t i = 0;
  while (name && i < NGI_COUNT(algorithm_names) && !ngi_equal_nocase(name, algorithm_names[i]))
    i++;
  auth->algorithm = (ngi_auth_algorithm)(i % NGI_COUNT(algorithm_names));
  return i < NGI_COUNT(algorithm_names);
}

static bool read_qop(const char *options, ngi_auth *auth) {
  for (ngi_slice list = ngi_slice_of(options), option; ngi_sip_next_value(&list, &option);)
    auth->has_qop |= ngi_slice_is_nocase(option, "auth");
  return auth->has_qop || !options;
}

static bool read_auth(ngi_arena *arena, const char *value, ngi_auth *auth) {
  const char *algorithm = NULL, *qop = NULL, *stale = NULL;
  const struct {
    const char *name, **text;
  } known[] = {
      {"realm", &auth->realm},       {"nonce", &auth->nonce}, {"opaque", &auth->opaque},
      {"username", &auth->username}, {"uri", &auth->uri},     {"response", &auth->response},
      {"cnonce", &auth->cnonce},     {"nc", &auth->nc},       {"auts", &auth->auts},
      {"algorithm", &algorithm},     {"qop", &qop},           {"stale", &stale}};
  *auth = (ngi_auth){0};
  ngi_slice rest = ngi_slice_of(value);
  if (!ngi_sip_is_clean(rest) || !ngi_slice_is_nocase(ngi_next_word(&rest), "Digest"))
    return false;
  for (ngi_slice pair; ngi_sip_next_value(&rest, &pair);) {
    size_t equals = ngi_sip_find(pair, '='), i = 0;
    ngi_slice name = ngi_trim((ngi_slice){pair.data, equals});
    while (i < NGI_COUNT(known) && !ngi_slice_is_nocase(name, known[i].name))
      i++;
    if (i == NGI_COUNT(known))
      continue;
    if (*known[i].text || equals == pair.len ||
        !(*known[i].text = unquoted(arena, ngi_trim(ngi_slice_from(pair, equals + 1)))))
      return false;
  }
  auth->is_stale = ngi_equal_nocase(stale, "true");
  return auth->realm && auth->nonce && read_algorithm(algorithm, auth) && read_qop(qop, auth);
}

bool ngi_auth_read_challenge(ngi_arena *arena, const char *value, ngi_auth *challenge) {
  ngi_auth all;
  if (!read_auth(arena, value, &all))
    return false;
  *challenge = (ngi_auth){.algorithm = all.algorithm,
                          .realm = all.realm,
                          .nonce = all.nonce,
                          .opaque = all.opaque,
                          .has_qop = all.has_qop,
                          .is_stale = all.is_stale};
  return true;
}

static bool is_count(const char *nc) {
  return nc && strlen(nc) == 8 && strspn(nc, "0123456789abcdefABCDEF") == 8;
}

bool ngi_auth_read_credentials(ngi_arena *arena, const char *value, ngi_auth *credentials) {
  return read_auth(arena, value, credentials) && credentials->username && credentials->uri &&
         credentials->response &&
         (!credentials->has_qop || (credentials->cnonce && is_count(credentials->nc)));
}

/* Writing */

static void add_quoted(ngi_buffer *out, const char *before, const char *text) {
  if (!text)
    return;
  ngi_buffer_add_text(out, before);
  ngi_buffer_add_text(out, "=\"");
  for (; *text; text++) {
    ngi_buffer_add(out, "\\", *text == '"' || *text == '\\');
    ngi_sip_add_clean(out, (ngi_slice){text, 1});
  }
  ngi_buffer_add_char(out, '"');
}

static void add_shared(ngi_buffer *out, const char *before, const ngi_auth *auth) {
  add_quoted(out, before, auth->realm);
  add_quoted(out, ", nonce", auth->nonce);
  add_quoted(out, ", opaque", auth->opaque);
  ngi_buffer_add_text(out, ", algorithm=");
  ngi_buffer_add_text(out, algorithm_names[auth->algorithm]);
}

void ngi_auth_add_challenge(ngi_buffer *out, const char *name, const ngi_auth *challenge) {
  ngi_buffer_add_text(out, name);
  add_shared(out, ": Digest realm", challenge);
  ngi_buffer_add_text(out, challenge->has_qop ? ", qop=\"auth\"" : "");
  ngi_buffer_add_text(out, challenge->is_stale ? ", stale=true\r\n" : "\r\n");
}

void ngi_auth_add_credentials(ngi_buffer *out, const char *name, const ngi_auth *credentials) {
  ngi_buffer_add_text(out, name);
  add_quoted(out, ": Digest username", credentials->username);
  add_shared(out, ", realm", credentials);
  add_quoted(out, ", uri", credentials->uri);
  add_quoted(out, ", response", credentials->response);
  add_quoted(out, ", auts", credentials->auts);
  if (credentials->has_qop) {
    add_quoted(out, ", qop=auth, cnonce", credentials->cnonce);
    ngi_buffer_add_text(out, ", nc=");
    ngi_sip_add_clean(out, ngi_slice_of(credentials->nc));
  }
  ngi_buffer_add_text(out, "\r\n");
}

/* The digest (RFC 2617 section 3.2.2) */

bool ngi_auth_compute(const ngi_auth *credentials, const char *method, ngi_slice password,
                      ngi_hash_text *response) {
  ngi_hash_kind kind = credentials->algorithm == NGI_AUTH_SHA_256 ? NGI_SHA_256 : NGI_MD5;
  const ngi_slice a1[] = {ngi_slice_of(credentials->username), ngi_slice_of(credentials->realm),
                          password};
  const ngi_slice a2[] = {ngi_slice_of(method), ngi_slice_of(credentials->uri)};
  ngi_hash_text ha1, ha2;
  bool is_done = ngi_hash_joined(kind, a1, NGI_COUNT(a1), &ha1) &&
                 ngi_hash_joined(kind, a2, NGI_COUNT(a2), &ha2);
  if (is_done) {
    ngi_slice all[6] = {ngi_slice_of(ha1.text), ngi_slice_of(credentials->nonce),
                        ngi_slice_of(credentials->nc), ngi_slice_of(credentials->cnonce),
                        ngi_slice_of("auth")};
    size_t last = credentials->has_qop ? 5 : 2;
    all[last] = ngi_slice_of(ha2.text);
    is_done = ngi_hash_joined(kind, all, last + 1, response);
  }
  ngi_wipe(&ha1, sizeof ha1);
  return is_done;
}

bool ngi_auth_verify(const ngi_auth *credentials, const char *method, ngi_slice password) {
  ngi_hash_text right, given;
  size_t len = strlen(credentials->response);
  if (!ngi_auth_compute(credentials, method, password, &right) || len != strlen(right.text))
    return false;
  memcpy(given.text, credentials->response, len + 1);
  ngi_lower_all(given.text);
  return ngi_secrets_equal(given.text, right.text, len);
}
