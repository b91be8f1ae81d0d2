/* Who a request is from, and the id under which the network knows that source. */
#include "base/crypto.h"
#include "role/bcf/bcf.h"

enum { KEY_BYTES = 8, PROOF_BYTES = 6 };

static uint64_t hash_in(const ng112_node *node, const char *domain, ngi_slice text) {
  return ngi_sip_hash(node, ngi_sip_hash(node, 0, ngi_slice_of(domain)), text);
}

static bool read_first(const ngi_sip *request, ngi_sip_name name, ngi_sip_address *address) {
  ngi_sip_values values = {.sip = request, .name = name};
  ngi_slice value;
  return ngi_sip_next(&values, &value) && ngi_sip_read_address(value, address);
}

static uint64_t hash_uri(const ng112_node *node, uint64_t peer, ngi_slice uri) {
  ngi_sip_uri parts;
  if (!ngi_sip_read_uri(uri, &parts))
    return ngi_sip_hash_nocase(node, peer, ngi_sip_split(uri, NULL));
  return ngi_sip_hash_nocase(node, ngi_sip_hash(node, peer, parts.user), parts.host);
}

/* Callers with no SIM all have the same From, and only their devices tell them apart. */
static uint64_t caller_at(const ng112_node *node, uint64_t peer, const ngi_sip *request) {
  ngi_sip_address address;
  ngi_sip_uri from;
  if (read_first(request, NGI_H_P_ASSERTED_IDENTITY, &address))
    return hash_uri(node, peer, address.uri);
  if (!ngi_sip_read_uri(request->from.uri, &from) || !ngi_slice_is_nocase(from.user, "anonymous") ||
      !read_first(request, NGI_H_CONTACT, &address))
    return hash_uri(node, peer, request->from.uri);
  ngi_slice device = ngi_sip_parameter(address.parameters, "+sip.instance");
  return device.len ? ngi_sip_hash_nocase(node, peer, device) : hash_uri(node, peer, address.uri);
}

/* What an untrusted peer says of its callers is worth nothing, so it is one source. */
ngi_source ngi_source_of(const ng112_node *node, const ngi_sip *request, ngi_sender sender,
                         bool is_trusted) {
  uint64_t peer = ngi_sip_hash_peer(node, sender);
  return (ngi_source){.peer = peer, .key = is_trusted ? caller_at(node, peer, request) : peer};
}

/* The key and a proof that this node wrote it, so that an id can be checked with nothing kept. */
ngi_source_name ngi_source_name_of(const ng112_node *node, uint64_t key) {
  uint64_t proof = hash_in(node, "source id", (ngi_slice){(const char *)&key, sizeof key});
  uint8_t bytes[KEY_BYTES + PROOF_BYTES];
  ngi_source_name name;
  _Static_assert(sizeof name.text == 2 * sizeof bytes + 1, "a name holds key and proof");
  memcpy(bytes, &key, KEY_BYTES);
  memcpy(bytes + KEY_BYTES, &proof, PROOF_BYTES);
  ngi_hex(bytes, sizeof bytes, name.text);
  return name;
}

void ngi_source_add_id(ngi_buffer *out, const ng112_node *node, uint64_t key) {
  ngi_source_name name = ngi_source_name_of(node, key);
  ngi_identifier_add_uri(out, NGI_SOURCE_IDENTIFIER, node->settings.profile, name.text,
                         node->settings.name);
}

static bool read_name(const ng112_node *node, ngi_slice text, uint64_t *key) {
  ngi_source_name given = {""};
  if (text.len != sizeof given.text - 1 ||
      !ngi_unhex((ngi_slice){text.data, 2 * (size_t)KEY_BYTES}, (uint8_t *)key, KEY_BYTES))
    return false;
  for (size_t i = 0; i < text.len; i++)
    given.text[i] = ngi_lower(text.data[i]);
  ngi_source_name own = ngi_source_name_of(node, *key);
  return ngi_secrets_equal(given.text, own.text, sizeof own.text);
}

/* The proof leaves no doubt, so whatever stands around the name does not matter. */
bool ngi_source_read_id(const ng112_node *node, ngi_slice id, uint64_t *key) {
  for (size_t start = 0, end = 0; start < id.len; start = ++end) {
    while (end < id.len && ngi_is_alnum(id.data[end]))
      end++;
    if (read_name(node, (ngi_slice){id.data + start, end - start}, key))
      return true;
  }
  return false;
}
