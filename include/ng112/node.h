/* The contract between the host and every role. The host makes a node, attaches roles to it,
 * feeds it what arrives, and does what its callbacks ask.
 *
 * A callback may call the functions of roles and ng112_node_free(), which then waits until the
 * outer call returns. It may not feed or tick the node: that fails with NG112_ERR_REENTRY. */
#ifndef NG112_NODE_H
#define NG112_NODE_H

#include <ng112/base.h>
#include <ng112/http.h>
#include <ng112/sms.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_node ng112_node;

/* Microseconds on a clock of the host's that nobody sets, from any start that is not negative. */
typedef int64_t ng112_ticks;

typedef struct ng112_node_callbacks {
  size_t size;

  /* Required, and they call nothing of the library's. Ticks drive timers; a step backwards counts
   * as no time. UTC goes into messages. */
  ng112_ticks (*get_ticks)(void *user);
  ng112_time (*get_utc)(void *user);

  /* Optional: ng112_node_timeout() has changed to this, other than by time passing. */
  void (*set_timeout)(void *user, int64_t timeout_ms);

  /* For servers: answer the incoming request `id`. Called once for each, at once or later. */
  void (*http_respond)(void *user, uint64_t id, const ng112_http_response *response);

  /* For clients: start this request, without following HTTP redirects, and report its end with
   * ng112_node_http_response() or ng112_node_http_failure(). Nonzero: it could not be started. */
  int (*http_send)(void *user, uint64_t id, const ng112_http_request *request);
  /* Optional: the node no longer waits for the outgoing request `id`. */
  void (*http_cancel)(void *user, uint64_t id);

  /* Optional: the URL of a server that the network named and that is not among the peers, or NULL
   * to refuse it. It neither blocks nor calls the library. The text is copied at once. */
  const char *(*resolve_peer)(void *user, const char *name);
  /* Optional: nonzero lets the node fetch a URL from the network that is at none of its peers. It
   * neither blocks nor calls the library. */
  int (*allow_url)(void *user, const char *url);

  /* For roles that make secrets: unpredictable bytes. Nonzero: there are none. It calls nothing of
   * the library's. */
  int (*get_random)(void *user, void *bytes, size_t len);

  /* For handsets: send this SMS, and report its end with ng112_node_sms_sent(). Nonzero: it could
   * not be started. */
  int (*sms_send)(void *user, uint64_t id, const ng112_sms *sms);
} ng112_node_callbacks;

typedef struct ng112_node_settings {
  size_t size;
  const char *name;        /* required: this element's domain name, with at least one dot */
  size_t max_http_pending; /* outgoing requests open at once; default 10,000 */
} ng112_node_settings;

/* The node uses `context` until it is freed, and belongs to one thread at a time. */
NG112_API int ng112_node_new(ng112_context *context, const ng112_node_settings *settings,
                             const ng112_node_callbacks *callbacks, void *user, ng112_node **node);

/* Frees the node and its roles. No callback is made: the host drops what is still open. */
NG112_API void ng112_node_free(ng112_node *node);

/* Lets the node follow a LoST redirect to the server `name`, at `url`, and fetch any URL with the
 * same scheme, host and port. A known name gets the new URL. */
NG112_API int ng112_node_add_peer(ng112_node *node, const char *name, const char *url);

/* Milliseconds until ng112_node_tick() is due, as poll() wants them: -1 for never. */
NG112_API int64_t ng112_node_timeout(ng112_node *node);

/* Runs the timers that are due. Harmless if early. */
NG112_API int ng112_node_tick(ng112_node *node);

/* A request arrived. The host picks `id`, unique among those not yet answered. After 0,
 * http_respond is or was called for it; after an error it is not. */
NG112_API int ng112_node_http_request(ng112_node *node, uint64_t id,
                                      const ng112_http_request *request);

/* The sender of the incoming request `id` has gone; it will not be answered. */
NG112_API int ng112_node_http_abandon(ng112_node *node, uint64_t id);

/* The end of the outgoing request `id`. NG112_ERR_NOT_FOUND, which is harmless, if the node no
 * longer waits for it. `reason` is for people and may be NULL. */
NG112_API int ng112_node_http_response(ng112_node *node, uint64_t id,
                                       const ng112_http_response *response);
NG112_API int ng112_node_http_failure(ng112_node *node, uint64_t id, const char *reason);

/* An SMS arrived. It fails if no role takes SMS, or with the reason why the role cannot use it. */
NG112_API int ng112_node_sms_receive(ng112_node *node, const ng112_sms *sms);

/* The end of the outgoing SMS `id`: `failure` is NULL if the network took it, and otherwise says
 * why not. NG112_ERR_NOT_FOUND, which is harmless, if the node no longer waits for it. */
NG112_API int ng112_node_sms_sent(ng112_node *node, uint64_t id, const char *failure);

#ifdef __cplusplus
}
#endif

#endif
