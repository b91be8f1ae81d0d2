/* Reads SIP text without the library's parser. Results are kept. Names are matched in any letter
 * case and in their compact forms. */
#ifndef TESTS_SUPPORT_SIP_WIRE_H
#define TESTS_SUPPORT_SIP_WIRE_H

#include "support/test.h"

/* Without its line end. */
const char *sip_start_line(const char *text);
/* 0 for a request. */
int sip_status(const char *text);
const char *sip_request_uri(const char *text);
const char *sip_body(const char *text);

/* The unfolded values of all such lines, joined by ", "; NULL if there is none. */
const char *sip_header(const char *text, const char *name);
/* One of those comma-separated values, from 0, or NULL. */
const char *sip_value(const char *text, const char *name, size_t index);
size_t sip_value_count(const char *text, const char *name);

/* Of one value: what is in its angle brackets, or else before its parameters. */
const char *sip_uri_in(const char *value);
/* One that follows any angle brackets: "" if it has no value, NULL if it is not there. */
const char *sip_parameter(const char *value, const char *name);

/* Gives the head CRLF for its bare line feeds and, if it has none, a Content-Length. The empty line
 * may be left out where there is no body. */
const char *sip_complete(const char *text);

/* `expected` is NULL for a header that must be absent. */
#define assert_header(text, name, expected) ck_assert_pstr_eq(sip_header(text, name), expected)

#endif
