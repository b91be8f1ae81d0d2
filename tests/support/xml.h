/* Looks at XML with libxml2's DOM and validators, which the readers under test do not use. */
#ifndef TESTS_SUPPORT_XML_H
#define TESTS_SUPPORT_XML_H

#include "support/test.h"

/* The string value of an XPath expression, kept. Prefixes: lost, held, id, gml, gs, pidf, dm, gp,
 * gbp, ca, cae, con, dyn. */
const char *xpath(const char *xml, const char *expression);

#define assert_xpath(xml, expression, expected) \
  do { \
    const char *xml_ = (xml), *found_ = xpath(xml_, expression), *expected_ = (expected); \
    ck_assert_msg(strcmp(found_, expected_) == 0, "%s is \"%.300s\", not \"%.300s\", in %.1200s", \
                  expression, found_, expected_, xml_); \
  } while (0)

/* For a SHARED_TEST: whether the schemas in outside/ take it. It prints why not. */
bool is_valid(const char *xml, bool strict);

#define assert_valid(xml) ck_assert_msg(is_valid(xml, true), "not valid: %.1500s", xml)

#endif
