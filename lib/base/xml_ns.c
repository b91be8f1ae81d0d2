#include "base/xml_ns.h"

#include <string.h>

#include "base/memory.h"

#define IETF "urn:ietf:params:xml:ns:"

static const struct {
  const char *prefix, *uri;
} known[NGI_NS_COUNT] = {
    [NGI_NS_NONE] = {"", ""},
    [NGI_NS_FOREIGN] = {"", ""},
    [NGI_NS_XML] = {"xml", "http://www.w3.org/XML/1998/namespace"},
    [NGI_NS_XSI] = {"xsi", "http://www.w3.org/2001/XMLSchema-instance"},
    [NGI_NS_LOST] = {"lost", IETF "lost1"},
    [NGI_NS_HELD] = {"held", IETF "geopriv:held"},
    [NGI_NS_HELD_ID] = {"id", IETF "geopriv:held:id"},
    [NGI_NS_GML] = {"gml", "http://www.opengis.net/gml"},
    [NGI_NS_SHAPE] = {"gs", "http://www.opengis.net/pidflo/1.0"},
    [NGI_NS_PIDF] = {"pidf", IETF "pidf"},
    [NGI_NS_DATA_MODEL] = {"dm", IETF "pidf:data-model"},
    [NGI_NS_GEOPRIV] = {"gp", IETF "pidf:geopriv10"},
    [NGI_NS_POLICY] = {"gbp", IETF "pidf:geopriv10:basicPolicy"},
    [NGI_NS_CIVIC] = {"ca", IETF "pidf:geopriv10:civicAddr"},
    [NGI_NS_CIVIC_EXT] = {"cae", IETF "pidf:geopriv10:civicAddr:ext"},
    [NGI_NS_CONFIDENCE] = {"con", IETF "geopriv:conf"},
    [NGI_NS_DYNAMIC] = {"dyn", IETF "pidf:geopriv10:dynamic"},
    [NGI_NS_CALL_DATA] = {"ecd", IETF "EmergencyCallData"},
    [NGI_NS_PROVIDER_INFO] = {"pi", IETF "EmergencyCallData:ProviderInfo"},
    [NGI_NS_SERVICE_INFO] = {"svc", IETF "EmergencyCallData:ServiceInfo"},
    [NGI_NS_DEVICE_INFO] = {"dev", IETF "EmergencyCallData:DeviceInfo"},
    [NGI_NS_SUBSCRIBER_INFO] = {"sub", IETF "EmergencyCallData:SubscriberInfo"},
    [NGI_NS_COMMENT] = {"com", IETF "EmergencyCallData:Comment"},
    [NGI_NS_VCARD] = {"xc", IETF "vcard-4.0"},
    [NGI_NS_PEMEA] = {"pemea", "urn:pemea:apps:xml:ns:pemea:base"}, /* unverified */
};

/* Earlier versions and drafts, and the slips in the RFCs' own examples. */
static const struct {
  ngi_ns ns;
  const char *uri;
} aliases[] = {
    {NGI_NS_GML, "urn:opengis:specification:gml:schema-xsd:feature:v3.0"},
    {NGI_NS_GML, "http://www.opengis.net/gml/3.2"},
    {NGI_NS_GML, "http://opengis.net/gml"},
    {NGI_NS_GML, "http://www.opengis.net"},
    {NGI_NS_SHAPE, IETF "pidf:geopriv10:geoShape"},
    {NGI_NS_CIVIC, IETF "pidf:geopriv10:civicLoc"},
    {NGI_NS_POLICY, IETF "pidf:geopriv10:basic-policy"},
};

const char *ngi_ns_uri(ngi_ns ns) {
  return known[ns].uri;
}

const char *ngi_ns_prefix(ngi_ns ns) {
  return known[ns].prefix;
}

static ngi_slice essence(const char *uri) {
  ngi_slice text = ngi_trim(ngi_slice_of(uri));
  if (ngi_starts_nocase(text, "http"))
    text = ngi_slice_from(text, ngi_starts_nocase(text, "https") ? 5 : 4);
  if (text.len && text.data[text.len - 1] == '/')
    text.len--;
  return text;
}

static bool resembles(ngi_slice text, const char *uri) {
  return ngi_slice_is_nocase(text, essence(uri).data);
}

ngi_ns ngi_ns_find(const char *uri, bool *exact) {
  *exact = true;
  if (!uri || !*uri)
    return NGI_NS_NONE;
  for (ngi_ns ns = NGI_NS_XML; ns < NGI_NS_COUNT; ns++)
    if (strcmp(uri, known[ns].uri) == 0)
      return ns;
  *exact = false;
  ngi_slice text = essence(uri);
  for (ngi_ns ns = NGI_NS_LOST; ns < NGI_NS_COUNT; ns++)
    if (resembles(text, known[ns].uri))
      return ns;
  for (size_t i = 0; i < NGI_COUNT(aliases); i++)
    if (resembles(text, aliases[i].uri))
      return aliases[i].ns;
  *exact = true;
  return NGI_NS_FOREIGN;
}
