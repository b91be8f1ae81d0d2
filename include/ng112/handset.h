/* The handset role: on an emergency call or SMS it waits for a good fix, then sends it as AML.
 * It sends, and calls on_event, only while the node is ticked or fed. */
#ifndef NG112_HANDSET_H
#define NG112_HANDSET_H

#include <ng112/aml.h>
#include <ng112/base.h>
#include <ng112/node.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_handset ng112_handset;

typedef enum ng112_handset_event_type {
  NG112_HANDSET_START_LOCATING = 1, /* switch positioning on, and give each fix to the handset */
  NG112_HANDSET_STOP_LOCATING = 2,
  NG112_HANDSET_SMS_ENDED = 3, /* one report's delivery, with its retries, has ended */
  NG112_HANDSET_HTTPS_ENDED = 4,
  NG112_HANDSET_DONE = 5 /* nothing more will be sent for this emergency */
} ng112_handset_event_type;

/* Borrowed until the callback returns. */
typedef struct ng112_handset_event {
  size_t size;
  ng112_handset_event_type type;
  int32_t error;        /* the two deliveries: 0, or why it failed */
  const char *reason;   /* with an error: one line for people */
  const ng112_aml *aml; /* the two deliveries: the report */
} ng112_handset_event;

/* At least one of sms_number and https_url is needed. With both, each report goes both ways. */
typedef struct ng112_handset_settings {
  size_t size;
  const char *sms_number;
  ng112_aml_type sms_type;       /* default NG112_AML_SMS_V1 */
  ng112_aml_packing sms_packing; /* default: a text SMS */
  int32_t sms_port;              /* of a data SMS */
  int32_t sms_optional_keys;     /* v1: adds altitude and call time, which some refuse */
  const char *https_url;
  const void *hmac_key; /* optional */
  size_t hmac_key_len;
  void (*on_event)(void *user, const ng112_handset_event *event); /* optional */
  void *user;
  double good_radius;          /* metres; a fix this good is sent at once; default 30 */
  uint32_t t1_ms;              /* by then the best fix, or "no location", is sent; default 20,000 */
  uint32_t max_fix_age_ms;     /* an older fix is ignored; default 60,000 */
  uint32_t update_count;       /* further reports after the first, each only with a newer fix */
  uint32_t update_interval_ms; /* default 15,000 */
  uint32_t retry_delay_ms;     /* after a failed delivery; default 2,000 */
  int32_t max_retries;         /* default 2; negative: none */
  uint32_t send_timeout_ms;    /* for each attempt; default 15,000 */
  int32_t reserved;
} ng112_handset_settings;

/* The handset lives as long as the node, which needs sms_send or http_send, or both. */
NG112_API int ng112_handset_attach(ng112_node *node, const ng112_handset_settings *settings,
                                   ng112_handset **handset);

/* The user has made an emergency call or sent an emergency SMS. `details` gives its trigger and
 * the number dialled, with the handset's identifiers in full and its networks; the role fills in
 * type, fix and times, and masks what an SMS must not carry. If an earlier emergency still waits
 * for its fix, one report serves both, by the earlier deadline. Details that cannot be sent are
 * refused, and nothing changes. */
NG112_API int ng112_handset_start_emergency(ng112_handset *handset, const ng112_aml *details);

/* A fix found at `time`, by the clock of get_utc (0: now). Outside an emergency it is ignored. */
NG112_API int ng112_handset_add_fix(ng112_handset *handset, const ng112_aml_fix *fix,
                                    ng112_time time);

/* A fixed word, such as "startLocating"; NULL for an unknown value. */
NG112_API const char *ng112_handset_event_name(ng112_handset_event_type type);

#ifdef __cplusplus
}
#endif

#endif
