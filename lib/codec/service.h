/* Service URNs (RFC 5031), which are compared without regard to case. */
#ifndef NGI_CODEC_SERVICE_H
#define NGI_CODEC_SERVICE_H

#include "base/text.h"

#define NGI_SERVICE_SOS "urn:service:sos"

/* urn:service:sos.police gives urn:service:sos; that gives an empty slice. */
ngi_slice ngi_service_parent(ngi_slice service);

/* Whether `service` is `general` or one of its sub-services. */
bool ngi_service_is_within(ngi_slice service, const char *general);

#endif
