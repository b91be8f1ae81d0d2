/* The ipsec-3gpp mechanism in Security-Client and Security-Server (RFC 3329). */
#ifndef NGI_CODEC_IMS_SEC_AGREE_H
#define NGI_CODEC_IMS_SEC_AGREE_H

#include "codec/sip/sip_write.h"

/* One side's protected ports, and the SPIs of what comes in at them. */
typedef struct ngi_ipsec_side {
  uint32_t spi_c, spi_s;
  uint16_t port_c, port_s;
} ngi_ipsec_side;

typedef enum ngi_integrity { NGI_HMAC_SHA_1, NGI_HMAC_MD5, NGI_INTEGRITY_COUNT } ngi_integrity;
typedef enum ngi_cipher { NGI_NO_CIPHER, NGI_AES_CBC, NGI_CIPHER_COUNT } ngi_cipher;

extern const char *const ngi_integrity_names[NGI_INTEGRITY_COUNT];
extern const char *const ngi_cipher_names[NGI_CIPHER_COUNT];

typedef struct ngi_mechanism {
  ngi_integrity integrity;
  ngi_cipher cipher;
  ngi_ipsec_side side;
} ngi_mechanism;

void ngi_add_security_client(ngi_buffer *out, const ngi_ipsec_side *own, bool can_encrypt);
/* Of those in Security-Server that we offer, the one with the highest q. False if there is none. */
bool ngi_choose_mechanism(const ngi_sip *response, bool can_encrypt, ngi_mechanism *chosen);
/* Appends a Security-Verify line for each Security-Server line. */
void ngi_add_security_verify(ngi_buffer *out, const ngi_sip *response);

#endif
