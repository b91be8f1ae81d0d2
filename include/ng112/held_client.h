/* A HELD client: it asks a LIS where a device is, and dereferences location URIs. */
#ifndef NG112_HELD_CLIENT_H
#define NG112_HELD_CLIENT_H

#include <ng112/base.h>
#include <ng112/held.h>
#include <ng112/node.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_held_client ng112_held_client;

/* Borrowed until the callback returns. */
typedef struct ng112_held_result {
  size_t size;
  uint64_t id;
  /* 0: there is a usable location or, except after a dereference, a location URI. Otherwise
   * NG112_ERR_REFUSED (a HELD error), _NOT_FOUND (an answer without that), _POLICY, _LOOP,
   * _TIMEOUT, _TRANSPORT, _PEER or _NOMEM. */
  int32_t error;
  uint32_t redirects;
  const char *reason;             /* with an error: one line for people */
  const char *url;                /* that was asked last */
  const ng112_held *response;     /* also an error; a bare PIDF-LO is given as a response */
  const ng112_location *location; /* the one that ng112_pidf_choose() picks, or NULL */
  ng112_time time;                /* its timestamp */
  /* The request named a device, and the response repeats none of its identities. By RFC 6155 the
   * location is then that of this node, but a LIS may also just have left them out. */
  int32_t unconfirmed;
  int32_t reserved;
} ng112_held_result;

typedef struct ng112_held_client_settings {
  size_t size;
  /* Required. Called once for each query that is not cancelled, never from the call that made
   * it. */
  void (*on_result)(void *user, const ng112_held_result *result);
  void *user;
  /* For a whole query, on top of the time that it lets the LIS wait; default 3,000. */
  uint32_t timeout_ms;
  /* HTTP redirects, which must pass the node's policy; default 3; negative: none. */
  int32_t max_redirects;
  int32_t refuse_unconfirmed; /* such a response is NG112_ERR_PEER */
  int32_t reserved;
} ng112_held_client_settings;

/* The client lives as long as the node. */
NG112_API int ng112_held_client_attach(ng112_node *node, const ng112_held_client_settings *settings,
                                       ng112_held_client **client);

/* Posts a locationRequest to the LIS at `url`, which the host chose. `id` may be NULL. */
NG112_API int ng112_held_client_query(ng112_held_client *client, const char *url,
                                      const ng112_held *request, uint64_t *id);

/* The same for a location of any type for one identity. The LIS may wait `response_time_ms`. */
NG112_API int ng112_held_client_locate(ng112_held_client *client, const char *url,
                                       const ng112_identity *identity, uint32_t response_time_ms,
                                       uint64_t *id);

/* Fetches a location URI, which may have white space or angle brackets round it: by GET, or by POST
 * if there is a `request`. The URI came from the network, so it must pass the node's policy, or
 * this call fails with NG112_ERR_POLICY. */
NG112_API int ng112_held_client_dereference(ng112_held_client *client, const char *uri,
                                            const ng112_held *request, uint64_t *id);

NG112_API int ng112_held_client_cancel(ng112_held_client *client, uint64_t id);

#ifdef __cplusplus
}
#endif

#endif
