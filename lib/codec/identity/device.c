/* <device>: RFC 6155 section 3. */
#include "codec/identity/identity.h"

#include <stdlib.h>

#define HEX "0123456789abcdefABCDEF"

static const ngi_variant variants[] = {
    [NG112_IDENTITY_URI] = {"uri", NGI_NS_HELD_ID},
    [NG112_IDENTITY_MSISDN] = {"msisdn", NGI_NS_HELD_ID},
    [NG112_IDENTITY_IMSI] = {"imsi", NGI_NS_HELD_ID},
    [NG112_IDENTITY_IMEI] = {"imei", NGI_NS_HELD_ID},
    [NG112_IDENTITY_MIN] = {"min", NGI_NS_HELD_ID},
    [NG112_IDENTITY_MDN] = {"mdn", NGI_NS_HELD_ID},
    [NG112_IDENTITY_IP] = {"ip", NGI_NS_HELD_ID},
    [NG112_IDENTITY_MAC] = {"mac", NGI_NS_HELD_ID},
    [NG112_IDENTITY_UDP_PORT] = {"udpport", NGI_NS_HELD_ID},
    [NG112_IDENTITY_TCP_PORT] = {"tcpport", NGI_NS_HELD_ID},
    [NG112_IDENTITY_SCTP_PORT] = {"sctpport", NGI_NS_HELD_ID},
    [NG112_IDENTITY_DCCP_PORT] = {"dccpport", NGI_NS_HELD_ID},
    [NG112_IDENTITY_NAI] = {"nai", NGI_NS_HELD_ID},
    [NG112_IDENTITY_FQDN] = {"fqdn", NGI_NS_HELD_ID},
    [NG112_IDENTITY_DUID] = {"duid", NGI_NS_HELD_ID},
};

static bool is_e164(const char *text) {
  return ngi_is_digits(text, 6, 15);
}

static bool is_imei(const char *text) {
  return ngi_is_digits(text, 1, 15);
}

static bool is_min(const char *text) {
  return ngi_is_digits(text, 10, 10);
}

static bool is_port(const char *text) {
  return ngi_is_digits(text, 1, 5) && strtoul(text, NULL, 10) <= 65535;
}

static bool is_ip(const char *text) {
  ngi_identity_key key;
  return !ngi_identity_key_of(NULL, NG112_IDENTITY_IP, text, &key);
}

static bool is_mac(const char *text) {
  size_t len = strlen(text);
  for (size_t i = 0; i < len; i++)
    if (i % 3 == 2 ? text[i] != '-' : !strchr(HEX, text[i]))
      return false;
  return len == 17 || len == 23;
}

static bool is_duid(const char *text) {
  return strspn(text, HEX) == strlen(text) && strlen(text) % 2 == 0;
}

static bool is_nai(const char *text) {
  for (; (text = strchr(text, '\\')); text++)
    if (strspn(text + 1, HEX) < 2)
      return false;
  return true;
}

static void drop_separators(char *text) {
  char *out = text;
  for (; *text; text++)
    if (!strchr(" -.:", *text))
      *out++ = *text;
  *out = '\0';
}

static void repair_e164(char *text) {
  ngi_identity_key key;
  if (text[0] == '+' && !ngi_international_key(ngi_slice_of(text), &key))
    memcpy(text, key.text + 1, strlen(key.text));
}

static void repair_mac(char *text) {
  while ((text = strchr(text, ':')))
    *text = '-';
}

static const ngi_syntax e164_syntax = {"6 to 15 digits", is_e164, repair_e164, false};
static const ngi_syntax imei_syntax = {"up to 15 digits", is_imei, drop_separators, false};
static const ngi_syntax min_syntax = {"10 digits", is_min, drop_separators, false};
static const ngi_syntax port_syntax = {"a port number", is_port, NULL, false};
static const ngi_syntax ip_syntax = {"an IP address", is_ip, NULL, false};
static const ngi_syntax mac_syntax = {"like A0-12-34-56-78-90", is_mac, repair_mac, false};
static const ngi_syntax duid_syntax = {"hexadecimal", is_duid, drop_separators, false};
static const ngi_syntax nai_syntax = {"an NAI", is_nai, NULL, false};

