#include "support/test.h"

#include "codec/service.h"

TEST(a_service_has_a_parent_up_to_the_top_level) {
  ngi_slice parent = ngi_service_parent(ngi_slice_of("urn:service:sos.police.traffic"));
  ck_assert(ngi_slice_is(parent, "urn:service:sos.police"));
  ck_assert_uint_eq(ngi_service_parent(ngi_slice_of(NGI_SERVICE_SOS)).len, 0);
  ck_assert_uint_eq(ngi_service_parent(ngi_slice_of("urn:a.b:sos")).len, 0);
}

TEST(a_sub_service_starts_at_a_dot) {
  ck_assert(ngi_service_is_within(ngi_slice_of("URN:service:SOS.fire"), NGI_SERVICE_SOS));
  ck_assert(ngi_service_is_within(ngi_slice_of(NGI_SERVICE_SOS), NGI_SERVICE_SOS));
  ck_assert(!ngi_service_is_within(ngi_slice_of("urn:service:sosa"), NGI_SERVICE_SOS));
  ck_assert(!ngi_service_is_within(ngi_slice_of("urn:service:so"), NGI_SERVICE_SOS));
}
