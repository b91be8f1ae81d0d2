/* The UE role: a handset that places emergency calls, through IMS or through a plain SIP proxy.
 * No callback of its settings is made from a function of this header. */
#ifndef NG112_UE_H
#define NG112_UE_H

#include <ng112/base.h>
#include <ng112/media.h>
#include <ng112/node.h>
#include <ng112/pidf.h>
#include <ng112/sim.h>
#include <ng112/sip.h>
#include <ng112/sms.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_ue ng112_ue;

typedef enum ng112_ue_event_type {
  NG112_UE_REGISTERED = 1,   /* for `expires_s`; also renewals */
  NG112_UE_UNREGISTERED = 2, /* as the host asked, or with `error` */
  NG112_UE_CALLING = 3,      /* an INVITE is on its way; again if the call is tried another way */
  NG112_UE_PROGRESS = 4,     /* `status` is 101 to 199 */
  NG112_UE_MEDIA = 5,        /* `media` are agreed, or have changed; or `error` */
  NG112_UE_ESTABLISHED = 6,
  NG112_UE_ENDED = 7,    /* the call, not by the host: by the peer's BYE, or with `error` */
  NG112_UE_SMS_ENDED = 8 /* `sms` has its submission report, or `error` */
} ng112_ue_event_type;

/* Borrowed until the callback returns. */
typedef struct ng112_ue_event {
  size_t size;
  ng112_ue_event_type type;
  int32_t error;
  int32_t status; /* of the SIP response that caused it, or 0 */
  uint32_t expires_s;
  /* It is about the emergency registration, or about a call or SMS within that. */
  int32_t in_emergency_registration;
  int32_t cause;            /* of an SMS that the network refused (3GPP TS 24.011), or 0 */
  uint64_t sms;             /* from ng112_ue_send_sms() */
  const char *reason;       /* one line for people, with no position or number; or NULL */
  const ng112_media *media; /* of the call, once they are agreed */
  const ng112_sip *message; /* that caused it, or NULL */
} ng112_ue_event;

/* One direction between two ports: ESP in transport mode, for both UDP and TCP. */
typedef struct ng112_ue_association {
  size_t size;
  uint32_t spi;
  int32_t is_inbound;
  int32_t local_port;
  int32_t peer_port;
} ng112_ue_association;

/* A set of IPsec security associations with the proxy (3GPP TS 33.203). */
typedef struct ng112_ue_security {
  size_t size;
  uint64_t id;
  const char *peer;       /* the host of the proxy's URI */
  const char *integrity;  /* "hmac-sha-1-96" or "hmac-md5-96" */
  const char *encryption; /* "aes-cbc" or "null" */
  const uint8_t *integrity_key;
  size_t integrity_key_len;
  const uint8_t *encryption_key;
  size_t encryption_key_len; /* 0 with "null" */
  const ng112_ue_association *const *associations;
  size_t association_count; /* 4 */
} ng112_ue_security;

/* The parameter of the Contact URI that marks an emergency registration. */
typedef enum ng112_sos_marker {
  NG112_SOS_MARKER_PLAIN = 0,    /* ;sos */
  NG112_SOS_MARKER_REG_TYPE = 1, /* ;reg-type=sos */
  NG112_SOS_MARKER_REQ_TYPE = 2  /* ;req-type=sos */
} ng112_sos_marker;

typedef struct ng112_ue_settings {
  size_t size;
  void (*on_event)(void *user, const ng112_ue_event *event); /* required */
  void *user;
  const char *proxy;           /* required: the SIP URI of the P-CSCF, or of any first hop */
  const char *emergency_proxy; /* for all but the normal registration; default `proxy` */

  /* Answer with ng112_ue_answer_challenge(), at once or later. NULL: there is no SIM, so the UE
   * never registers, and its calls go straight to the proxy. */
  void (*ask_sim)(void *user, uint64_t id, const ng112_sim_challenge *challenge);
  /* A SIM needs `imsi`, or all of the next three, which otherwise follow from that. */
  const char *imsi;
  const char *home_domain;
  const char *private_id;
  const char *public_id; /* a SIP or tel URI. With no SIM: the caller; default anonymous. */
  int32_t mnc_digits;    /* in `imsi`: 2, the default, or 3 */
  ng112_sos_marker sos_marker;
  const char *imei;           /* optional: 14 or 15 digits, for +sip.instance */
  const char *access_network; /* optional: the value of P-Access-Network-Info */
  const char *sms_centre;     /* a number such as "+15555550100"; needed to send an SMS */

  /* All three or none; with none there is no security agreement. The UE uses the 8 ports from
   * `protected_port` on. Installing a set includes listening at its local ports; nonzero: that
   * failed. `security` is borrowed. Freeing the node removes no set. */
  int (*install_security)(void *user, const ng112_ue_security *security);
  void (*remove_security)(void *user, uint64_t id);
  int32_t protected_port;
  int32_t no_encryption; /* offers integrity alone */

  /* For the emergency registration, and again for any response to an INVITE within it. Then the
   * call goes without. Default 10,000. */
  uint32_t registration_wait_ms;
  uint32_t sms_timeout_ms; /* until the submission report; default 40,000 */
  size_t max_sms;          /* under way at once; default 16, at most 255 */
} ng112_ue_settings;

/* The UE lives as long as the node, which needs sip_send and get_random. */
NG112_API int ng112_ue_attach(ng112_node *node, const ng112_ue_settings *settings, ng112_ue **ue);

/* Replaces `access_network`, as when the handset moves to another cell. It may be NULL. */
NG112_API int ng112_ue_set_access_network(ng112_ue *ue, const char *value);

/* Calls. There is one at a time. */

typedef struct ng112_ue_emergency {
  size_t size;
  const ng112_local_media *media; /* required */
  const char *service;            /* default "urn:service:sos" */
  const ng112_pidf *pidf;         /* the location, or NULL */
  const char *location_uri;       /* a reference to it, or NULL */
} ng112_ue_emergency;

/* With a SIM it makes an emergency registration first, and calls without one if that fails. A
 * location that is not valid is left out, and NG112_UE_CALLING has the error. */
NG112_API int ng112_ue_place_call(ng112_ue *ue, const ng112_ue_emergency *emergency);
/* Offers other media, such as to add text, once the call is established. */
NG112_API int ng112_ue_change_media(ng112_ue *ue, const ng112_local_media *media);
/* In any state. No further event comes for the call. */
NG112_API int ng112_ue_hang_up(ng112_ue *ue);

/* The normal registration. It is renewed, and tried again after a failure, until the host or the
 * network ends it. An emergency call does not need it. */
NG112_API int ng112_ue_register(ng112_ue *ue);
NG112_API int ng112_ue_unregister(ng112_ue *ue);

/* NG112_ERR_NOT_FOUND, which is harmless, if the UE no longer waits for it. */
NG112_API int ng112_ue_answer_challenge(ng112_ue *ue, uint64_t id, const ng112_sim_answer *answer);

/* Sends one short message over IMS: within the emergency registration while there is one, and
 * otherwise within the normal one. `id` may be NULL. */
NG112_API int ng112_ue_send_sms(ng112_ue *ue, const ng112_sms *sms, uint64_t *id);

/* Nonzero while a call, an SMS or ng112_ue_unregister() is under way, a BYE or CANCEL included. */
NG112_API int ng112_ue_is_busy(const ng112_ue *ue);

/* A fixed word, such as "registered"; NULL for an unknown value. */
NG112_API const char *ng112_ue_event_name(ng112_ue_event_type type);

#ifdef __cplusplus
}
#endif

#endif
