/* The notifier of RFC 6665 section 4.2, for any event package. It keeps the dialog, lifetime and
 * rights of each subscription; the package supplies the state. */
#ifndef NGI_NODE_SIP_NOTIFIER_H
#define NGI_NODE_SIP_NOTIFIER_H

#include "node/sip/dialog.h"

typedef struct ngi_package ngi_package;

/* A subscription that a peer holds here. A package's own struct starts with it, and is zeroed. */
typedef struct ngi_watcher {
  ngi_package *package;
  const char *type;  /* of its bodies: one of the package's */
  ng112_ticks limit; /* set it before admitting: when the resource ends. 0: never. */

  /* The notifier's. */
  ngi_entry entry;
  struct ngi_share *share; /* of the peer that began it */
  ngi_dialog dialog;
  ngi_incoming *subscribe; /* until it is answered */
  char *texts;             /* holds the next two */
  const char *event;       /* as the subscriber spelt it, with any id */
  ngi_sender sender;
  ng112_ticks ends;
  ngi_timer expiry, retry;
  ngi_outgoing outgoing;
  const char *ending; /* the reason, once it has ended and only its last NOTIFY is left */
  unsigned failures;  /* of NOTIFYs in a row */
  bool is_due;        /* the subscriber lacks the latest */
  bool is_refreshed;  /* since the latest NOTIFY left */
} ngi_watcher;

typedef struct ngi_package_kind {
  size_t watcher_size;
  /* Whether the package goes by this name. */
  bool (*is_named)(const ngi_package *package, ngi_slice name);
  /* A SUBSCRIBE has passed the notifier's checks. Admit or refuse it, now or soon. */
  void (*begin)(ngi_watcher *watcher, const ngi_sip *subscribe);
  /* Appends the present state, or nothing if there is none. False without memory. */
  bool (*write)(ngi_watcher *watcher, ngi_buffer *body);
  /* Frees what the package keeps in the watcher. */
  void (*release)(ngi_watcher *watcher);
  /* Optional: the latest that was written has arrived. */
  void (*delivered)(ngi_watcher *watcher);
  /* Optional: it has been refreshed. */
  void (*refreshed)(ngi_watcher *watcher);
} ngi_package_kind;

/* Lives inside its owner, who fills in the first four members. */
struct ngi_package {
  const ngi_package_kind *kind;
  const char *event;
  ng112_right right;
  const char *types[3]; /* that it can write, the preferred first; NULL after the last */

  ng112_node *node;
  ngi_sip_taker taker;
  ngi_table watchers;
};

/* Whether the host does SIP. Without it, a role that also serves HTTP just offers no package. */
bool ngi_node_has_sip(const ng112_node *node);

/* After ngi_sip_require(). */
void ngi_package_offer(ng112_node *node, ngi_package *package);
/* As the node is freed: drops the subscriptions in silence. Harmless if it was not offered. */
void ngi_package_release(ngi_package *package);

/* Sends the 200 and the first NOTIFY. */
void ngi_watcher_admit(ngi_watcher *watcher);
/* Sends that status, and frees the watcher. */
void ngi_watcher_refuse(ngi_watcher *watcher, int status);

/* These two never free a watcher, and so may be called for each of a package's. */

/* Sends the state: now, or as it then is once the NOTIFY on its way has been answered. */
void ngi_watcher_changed(ngi_watcher *watcher);
/* `reason` is a constant from RFC 6665 section 4.1.3. Only "timeout" comes with the state. */
void ngi_watcher_end(ngi_watcher *watcher, const char *reason);

/* For the notifier's two files. */
void ngi_watcher_free(ngi_watcher *watcher);

#endif
