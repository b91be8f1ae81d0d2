/* A BCF between peers that the test plays. */
#ifndef TESTS_UNIT_ROLE_BCF_BORDER_H
#define TESTS_UNIT_ROLE_BCF_BORDER_H

#include "support/sip_network.h"

#define SOS "urn:service:sos"

extern struct border {
  site *site;
  ng112_bcf *bcf;
  sip_peer *phone;
  sip_peer *carrier;      /* trusted */
  sip_peer *esrp, *spare; /* the next hops; the first may report */
  const char *events;     /* each as "TYPE STATUS; " */
  void (*on_event)(const ng112_bcf_event *event);
} border;

/* `node` needs no size or name. */
int try_border(ng112_context *own, ng112_node_settings node, ng112_bcf_settings settings);
void start_border(ng112_bcf_settings settings);
ng112_bcf_stats border_stats(void);

/* Sends a MESSAGE, which the ESRP accepts if it gets it. Gives the sender's final status. */
int status_of_message(sip_peer *from, const char *headers);
/* The text that the ESRP gets for a MESSAGE. */
const char *forwarded(sip_peer *from, const char *headers);
/* The source id in it. */
const char *source_id_of(sip_peer *from, const char *headers);
/* The ESRP's POST; gives the status. */
int report(const char *body);

#endif
