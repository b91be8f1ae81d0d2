/* The XML namespaces that the codecs know. */
#ifndef NGI_BASE_XML_NS_H
#define NGI_BASE_XML_NS_H

#include <stdbool.h>

#include "base/text.h"

typedef enum ngi_ns {
  NGI_NS_NONE,
  NGI_NS_FOREIGN,
  NGI_NS_XML,
  NGI_NS_XSI,
  NGI_NS_LOST,
  NGI_NS_HELD,
  NGI_NS_HELD_ID,
  NGI_NS_GML,
  NGI_NS_SHAPE,
  NGI_NS_PIDF,
  NGI_NS_DATA_MODEL,
  NGI_NS_GEOPRIV,
  NGI_NS_POLICY,
  NGI_NS_CIVIC,
  NGI_NS_CIVIC_EXT,
  NGI_NS_CONFIDENCE,
  NGI_NS_DYNAMIC,
  NGI_NS_CALL_DATA,
  NGI_NS_PROVIDER_INFO,
  NGI_NS_SERVICE_INFO,
  NGI_NS_DEVICE_INFO,
  NGI_NS_SUBSCRIBER_INFO,
  NGI_NS_COMMENT,
  NGI_NS_VCARD,
  NGI_NS_PEMEA,
  NGI_NS_COUNT
} ngi_ns;

const char *ngi_ns_uri(ngi_ns ns);
const char *ngi_ns_prefix(ngi_ns ns);

/* Also knows older and misspelt forms, for which it clears `exact`. */
ngi_ns ngi_ns_find(const char *uri, bool *exact);

#endif
