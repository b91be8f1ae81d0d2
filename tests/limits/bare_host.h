/* A host for one node that keeps no history, so that a flood costs the test itself nothing. It
 * plays every peer, and answers each SIP request of the node's with 200. */
#ifndef TESTS_LIMITS_BARE_HOST_H
#define TESTS_LIMITS_BARE_HOST_H

#include <ng112/ng112.h>

#define NODE_NAME "node.example"
#define NODE_QUEUE "sip:queue@" NODE_NAME

typedef struct bare_host {
  ng112_context *context;
  ng112_node *node;
  ng112_ticks ticks;
  uint64_t random, http_id;
  int status;                            /* of the node's latest final response, by SIP or HTTP */
  char *response, *request;              /* the latest of each; of HTTP only the body */
  size_t requests, http_answers, closes; /* so far */
  struct unanswered *first, *last;
} bare_host;

/* A request of the peer with that number, which has a connection, a certificate, an address and a
 * dialog of its own. */
typedef struct bare_request {
  size_t peer;
  const char *method, *uri;
  const char *headers; /* lines that end in CRLF */
  const char *body;
  const char *to_tag;
  const char *call_id; /* in place of the peer's own */
  unsigned cseq;
} bare_request;

enum { TAG_SIZE = 64 };

/* `settings` needs no size or name. Each peer has all rights but trust. */
void bare_start(bare_host *host, ng112_context *own, ng112_node_settings settings);
void bare_stop(bare_host *host);
void bare_wait(bare_host *host, int64_t ms);
ng112_node_stats bare_stats(const bare_host *host);

/* Gives ng112_node_sip_receive()'s result. */
int bare_feed(bare_host *host, size_t peer, const char *bytes, size_t len);
void bare_disconnect(bare_host *host, size_t peer);
/* These give the final status, or 0 if there is none yet. */
int bare_ask(bare_host *host, bare_request request);
int bare_post(bare_host *host, const char *target, const char *body);
/* The tag in the To of the latest response. */
void bare_copy_tag(const bare_host *host, char tag[TAG_SIZE]);

/* An ESRP that sends all calls to NODE_QUEUE. */
ng112_esrp *bare_esrp(bare_host *host, ng112_esrp_settings settings);
/* These give the status. The caller with that number is at 48.5 degrees north. */
int bare_register(bare_host *host, size_t peer, const char *queue);
int bare_post_aml(bare_host *host, size_t caller);
int bare_locate(bare_host *host, size_t caller, unsigned wait_ms);

#endif
