/* The names of headers, methods and statuses. */
#include "codec/sip/sip.h"

static const char *const names[NGI_H_COUNT] = {
    [NGI_H_OTHER] = "",
    [NGI_H_ACCEPT] = "Accept",
    [NGI_H_CALL_ID] = "Call-ID",
    [NGI_H_CALL_INFO] = "Call-Info",
    [NGI_H_CONTACT] = "Contact",
    [NGI_H_CONTENT_ID] = "Content-ID",
    [NGI_H_CONTENT_LENGTH] = "Content-Length",
    [NGI_H_CONTENT_TYPE] = "Content-Type",
    [NGI_H_CSEQ] = "CSeq",
    [NGI_H_EVENT] = "Event",
    [NGI_H_EXPIRES] = "Expires",
    [NGI_H_FROM] = "From",
    [NGI_H_GEOLOCATION] = "Geolocation",
    [NGI_H_GEOLOCATION_ROUTING] = "Geolocation-Routing",
    [NGI_H_MAX_FORWARDS] = "Max-Forwards",
    [NGI_H_P_ASSERTED_IDENTITY] = "P-Asserted-Identity",
    [NGI_H_P_PREFERRED_IDENTITY] = "P-Preferred-Identity",
    [NGI_H_PROXY_REQUIRE] = "Proxy-Require",
    [NGI_H_RECORD_ROUTE] = "Record-Route",
    [NGI_H_REQUIRE] = "Require",
    [NGI_H_ROUTE] = "Route",
    [NGI_H_SUBSCRIPTION_STATE] = "Subscription-State",
    [NGI_H_SUPPORTED] = "Supported",
    [NGI_H_TO] = "To",
    [NGI_H_VIA] = "Via",
};

/* Each row ends with NGI_H_OTHER. */
static const uint8_t by_length[][5] = {
    [2] = {NGI_H_TO},
    [3] = {NGI_H_VIA},
    [4] = {NGI_H_CSEQ, NGI_H_FROM},
    [5] = {NGI_H_EVENT, NGI_H_ROUTE},
    [6] = {NGI_H_ACCEPT},
    [7] = {NGI_H_CALL_ID, NGI_H_CONTACT, NGI_H_EXPIRES, NGI_H_REQUIRE},
    [9] = {NGI_H_CALL_INFO, NGI_H_SUPPORTED},
    [10] = {NGI_H_CONTENT_ID},
    [11] = {NGI_H_GEOLOCATION},
    [12] = {NGI_H_CONTENT_TYPE, NGI_H_MAX_FORWARDS, NGI_H_RECORD_ROUTE},
    [13] = {NGI_H_PROXY_REQUIRE},
    [14] = {NGI_H_CONTENT_LENGTH},
    [18] = {NGI_H_SUBSCRIPTION_STATE},
    [19] = {NGI_H_GEOLOCATION_ROUTING, NGI_H_P_ASSERTED_IDENTITY},
    [20] = {NGI_H_P_PREFERRED_IDENTITY},
};

ngi_slice ngi_sip_full_name(ngi_slice name) {
  static const char *const compact['z' + 1] = {['a'] = "Accept-Contact",
                                               ['b'] = "Referred-By",
                                               ['c'] = "Content-Type",
                                               ['d'] = "Request-Disposition",
                                               ['e'] = "Content-Encoding",
                                               ['f'] = "From",
                                               ['i'] = "Call-ID",
                                               ['j'] = "Reject-Contact",
                                               ['k'] = "Supported",
                                               ['l'] = "Content-Length",
                                               ['m'] = "Contact",
                                               ['o'] = "Event",
                                               ['r'] = "Refer-To",
                                               ['s'] = "Subject",
                                               ['t'] = "To",
                                               ['u'] = "Allow-Events",
                                               ['v'] = "Via",
                                               ['x'] = "Session-Expires",
                                               ['y'] = "Identity"};
  if (name.len != 1 || !ngi_is_alpha(name.data[0]))
    return name;
  const char *full = compact[(unsigned char)ngi_lower(name.data[0])];
  return full ? ngi_slice_of(full) : name;
}

static bool same_letters(const char *a, const char *b, size_t len) {
  if (len && ngi_lower(a[0]) != ngi_lower(b[0]))
    return false;
  if (!len || memcmp(a, b, len) == 0)
    return true;
  for (size_t i = 0; i < len; i++)
    if (a[i] != b[i] && ngi_lower(a[i]) != ngi_lower(b[i]))
      return false;
  return true;
}

