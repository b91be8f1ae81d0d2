/* What the files of the proxy share. */
#ifndef NGI_CLIENT_PROXY_CORE_H
#define NGI_CLIENT_PROXY_CORE_H

#include "client/proxy.h"
#include "node/recent.h"
#include "node/sip/stack.h"

/* A proxy sets this header on what it lets in without knowing the call, or with a course that is
 * not the call's. The next proxy trusts it, and would otherwise relay that to anywhere. */
#define NGI_STRAY_HEADER "NG112-Unknown-Call"

enum { NGI_EARLY_DIALOGS = 8 };

struct ngi_proxy {
  ng112_node *node;
  ngi_proxy_settings settings;
  ngi_sip_taker taker;
  ngi_table forwardings;
  uint64_t latest_forwarding;
  size_t pending_count;
  ngi_recent early_calls, calls, chats;
};

/* One target, and the transaction with it. */
typedef struct ngi_branch {
  ngi_outgoing outgoing;
  struct ngi_forwarding *forwarding;
  struct ngi_branch *next;
  ngi_proxy_target target;
  uint64_t flow; /* a connection that the role chose, or 0 */
  ng112_transport flow_transport;
  bool has_responded, has_progressed, has_queued, has_added_location;
  uint64_t accepted, hung_up; /* the keys of the latest calls that a 2xx led to */
  uint64_t early[NGI_EARLY_DIALOGS];
  size_t early_count;
  char texts[];
} ngi_branch;

/* RFC 3261's response context. A request in a call has one branch, and the role hears nothing. */
typedef struct ngi_forwarding {
  ngi_proxied proxied;
  ngi_entry entry;
  ngi_proxy *proxy;
  ngi_incoming *incoming; /* NULL once no more can be sent to the caller */
  ngi_sip *screened;      /* what the copies of a new request are made from */
  ngi_sip_method method;
  bool is_new, is_started, is_cancelled, is_answered, was_seen;
  bool distrusts_responses;
  uint64_t call; /* the key of a known call that the request is in */
  ngi_branch *branches, *current, *untried;
  struct {
    int status;
    ngi_sip *response; /* NULL where the proxy makes it up */
    const ngi_branch *branch;
  } best;
  ngi_timer patience; /* until the next target is tried */
  ngi_timer timer_c;
} ngi_forwarding;

/* proxy.c */

/* Answers, unless it is an ACK, and tells the role. `content` may be NULL. */
void ngi_proxy_reject(ngi_proxy *proxy, ngi_incoming *incoming, int status,
                      const ngi_sip_content *content, const char *reason);

/* proxy_forward.c */

/* NULL without memory. Ownership of `incoming` passes with ngi_forwarding_adopt(). */
ngi_forwarding *ngi_forwarding_new(ngi_proxy *proxy);
void ngi_forwarding_adopt(ngi_forwarding *forwarding, ngi_incoming *incoming);
/* Without a word to anybody, but for the role's `release`. */
void ngi_forwarding_free(ngi_forwarding *forwarding);
/* Sends a request in a call. False without memory. */
bool ngi_forwarding_relay(ngi_forwarding *forwarding, const ngi_hop *hop, ngi_slice request,
                          const char *via_parameters);

/* proxy_copy.c */

/* The parameter of its Via by which the proxy knows a request that comes back unchanged. */
typedef struct ngi_loop_mark {
  char text[sizeof ";loop=" + 2 * sizeof(uint64_t)];
} ngi_loop_mark;

ngi_loop_mark ngi_proxy_loop_mark(const ng112_node *node, const ngi_sip *request);
bool ngi_proxy_has_looped(const ng112_node *node, const ngi_sip *request);
/* Whether the sender is a proxy of this library. */
bool ngi_proxy_is_marked(const ngi_sip *request);

/* A missing or senseless Max-Forwards counts as one more than the usual. */
uint32_t ngi_proxy_hops_left(const ngi_sip *request);
/* Whether a copy of `len` bytes stays within max_sip_size once it has its Via. A next hop closes
 * the connection over one that does not, and other calls would be lost with that. */
bool ngi_proxy_fits(const ng112_node *node, size_t len);
void ngi_proxy_count_hop(ngi_sip_editor *editor);
void ngi_proxy_screen(const ngi_proxy *proxy, ngi_sip_editor *editor, bool is_trusted);
/* All that the proxy changes in a new request for that target. */
void ngi_proxy_address(const ngi_forwarding *forwarding, ngi_sip_editor *editor, const char *target,
                       const ngi_hop *hop);
/* The URI of one value of Route, Record-Route or Contact; empty if it cannot be read. */
ngi_slice ngi_proxy_uri_in(ngi_slice value);
/* Of the host and port alone; 0 if it is no SIP URI. */
uint64_t ngi_proxy_hash_place(const ng112_node *node, ngi_slice uri);

/* proxy_calls.c */

/* One end of a call. */
typedef struct ngi_party {
  uint64_t flow;
  ng112_transport transport;
  uint16_t port;
  bool is_trusted, is_callee;
  uint64_t routes;     /* the sum of the places of the proxies between this one and a callee */
  const char *address; /* that a caller sent from */
  const char *contact; /* or "" */
  char host[];
} ngi_party;

/* The sender of a new request. NULL without memory. */
ngi_party *ngi_party_of_caller(const ngi_forwarding *forwarding, ngi_slice contact);

void ngi_calls_init(ngi_proxy *proxy);
/* Notes the dialog that a 101 to 299 makes. */
void ngi_calls_note(ngi_branch *branch, const ngi_sip *response);
void ngi_calls_drop_early(ngi_branch *branch);
void ngi_calls_drop(ngi_proxy *proxy, uint64_t key);
/* The party that a request with a To tag is for, and the key of its call; or NULL. */
const ngi_party *ngi_calls_find(ngi_proxy *proxy, const ngi_incoming *incoming, uint64_t *key);
/* Ends a call that a target accepted when the caller could no longer be told. */
void ngi_calls_hang_up(ngi_branch *branch, const ngi_sip *response);

/* proxy_chats.c */

void ngi_chats_init(ngi_proxy *proxy);
/* If the new MESSAGE is in a chat, notes where it came from, and gives the copy a Reply-To that
 * leads there. */
void ngi_chats_offer_way_back(const ngi_forwarding *forwarding, ngi_sip_editor *editor,
                              ng112_transport transport);
/* Whether it is a MESSAGE for such an address, known or not. */
bool ngi_chats_is_reply(const ngi_proxy *proxy, const ngi_sip *request);
/* The caller that it is for, and the key of the chat; or NULL. */
const ngi_party *ngi_chats_find(ngi_proxy *proxy, const ngi_sip *reply, uint64_t *key);

/* proxy_relay.c */

void ngi_proxy_relay(ngi_proxy *proxy, ngi_incoming *incoming);
void ngi_proxy_relay_reply(ngi_proxy *proxy, ngi_incoming *incoming);

#endif
