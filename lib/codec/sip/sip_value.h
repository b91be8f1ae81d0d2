/* The grammar of single header values. Results are slices of the input, still escaped or quoted.
 * A tag, branch, user or display name that is not there has no data. */
#ifndef NGI_CODEC_SIP_SIP_VALUE_H
#define NGI_CODEC_SIP_SIP_VALUE_H

#include "base/buffer.h"
#include "base/text.h"

/* A name-addr or addr-spec. `parameters` start at their first semicolon, here and below. */
typedef struct ngi_sip_address {
  ngi_slice display, uri, parameters;
} ngi_sip_address;

typedef struct ngi_sip_via {
  ngi_slice transport, host, parameters, branch; /* an IPv6 host is without brackets */
  uint16_t port;                                 /* 0: none */
} ngi_sip_via;

typedef struct ngi_sip_uri {
  bool is_secure;
  ngi_slice user, host, parameters, headers; /* an IPv6 host is without brackets */
  ngi_slice password;
  uint16_t port; /* 0: none */
} ngi_sip_uri;

/* Takes the next value off a comma-separated list, minding quotes and angle brackets. */
bool ngi_sip_next_value(ngi_slice *list, ngi_slice *value);

bool ngi_sip_read_address(ngi_slice value, ngi_sip_address *address);
bool ngi_sip_read_via(ngi_slice value, ngi_sip_via *via);
/* Only sip: and sips:. One that passes can be written between angle brackets as it is. */
bool ngi_sip_read_uri(ngi_slice text, ngi_sip_uri *uri);
/* Whether it is a SIP URI with the parameter lr. */
bool ngi_sip_is_loose(ngi_slice uri);
/* What a Route adds to the URI: ";lr", or nothing if it has that. */
const char *ngi_sip_missing_lr(ngi_slice uri);
/* Digits; a larger number gives UINT32_MAX. */
bool ngi_sip_read_number(ngi_slice text, uint32_t *number);
void ngi_sip_add_number(ngi_buffer *out, uint64_t number);
/* Splits a value such as "presence;id=1" or "text/plain; charset=utf-8"; gives the first piece. */
ngi_slice ngi_sip_split(ngi_slice value, ngi_slice *parameters);

/* Takes the next one off the front. Its value is without quotes, and empty if it has none. */
bool ngi_sip_next_parameter(ngi_slice *parameters, ngi_slice *name, ngi_slice *value);
/* The same value by name, in any letter case; data is NULL if it is not there. */
ngi_slice ngi_sip_parameter(ngi_slice parameters, const char *name);

/* By RFC 3261 section 19.1.4. Other schemes are compared as text. */
bool ngi_sip_uris_equal(ngi_slice a, ngi_slice b);
/* Appends a form for use as a key: "user@host:port", unescaped, the host in lower case, with no
 * scheme or parameters. False unless it is a SIP URI. */
bool ngi_sip_add_uri_key(ngi_buffer *key, ngi_slice uri);

/* A scheme, a colon and more, which can be written between angle brackets as it is. */
bool ngi_sip_is_uri(ngi_slice text);

static inline bool ngi_sip_is_blank(char c) {
  return c == ' ' || c == '\t';
}

static inline bool ngi_sip_is_control(char c) {
  return ((unsigned char)c < ' ' && c != '\t') || c == 0x7F;
}

/* The place of the first `c`, or the length. */
static inline size_t ngi_sip_find(ngi_slice text, char c) {
  const char *found = text.len ? memchr(text.data, c, text.len) : NULL;
  return found ? (size_t)(found - text.data) : text.len;
}

/* What a character may stand in. One that may stand in a later kind may in the earlier ones too. */
typedef enum ngi_sip_class { NGI_SIP_URI = '1', NGI_SIP_TOKEN, NGI_SIP_HOST } ngi_sip_class;

extern const char ngi_sip_classes[256];

/* How many characters at the front may stand in that. */
static inline size_t ngi_sip_run_len(ngi_slice text, ngi_sip_class kind) {
  size_t len = 0;
  while (len < text.len && ngi_sip_classes[(unsigned char)text.data[len]] >= (char)kind)
    len++;
  return len;
}

/* Takes all up to the first `c`, and that, off the front. */
ngi_slice ngi_sip_take_until(ngi_slice *text, char c);
/* Takes a host and any port off the front. */
bool ngi_sip_take_host(ngi_slice *text, ngi_slice *host, uint16_t *port);
/* Takes a token, which may be empty, off the front. */
static inline ngi_slice ngi_sip_take_token(ngi_slice *text) {
  ngi_slice token = {text->data, ngi_sip_run_len(*text, NGI_SIP_TOKEN)};
  if (token.len)
    *text = ngi_slice_from(*text, token.len);
  return token;
}

bool ngi_sip_is_token(ngi_slice text);
bool ngi_sip_same_text(ngi_slice a, ngi_slice b);

/* Whether it can stand in a header: no control character but the tab. */
bool ngi_sip_is_clean(ngi_slice text);

#endif
