/* Digest for the registrar (RFC 3261 section 22, RFC 8760). A nonce proves its own age and sender,
 * so nothing is kept for one until a right password has been shown with it. */
#include "base/datetime.h"
#include "codec/sip/sip_auth.h"
#include "role/esrp/esrp.h"

typedef struct nonce {
  uint64_t serial;
  ng112_ticks expiry;
  uint64_t seal;
} nonce;

typedef struct used_nonce {
  ngi_recent_entry recent;
  ng112_esrp *esrp;
  uint32_t count; /* the highest nc so far */
} used_nonce;

/* One sender's wrong passwords for one user, each within PAUSE_S of the last. */
typedef struct guesser {
  ngi_recent_entry recent;
  uint32_t count;
} guesser;

enum { PAUSE_S = 60, MOST_GUESSERS = 100000 };

/* A nonce that is forgotten to make room must not pass as unused. */
static void forget(ng112_node *node, ngi_recent_entry *entry) {
  used_nonce *used = NGI_CONTAINER(entry, used_nonce, recent);
  if (used->esrp->forgotten_nonce < entry->entry.key)
    used->esrp->forgotten_nonce = entry->entry.key;
  ngi_release(&node->context->allocator, used);
}

void ngi_esrp_init_digest(ng112_esrp *esrp) {
  esrp->used_nonces = (ngi_recent){.node = esrp->node,
                                   .idle_time = esrp->settings.nonce_s * NGI_SECOND,
                                   .most = esrp->settings.max_registrations,
                                   .drop = forget};
  ngi_recent_init(&esrp->used_nonces);
  esrp->guessers =
      (ngi_recent){.node = esrp->node, .idle_time = PAUSE_S * NGI_SECOND, .most = MOST_GUESSERS};
  ngi_recent_init(&esrp->guessers);
}

static uint64_t seal_of(const ng112_node *node, const nonce *given, ngi_sender sender) {
  uint64_t hash = ngi_sip_hash(node, 0, ngi_slice_of("nonce"));
  hash = ngi_sip_hash(node, hash, (ngi_slice){(const char *)given, offsetof(nonce, seal)});
  hash = ngi_sip_hash(node, hash, ngi_slice_of(sender.name));
  return ngi_sip_hash(node, hash, ngi_slice_of(sender.address));
}

static bool read_live_nonce(ng112_node *node, const char *text, ngi_sender sender, nonce *read) {
  if (!ngi_unhex(ngi_slice_of(text), (uint8_t *)read, sizeof *read))
    return false;
  return read->seal == seal_of(node, read, sender) && ngi_node_now(node) < read->expiry;
}

static bool offers(const ng112_esrp *esrp, ngi_auth_algorithm algorithm) {
  return (algorithm == NGI_AUTH_SHA_256 && esrp->settings.digest != NG112_DIGEST_MD5) ||
         (algorithm == NGI_AUTH_MD5 && esrp->settings.digest != NG112_DIGEST_SHA_256);
}

static ngi_outcome challenge(ng112_esrp *esrp, ngi_sender sender, bool is_stale,
                             ngi_buffer *headers) {
  static const ngi_auth_algorithm best_first[] = {NGI_AUTH_SHA_256, NGI_AUTH_MD5};
  nonce made = {.serial = ++esrp->latest_nonce,
                .expiry = ngi_node_now(esrp->node) + esrp->settings.nonce_s * NGI_SECOND};
  made.seal = seal_of(esrp->node, &made, sender);
  char text[2 * sizeof made + 1];
  ngi_hex((const uint8_t *)&made, sizeof made, text);
  for (size_t i = 0; i < NGI_COUNT(best_first); i++)
    if (offers(esrp, best_first[i]))
      ngi_auth_add_challenge(headers, "WWW-Authenticate",
                             &(ngi_auth){.algorithm = best_first[i],
                                         .realm = esrp->node->settings.name,
                                         .nonce = text,
                                         .has_qop = true,
                                         .is_stale = is_stale});
  return (ngi_outcome){401, NULL};
}

static bool find_credentials(const ng112_esrp *esrp, const ngi_sip *request, ngi_arena *arena,
                             ngi_auth *credentials) {
  const char *value;
  for (size_t i = 0; (value = ng112_sip_header(&request->view, "Authorization", i)); i++)
    if (ngi_auth_read_credentials(arena, value, credentials) && *credentials->response &&
        strcmp(credentials->realm, esrp->node->settings.name) == 0 &&
        offers(esrp, credentials->algorithm))
      return true;
  return false;
}

