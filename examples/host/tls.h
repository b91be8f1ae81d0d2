/* The certificates, as one checked snapshot of the three files, and the TLS policy. */
#ifndef EXAMPLES_HOST_TLS_H
#define EXAMPLES_HOST_TLS_H

#include "host/options.h"

#include <openssl/ssl.h>

/* Forward secrecy and authenticated encryption only, 256-bit keys first. */
#define TLS_1_3_CIPHERS "TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256:TLS_AES_128_GCM_SHA256"
#define TLS_1_2_CIPHERS \
  "ECDHE-ECDSA-AES256-GCM-SHA384:ECDHE-RSA-AES256-GCM-SHA384:" \
  "ECDHE-ECDSA-CHACHA20-POLY1305:ECDHE-RSA-CHACHA20-POLY1305:DHE-RSA-AES256-GCM-SHA384:" \
  "ECDHE-ECDSA-AES128-GCM-SHA256:ECDHE-RSA-AES128-GCM-SHA256:DHE-RSA-AES128-GCM-SHA256"

/* A file's bytes; NULL if its option was not given. */
struct pem {
  char *data;
  size_t len;
};

struct tls {
  struct pem cert;
  struct pem key;
  struct pem ca;
  SSL_CTX *context;
};

/* NULL after an error, which it logs with the file's name. */
struct tls *tls_load(const host_options *options);
void tls_free(struct tls *tls);

/* A certificate that is shown and does not pass always ends the handshake. */
typedef enum client_certificate {
  CERTIFICATE_NOT_ASKED,
  CERTIFICATE_ASKED,
  CERTIFICATE_DEMANDED
} client_certificate;

/* The server's side of a new connection. It outlives `tls`. */
SSL *tls_accept(const struct tls *tls, client_certificate wanted);

/* The client's side of a SIP connection, whose server must have `host`, a name or an IP address, in
 * its certificate. */
SSL *tls_connect(const struct tls *tls, const char *host);

/* Why TLS ended this connection, or NULL if it did not. */
struct bufferevent;
const char *tls_failure(struct bufferevent *stream);

/* Whether the peer of a connection that was made with other files would be let in now. */
bool tls_still_trusts(const struct tls *tls, const SSL *ssl);

/* Whether the peer showed a certificate that passed. If so, `name` gets its first DNS name, else
 * its common name, else "". */
bool tls_verified_peer(const SSL *ssl, char name[MAX_NAME_SIZE]);

#endif
