/* A REGISTER client (RFC 3261 sections 10 and 22) for one binding. It refreshes, obeys a 423,
 * answers challenges, and after a failure tries again with a growing delay.
 *
 * No function here makes a callback other than `shape` and `write_contact`: the others come from
 * input and timers. */
#ifndef NGI_CLIENT_REGISTRATION_H
#define NGI_CLIENT_REGISTRATION_H

#include "codec/sip/sip_auth.h"
#include "node/sip/dialog.h"

typedef struct ngi_registration ngi_registration;

typedef struct ngi_registration_news {
  int error;               /* 0, or why the attempt failed or the binding ran out */
  const char *reason;      /* with an error: one line for people */
  const ngi_sip *response; /* the final one, if that is the news */
  uint32_t granted_s;      /* not 0: it has just been registered or refreshed */
  bool is_registered;      /* a binding outlasts a refresh that fails */
  bool is_last;            /* after ngi_registration_stop(): it is over, and has been released */
} ngi_registration_news;

/* What IMS needs beyond plain SIP. Each may be NULL. None may stop or release the registration. */
typedef struct ngi_registration_hooks {
  /* A first REGISTER, a refresh or a retry is due. False puts it off till ngi_registration_wake().
   */
  bool (*begin)(ngi_registration *registration);
  /* Appends the URI for Contact, before each REGISTER. */
  void (*write_contact)(ngi_registration *registration, ngi_buffer *uri);
  /* Whether a URI in a 2xx that equals ours is ours. With this, a 2xx must have one that is. */
  bool (*owns)(const ngi_registration *registration, ngi_slice uri);
  /* Takes an AKAv1-MD5 challenge. ngi_registration_answer() or _give_up() follows, now or later. */
  void (*take_aka)(ngi_registration *registration, const ngi_sip *response, const char *nonce);
} ngi_registration_hooks;

/* Its texts are borrowed until the registration is released. */
typedef struct ngi_registration_plan {
  const char *registrar;           /* the Request-URI */
  const char *aor;                 /* a URI, for From and To */
  const char *routes;              /* the value of a Route header, or NULL */
  const char *contact;             /* a URI; default: the node's, with the user of `aor` */
  const char *contact_parameters;  /* ";x=y", or NULL */
  const char *username, *password; /* NULL: a challenge is a refusal */
  uint32_t expires_s;              /* to ask for; default 3,600 */
  /* Otherwise one of more than 1,200 s is refreshed 600 s before its end. */
  bool refreshes_at_half_time;
  /* Required. It is called last, so it may do anything, such as release the registration. */
  void (*on_news)(ngi_registration *registration, const ngi_registration_news *news);
  const ngi_registration_hooks *hooks; /* or NULL */
  ngi_outbound *outbound;              /* or NULL */
} ngi_registration_plan;

/* The latest challenge of a 401, or of a 407. */
typedef struct ngi_kept_challenge {
  ngi_arena arena;
  ngi_auth auth; /* `nonce` is NULL while there is none */
  uint32_t uses;
  bool is_fresh; /* it came in this attempt */
} ngi_kept_challenge;

/* Lives inside its owner, who may read `node` and `is_registered`. Start it zeroed. */
struct ngi_registration {
  ng112_node *node; /* NULL unless it has been started */
  bool is_registered;

  ngi_registration_plan plan;
  ngi_dialog dialog;
  ngi_outgoing outgoing;
  ngi_buffer contact;    /* the URI in the latest REGISTER */
  ngi_buffer aka_answer; /* the latest Authorization line for AKA */
  ngi_kept_challenge challenges[2];
  ngi_timer next, expiry;
  unsigned failures, rounds; /* attempts in a row; requests in this attempt */
  bool is_due, awaits_answer, is_stopped, is_removing, needs_new_call_id;
  int error; /* of ngi_registration_give_up() */
  const char *reason;
};

/* Needs ngi_sip_require(). The first REGISTER goes from a timer. Gives 0, NG112_ERR_NOMEM, or
 * NG112_ERR_INVALID for a URI that is of no use; after an error it is still zeroed. */
int ngi_registration_start(ng112_node *node, ngi_registration *registration,
                           const ngi_registration_plan *plan);
/* Removes the binding, if there can be one. News with `is_last` follows. */
void ngi_registration_stop(ngi_registration *registration);
/* Sends nothing, and leaves it zeroed. Harmless for one that is. */
void ngi_registration_release(ngi_registration *registration);

/* Begins what `begin` has put off or, with no binding, a retry that is waiting. */
void ngi_registration_wake(ngi_registration *registration);
/* The registrar has said that the binding ends within that time. */
void ngi_registration_shorten(ngi_registration *registration, uint32_t seconds);
/* The registrar has removed the binding. It registers anew after `delay_s`. There is no news. */
void ngi_registration_restart(ngi_registration *registration, uint32_t delay_s);
/* The next attempt has a Call-ID of its own. */
void ngi_registration_change_call_id(ngi_registration *registration);

/* For `take_aka`. `res` is the password; with no data the response is left empty. `auts` is base64,
 * or NULL. Both are harmless when no challenge waits. `reason` is not copied. */
void ngi_registration_answer(ngi_registration *registration, ngi_slice res, const char *auts);
void ngi_registration_give_up(ngi_registration *registration, int error, const char *reason);

#endif