ngi_sip_name ngi_sip_name_of(ngi_slice name) {
  name = ngi_sip_full_name(name);
  if (name.len >= NGI_COUNT(by_length))
    return NGI_H_OTHER;
  const uint8_t *known = by_length[name.len];
  while (*known && !same_letters(name.data, names[*known], name.len))
    known++;
  return (ngi_sip_name)*known;
}

bool ngi_sip_same_name(ngi_slice a, ngi_slice b) {
  a = ngi_sip_full_name(a);
  b = ngi_sip_full_name(b);
  return a.len == b.len && same_letters(a.data, b.data, a.len);
}

const char *ngi_sip_name_text(ngi_sip_name name) {
  return names[name];
}

ngi_sip_method ngi_sip_method_of(ngi_slice name) {
  static const char *const methods[] = {
      [NGI_ACK] = "ACK",           [NGI_BYE] = "BYE",
      [NGI_CANCEL] = "CANCEL",     [NGI_INFO] = "INFO",
      [NGI_INVITE] = "INVITE",     [NGI_MESSAGE] = "MESSAGE",
      [NGI_NOTIFY] = "NOTIFY",     [NGI_OPTIONS] = "OPTIONS",
      [NGI_REGISTER] = "REGISTER", [NGI_SUBSCRIBE] = "SUBSCRIBE",
      [NGI_UPDATE] = "UPDATE",
  };
  for (size_t i = NGI_ACK; name.len && i < NGI_COUNT(methods); i++)
    if (name.data[0] == methods[i][0] && ngi_slice_is(name, methods[i]))
      return (ngi_sip_method)i;
  return NGI_OTHER_METHOD;
}

const char *ngi_sip_phrase(int status) {
  static const struct {
    int status;
    const char *phrase;
  } phrases[] = {
      {100, "Trying"},
      {180, "Ringing"},
      {181, "Call Is Being Forwarded"},
      {182, "Queued"},
      {183, "Session Progress"},
      {200, "OK"},
      {202, "Accepted"},
      {300, "Multiple Choices"},
      {301, "Moved Permanently"},
      {302, "Moved Temporarily"},
      {305, "Use Proxy"},
      {380, "Alternative Service"},
      {400, "Bad Request"},
      {401, "Unauthorized"},
      {402, "Payment Required"},
      {403, "Forbidden"},
      {404, "Not Found"},
      {405, "Method Not Allowed"},
      {406, "Not Acceptable"},
      {407, "Proxy Authentication Required"},
      {408, "Request Timeout"},
      {410, "Gone"},
      {413, "Request Entity Too Large"},
      {414, "Request-URI Too Long"},
      {415, "Unsupported Media Type"},
      {416, "Unsupported URI Scheme"},
      {420, "Bad Extension"},
      {421, "Extension Required"},
      {423, "Interval Too Brief"},
      {424, "Bad Location Information"},
      {480, "Temporarily Unavailable"},
      {481, "Call/Transaction Does Not Exist"},
      {482, "Loop Detected"},
      {483, "Too Many Hops"},
      {484, "Address Incomplete"},
      {485, "Ambiguous"},
      {486, "Busy Here"},
      {487, "Request Terminated"},
      {488, "Not Acceptable Here"},
      {489, "Bad Event"},
      {491, "Request Pending"},
      {493, "Undecipherable"},
      {500, "Server Internal Error"},
      {501, "Not Implemented"},
      {502, "Bad Gateway"},
      {503, "Service Unavailable"},
      {504, "Server Time-out"},
      {505, "Version Not Supported"},
      {513, "Message Too Large"},
      {600, "Busy Everywhere"},
      {603, "Decline"},
      {604, "Does Not Exist Anywhere"},
      {606, "Not Acceptable"},
  };
  static const char *const classes[] = {"Provisional",     "Success",        "Redirection",
                                        "Request Failure", "Server Failure", "Global Failure"};
  for (size_t i = 0; i < NGI_COUNT(phrases); i++)
    if (phrases[i].status == status)
      return phrases[i].phrase;
  return status >= 100 && status <= 699 ? classes[status / 100 - 1] : "Unknown";
}
