/* The test as an IMS network and as the host of a UE. It checks the UE's wire bytes as it goes. */
#ifndef TESTS_SUPPORT_IMS_CORE_H
#define TESTS_SUPPORT_IMS_CORE_H

#include "support/sip_network.h"

#define IMS_NUMBER "tel:+15555550123"
#define IMS_CELL "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010000001"
#define IMS_SDP \
  "v=0\r\no=- 1 1 IN IP4 192.0.2.77\r\ns=-\r\nc=IN IP4 192.0.2.77\r\nt=0 0\r\n" \
  "m=audio 7078 RTP/AVP 8\r\n"

typedef struct ims_vector {
  const char *nonce, *res, *ck, *ik; /* base64, then hexadecimal */
} ims_vector;

/* For the SIM of ims_start(), with the sequence numbers 32, 64 and so on. */
extern const ims_vector ims_vectors[5];

/* A set that the host was given. `associations` has a line for each: "in|out SPI LOCAL PEER". */
typedef struct ims_set {
  uint64_t id;
  const char *peer, *integrity, *encryption, *integrity_key, *encryption_key, *associations;
  bool is_removed;
} ims_set;

/* The network's record of one registration. Start it with the first two. */
typedef struct ims_binding {
  const char *marker;     /* such as ";sos"; "" for a normal one */
  const char *associated; /* P-Associated-URI; default: the UE's identity and IMS_NUMBER */
  const char *contact, *security_server;
  const char *offer; /* the first value of Security-Client */
  int ue_client, ue_server, own_client, own_server;
  ims_set *set;
} ims_binding;

extern struct ims {
  site *site;
  ng112_ue *ue;
  sip_peer *pcscf;
  ng112_soft_sim sim;
  size_t challenge_count; /* of ims_vectors that are used */

  bool sim_is_slow, cannot_install;
  uint64_t question_id; /* the latest */
  ng112_sim_challenge question;
  void (*on_callback)(const char *name); /* last in each; an event goes by its own name */

  ims_set sets[64];
  size_t set_count;
  ng112_ue_event event; /* the latest, with no `media` or `message` */
  const char *audio;    /* of the latest with media: "ADDRESS PORT CODEC" */
  const char *events;
} ims;

extern const ng112_local_media ims_media;

/* alice@ims.example.org at 192.0.2.10, with a SIM, IPsec from port 5100 and an SMS centre. */
ng112_ue_settings ims_settings(void);
/* The same with no SIM. */
ng112_ue_settings ims_plain_settings(void);
void ims_start(ng112_ue_settings settings);
int ims_start_with(ng112_context *own, const ng112_ue_settings *settings);
/* The names of the events since the last call, each with ":" and its error if it has one. */
const char *ims_events(void);
#define assert_events(expected) \
  do { \
    const char *events_ = ims_events(); \
    ck_assert_str_eq(events_, expected); \
  } while (0)

/* Hexadecimal, both ways. The result is kept. */
void ims_unhex(const char *hex, uint8_t *bytes);
const char *ims_hex(const void *bytes, size_t len);
const char *ims_body_hex(const packet *p);

/* A parameter of Authorization, without quotes; NULL if it is not there. */
const char *ims_credential(const packet *request, const char *name);
/* Checks `response` with OpenSSL's MD5. The password is in hexadecimal. */
void assert_digest(const packet *p, const char *password);

/* Takes a request, which must have come by the binding's associations or, before it has any, by
 * none. */
packet *ims_take(const ims_binding *b, const char *start);
/* Answers by the way that it came. */
packet *ims_answer(const ims_binding *b, const packet *request, int status, const char *headers,
                   const char *body);
/* The P-CSCF's next requests go by the binding's associations or, with NULL, by none. */
void ims_send_by(const ims_binding *b);

/* The steps of a registration. The first sends a 401 and gives the binding its new ports. */
void ims_challenge(ims_binding *b, const packet *request, const char *nonce);
void ims_grant(ims_binding *b, const packet *request, int seconds);
/* From the first REGISTER of a registration or refresh, which has been taken, to its 200. */
void ims_authenticate(ims_binding *b, const packet *first, int seconds);
/* The same, taking that REGISTER. */
void ims_register(ims_binding *b, int seconds);
/* Makes the normal registration, and accepts its subscription. Gives the SUBSCRIBE. */
packet *ims_register_normally(ims_binding *b, int seconds);
/* Sends a reginfo with these attributes and content, in which each $ is the binding's contact. The
 * UE must answer 200. */
void ims_notify(const ims_binding *b, const packet *subscribe, const char *attributes,
                const char *content);

/* Places a call with no location. */
void ims_dial(void);
/* Answers 200, and takes the ACK. */
void ims_accept(const ims_binding *b, const packet *invite);
/* Dials, registers and accepts. Gives the INVITE. */
packet *ims_call(ims_binding *b, int seconds);
/* The user hangs up, and the BYE gets its 200. */
void ims_hang_up(const ims_binding *b);

uint64_t ims_send_text(const char *to, const char *text);
/* Sends an RP message, given in hexadecimal. `in_reply_to` may be NULL. Gives the UE's status. */
int ims_report(const char *in_reply_to, const char *hex);

#endif
