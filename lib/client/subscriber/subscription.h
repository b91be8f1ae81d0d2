/* The subscriber of RFC 6665 section 4.1. The host is told last, when nothing more is touched. */
#ifndef NGI_CLIENT_SUBSCRIBER_SUBSCRIPTION_H
#define NGI_CLIENT_SUBSCRIBER_SUBSCRIPTION_H

#include <ng112/subscriber.h>

#include "client/client.h"
#include "node/sip/dialog.h"
#include "node/sip/event.h"

struct ng112_subscriber {
  ngi_client client;
  ng112_subscriber_settings settings;
  ngi_sip_taker taker;
};

/* How a subscription through a proxy starts. Its owner keeps it while the subscription lasts, and
 * may change all but `contact`. */
typedef struct ngi_subscription_way {
  const char *from, *routes, *contact;
  ngi_outbound *outbound;
} ngi_subscription_way;

typedef struct ngi_subscription {
  ngi_entry entry;
  ng112_subscriber *subscriber;
  ng112_node *node;
  ng112_subscription wish; /* its texts are in `texts`; `accept` is "" for none */
  bool is_stopped;         /* it only waits for the last NOTIFY */
  const ngi_subscription_way *way;
  unsigned failures, count_of_423s;

  ngi_dialog dialog;
  ngi_outgoing outgoing;
  bool is_refreshing; /* the latest SUBSCRIBE was in the dialog */
  ng112_ticks started, ends;
  ng112_ticks offered_end; /* what the latest SUBSCRIBE can bring at best */
  ngi_timer next;          /* the refresh, or the next attempt */
  ngi_timer timer_n, expiry;
  char texts[];
} ngi_subscription;

/* What a notifier says about trying again. */
typedef struct ngi_retry {
  bool is_useless, is_urgent;
  uint32_t after_s;
} ngi_retry;

/* subscriber.c, for roles */

int ngi_subscriber_start_by(ng112_subscriber *subscriber, const ng112_subscription *subscription,
                            const ngi_subscription_way *way, uint64_t *id);
/* These are harmless for an id that has ended. The first asks for the whole state again; the second
 * ends the subscription in silence. */
void ngi_subscriber_refresh(ng112_subscriber *subscriber, uint64_t id);
void ngi_subscriber_drop(ng112_subscriber *subscriber, uint64_t id);

/* subscription.c */

/* Sends a first SUBSCRIBE, in a new dialog. */
int ngi_subscription_attempt(ngi_subscription *s);
/* It ends within that time, whatever was asked for. */
void ngi_subscription_shorten(ngi_subscription *s, uint32_t seconds);
/* Sets the timers by `ends`. */
void ngi_subscription_follow_lifetime(ngi_subscription *s);
void ngi_subscription_refresh_within(ngi_subscription *s, ng112_ticks delay);
/* Unsubscribes, and may destroy it. */
void ngi_subscription_stop(ngi_subscription *s);
/* True if it has been destroyed. */
bool ngi_subscription_end_or_retry(ngi_subscription *s, ngi_retry advice);
void ngi_subscription_destroy(ngi_subscription *s);
/* For one that is not in the subscriber's table. */
void ngi_subscription_free(ngi_entry *entry);

ng112_notification ngi_subscription_news(const ngi_subscription *s);
void ngi_subscriber_tell(const ng112_subscriber *subscriber, const ng112_notification *news);

/* notification.c */
ngi_dialog_take ngi_subscription_take_notify;

#endif
