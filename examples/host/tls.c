#include "host/tls.h"

#include "common/log.h"

#include <errno.h>
#include <event2/bufferevent_ssl.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PEM_SIZE = 1024 * 1024 };

/* Each step below returns NULL, or what is wrong with the file. */

static const char *read_pem(const char *path, struct pem *pem) {
  FILE *file = fopen(path, "rb");
  if (!file)
    return strerror(errno);
  pem->data = malloc(MAX_PEM_SIZE + 1);
  if (pem->data)
    pem->len = fread(pem->data, 1, MAX_PEM_SIZE + 1, file);
  const char *error = !pem->data || ferror(file) ? strerror(errno) : NULL;
  fclose(file);
  return pem->len > MAX_PEM_SIZE ? "larger than 1 MiB" : error;
}

/* Keeps OpenSSL from asking at the terminal. */
static int no_passphrase(char *buffer, int size, int writing, void *user) {
  (void)buffer, (void)size, (void)writing, (void)user;
  return -1;
}

static const char *openssl_reason(void) {
  const char *reason = ERR_reason_error_string(ERR_peek_last_error());
  return reason ? reason : "OpenSSL refuses it";
}

/* Gives each certificate of the file to `use`. */
static const char *each_certificate(SSL_CTX *context, BIO *in,
                                    const char *(*use)(SSL_CTX *, X509 *, size_t index)) {
  size_t count = 0;
  X509 *certificate;
  while ((certificate = PEM_read_bio_X509(in, NULL, no_passphrase, NULL))) {
    const char *error = use(context, certificate, count++);
    X509_free(certificate);
    if (error)
      return error;
  }
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE)
    return "a certificate in it is damaged";
  return count ? NULL : "no PEM certificate in it";
}

static const char *use_in_chain(SSL_CTX *context, X509 *certificate, size_t index) {
  if (index > 0)
    return SSL_CTX_add1_chain_cert(context, certificate) ? NULL : openssl_reason();
  /* Every peer would refuse it, so it must not replace one that works. */
  if (X509_cmp_current_time(X509_get0_notAfter(certificate)) <= 0)
    return "the certificate has expired";
  if (X509_cmp_current_time(X509_get0_notBefore(certificate)) >= 0)
    return "the certificate is not yet valid";
  return SSL_CTX_use_certificate(context, certificate) ? NULL : openssl_reason();
}

static const char *use_as_authority(SSL_CTX *context, X509 *certificate, size_t index) {
  (void)index;
  bool added = X509_STORE_add_cert(SSL_CTX_get_cert_store(context), certificate) &&
               SSL_CTX_add_client_CA(context, certificate);
  return added ? NULL : openssl_reason();
}

static const char *use_chain(SSL_CTX *context, BIO *in) {
  return each_certificate(context, in, use_in_chain);
}

static const char *use_authorities(SSL_CTX *context, BIO *in) {
  return each_certificate(context, in, use_as_authority);
}

static const char *use_key(SSL_CTX *context, BIO *in) {
  EVP_PKEY *key = PEM_read_bio_PrivateKey(in, NULL, no_passphrase, NULL);
  if (!key)
    return "no PEM private key without a passphrase in it";
  const char *error = NULL;
  if (!X509_check_private_key(SSL_CTX_get0_certificate(context), key))
    error = "not the key of the certificate in --cert";
  else if (!SSL_CTX_use_PrivateKey(context, key))
    error = openssl_reason();
  EVP_PKEY_free(key);
  return error;
}

static bool use_file(SSL_CTX *context, const char *path, struct pem *pem,
                     const char *(*use)(SSL_CTX *, BIO *)) {
  if (!path)
    return true;
  const char *error = read_pem(path, pem);
  if (!error) {
    BIO *in = BIO_new_mem_buf(pem->data, (int)pem->len);
    error = in ? use(context, in) : "out of memory";
    BIO_free(in);
  }
  ERR_clear_error();
  return !error || log_failure("%s: %s", path, error);
}

static bool set_policy(SSL_CTX *context) {
  SSL_CTX_set_options(context, SSL_OP_CIPHER_SERVER_PREFERENCE | SSL_OP_NO_RENEGOTIATION |
                                   SSL_OP_NO_COMPRESSION | SSL_OP_NO_TICKET);
#ifdef SSL_OP_IGNORE_UNEXPECTED_EOF
  /* The framing of HTTP and SIP shows a message that was cut short. */
  SSL_CTX_set_options(context, SSL_OP_IGNORE_UNEXPECTED_EOF);
#endif
  /* No session is resumed: that would let a peer in without a look at its certificate, which may
   * have expired since, or never have been asked for on an anonymous listener. */
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  return SSL_CTX_set_num_tickets(context, 0) &&
         SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION) &&
         SSL_CTX_set_cipher_list(context, TLS_1_2_CIPHERS) &&
         SSL_CTX_set_ciphersuites(context, TLS_1_3_CIPHERS) && SSL_CTX_set_dh_auto(context, 1) &&
         /* As in libcurl, an intermediate in --ca is trusted without its root. */
         X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
}

