/* What notifier and subscriber both read (RFC 6665 section 8). */
#ifndef NGI_NODE_SIP_EVENT_H
#define NGI_NODE_SIP_EVENT_H

#include "codec/sip/sip.h"

enum { NGI_USUAL_EXPIRES_S = 3600 };

/* The value of an Event header. `id` is empty if it has none. */
typedef struct ngi_event {
  ngi_slice package, id;
} ngi_event;

static inline ngi_event ngi_event_read(ngi_slice value) {
  ngi_slice parameters, package = ngi_sip_split(value, &parameters);
  return (ngi_event){package, ngi_sip_parameter(parameters, "id")};
}

static inline bool ngi_event_is_presence(ngi_slice value) {
  return ngi_slice_is_nocase(ngi_event_read(value).package, "presence");
}

/* The number that starts a header such as Retry-After, or `otherwise`. */
static inline uint32_t ngi_sip_seconds(const ngi_sip *sip, const char *name, uint32_t otherwise) {
  ngi_slice value = ngi_slice_of(ng112_sip_header(&sip->view, name, 0));
  uint32_t seconds;
  return value.len && ngi_sip_read_number(ngi_sip_take_token(&value), &seconds) ? seconds
                                                                                : otherwise;
}

#endif
