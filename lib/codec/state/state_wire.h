/* The wire names of the state and dequeue bodies, and members read and written by them. */
#ifndef NGI_CODEC_STATE_STATE_WIRE_H
#define NGI_CODEC_STATE_STATE_WIRE_H

#include "codec/state/state.h"

/* state_names.c */

typedef enum ngi_wire {
  NGI_W_DEQUEUE_QUEUE,
  NGI_W_DEQUEUER,
  NGI_W_EXPIRATION,
  NGI_W_PREFERENCE,
  NGI_W_STATUS,
  NGI_W_QUEUE_URI,
  NGI_W_QUEUE_LENGTH,
  NGI_W_QUEUE_MAX_LENGTH,
  NGI_W_QUEUE_STATE,
  NGI_W_ELEMENT_ID,
  NGI_W_ELEMENT_STATE,
  NGI_W_SERVICE,
  NGI_W_SERVICE_NAME,
  NGI_W_SERVICE_DOMAIN,
  NGI_W_SERVICE_ID,
  NGI_W_SERVICE_STATE,
  NGI_W_REASON,
  NGI_W_POSTURE,
  NGI_W_INVITE,
  NGI_W_INVITE_TIME,
  NGI_W_CANCEL_TIME,
  NGI_W_COUNT
} ngi_wire;

typedef struct ngi_wire_name {
  const char *short_name; /* NULL: the short spellings lack the member */
  const char *long_name;  /* NULL: not known, so the short one is written */
  const char *other_name; /* only read */
  bool may_be_code;       /* failing those, any name that ends in NGI_CODE_SUFFIX is read */
} ngi_wire_name;

#define NGI_CODE_SUFFIX "ValuesCode"

typedef struct ngi_state_package {
  const char *event, *old_event;
  const char *etsi_type, *nena_type;
  const char *wrapper;       /* NENA's object round the members */
  ngi_wire value;            /* the member that says the most */
  const char *const *values; /* that it is known to have, as ETSI spells them, up to a NULL */
} ngi_state_package;

extern const ngi_wire_name ngi_wire_names[NGI_W_COUNT];

/* NULL for an unknown type. */
const ngi_state_package *ngi_state_package_of(ng112_state_type type);
/* ETSI's spelling of a known state or posture; otherwise NULL. */
const char *ngi_state_known_value(ng112_state_type type, const char *value);

/* state_members.c: failures go to the report */

typedef struct ngi_wire_reader {
  ngi_report *report;
  ngi_scratch scratch;
  const ngi_json *root;
  const ngi_json *body; /* the root, or the one object in it */
  const ngi_json *taken[NGI_W_COUNT];
  bool is_long; /* a long name has been read */
} ngi_wire_reader;

/* False unless the bytes are a JSON object. Closed either way, which warns of members not taken. */
bool ngi_wire_open(ngi_wire_reader *reader, ngi_report *report, ngi_slice bytes);
void ngi_wire_close(ngi_wire_reader *reader);

/* A member of the body or, failing that, one object down. A null counts as absent. */
const ngi_json *ngi_wire_find(const ngi_wire_reader *reader, ngi_wire wire);
/* The same for a member that is to be used. One that is given twice over, differently, fails. */
const ngi_json *ngi_wire_take(ngi_wire_reader *reader, ngi_wire wire);
/* Takes a text for the field at `offset` in a struct of `record`. False if there is none. */
bool ngi_wire_take_text(ngi_wire_reader *reader, ngi_wire wire, const ngi_record *record,
                        void *object, size_t offset);
/* A whole number from 0, which may be in quotes. */
bool ngi_wire_count(const ngi_json *member, int32_t *count);

typedef struct ngi_wire_writer {
  ngi_json_writer json;
  ng112_profile profile; /* not the default */
} ngi_wire_writer;

/* NULL if the writer's profile lacks the member. */
const char *ngi_wire_name_in(ngi_wire wire, ng112_profile profile);
/* These write nothing for a NULL, or for a member that the profile lacks. */
void ngi_wire_put_text(ngi_wire_writer *writer, ngi_wire wire, const char *text);
void ngi_wire_put_count(ngi_wire_writer *writer, ngi_wire wire, int32_t count);

/* Copies `given`, of `record`, and lets `write` put its members into one object. */
typedef void ngi_wire_write_body(ngi_report *report, ngi_wire_writer *writer, const void *object,
                                 const void *extra);
int ngi_wire_encode(ng112_context *context, const ngi_record *record, const void *given,
                    ngi_wire_write_body *write, const void *extra, ngi_buffer *out);
/* Turns `out` into the host's bytes unless there is an `error`, and releases it. */
int ngi_wire_finish(ng112_context *context, int error, ngi_buffer *out, ng112_bytes **json);

extern const char *const ngi_profile_names[];

/* state_read.c: the type that the members show, or 0 */
ng112_state_type ngi_state_guess_type(const ngi_wire_reader *reader);

/* dequeue.c: gives the status for a request */
int ngi_dequeue_read(ngi_wire_reader *reader, ng112_dequeue *dequeue);
bool ngi_is_dequeue(const ngi_wire_reader *reader);

#endif
