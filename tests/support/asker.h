/* A LoST client on the simulated network that remembers its latest result. */
#ifndef TESTS_SUPPORT_ASKER_H
#define TESTS_SUPPORT_ASKER_H

#include "support/lost_wire.h"

#define PEER_URL URL_OF("peer.example")

typedef struct asker {
  site *site;
  ng112_lost_client *client;
  void (*on_result)(struct asker *asker); /* optional; the members below are set by then */
  int results;                            /* so far */
  uint64_t id;
  int error;
  uint32_t redirects;
  bool from_cache, expired;
  ng112_lost_type type; /* of the response, or 0 */
  const char *url;
  const char *outcome; /* the reason, or else the mapping's URIs or the listed services */
  const char *key;     /* of the mapping's boundary */
} asker;

/* `settings` may be NULL, and needs no size or callback. */
asker *attach_asker(site *host, const ng112_lost_client_settings *settings);
/* On a new node, client.example. */
asker *add_asker(const ng112_lost_client_settings *settings);

/* Starts a findService at PEER_URL for the point (lat, 0.5), and gives its id. */
uint64_t find_at(asker *a, double lat);

/* The latest result has that error; its reason holds `text`, or with no error its outcome is that.
 */
#define assert_result(a, expected, text) \
  ck_assert_msg( \
      (a)->results && (a)->error == (expected) && \
          ((a)->error ? strstr((a)->outcome, text) != NULL : !strcmp((a)->outcome, text)), \
      "result %d is %d, \"%s\"", (a)->results, (a)->error, (a)->outcome)

#endif
