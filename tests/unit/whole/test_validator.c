/* assert_valid() can fail. The verdicts are xmllint's, with the same schemas. */
#include "support/xml.h"

static const struct {
  const char *name;
  bool is_valid, is_strictly_valid;
} samples[] = {
    {"pidf/rfc5491-5.2.1-presence-Point", true, true},
    {"pidf/rfc4119-2.3-presence-Point", true, false},
    {"pidf/rfc4479-7.1-presence-nolocation", false, false},
    {"lost/rfc5222-8.2.1-findService", true, false},
    {"lost/rfc5222-9-getServiceBoundaryResponse", false, false},
};

SHARED_TEST_EACH(the_validator_refuses_the_mistakes_of_the_rfcs, samples) {
  const char *xml =
      read_file(shared_path(format("outside/samples/%s.xml", samples[_i].name)), NULL);
  ck_assert_int_eq(is_valid(xml, false), samples[_i].is_valid);
  ck_assert_int_eq(is_valid(xml, true), samples[_i].is_strictly_valid);
}

SHARED_TEST(the_validator_holds_lost_to_its_grammar) {
  ck_assert(!is_valid("<findService xmlns='urn:ietf:params:xml:ns:lost1'/>", false));
}
