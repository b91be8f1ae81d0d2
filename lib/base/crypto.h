/* The one user of OpenSSL. */
#ifndef NGI_BASE_CRYPTO_H
#define NGI_BASE_CRYPTO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

/* The first 128 bits of SHA-256: a name for content. */
typedef struct ngi_digest {
  uint8_t bytes[16];
} ngi_digest;

enum { NGI_DIGEST_TEXT_SIZE = 2 * sizeof(ngi_digest) + 1 };

/* False if OpenSSL fails. */
bool ngi_digest_of(const void *bytes, size_t len, ngi_digest *digest);

/* The same for many texts in a row, for which OpenSSL then sets itself up only once. Start it
 * zeroed. */
typedef struct ngi_digester {
  void *state;
} ngi_digester;

bool ngi_digester_run(ngi_digester *digester, const void *bytes, size_t len, ngi_digest *digest);
void ngi_digester_release(ngi_digester *digester);

typedef struct ngi_hmac_sha1 {
  uint8_t bytes[20];
} ngi_hmac_sha1;

/* False if OpenSSL fails. */
bool ngi_hmac_sha1_of(const void *key, size_t key_len, const void *bytes, size_t len,
                      ngi_hmac_sha1 *hmac);

typedef enum ngi_hash_kind { NGI_MD5, NGI_SHA_256 } ngi_hash_kind;

typedef struct ngi_hash_text {
  char text[2 * 32 + 1];
} ngi_hash_text;

/* Of the pieces with a colon between each two, in lower-case hexadecimal. False if OpenSSL fails.
 */
bool ngi_hash_joined(ngi_hash_kind kind, const ngi_slice *pieces, size_t count,
                     ngi_hash_text *hash);

enum { NGI_AES_SIZE = 16 };

/* Encrypts one block in place with AES-128. False if OpenSSL fails. */
bool ngi_aes_encrypt(const uint8_t key[NGI_AES_SIZE], uint8_t block[NGI_AES_SIZE]);

/* Zeroes a secret in a way that the compiler cannot leave out. */
void ngi_wipe(void *secret, size_t len);

/* Takes the same time wherever they differ. */
bool ngi_secrets_equal(const void *a, const void *b, size_t len);

/* SipHash-2-4, for hash tables whose keys come from peers. OpenSSL's needs an allocated
 * context and can fail, which a table lookup must not. */
uint64_t ngi_keyed_hash(const ngi_digest *secret, const void *bytes, size_t len);

/* For hash tables. */
uint64_t ngi_digest_hash(const ngi_digest *digest);

#endif
