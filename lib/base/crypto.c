#include "base/crypto.h"

#include <limits.h>
#include <string.h>

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>

bool ngi_digest_of(const void *bytes, size_t len, ngi_digest *digest) {
  unsigned char whole[EVP_MAX_MD_SIZE];
  if (!EVP_Digest(bytes, len, whole, NULL, EVP_sha256(), NULL))
    return false;
  memcpy(digest->bytes, whole, sizeof digest->bytes);
  return true;
}

bool ngi_digester_run(ngi_digester *digester, const void *bytes, size_t len, ngi_digest *digest) {
  const EVP_MD *kind = digester->state ? NULL : EVP_sha256();
  if (!digester->state)
    digester->state = EVP_MD_CTX_new();
  unsigned char whole[EVP_MAX_MD_SIZE];
  if (!digester->state || !EVP_DigestInit_ex(digester->state, kind, NULL) ||
      !EVP_DigestUpdate(digester->state, bytes, len) ||
      !EVP_DigestFinal_ex(digester->state, whole, NULL))
    return false;
  memcpy(digest->bytes, whole, sizeof digest->bytes);
  return true;
}

void ngi_digester_release(ngi_digester *digester) {
  EVP_MD_CTX_free(digester->state);
  digester->state = NULL;
}

bool ngi_hmac_sha1_of(const void *key, size_t key_len, const void *bytes, size_t len,
                      ngi_hmac_sha1 *hmac) {
  return key_len <= INT_MAX && HMAC(EVP_sha1(), key, (int)key_len, bytes, len, hmac->bytes, NULL);
}

bool ngi_hash_joined(ngi_hash_kind kind, const ngi_slice *pieces, size_t count,
                     ngi_hash_text *hash) {
  unsigned char bytes[EVP_MAX_MD_SIZE];
  unsigned len = 0;
  EVP_MD_CTX *state = EVP_MD_CTX_new();
  bool is_done =
      state && EVP_DigestInit_ex(state, kind == NGI_MD5 ? EVP_md5() : EVP_sha256(), NULL);
  for (size_t i = 0; is_done && i < count; i++)
    is_done = EVP_DigestUpdate(state, ":", i > 0) &&
              EVP_DigestUpdate(state, pieces[i].data, pieces[i].len);
  is_done = is_done && EVP_DigestFinal_ex(state, bytes, &len);
  EVP_MD_CTX_free(state);
  ngi_hex(bytes, is_done ? len : 0, hash->text);
  ngi_wipe(bytes, sizeof bytes);
  return is_done;
}

bool ngi_aes_encrypt(const uint8_t key[NGI_AES_SIZE], uint8_t block[NGI_AES_SIZE]) {
  int len = 0;
  EVP_CIPHER_CTX *state = EVP_CIPHER_CTX_new();
  bool is_done = state && EVP_EncryptInit_ex(state, EVP_aes_128_ecb(), NULL, key, NULL) &&
                 EVP_EncryptUpdate(state, block, &len, block, NGI_AES_SIZE) && len == NGI_AES_SIZE;
  EVP_CIPHER_CTX_free(state);
  return is_done;
}

void ngi_wipe(void *secret, size_t len) {
  OPENSSL_cleanse(secret, len);
}

bool ngi_secrets_equal(const void *a, const void *b, size_t len) {
  return CRYPTO_memcmp(a, b, len) == 0;
}

uint64_t ngi_digest_hash(const ngi_digest *digest) {
  uint64_t hash;
  memcpy(&hash, digest->bytes, sizeof hash);
  return hash;
}

static uint64_t little_endian(const uint8_t *bytes, size_t len) {
  uint64_t word = 0;
  while (len)
    word = word << 8 | bytes[--len];
  return word;
}

/* Spelt out, so that the compiler makes one load of it. */
static inline uint64_t word_at(const uint8_t *b) {
  return b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
         (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
}

static uint64_t rotate(uint64_t word, unsigned bits) {
  return word << bits | word >> (64 - bits);
}

static void mix(uint64_t *a, uint64_t *b, unsigned bits) {
  *a += *b;
  *b = rotate(*b, bits) ^ *a;
}

static inline void sip_round(uint64_t v[4]) {
  mix(&v[0], &v[1], 13);
  mix(&v[2], &v[3], 16);
  v[0] = rotate(v[0], 32);
  mix(&v[2], &v[1], 17);
  mix(&v[0], &v[3], 21);
  v[2] = rotate(v[2], 32);
}

static inline void absorb(uint64_t v[4], uint64_t word) {
  v[3] ^= word;
  sip_round(v);
  sip_round(v);
  v[0] ^= word;
}

uint64_t ngi_keyed_hash(const ngi_digest *secret, const void *bytes, size_t len) {
  uint64_t k0 = word_at(secret->bytes), k1 = word_at(secret->bytes + 8);
  uint64_t v[4] = {k0 ^ UINT64_C(0x736f6d6570736575), k1 ^ UINT64_C(0x646f72616e646f6d),
                   k0 ^ UINT64_C(0x6c7967656e657261), k1 ^ UINT64_C(0x7465646279746573)};
  const uint8_t *at = bytes;
  for (size_t words = len / 8; words; words--, at += 8)
    absorb(v, word_at(at));
  absorb(v, little_endian(at, len % 8) | (uint64_t)len << 56);
  v[2] ^= 0xFF;
  for (int i = 0; i < 4; i++)
    sip_round(v);
  return v[0] ^ v[1] ^ v[2] ^ v[3];
}