/* Without qop the response covers no count, so the nonce serves once. */
static uint32_t count_of(const ngi_auth *credentials) {
  if (!credentials->has_qop)
    return UINT32_MAX;
  uint32_t count = 0;
  for (const char *digit = credentials->nc; *digit; digit++)
    count = count * 16 + (uint32_t)ngi_hex_value(*digit);
  return count;
}

static ngi_outcome use_nonce(ng112_esrp *esrp, ngi_sender sender, const ngi_auth *credentials,
                             nonce given, ngi_buffer *headers) {
  ngi_recent_entry *entry = ngi_recent_find(&esrp->used_nonces, given.serial);
  used_nonce *used = entry ? NGI_CONTAINER(entry, used_nonce, recent) : NULL;
  if (used ? count_of(credentials) <= used->count : given.serial <= esrp->forgotten_nonce)
    return challenge(esrp, sender, true, headers);
  if (!used) {
    if (!(used = ngi_alloc(headers->allocator, 1, sizeof *used)))
      return (ngi_outcome){500, "out of memory"};
    used->esrp = esrp;
    ngi_recent_add(&esrp->used_nonces, &used->recent, given.serial);
  }
  used->count = count_of(credentials);
  return (ngi_outcome){200, NULL};
}

static ngi_outcome check_password(ng112_esrp *esrp, ngi_sender sender, const ngi_auth *credentials,
                                  const ngi_account *account, ngi_buffer *headers) {
  uint64_t key = ngi_sip_hash(esrp->node, ngi_sip_hash_peer(esrp->node, sender),
                              ngi_slice_of(credentials->username));
  ngi_recent_entry *entry = ngi_recent_find(&esrp->guessers, key);
  guesser *known = entry ? NGI_CONTAINER(entry, guesser, recent) : NULL;
  if (known && known->count >= esrp->settings.max_guesses) {
    ngi_sip_add_header(headers, "Retry-After", "%d", PAUSE_S);
    return (ngi_outcome){503, "the sender has given max_guesses wrong passwords"};
  }
  /* An unknown user takes as long as a known one, and gets the same answer. */
  bool is_right =
      ngi_auth_verify(credentials, "REGISTER", ngi_slice_of(account ? account->password : "-"));
  if (account && is_right)
    return (ngi_outcome){200, NULL};
  if (known)
    ngi_recent_touch(&esrp->guessers, entry);
  else if ((known = ngi_alloc(headers->allocator, 1, sizeof *known)))
    ngi_recent_add(&esrp->guessers, &known->recent, key);
  if (known)
    known->count++;
  return (ngi_outcome){403, "the username or password is wrong"};
}

/* The nonce comes first. It shows that the sender has its address, so a forged one can neither try
 * a password nor use up the guesses of that address. */
static ngi_outcome judge(ng112_esrp *esrp, const ngi_incoming *incoming,
                         const ngi_auth *credentials, const ngi_account *account,
                         ngi_buffer *headers) {
  const ngi_sip *request = incoming->request;
  ngi_slice uri = ngi_slice_of(credentials->uri);
  if (!ngi_sip_uris_equal(uri, ngi_slice_of(request->view.uri)) && !ngi_sip_is_own(esrp->node, uri))
    return (ngi_outcome){400, "the credentials are for another URI"};
  nonce given;
  if (!read_live_nonce(esrp->node, credentials->nonce, incoming->sender, &given))
    return challenge(esrp, incoming->sender, true, headers);
  ngi_outcome verdict = check_password(esrp, incoming->sender, credentials, account, headers);
  if (verdict.reason)
    return verdict;
  if (!ngi_account_is_for(esrp, account, request->to.uri))
    return (ngi_outcome){403, "the address is not the user's own"};
  return use_nonce(esrp, incoming->sender, credentials, given, headers);
}

ngi_outcome ngi_esrp_authenticate(ng112_esrp *esrp, const ngi_incoming *incoming,
                                  ngi_buffer *headers, const ngi_account **account) {
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, headers->allocator);
  ngi_auth credentials;
  ngi_outcome result;
  if (find_credentials(esrp, incoming->request, arena, &credentials)) {
    *account = ngi_account_find(esrp, credentials.username);
    result = judge(esrp, incoming, &credentials, *account, headers);
  } else {
    result = challenge(esrp, incoming->sender, false, headers);
  }
  ngi_arena_clear(arena);
  return result;
}
