/* Reading the addresses, URLs and names of a command line. Nothing here logs. */
#ifndef EXAMPLES_HOST_ADDRESS_H
#define EXAMPLES_HOST_ADDRESS_H

#include <stdbool.h>

enum { MAX_NAME_SIZE = 254 }; /* of a domain name, with its NUL */

struct endpoint {
  char host[MAX_NAME_SIZE];
  unsigned port;
  bool secure; /* of a URL: https */
};

/* HOST:PORT, with an IPv6 address in brackets. The host comes back without them. */
bool parse_address(const char *text, struct endpoint *endpoint);

/* The same, or HOST alone, which has port 0. */
bool parse_host(const char *text, struct endpoint *endpoint);

/* Whether `pattern` is the name, in any letter case, or "*", or "*." and a domain that it is in. */
bool name_fits(const char *pattern, const char *name);

/* An http or https URL. */
bool parse_url(const char *text, struct endpoint *endpoint);

/* Whether an element may go by this name: RFC 5222's appUniqueString. */
bool is_element_name(const char *name);

/* The name of an element that has no --name. It holds the port, if there is one, because LoST takes
 * two servers of one name for a loop. */
void default_name(const char *role, unsigned port, char name[MAX_NAME_SIZE]);

#endif
