/* The JSON bodies of the state event packages, and of dequeue registration. */
#ifndef NG112_STATE_H
#define NG112_STATE_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Which spelling is written. All are read. */
typedef enum ng112_profile {
  NG112_PROFILE_DEFAULT = 0, /* ETSI: long names for dequeue registration, short ones otherwise */
  NG112_PROFILE_ETSI_LONG = 1,
  NG112_PROFILE_ETSI_SHORT = 2,
  NG112_PROFILE_NENA = 3
} ng112_profile;

typedef enum ng112_state_type {
  NG112_STATE_ELEMENT = 1,
  NG112_STATE_SERVICE = 2,
  NG112_STATE_SECURITY_POSTURE = 3,
  NG112_STATE_QUEUE = 4,
  NG112_STATE_ABANDONED_CALL = 5
} ng112_state_type;

/* Members that the type does not have are zero. Known states and postures are held as ETSI spells
 * them ("normal", "goingDown", "green", "full"), and others as they came. */
typedef struct ng112_state {
  size_t size;
  ng112_state_type type;
  ng112_profile profile; /* the spelling that was read, or is to be written */
  const char *state;     /* element, service, queue */
  const char *reason;    /* element, service */
  const char *element_id;
  const char *service_name;
  const char *service_domain;
  const char *service_id;
  const char *posture; /* security posture; service, in NENA's spelling */
  const char *queue_uri;
  int32_t queue_length;
  int32_t queue_max_length;
  const char *invite; /* abandoned call */
  ng112_time invite_time;
  ng112_time cancel_time;
  const ng112_diagnostic *const *diagnostics; /* from ng112_state_decode() */
  size_t diagnostic_count;
} ng112_state;

/* `type` is what the Event header says, or 0 to find it out from the members. */
NG112_API int ng112_state_decode(ng112_context *context, ng112_state_type type, const void *bytes,
                                 size_t len, ng112_state **state);
NG112_API int ng112_state_encode(ng112_context *context, const ng112_state *state,
                                 ng112_bytes **json);
NG112_API void ng112_state_free(ng112_state *state);

/* Such as "emergency-QueueState"; NULL for an unknown type. */
NG112_API const char *ng112_state_event(ng112_state_type type);
NG112_API const char *ng112_state_media_type(ng112_state_type type, ng112_profile profile);

typedef enum ng112_dequeue_type {
  NG112_DEQUEUE_REQUEST = 1,
  NG112_DEQUEUE_RESPONSE = 2
} ng112_dequeue_type;

typedef struct ng112_dequeue {
  size_t size;
  ng112_dequeue_type type;
  ng112_profile profile;
  const char *queue_uri;    /* request */
  const char *dequeuer_uri; /* request */
  int32_t expiration_s;     /* wanted or granted; 0 deregisters */
  int32_t preference;       /* request: 1 to 5, the highest served first; 0: not stated */
  int32_t status;           /* response: 200 is success; 0: not stated */
  int32_t reserved;
  const ng112_diagnostic *const *diagnostics; /* from ng112_dequeue_decode() */
  size_t diagnostic_count;
} ng112_dequeue;

NG112_API int ng112_dequeue_decode(ng112_context *context, const void *bytes, size_t len,
                                   ng112_dequeue **dequeue);
NG112_API int ng112_dequeue_encode(ng112_context *context, const ng112_dequeue *dequeue,
                                   ng112_bytes **json);
NG112_API void ng112_dequeue_free(ng112_dequeue *dequeue);

#ifdef __cplusplus
}
#endif

#endif
