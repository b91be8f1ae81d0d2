/* A short message as it passes between a node and its host. It is borrowed for the length of the
 * call that carries it. */
#ifndef NG112_SMS_H
#define NG112_SMS_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_sms {
  size_t size;
  const char *from; /* incoming: the sender's number, if the bytes are not a PDU that has it */
  const char *to;   /* outgoing */
  /* Outgoing: the text, or the octets of a data SMS without its port header. Incoming: whatever
   * the gateway delivers. */
  const void *body;
  size_t body_len;
  int32_t is_data; /* outgoing: send it as 8-bit data to `port` */
  int32_t port;
  int32_t hidden; /* outgoing: keep it out of the user's messages, notifications and logs */
  int32_t reserved;
} ng112_sms;

#ifdef __cplusplus
}
#endif

#endif
