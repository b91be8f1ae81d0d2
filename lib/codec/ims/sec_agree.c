#include "codec/ims/sec_agree.h"

#include <stdio.h>

#include "base/number.h"

const char *const ngi_integrity_names[] = {"hmac-sha-1-96", "hmac-md5-96"};
const char *const ngi_cipher_names[] = {"null", "aes-cbc"};

static size_t cipher_count(bool can_encrypt) {
  return can_encrypt ? NGI_CIPHER_COUNT : NGI_NO_CIPHER + 1;
}

void ngi_add_security_client(ngi_buffer *out, const ngi_ipsec_side *own, bool can_encrypt) {
  const char *before = "Security-Client: ";
  for (size_t cipher = cipher_count(can_encrypt); cipher--;)
    for (size_t integrity = 0; integrity < NGI_INTEGRITY_COUNT; integrity++) {
      char value[160];
      snprintf(value, sizeof value,
               "%sipsec-3gpp;alg=%s;ealg=%s;spi-c=%u;spi-s=%u;port-c=%u;port-s=%u", before,
               ngi_integrity_names[integrity], ngi_cipher_names[cipher], (unsigned)own->spi_c,
               (unsigned)own->spi_s, (unsigned)own->port_c, (unsigned)own->port_s);
      ngi_buffer_add_text(out, value);
      before = ", ";
    }
  ngi_buffer_add_text(out, "\r\n");
}

static ngi_slice parameter_or(ngi_slice parameters, const char *name, const char *usual) {
  ngi_slice value = ngi_sip_parameter(parameters, name);
  return value.data ? value : ngi_slice_of(usual);
}

static size_t index_of(ngi_slice name, const char *const *names, size_t count) {
  size_t i = 0;
  while (i < count && !ngi_slice_is_nocase(name, names[i]))
    i++;
  return i;
}

/* 0 unless it is from 1 to `most`. */
static uint32_t number_in(ngi_slice parameters, const char *name, uint32_t most) {
  ngi_slice digits = ngi_sip_parameter(parameters, name);
  uint32_t number;
  /* A larger number is read as the largest. */
  return ngi_sip_read_number(digits, &number) && number <= most &&
                 (number < UINT32_MAX || ngi_slice_is(digits, "4294967295"))
             ? number
             : 0;
}

static bool read_mechanism(ngi_slice value, bool can_encrypt, ngi_mechanism *mechanism, double *q) {
  ngi_slice all, name = ngi_sip_split(value, &all);
  size_t integrity =
      index_of(parameter_or(all, "alg", ""), ngi_integrity_names, NGI_INTEGRITY_COUNT);
  size_t cipher = index_of(parameter_or(all, "ealg", "null"), ngi_cipher_names, NGI_CIPHER_COUNT);
  ngi_ipsec_side side = {number_in(all, "spi-c", UINT32_MAX), number_in(all, "spi-s", UINT32_MAX),
                         (uint16_t)number_in(all, "port-c", UINT16_MAX),
                         (uint16_t)number_in(all, "port-s", UINT16_MAX)};
  *mechanism = (ngi_mechanism){(ngi_integrity)integrity, (ngi_cipher)cipher, side};
  return ngi_slice_is_nocase(name, "ipsec-3gpp") && integrity < NGI_INTEGRITY_COUNT &&
         cipher < cipher_count(can_encrypt) && side.spi_c && side.spi_s && side.port_c &&
         side.port_s && ngi_slice_is_nocase(parameter_or(all, "prot", "esp"), "esp") &&
         ngi_slice_is_nocase(parameter_or(all, "mod", "trans"), "trans") &&
         ngi_number_parse(parameter_or(all, "q", "0"), q);
}

bool ngi_choose_mechanism(const ngi_sip *response, bool can_encrypt, ngi_mechanism *chosen) {
  double best = -1, q;
  ngi_mechanism mechanism;
  const char *line;
  for (size_t i = 0; (line = ng112_sip_header(&response->view, "Security-Server", i)); i++)
    for (ngi_slice list = ngi_slice_of(line), value; ngi_sip_next_value(&list, &value);)
      if (read_mechanism(value, can_encrypt, &mechanism, &q) && q >= 0 && q > best) {
        best = q;
        *chosen = mechanism;
      }
  return best >= 0;
}

void ngi_add_security_verify(ngi_buffer *out, const ngi_sip *response) {
  const char *line;
  for (size_t i = 0; (line = ng112_sip_header(&response->view, "Security-Server", i)); i++)
    ngi_sip_add_header(out, "Security-Verify", "%s", line);
}
