/* The IMS terminal's emergency calls: 3GPP TS 34.229-1. */
#include "conformance/conformance.h"

TODO(TC_IMS_19_1_1)
TODO(TC_IMS_19_1_2)
TODO(TC_IMS_19_1_4)
TODO(TC_IMS_19_5_6)
TODO(TC_IMS_19_5_7)
TODO(TC_IMS_19_5_8)
TODO(TC_IMS_19_5_9)
TODO(TC_IMS_19_5_10)