struct tls *tls_load(const host_options *options) {
  struct tls *tls = calloc(1, sizeof *tls);
  if (!tls || !(tls->context = SSL_CTX_new(TLS_method())) || !set_policy(tls->context))
    log_line("cannot set up TLS: %s", openssl_reason());
  else if (use_file(tls->context, options->cert, &tls->cert, use_chain) &&
           use_file(tls->context, options->key, &tls->key, use_key) &&
           use_file(tls->context, options->ca, &tls->ca, use_authorities))
    return tls;
  tls_free(tls);
  return NULL;
}

void tls_free(struct tls *tls) {
  if (!tls)
    return;
  SSL_CTX_free(tls->context);
  if (tls->key.data)
    OPENSSL_cleanse(tls->key.data, tls->key.len);
  free(tls->key.data);
  free(tls->cert.data);
  free(tls->ca.data);
  free(tls);
}

SSL *tls_accept(const struct tls *tls, client_certificate wanted) {
  SSL *ssl = SSL_new(tls->context);
  int demand = wanted == CERTIFICATE_DEMANDED ? SSL_VERIFY_FAIL_IF_NO_PEER_CERT : 0;
  if (ssl && wanted != CERTIFICATE_NOT_ASKED)
    SSL_set_verify(ssl, SSL_VERIFY_PEER | demand, NULL);
  return ssl;
}

SSL *tls_connect(const struct tls *tls, const char *host) {
  SSL *ssl = SSL_new(tls->context);
  if (!ssl)
    return NULL;
  SSL_set_verify(ssl, SSL_VERIFY_PEER, NULL);
  /* RFC 5922 section 7.2. */
  SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_WILDCARDS);
  /* To OpenSSL, a name that starts with a dot stands for all under it. */
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), host) ||
      (host[0] && host[0] != '.' && SSL_set1_host(ssl, host) &&
       SSL_set_tlsext_host_name(ssl, host)))
    return ssl;
  SSL_free(ssl);
  return NULL;
}

const char *tls_failure(struct bufferevent *stream) {
  unsigned long error;
  while ((error = bufferevent_get_openssl_error(stream)))
    if (ERR_GET_LIB(error) == ERR_LIB_SSL)
      break;
  if (!error)
    return NULL;
  long verdict = SSL_get_verify_result(bufferevent_openssl_get_ssl(stream));
  const char *reason = verdict == X509_V_OK ? ERR_reason_error_string(error)
                                            : X509_verify_cert_error_string(verdict);
  return reason ? reason : "unknown";
}

bool tls_still_trusts(const struct tls *tls, const SSL *ssl) {
  X509 *certificate = SSL_get_peer_certificate(ssl);
  X509_STORE_CTX *check = certificate ? X509_STORE_CTX_new() : NULL;
  bool trusts = check && X509_STORE_CTX_init(check, SSL_CTX_get_cert_store(tls->context),
                                             certificate, SSL_get_peer_cert_chain(ssl));
  if (trusts) {
    X509_STORE_CTX_set_flags(check, X509_V_FLAG_PARTIAL_CHAIN);
    trusts = X509_verify_cert(check) == 1;
  }
  X509_STORE_CTX_free(check);
  X509_free(certificate);
  ERR_clear_error();
  return trusts;
}

/* A name with a NUL in it would pass for a shorter one, so it counts as none. */
static void copy_name(const ASN1_STRING *string, char name[MAX_NAME_SIZE]) {
  unsigned char *text = NULL;
  int len = ASN1_STRING_to_UTF8(&text, string);
  if (len > 0 && len < MAX_NAME_SIZE && !memchr(text, '\0', (size_t)len)) {
    memcpy(name, text, (size_t)len);
    name[len] = '\0';
  }
  OPENSSL_free(text);
}

static const ASN1_STRING *choose_name(const X509 *certificate, const GENERAL_NAMES *names) {
  for (int i = 0; i < sk_GENERAL_NAME_num(names); i++)
    if (sk_GENERAL_NAME_value(names, i)->type == GEN_DNS)
      return sk_GENERAL_NAME_value(names, i)->d.dNSName;
  X509_NAME *subject = X509_get_subject_name(certificate);
  int index = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
  return index < 0 ? NULL : X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, index));
}

bool tls_verified_peer(const SSL *ssl, char name[MAX_NAME_SIZE]) {
  name[0] = '\0';
  X509 *certificate = SSL_get_peer_certificate(ssl);
  bool verified = certificate && SSL_get_verify_result(ssl) == X509_V_OK;
  if (verified) {
    GENERAL_NAMES *names = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
    const ASN1_STRING *chosen = choose_name(certificate, names);
    if (chosen)
      copy_name(chosen, name);
    GENERAL_NAMES_free(names);
  }
  X509_free(certificate);
  return verified;
}
