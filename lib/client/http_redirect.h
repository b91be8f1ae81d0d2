/* Where an HTTP redirect leads, and when (RFC 9110 sections 10.2 and 15.4). */
#ifndef NGI_CLIENT_HTTP_REDIRECT_H
#define NGI_CLIENT_HTTP_REDIRECT_H

#include "base/arena.h"
#include "node/http.h"

bool ngi_is_redirect(const ng112_http_response *http);

/* Replaces `*url`, which was asked, by the Location, if the node's policy allows that. The new URL
 * lies in `arena`. */
int ngi_redirect_follow(ng112_node *node, ngi_arena *arena, const ng112_http_response *http,
                        const char **url);

/* What Retry-After asks for; 0 if it is missing, unreadable or past. */
ng112_ticks ngi_redirect_delay(ng112_node *node, const ng112_http_response *http);

#endif
