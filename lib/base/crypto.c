#include "base/crypto.h"

#include <string.h>

#include <openssl/evp.h>

bool ngi_digest_of(const void *bytes, size_t len, ngi_digest *digest) {
  unsigned char whole[EVP_MAX_MD_SIZE];
  if (!EVP_Digest(bytes, len, whole, NULL, EVP_sha256(), NULL))
    return false;
  memcpy(digest->bytes, whole, sizeof digest->bytes);
  return true;
}

uint64_t ngi_digest_hash(const ngi_digest *digest) {
  uint64_t hash;
  memcpy(&hash, digest->bytes, sizeof hash);
  return hash;
}
