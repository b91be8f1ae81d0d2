/* The MESSAGEs of one chat, known by its call identifier, stay with one target. */
#include "role/esrp/esrp.h"

typedef struct chat {
  ngi_recent_entry entry;
  uint64_t party; /* who may move it */
  bool is_taken;  /* the target has accepted one of its messages */
  ngi_proxy_target target;
  char texts[];
} chat;

static uint64_t key_of(const ngi_proxied *proxied) {
  const ng112_esrp *esrp = proxied->role;
  return ngi_sip_hash(esrp->node, 0, ngi_slice_of(proxied->call_id));
}

/* Another sender with the same call identifier may be a stranger, or the caller on a new network.
 * It follows the chat; if its own messages go elsewhere, it gets an entry with this as the key. */
static uint64_t party_of(const ngi_proxied *proxied) {
  const ng112_esrp *esrp = proxied->role;
  ngi_slice source = ngi_identifier_find(proxied->request, NGI_SOURCE_IDENTIFIER);
  ngi_sender sender = proxied->sender;
  uint64_t hash = ngi_sip_hash(esrp->node, key_of(proxied), proxied->request->from.uri);
  return ngi_sip_hash(esrp->node, hash,
                      source.len ? source
                                 : ngi_slice_of(sender.name ? sender.name : sender.address));
}

static chat *find(const ngi_proxied *proxied) {
  ng112_esrp *esrp = proxied->role;
  ngi_recent_entry *entry = ngi_recent_find(&esrp->chats, party_of(proxied));
  if (!entry)
    entry = ngi_recent_find(&esrp->chats, key_of(proxied));
  return entry ? NGI_CONTAINER(entry, chat, entry) : NULL;
}

static chat *new_chat(ng112_esrp *esrp, const ngi_proxy_target *target) {
  size_t uri_size = strlen(target->uri) + 1;
  size_t label_size = target->label ? strlen(target->label) + 1 : 0;
  chat *made = ngi_alloc(&esrp->node->context->allocator, 1, sizeof *made + uri_size + label_size);
  if (!made)
    return NULL;
  made->target.uri = memcpy(made->texts, target->uri, uri_size);
  if (target->label)
    made->target.label = memcpy(made->texts + uri_size, target->label, label_size);
  return made;
}

void ngi_chat_add_target(ngi_proxied *proxied) {
  const chat *known = find(proxied);
  /* Without memory the message is routed as a first one is. */
  if (known)
    (void)ngi_proxy_add_target(proxied, known->target.uri, known->target.label);
}

/* A first message that is still on its way binds the chat too, so that the second follows it. */
void ngi_chat_sent(const ngi_proxied *proxied, const ngi_proxy_target *target, bool is_taken) {
  ng112_esrp *esrp = proxied->role;
  chat *known = find(proxied);
  if (known && (strcmp(known->target.uri, target->uri) == 0 || (known->is_taken && !is_taken))) {
    known->is_taken |= is_taken;
    ngi_recent_touch(&esrp->chats, &known->entry);
    return;
  }
  chat *made = new_chat(esrp, target);
  if (!made)
    return;
  made->party = party_of(proxied);
  made->is_taken = is_taken;
  uint64_t key = known ? made->party : key_of(proxied);
  if (known && known->party == made->party) {
    key = known->entry.entry.key;
    ngi_recent_drop(&esrp->chats, &known->entry);
  }
  ngi_recent_add(&esrp->chats, &made->entry, key);
}

void ngi_chat_failed(const ngi_proxied *proxied) {
  ng112_esrp *esrp = proxied->role;
  chat *known = find(proxied);
  if (known && !known->is_taken && known->party == party_of(proxied))
    ngi_recent_drop(&esrp->chats, &known->entry);
}
