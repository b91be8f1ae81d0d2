/* The UE's parts. Its public functions only change state and start timers, so the host is called
 * from input and timers alone, and may call back in. */
#ifndef NGI_ROLE_UE_UE_H
#define NGI_ROLE_UE_UE_H

#include <ng112/ue.h>

#include "client/registration.h"
#include "client/session.h"
#include "client/subscriber/subscription.h"
#include "codec/ims/ims_wire.h"
#include "codec/ims/sec_agree.h"
#include "node/sip/stack.h"

/* A binding has a server port, and a client port for each set: the one in use, the one that an
 * unanswered INVITE went by, and the one on offer. */
enum { NGI_UE_SETS = 3, NGI_UE_PORTS = 1 + NGI_UE_SETS, NGI_UE_MOST_LISTINGS = 64 };

typedef struct ngi_binding ngi_binding;

/* A set of security associations. */
typedef struct ngi_security_set {
  ngi_binding *binding;
  uint64_t id; /* 0 unless the host has it */
  ngi_protected_ports ports;
  ngi_buffer verify; /* the lines of Security-Verify */
  ngi_timer removal;
} ngi_security_set;

/* An AKA challenge, from its 401 until it is answered. */
typedef struct ngi_challenge {
  uint64_t id; /* while the SIM may answer */
  ng112_sim_challenge question;
  ng112_sim_answer answer;
  ngi_mechanism mechanism;
  ngi_buffer verify;
  ngi_timer step;
  unsigned bad_count; /* in a row */
} ngi_challenge;

/* The normal or the emergency registration. */
struct ngi_binding {
  ng112_ue *ue;
  bool is_emergency;
  const char *proxy;
  ngi_hop hop;
  ngi_outbound outbound;
  ngi_registration registration;
  const char *features; /* the parameters of Contact in a REGISTER */
  const char *contact;  /* the value of Contact in other requests */

  /* From the latest 200. */
  ngi_arena learnt;
  const char *identity, *address; /* a URI, and the same in angle brackets */
  const char *number;             /* a tel: URI beside it, or NULL */
  const char *routes;

  ngi_challenge challenge;
  uint16_t server_port; /* 0: no security agreement */
  ngi_ipsec_side offer;
  ngi_security_set sets[NGI_UE_SETS];
  ngi_security_set *offered;
  ngi_security_set *temporary, *current; /* or NULL */
  bool was_protected;                    /* the latest REGISTER */
};

/* What reginfo says of the normal registration. */
typedef struct ngi_reg_watch {
  ng112_subscriber *subscriber;
  ngi_subscription_way way;
  uint64_t id;     /* of the subscription, or 0 */
  uint64_t dialog; /* a hash of the Call-ID that `version` counts in */
  uint32_t version;
  /* Where this contact is active, as hashes of the ids. */
  struct ngi_listing {
    uint64_t registration, contact;
  } listings[NGI_UE_MOST_LISTINGS];
  size_t listing_count;
} ngi_reg_watch;

/* An owner. */
typedef struct ngi_ue_call {
  ng112_ue *ue;
  const char *service, *location_uri;
  ng112_bytes *pidf;
  int location_error;
  ngi_own_media media;
  ngi_timer step;
  ngi_session *session; /* NULL while it waits */
  bool has_tried_to_register, is_registered, has_progressed;
  const ngi_security_set *invite_set; /* until the final response */
} ngi_ue_call;

/* An owner. */
struct ng112_ue {
  ngi_role role;
  ng112_node *node;
  ng112_ue_settings settings; /* but for `access_network` */
  char *access_network;
  const char *registrar, *instance;
  uint64_t latest_id;
  uint32_t latest_spi;

  ngi_binding normal, emergency;
  ngi_reg_watch watch;

  ngi_sessions sessions;
  ngi_outbound unregistered;
  ngi_ue_call *call;

  ngi_sip_taker taker;
  ngi_table messages; /* by RP reference */
  uint8_t latest_reference;
};

/* ue.c */

void ngi_ue_tell(ng112_ue *ue, ng112_ue_event event);
void ngi_ue_add_access_network(const ng112_ue *ue, const char *method, ngi_buffer *headers);
/* As ngi_sip_add_formatted(), into `arena`; NULL if that fails. */
const char *ngi_ue_format(ngi_arena *arena, const char *format, ...) NGI_PRINTF(2, 3);
/* The value of a Contact for `transport` and a protected port, or 0. */
const char *ngi_ue_contact(const ng112_ue *ue, ngi_arena *arena, ng112_transport transport,
                           uint16_t port, const char *parameters);

/* ue_binding.c */

/* Its texts go in the UE's arena. The proxy has been checked. */
void ngi_binding_init(ngi_binding *binding, ng112_ue *ue, bool is_emergency);
void ngi_binding_free(ngi_binding *binding);
/* Registers, or refreshes if that has been put off. */
int ngi_binding_start(ngi_binding *binding);
/* The network no longer has it. Sends nothing. */
void ngi_binding_drop(ngi_binding *binding);
/* The same, but it registers anew after that time. */
void ngi_binding_restart(ngi_binding *binding, uint32_t delay_s);
/* The proxy as a value of Route, at a protected port or, for 0, its own. */
const char *ngi_binding_route(const ngi_binding *binding, ngi_arena *arena, uint16_t port);
void ngi_binding_add_identity(const ngi_binding *binding, ngi_buffer *headers);
bool ngi_has_sos_marker(ngi_slice uri);

/* ue_challenge.c */

void ngi_challenge_take(ngi_registration *registration, const ngi_sip *response, const char *nonce);
void ngi_challenge_end(ngi_binding *binding);

/* ue_security.c */

void ngi_security_init(ngi_binding *binding);
void ngi_security_free(ngi_binding *binding);
/* Draws new SPIs and a client port. */
void ngi_security_offer(ngi_binding *binding);
/* Has the host install the temporary set, from the challenge. False if it fails to. */
bool ngi_security_install(ngi_binding *binding);
/* After a 200: the temporary set, if there is one, replaces the current one. */
void ngi_security_establish(ngi_binding *binding);
void ngi_security_drop_temporary(ngi_binding *binding);
/* The registration is over. */
void ngi_security_wind_down(ngi_binding *binding);
/* That the next REGISTER goes by, or NULL. */
const ngi_security_set *ngi_security_for_register(const ngi_binding *binding);

/* ue_watch.c */

int ngi_watch_attach(ng112_ue *ue);
/* After each 200 for the normal registration. */
void ngi_watch_start(ng112_ue *ue);
void ngi_watch_end(ng112_ue *ue, bool unsubscribes);

/* ue_call.c */

void ngi_ue_init_calls(ng112_ue *ue);
void ngi_ue_free_calls(ng112_ue *ue);
/* The emergency registration has been made, or has failed. */
void ngi_ue_move_call(ng112_ue *ue);
bool ngi_ue_call_needs_registration(const ng112_ue *ue);

/* ue_sms.c */

void ngi_ue_init_sms(ng112_ue *ue);
void ngi_ue_free_sms(ng112_ue *ue);
/* Either registration has been made, or has failed. */
void ngi_ue_move_sms(ng112_ue *ue);
bool ngi_ue_sms_needs_registration(const ng112_ue *ue);

#endif
