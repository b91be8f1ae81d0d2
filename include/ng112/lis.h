/* The LIS role: it learns callers' locations from the host and from AML, and serves them by HELD
 * and, on a node with SIP, to presence subscriptions. */
#ifndef NG112_LIS_H
#define NG112_LIS_H

#include <ng112/aml.h>
#include <ng112/base.h>
#include <ng112/identity.h>
#include <ng112/location.h>
#include <ng112/node.h>
#include <ng112/store.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_lis ng112_lis;

typedef enum ng112_lis_event_type {
  NG112_LIS_AML = 1,         /* a report came */
  NG112_LIS_QUERY = 2,       /* a HELD request was answered */
  NG112_LIS_DEREFERENCE = 3, /* a location URI was */
  NG112_LIS_UPDATE = 4       /* ng112_lis_set_location() or a removal has ended */
} ng112_lis_event_type;

/* Borrowed until the callback returns. */
typedef struct ng112_lis_event {
  size_t size;
  ng112_lis_event_type type;
  int32_t error; /* 0, or why no location was stored or given */
  /* One of a few fixed words, fit for logs and metrics: "located", a HELD error code, "stored",
   * "superseded", "noLocation", "unreadable", "badSignature", "noIdentity", "storeFailed",
   * "unknownUri", "forbidden". */
  const char *outcome;
  const ng112_aml *aml; /* the report, if it could be read and trusted */
  int64_t waited_us;    /* from the request to the answer */
} ng112_lis_event;

typedef struct ng112_lis_settings {
  size_t size;
  const char *path;     /* HELD; default "/location". Location URIs are under it. */
  const char *aml_path; /* handsets' posts; default "/aml" */
  const char *sms_path; /* an SMS gateway's posts, with ?from=NUMBER; default "/aml/sms" */
  /* How peers reach `path`, such as "https://lis.example.org/location". Without it the LIS gives no
   * location URIs. */
  const char *url;

  /* Without a country code such as "33", a national number identifies nobody. The trunk prefix is
   * what such a number starts with; the default fits the European countries. "" is none. */
  const char *country_code;
  const char *trunk_prefix;

  const void *hmac_key; /* if set, a handset's post without the right HMAC is dropped */
  size_t hmac_key_len;

  void (*on_event)(void *user, const ng112_lis_event *event); /* optional */
  /* Optional: a store of the host's. Each request ends with ng112_lis_store_done(), at once or
   * later. Nonzero: it could not be started. */
  int (*store)(void *user, uint64_t id, const ng112_store_request *request);
  void *user;

  uint32_t retention_s;    /* a fix is forgotten this long after it came; default 3,600 */
  uint32_t fresh_s;        /* a request that may wait does so for an older fix too; default 120 */
  uint32_t uri_lifetime_s; /* default 1,800 */
  /* Gives a request for just a location URI one even before the caller's location is known. */
  int32_t early_uris;
  uint32_t routing_wait_ms;  /* for responseTime="emergencyRouting"; default 1,000 */
  uint32_t dispatch_wait_ms; /* for "emergencyDispatch"; default 20,000 */
  uint32_t max_wait_ms;      /* for any; default 30,000 */
  uint32_t store_timeout_ms; /* default 1,000 */

  size_t max_request_size; /* bytes; default 64 KiB */
  size_t max_waiting;      /* requests at once; more are answered without waiting; default 10,000 */
  /* The bounds of the store in memory, in keys. A caller takes one, or two with a full IMEI. Past
   * max_standing a new location is refused; in the other pools the oldest key makes room. */
  size_t max_standing; /* default 1,000,000 */
  size_t max_fixes;    /* default 1,000,000 */
  size_t max_aml;      /* default 2,000,000 */
  size_t max_uris;     /* default 1,000,000 */

  int32_t held_needs_right; /* HELD and location URIs are only for NG112_RIGHT_LOCATION */
  /* sms_path is only for NG112_RIGHT_AML. Without an hmac_key, so is aml_path for a sender with a
   * certificate. */
  int32_t aml_needs_right;
  int32_t standing_in_memory; /* `store` gets the other pools alone */
  int32_t reserved;
} ng112_lis_settings;

/* The LIS lives as long as the node, which needs get_random. It takes the node's incoming SMS.
 * `settings` may be NULL. */
NG112_API int ng112_lis_attach(ng112_node *node, const ng112_lis_settings *settings,
                               ng112_lis **lis);

/* Replaces the settings' hmac_key with a copy of `key`. NULL and 0 end the checking. */
NG112_API int ng112_lis_set_hmac_key(ng112_lis *lis, const void *key, size_t key_len);

/* With a `time` this is a fix: the newest wins, and it is forgotten as AML's are. With 0 it stands
 * until it is replaced or removed, and is served whenever there is no fix. With a store of the
 * host's, 0 only means that it was begun; an NG112_LIS_UPDATE event tells the end. */
NG112_API int ng112_lis_set_location(ng112_lis *lis, const ng112_identity *identity,
                                     const ng112_location *location, ng112_time time);
/* Forgets all that is kept under this identity, from the host and from AML. */
NG112_API int ng112_lis_remove_location(ng112_lis *lis, const ng112_identity *identity);
/* Forgets only its standing location: the fixes stay. */
NG112_API int ng112_lis_remove_standing(ng112_lis *lis, const ng112_identity *identity);

/* The end of the store's request `id`, with the value for a GET. Any error but NG112_ERR_NOT_FOUND
 * and NG112_ERR_CONFLICT means that the store failed. A callback may call it. */
NG112_API int ng112_lis_store_done(ng112_lis *lis, uint64_t id, int error, const void *value,
                                   size_t value_len);
/* Another LIS has written this key: requests that wait for it and subscriptions look again.
 * NULL stands for every key, after a time in which such word may have been lost. */
NG112_API int ng112_lis_store_changed(ng112_lis *lis, const char *key);

typedef struct ng112_lis_stats {
  size_t size;
  size_t waiting;  /* requests */
  size_t standing; /* keys in each pool of the store in memory */
  size_t fixes;
  size_t aml;
  size_t uris;
} ng112_lis_stats;

/* Fills as much of `stats` as its size says. */
NG112_API int ng112_lis_get_stats(const ng112_lis *lis, ng112_lis_stats *stats);

/* A fixed word, such as "aml"; NULL for an unknown value. */
NG112_API const char *ng112_lis_event_name(ng112_lis_event_type type);

#ifdef __cplusplus
}
#endif

#endif
