/* A SIP subscriber (RFC 6665): it follows a location, a state or any other event package. */
#ifndef NG112_SUBSCRIBER_H
#define NG112_SUBSCRIBER_H

#include <ng112/base.h>
#include <ng112/node.h>
#include <ng112/pidf.h>
#include <ng112/sip.h>
#include <ng112/state.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_subscriber ng112_subscriber;

/* A NOTIFY came, or the subscription was lost. Borrowed until the callback returns. */
typedef struct ng112_notification {
  size_t size;
  uint64_t id;
  void *tag; /* the subscription's */
  /* 0, or NG112_ERR_REFUSED, _TIMEOUT, _TRANSPORT, _NOMEM; _PEER for a body that makes no sense. */
  int32_t error;
  int32_t is_last;          /* nothing more comes under this id */
  const char *reason;       /* with an error or an end, also one before a new start: one line */
  const ng112_sip *notify;  /* NULL where none came */
  const ng112_state *state; /* its body, for the state packages */
  const ng112_pidf *pidf;   /* for "presence" */
} ng112_notification;

typedef struct ng112_subscriber_settings {
  size_t size;
  /* Required. Never called from the call that made the subscription. */
  void (*on_notification)(void *user, const ng112_notification *notification);
  void *user;
} ng112_subscriber_settings;

typedef struct ng112_subscription {
  size_t size;
  const char *uri;
  const char *event;  /* "presence", ng112_state_event(), ... */
  const char *accept; /* default: the media types that the library reads for the event */
  void *tag;
  uint32_t expires_s;      /* asked for, and renewed in time; default 3,600 */
  int32_t once;            /* just the present state */
  int32_t persistent;      /* when it fails or is ended, start again, after growing delays */
  int32_t is_from_network; /* `uri` must pass the node's policy, or NG112_ERR_POLICY */
} ng112_subscription;

/* The subscriber lives as long as the node, which needs sip_send and get_random. */
NG112_API int ng112_subscriber_attach(ng112_node *node, const ng112_subscriber_settings *settings,
                                      ng112_subscriber **subscriber);
/* `id` may be NULL. */
NG112_API int ng112_subscriber_start(ng112_subscriber *subscriber,
                                     const ng112_subscription *subscription, uint64_t *id);
/* Unsubscribes. No further callback is made for `id`. */
NG112_API int ng112_subscriber_stop(ng112_subscriber *subscriber, uint64_t id);

#ifdef __cplusplus
}
#endif

#endif
