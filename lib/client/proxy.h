/* The transaction-stateful proxy (RFC 3261 section 16) under the BCF and the ESRP.
 *
 * It takes each new INVITE and MESSAGE that is for nobody else on the node, and tries the role's
 * targets one after the other. It passes on the later requests of the calls that it has set up.
 * docs/sip.md says how. Call these functions between ngi_node_enter() and ngi_node_leave(). */
#ifndef NGI_CLIENT_PROXY_H
#define NGI_CLIENT_PROXY_H

#include "node/sip/transaction.h"

typedef struct ngi_proxy ngi_proxy;

/* A new INVITE or MESSAGE, from `begin` until `release`. The role writes only `owner`. */
typedef struct ngi_proxied {
  void *role;             /* from the settings */
  const ngi_sip *request; /* as it came */
  ngi_sender sender;
  bool is_trusted;                   /* the sender has NG112_RIGHT_TRUSTED */
  const char *call_id, *incident_id; /* the URIs that it came with, or that every copy gets */
  void *owner;
} ngi_proxied;

/* Lasts as long as its request. */
typedef struct ngi_proxy_target {
  const char *uri;
  const char *label; /* the role's, such as a queue; or NULL */
} ngi_proxy_target;

/* A copy that is about to go to a target. The proxy sees to the Request-URI, Route, Record-Route,
 * Max-Forwards, Via and the call and incident identifiers. */
typedef struct ngi_proxy_copy {
  const ngi_proxy_target *target;
  ngi_sip_editor *editor;
  const char *via_parameters; /* for the role to set: ";x=y", which may lie in the editor's arena */
  bool adds_location;         /* for the role to set: a 424 is then not for the caller */
} ngi_proxy_copy;

/* All but `begin` are optional. Each may call the host. None is called once the node is closing,
 * except `release`. A `reason` is one line with no position or number. */
typedef struct ngi_proxy_hooks {
  /* The request is valid. Now or later the role calls ngi_proxy_forward() or ngi_proxy_refuse(). */
  void (*begin)(ngi_proxied *proxied);
  /* The list is used up, and a further target would be tried now. The role may add some. */
  void (*need_target)(ngi_proxied *proxied);
  /* May change the hop that the target's URI gives, such as to a connection that is open. */
  void (*choose_hop)(ngi_proxied *proxied, const ngi_proxy_target *target, ngi_hop *hop);
  void (*edit)(ngi_proxied *proxied, ngi_proxy_copy *copy);
  void (*forwarded)(ngi_proxied *proxied, const ngi_proxy_target *target);
  /* It refused with `status`, or gave no final response in time (0). Also for the last target. */
  void (*target_failed)(ngi_proxied *proxied, const ngi_proxy_target *target, int status,
                        const char *reason);
  /* The caller gave up. `target` is the one being tried, or NULL; `was_seen` says that some target
   * sent 101 to 199. `ended` follows: at once with 487 if nothing was forwarded yet. */
  void (*cancelled)(ngi_proxied *proxied, const ngi_proxy_target *target, bool was_seen);
  /* The caller has its final response: that of `target`, or with NULL the proxy's own. Once. */
  void (*ended)(ngi_proxied *proxied, int status, const ngi_proxy_target *target);
  /* Straight after `ended`, or from ngi_proxy_free(): the role drops what it has for the request,
   * such as an open lookup, and calls nobody. */
  void (*release)(ngi_proxied *proxied);

  /* The proxy itself answered a request, of which the role hears nothing else. */
  void (*refused)(void *role, const ngi_sip *request, int status, const char *reason);
  /* For every request and response that passes from a sender that is not trusted; the responses of
   * the role's targets are trusted. It calls nobody. */
  void (*screen)(void *role, ngi_sip_editor *editor);
  /* An untrusted sender's request in an unknown call is about to go to one of `inner_hops`. False:
   * the role has refused it. */
  bool (*admit_stray)(void *role, ngi_incoming *incoming);
  /* The same for anybody's request in the known call with that key. */
  bool (*admit_in_call)(void *role, ngi_incoming *incoming, uint64_t call);
} ngi_proxy_hooks;

/* Zero means the default. */
typedef struct ngi_proxy_settings {
  const ngi_proxy_hooks *hooks; /* not copied */
  void *role;
  uint32_t response_timeout_ms; /* 2,000 */
  uint32_t ring_timeout_ms;     /* Timer C, which is what the last target always gets */
  uint32_t queue_timeout_ms;    /* in place of that from a 182 on; the same default */
  size_t max_calls;             /* being set up, and as many in progress; 100,000 */
  /* In place of the two time-outs above: a target keeps an INVITE for as long as it is alive. */
  bool watches_targets;
  /* A border's next hops, not copied: requests in calls that it does not know go to these. */
  const char *const *inner_hops;
  size_t inner_hop_count;
} ngi_proxy_settings;

/* After ngi_sip_require(). NULL without memory. */
ngi_proxy *ngi_proxy_new(ng112_node *node, const ngi_proxy_settings *settings);
/* From the role's `free`. Takes NULL. */
void ngi_proxy_free(ngi_proxy *proxy);

/* Appends a target, at any time before `ended`. The texts are copied. A URI that is in the list
 * already is left out, and one that cannot be used fails in its turn. False without memory. */
bool ngi_proxy_add_target(ngi_proxied *proxied, const char *uri, const char *label);

/* The role calls one of these two, once, and not from a hook other than `begin`. Hooks may run
 * inside them, `ended` and `release` included: touch neither `proxied` nor its owner afterwards. */
void ngi_proxy_forward(ngi_proxied *proxied);
/* `phrase` and `content` may be NULL. */
void ngi_proxy_refuse(ngi_proxied *proxied, int status, const char *phrase,
                      const ngi_sip_content *content);

/* For `screen`: takes a parameter out of each value of a header, even one that cannot be read. */
void ngi_proxy_remove_parameters(ngi_sip_editor *editor, ngi_sip_name header,
                                 bool (*is_unwanted)(ngi_slice name, ngi_slice value));

/* New requests with no final response yet, and calls in progress. */
size_t ngi_proxy_pending_count(const ngi_proxy *proxy);
size_t ngi_proxy_call_count(const ngi_proxy *proxy);

#endif
