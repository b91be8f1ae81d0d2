/* A binding's sets of IPsec associations, and the way that its requests take. */
#include "role/ue/ue.h"

/* Lower ones are reserved, and some peers read an SPI as a signed number. */
enum { FIRST_SPI = 256, SPI_COUNT = INT32_MAX - FIRST_SPI };

#define GRACE (NGI_IMS_SECURITY_GRACE_S * NGI_SECOND)

static ng112_node *node_of(const ngi_security_set *set) {
  return set->binding->ue->node;
}

/* Removing */

static void forget(ngi_security_set *set) {
  ngi_timer_stop(&node_of(set)->timers, &set->removal);
  ngi_sip_remove_ports(node_of(set), &set->ports);
  ngi_buffer_release(&set->verify);
  set->id = 0;
  if (set->binding->current == set)
    set->binding->current = NULL;
}

static void remove_now(ngi_security_set *set) {
  const ng112_ue *ue = set->binding->ue;
  uint64_t id = set->id;
  forget(set);
  if (id && !ue->node->closing)
    ue->settings.remove_security(ue->settings.user, id);
}

static bool carries_invite(const ngi_security_set *set) {
  const ngi_ue_call *call = set->binding->ue->call;
  return call && call->invite_set == set;
}

static bool carries_call(const ngi_security_set *set) {
  const ngi_binding *b = set->binding;
  return carries_invite(set) ||
         (b->is_emergency && b->current == set && b->ue->call && b->ue->call->is_registered);
}

static void on_removal(ngi_timer *timer) {
  ngi_security_set *set = NGI_CONTAINER(timer, ngi_security_set, removal);
  if (carries_call(set))
    ngi_node_after(node_of(set), timer, GRACE, on_removal);
  else
    remove_now(set);
}

static void retire(ngi_security_set *set, ng112_ticks delay) {
  if (set && !set->removal.order)
    ngi_node_after(node_of(set), &set->removal, delay, on_removal);
}

void ngi_security_drop_temporary(ngi_binding *b) {
  retire(b->temporary, 0);
  b->temporary = NULL;
}

void ngi_security_wind_down(ngi_binding *b) {
  retire(b->current, GRACE);
}

/* Making */

static uint32_t new_spi(ng112_ue *ue) {
  if (!ue->latest_spi)
    ue->latest_spi = (uint32_t)ngi_sip_hash(ue->node, 0, ngi_slice_of("SPI"));
  return FIRST_SPI + ++ue->latest_spi % SPI_COUNT;
}

void ngi_security_offer(ngi_binding *b) {
  if (!b->server_port)
    return;
  do
    b->offered = b->sets + (b->offered - b->sets + 1) % NGI_UE_SETS;
  while (b->offered == b->current || carries_invite(b->offered));
  b->offer.spi_c = new_spi(b->ue);
  b->offer.spi_s = new_spi(b->ue);
  b->offer.port_c = b->offered->ports.client;
  b->offer.port_s = b->server_port;
}

static bool hand_over(const ngi_binding *b, uint64_t id) {
  const ngi_challenge *c = &b->challenge;
  const ngi_ipsec_side *own = &b->offer, *peer = &c->mechanism.side;
  const size_t size = sizeof(ng112_ue_association);
  const ng112_ue_association *const associations[] = {
      &(ng112_ue_association){size, peer->spi_s, false, own->port_c, peer->port_s},
      &(ng112_ue_association){size, own->spi_c, true, own->port_c, peer->port_s},
      &(ng112_ue_association){size, peer->spi_c, false, own->port_s, peer->port_c},
      &(ng112_ue_association){size, own->spi_s, true, own->port_s, peer->port_c}};
  uint8_t key[NGI_IMS_SHA_1_KEY_LEN] = {0};
  memcpy(key, c->answer.ik, sizeof c->answer.ik);
  bool encrypts = c->mechanism.cipher != NGI_NO_CIPHER;
  ng112_ue_security security = {.size = sizeof security,
                                .id = id,
                                .peer = b->hop.host,
                                .integrity = ngi_integrity_names[c->mechanism.integrity],
                                .encryption = ngi_cipher_names[c->mechanism.cipher],
                                .integrity_key = key,
                                .integrity_key_len = c->mechanism.integrity == NGI_HMAC_SHA_1
                                                         ? sizeof key
                                                         : sizeof c->answer.ik,
                                .encryption_key = encrypts ? c->answer.ck : NULL,
                                .encryption_key_len = encrypts ? sizeof c->answer.ck : 0,
                                .associations = associations,
                                .association_count = NGI_COUNT(associations)};
  const ng112_ue *ue = b->ue;
  bool is_installed =
      !ue->node->closing && !ue->settings.install_security(ue->settings.user, &security);
  ngi_wipe(key, sizeof key);
  return is_installed;
}