#define IS(name) NGI_BIT(NG112_IDENTITY_##name)
#define VALUE(types, its_syntax) \
  { \
    "value", NULL, NGI_TOKEN, NGI_CONTENT, NGI_AT(ng112_identity, value), .only = (types), \
                                                                          .syntax = (its_syntax) \
  }

static const ngi_field identity_fields[] = {
    VALUE(IS(URI), &ngi_uri_syntax),
    VALUE(IS(MSISDN) | IS(IMSI) | IS(MDN), &e164_syntax),
    VALUE(IS(IMEI), &imei_syntax),
    VALUE(IS(MIN), &min_syntax),
    VALUE(IS(IP), &ip_syntax),
    VALUE(IS(MAC), &mac_syntax),
    VALUE(IS(UDP_PORT) | IS(TCP_PORT) | IS(SCTP_PORT) | IS(DCCP_PORT), &port_syntax),
    VALUE(IS(NAI), &nai_syntax),
    VALUE(IS(DUID), &duid_syntax),
    VALUE(IS(FQDN), NULL),
};

static const ngi_field *value_field(const ng112_identity *identity) {
  const ngi_field *field = identity_fields;
  while (!ngi_field_applies(field, identity->type))
    field++;
  return field;
}

bool ngi_identity_is_valid(const ng112_identity *identity) {
  const ngi_syntax *syntax = value_field(identity)->syntax;
  return identity->value && (!syntax || syntax->is_valid(identity->value));
}

static const char *ip_version(const char *address) {
  return strchr(address, ':') ? "6" : "4";
}

static void read_identity(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_identity *identity = object;
  ngi_field field = *value_field(identity);
  field.xml = variants[identity->type].name;
  identity->value = ngi_field_text(report, &field, ngi_leaf_text(report, element), element->line);
  ngi_slice version = ngi_xml_get(element, "v");
  if (identity->type == NG112_IDENTITY_IP && identity->value &&
      (!version.len || !ngi_slice_is(version, ip_version(identity->value))))
    ngi_warn(report, element->line, "<ip> should have v=\"%s\"", ip_version(identity->value));
}

static void write_identity(ngi_encoder *encoder, const void *object) {
  const ng112_identity *identity = object;
  const char *name = variants[identity->type].name;
  if (!identity->value) {
    ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0, "<%s> needs a value", name);
  } else if (!ngi_identity_is_valid(identity)) {
    ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0, "<%s>: \"%.60s\" is not %s", name,
                       identity->value, value_field(identity)->syntax->what);
  } else {
    if (identity->type == NG112_IDENTITY_IP)
      ngi_xml_set(&encoder->xml, NGI_NS_NONE, "v", ip_version(identity->value));
    ngi_xml_text(&encoder->xml, identity->value);
  }
}

const ngi_record ngi_identity_record = {"identity",
                                        .size = sizeof(ng112_identity),
                                        NGI_FIELDS(identity_fields),
                                        NGI_VARIANTS(variants),
                                        .read = read_identity,
                                        .write = write_identity,
                                        NGI_RESERVED(ng112_identity)};

static const ngi_field device_fields[] = {
    {"identities", NULL, NGI_CHOICE, NGI_LIST,
     NGI_AT_WITH(ng112_device, identities, identity_count), .record = &ngi_identity_record},
    NGI_EXTENSIONS(ng112_device),
};

const ngi_record ngi_device_record = {"device", NGI_NS_HELD_ID, sizeof(ng112_device),
                                      NGI_FIELDS(device_fields), .unordered = true};

const char *ng112_identity_type_name(ng112_identity_type type) {
  return ngi_variant_name(&ngi_identity_record, (int32_t)type);
}
