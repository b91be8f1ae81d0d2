/* The state and dequeue bodies, for the rest of the library. */
#ifndef NGI_CODEC_STATE_STATE_H
#define NGI_CODEC_STATE_STATE_H

#include <ng112/state.h>

#include "codec/record/record.h"

extern const ngi_record ngi_state_record, ngi_dequeue_record;

/* For the value of an Event header, which may have parameters. 0 if it is no state package. */
ng112_state_type ngi_state_type_of_event(ngi_slice event);

/* Whether a queue in that state takes calls. NULL, for unknown, does. */
bool ngi_queue_is_open(const char *state);

/* As ng112_state_encode(), appending to `out`. `echo`, which may be NULL, is a decoded request
 * whose queue, dequeuer and expiration are written beside a queue's state, in their spelling. */
int ngi_state_write(ng112_context *context, const ng112_state *state, const ng112_dequeue *echo,
                    ngi_buffer *out);

/* The answers to a dequeue registration. */
enum {
  NGI_DEQUEUE_OK = 200,
  NGI_DEQUEUE_MALFORMED = 400,
  NGI_DEQUEUE_OTHER_ERROR = 454,
  NGI_DEQUEUE_BAD_QUEUE = 456,
  NGI_DEQUEUE_BAD_PREFERENCE = 457,
  NGI_DEQUEUE_REFUSED = 458
};

/* Reads a request, or the same members in a SUBSCRIBE or NOTIFY, and gives the status to answer
 * with. `*request` is NULL, with the context's error, unless that is NGI_DEQUEUE_OK. `*profile` is
 * always set, to the spelling for the answer. */
int ngi_dequeue_read_request(ng112_context *context, ngi_slice bytes, ng112_profile *profile,
                             ng112_dequeue **request);

/* Reads the body of an answer, which may be empty. What it does not state stays as it was. */
int ngi_dequeue_read_response(ng112_context *context, ngi_slice bytes, int32_t *status,
                              int32_t *granted_s);

/* For ng112_message_decode(): whether the bytes start as a JSON object does, and reading one. */
bool ngi_is_json_object(ngi_slice bytes);
void ngi_state_or_dequeue_read(ngi_report *report, ngi_slice bytes, const ng112_state **state,
                               const ng112_dequeue **dequeue);

#endif
