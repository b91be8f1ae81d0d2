/* What ${...} stands for in a script:
 *
 *   ${#}       the number of the step, for branches and ids that are new
 *   ${%03}     a byte
 *   ${=pidf}   one of the texts below, which keeps scripts short
 *   ${=digest} the answer to the latest challenge, for the ESRP's account
 *   ${TEXT}    the word after TEXT in the latest message of the node's that has TEXT. Each ^ before
 *              TEXT passes over one such place. */
#include <stdarg.h>
#include <stdio.h>

#include <openssl/evp.h>

#include "fuzz/script.h"

#define CIRCLE \
  "<Circle xmlns='http://www.opengis.net/pidflo/1.0' srsName='urn:ogc:def:crs:EPSG::4326'>" \
  "<pos xmlns='http://www.opengis.net/gml'>48.5 2.5</pos>" \
  "<radius uom='urn:ogc:def:uom:EPSG::9001'>50</radius></Circle>"
#define PIDF_START \
  "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:anna@example.org'><tuple id='a'>" \
  "<status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>"
#define PIDF_END \
  "</location-info><usage-rules/></geopriv></status>" \
  "<timestamp>2026-02-07T18:15:30Z</timestamp></tuple></presence>"

static const struct {
  const char *name, *text;
} texts[] = {{"circle", CIRCLE},
             {"pidf", PIDF_START CIRCLE PIDF_END},
             {"pidf-start", PIDF_START},
             {"pidf-end", PIDF_END},
             {"civic", "<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'>"
                       "<country>FR</country><A3>Paris</A3></civicAddress>"},
             {"held", "xmlns='urn:ietf:params:xml:ns:geopriv:held'"},
             {"lost", "xmlns='urn:ietf:params:xml:ns:lost1'"},
             {"device", "<device xmlns='urn:ietf:params:xml:ns:geopriv:held:id'>"
                        "<uri>tel:+33639980001</uri></device>"},
             {"sdp", "v=0\r\no=- 1 1 IN IP4 192.0.2.7\r\ns=-\r\nc=IN IP4 192.0.2.7\r\nt=0 0\r\n"
                     "m=audio 7078 RTP/AVP 8 0\r\n"}};

void text_clear(text *to) {
  to->len = 0;
  to->data[0] = '\0';
}

void text_add(text *to, const void *bytes, size_t len) {
  if (len > MAX_TEXT - to->len)
    len = MAX_TEXT - to->len;
  memcpy(to->data + to->len, bytes, len);
  to->len += len;
  to->data[to->len] = '\0';
}

void text_format(text *to, const char *pattern, ...) {
  va_list arguments;
  va_start(arguments, pattern);
  // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized)
  vsnprintf(to->data + to->len, sizeof to->data - to->len, pattern, arguments);
  va_end(arguments);
  to->len += strlen(to->data + to->len);
}

static void add_echo(text *to, const char *before) {
  size_t passes = strspn(before, "^");
  before += passes;
  for (size_t age = 0; *before && host_sent(age); age++) {
    for (const char *at = host_sent(age)->bytes; (at = strstr(at, before));) {
      at += strlen(before);
      if (!passes--) {
        text_add(to, at, strcspn(at, " \r\n\"'<>;,"));
        return;
      }
    }
  }
}

static void add_md5(text *to, const char *of) {
  uint8_t digest[16];
  require(EVP_Digest(of, strlen(of), digest, NULL, EVP_md5(), NULL));
  for (size_t i = 0; i < sizeof digest; i++)
    text_format(to, "%02x", digest[i]);
}

static void add_digest(text *to) {
  static text joined;
  text_clear(&joined);
  add_md5(&joined, "desk:node.example:secret");
  text_format(&joined, ":");
  add_echo(&joined, " nonce=\"");
  text_format(&joined, ":00000001:c:auth:");
  add_md5(&joined, "REGISTER:sip:node.example");
  add_md5(to, joined.data);
}

static void add_meaning(text *to, const char *name) {
  if (*name == '#') {
    text_format(to, "%u", (unsigned)host.serial);
  } else if (*name == '%') {
    text_add(to, &(uint8_t){(uint8_t)strtoul(name + 1, NULL, 16)}, 1);
  } else if (strcmp(name, "=digest") == 0) {
    add_digest(to);
  } else if (*name == '=') {
    for (size_t i = 0; i < COUNT(texts); i++)
      if (strcmp(name + 1, texts[i].name) == 0)
        text_format(to, "%s", texts[i].text);
  } else {
    add_echo(to, name);
  }
}

void expand(text *to, const char *bytes, size_t len) {
  const char *end = bytes + len, *mark;
  while ((mark = memchr(bytes, '$', (size_t)(end - bytes)))) {
    char name[64] = "";
    const char *close = memchr(mark, '}', (size_t)(end - mark));
    bool is_name = close && mark[1] == '{' && (size_t)(close - mark) < sizeof name;
    text_add(to, bytes, (size_t)(mark - bytes) + !is_name);
    if (is_name)
      add_meaning(to, memcpy(name, mark + 2, (size_t)(close - mark) - 2));
    bytes = is_name ? close + 1 : mark + 1;
  }
  text_add(to, bytes, (size_t)(end - bytes));
}