bool ngi_security_install(ngi_binding *b) {
  ngi_security_set *set = b->offered;
  uint64_t id = ++b->ue->latest_id;
  remove_now(set);
  if (!hand_over(b, id))
    return false;
  set->id = id;
  set->ports.peer_client = b->challenge.mechanism.side.port_c;
  set->ports.peer_server = b->challenge.mechanism.side.port_s;
  set->verify = b->challenge.verify;
  b->challenge.verify = ngi_buffer_empty(set->verify.allocator);
  ngi_sip_add_ports(b->ue->node, &set->ports);
  b->temporary = set;
  return true;
}

void ngi_security_establish(ngi_binding *b) {
  if (b->temporary) {
    retire(b->current, GRACE);
    b->current = b->temporary;
    b->temporary = NULL;
  }
  if (b->current)
    ngi_timer_stop(&b->ue->node->timers, &b->current->removal);
}

/* Using */

const ngi_security_set *ngi_security_for_register(const ngi_binding *b) {
  return b->temporary ? b->temporary : b->registration.is_registered ? b->current : NULL;
}

static void shape(ngi_outbound *outbound, const char *method, ngi_hop *hop, ngi_buffer *headers) {
  ngi_binding *b = NGI_CONTAINER(outbound, ngi_binding, outbound);
  bool is_register = strcmp(method, "REGISTER") == 0;
  const ngi_security_set *set = is_register ? ngi_security_for_register(b) : b->current;
  if (is_register || set)
    *hop = b->hop;
  if (is_register) {
    b->was_protected = set;
    ngi_sip_add_header(headers, "Supported", "path");
  }
  if (is_register && b->server_port)
    ngi_add_security_client(headers, &b->offer, !b->ue->settings.no_encryption);
  if (set) {
    hop->port = set->ports.peer_server;
    hop->local_port = set->ports.client;
    hop->via_port = set->ports.server;
  }
  if ((set || (is_register && b->server_port)) && strcmp(method, "ACK") != 0) {
    ngi_buffer_add(headers, set ? set->verify.data : NULL, set ? set->verify.len : 0);
    ngi_sip_add_header(headers, "Require", "sec-agree");
    ngi_sip_add_header(headers, "Proxy-Require", "sec-agree");
  }
  /* The cell tells where the user is, so it waits for the protection. */
  if (set || !b->server_port)
    ngi_ue_add_access_network(b->ue, method, headers);
}

static bool admits(const ngi_outbound *outbound, const ngi_hop *source) {
  const ngi_binding *b = NGI_CONTAINER(outbound, ngi_binding, outbound);
  return !b->server_port || (source->local_port >= b->server_port &&
                             source->local_port < b->server_port + NGI_UE_PORTS);
}

void ngi_security_init(ngi_binding *b) {
  int32_t first = b->ue->settings.protected_port;
  b->outbound = (ngi_outbound){shape, admits};
  b->server_port = (uint16_t)(first && b->is_emergency ? first + NGI_UE_PORTS : first);
  for (size_t i = 0; i < NGI_UE_SETS; i++)
    b->sets[i] = (ngi_security_set){
        .binding = b,
        .ports = {.client = (uint16_t)(b->server_port + 1 + i), .server = b->server_port},
        .verify = ngi_buffer_empty(&b->ue->node->context->allocator)};
  b->offered = &b->sets[NGI_UE_SETS - 1];
}

void ngi_security_free(ngi_binding *b) {
  for (size_t i = 0; i < NGI_UE_SETS; i++)
    forget(&b->sets[i]);
}
