/* The contract between the host and every role. The host makes a node, attaches roles to it,
 * feeds it what arrives, and does what its callbacks ask.
 *
 * A callback may call the functions of roles and ng112_node_free(), which then waits until the
 * outer call returns. It may not feed or tick the node: that fails with NG112_ERR_REENTRY. */
#ifndef NG112_NODE_H
#define NG112_NODE_H

#include <ng112/base.h>
#include <ng112/flow.h>
#include <ng112/http.h>
#include <ng112/sms.h>
#include <ng112/state.h>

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
  /* Optional: nonzero lets the node fetch a URL, or subscribe to a SIP URI, that is from the
   * network and at none of its peers. It neither blocks nor calls the library. */
  int (*allow_url)(void *user, const char *url);

  /* For roles that make secrets: unpredictable bytes. Nonzero: there are none. It calls nothing of
   * the library's. */
  int (*get_random)(void *user, void *bytes, size_t len);

  /* For handsets: send this SMS, and report its end with ng112_node_sms_sent(). Nonzero: it could
   * not be started. */
  int (*sms_send)(void *user, uint64_t id, const ng112_sms *sms);

  /* For SIP, with get_random: send these bytes. Nonzero: they cannot be sent. With TCP or TLS,
   * name their connection with ng112_node_sip_sent(). Report a later failure with
   * ng112_node_sip_failure(). */
  int (*sip_send)(void *user, const ng112_packet *packet);
  /* Optional: close this connection once what was sent on it has gone out. It cannot be read on,
   * or a message on it has been unfinished for too long. */
  void (*sip_close)(void *user, uint64_t flow, const char *reason);
} ng112_node_callbacks;

typedef struct ng112_node_settings {
  size_t size;
  const char *name;        /* required: this element's domain name, with at least one dot */
  size_t max_http_pending; /* outgoing requests open at once; default 10,000 */

  const char *sip_host; /* how peers reach it, for Via, Contact and Record-Route; default `name` */
  int32_t sip_port;     /* of UDP and TCP; default 5060 */
  int32_t sip_tls_port; /* default 5061 */
  ng112_transport sip_transport; /* for a URI that names none */
  int32_t sip_tls_only;          /* sends by TLS whatever a URI says; takes nothing else */
  uint32_t sip_t1_ms;            /* the timers of RFC 3261; defaults 500, 4,000 and 5,000 */
  uint32_t sip_t2_ms;
  uint32_t sip_t4_ms;
  int32_t sip_max_udp_size; /* a larger request goes by TCP; default 1,300; negative: any by UDP */
  size_t max_sip_size;      /* bytes in one message; default 256 KiB */
  size_t max_transactions;  /* incoming ones at once, ended ones included; default 500,000 */
  size_t max_subscriptions; /* that peers hold here; default 100,000 */
  ng112_profile profile;    /* for the JSON bodies and identifiers that it writes */
  uint32_t min_subscription_s; /* a shorter one is refused; default 60, at most 3,600 */
  uint32_t max_subscription_s; /* a longer one is cut; default 86,400 */
  int32_t reserved;
} ng112_node_settings;

/* The node uses `context` until it is freed, and belongs to one thread at a time. */
NG112_API int ng112_node_new(ng112_context *context, const ng112_node_settings *settings,
                             const ng112_node_callbacks *callbacks, void *user, ng112_node **node);

/* Frees the node and its roles. No callback is made: the host drops what is still open. */
NG112_API void ng112_node_free(ng112_node *node);

/* Lets the node follow a LoST redirect to the server `name`, at `url`, and fetch any URL with the
 * same scheme, host and port. A sip: or sips: URI lets it subscribe at that host and port. A name
 * has one of each kind, which a new one replaces. */
NG112_API int ng112_node_add_peer(ng112_node *node, const char *name, const char *url);

typedef enum ng112_right {
  NG112_RIGHT_STATE = 1,    /* subscribe to the element's, service's and queues' state */
  NG112_RIGHT_LOCATION = 2, /* subscribe to locations and abandoned calls */
  NG112_RIGHT_REGISTER = 4, /* receive calls, by REGISTER or dequeue registration */
  NG112_RIGHT_REPORT = 8,   /* name bad actors */
  NG112_RIGHT_TRUSTED = 16, /* assert identities and source ids; route requests of unknown calls */
  NG112_RIGHT_AML = 32      /* deliver callers' AML to a LIS, as an SMS gateway does */
} ng112_right;

/* Gives `peer` these rights, in place of those that it had; nobody has any at first. It is the name
 * in a verified certificate, "*" for any verified certificate, or an IP address with an optional
 * /LENGTH. A sender has the rights of all that fit it. */
NG112_API int ng112_node_grant(ng112_node *node, const char *peer, uint32_t rights);

/* Milliseconds until ng112_node_tick() is due, as poll() wants them: -1 for never, and at most
 * INT32_MAX. */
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

/* A datagram, or any piece of a stream. An error says why a message was dropped or refused, and
 * harms nothing else. */
NG112_API int ng112_node_sip_receive(ng112_node *node, const ng112_flow *flow, const void *bytes,
                                     size_t len);
/* The packet `id` goes on the connection `flow`. Call it from sip_send, or once that is chosen. */
NG112_API int ng112_node_sip_sent(ng112_node *node, uint64_t id, uint64_t flow);
/* The connection has ended, for whatever reason. A request that went on it and has had no response
 * is sent once more. */
NG112_API int ng112_node_sip_closed(ng112_node *node, uint64_t flow);
/* The packet `id` did not get out: no such name, no connection, an ICMP error. NG112_ERR_NOT_FOUND,
 * which is harmless, if the node no longer cares. */
NG112_API int ng112_node_sip_failure(ng112_node *node, uint64_t id, const char *reason);

/* Tells those who subscribe by SIP, now or later. Once a role is attached, the element and the
 * service are "normal" and the posture is "green" until this changes them. Names that are left out
 * are the node's. Each `queue_uri` has a state of its own, which a NULL `state` withdraws. An
 * abandoned call is told once; with a `queue_uri`, not to those who watch another queue. */
NG112_API int ng112_node_publish(ng112_node *node, const ng112_state *state);

/* Before the host stops: from now on, SIP requests outside a dialog get 503. */
NG112_API int ng112_node_drain(ng112_node *node);

typedef struct ng112_node_stats {
  size_t size;
  size_t http_pending; /* outgoing requests */
  size_t transactions; /* SIP, both ways, ended ones included */
  size_t dialogs;
  size_t subscriptions;     /* that peers hold here */
  size_t open_transactions; /* with no final response yet */
} ng112_node_stats;

/* Fills as much of `stats` as its size says. */
NG112_API int ng112_node_get_stats(const ng112_node *node, ng112_node_stats *stats);

#ifdef __cplusplus
}
#endif

#endif
