/* The way back for a chat. Its MESSAGEs make no dialog, so each goes on with a Reply-To at this
 * proxy. That holds a secret, which only the targets learn and which leads only to the sender. */
#include "client/proxy_core.h"
#include "codec/sip/lmpe.h"

#define USER_PREFIX "chat-"
#define IDLE_TIME (1800 * NGI_SECOND)

typedef struct chat {
  ngi_recent_entry recent;
  uint64_t call_id; /* its hash */
  ngi_party *caller;
} chat;

typedef struct chat_user {
  char text[sizeof USER_PREFIX + 2 * sizeof(uint64_t)];
} chat_user;

static void free_chat(ng112_node *node, ngi_recent_entry *entry) {
  chat *gone = NGI_CONTAINER(entry, chat, recent);
  ngi_release(&node->context->allocator, gone->caller);
  ngi_release(&node->context->allocator, gone);
}

void ngi_chats_init(ngi_proxy *proxy) {
  proxy->chats = (ngi_recent){.node = proxy->node,
                              .idle_time = IDLE_TIME,
                              .most = proxy->settings.max_calls,
                              .drop = free_chat};
  ngi_recent_init(&proxy->chats);
}

/* A stranger who repeats the call identifier and From gets another, and so diverts nothing. */
static chat_user user_for(const ngi_forwarding *forwarding, ngi_slice call_id) {
  const ng112_node *node = forwarding->proxy->node;
  ngi_sender sender = forwarding->proxied.sender;
  const ngi_slice pieces[] = {ngi_slice_of(USER_PREFIX), call_id, forwarding->screened->from.uri,
                              ngi_identifier_find(forwarding->screened, NGI_SOURCE_IDENTIFIER),
                              ngi_slice_of(sender.name ? sender.name : sender.address)};
  uint64_t secret = sender.name != NULL;
  for (size_t i = 0; i < NGI_COUNT(pieces); i++)
    secret = ngi_sip_hash(node, secret, pieces[i]);
  chat_user user = {USER_PREFIX};
  ngi_hex((const uint8_t *)&secret, sizeof secret, user.text + strlen(USER_PREFIX));
  return user;
}

static chat *find(ngi_proxy *proxy, ngi_slice user) {
  ngi_recent_entry *entry = ngi_recent_find(&proxy->chats, ngi_sip_hash(proxy->node, 0, user));
  return entry ? NGI_CONTAINER(entry, chat, recent) : NULL;
}

/* Without memory, the way stays as it was until the caller's next message. */
static void keep(const ngi_forwarding *forwarding, ngi_slice user, ngi_slice call_id) {
  ngi_proxy *proxy = forwarding->proxy;
  ng112_node *node = proxy->node;
  chat *known = find(proxy, user), *made = ngi_alloc(&node->context->allocator, 1, sizeof *made);
  if (!made)
    return;
  if (!(made->caller = ngi_party_of_caller(forwarding, ngi_reply_address(forwarding->screened)))) {
    free_chat(node, &made->recent);
    return;
  }
  made->call_id = ngi_sip_hash(node, 0, call_id);
  if (known)
    ngi_recent_drop(&proxy->chats, &known->recent);
  ngi_recent_add(&proxy->chats, &made->recent, ngi_sip_hash(node, 0, user));
}

void ngi_chats_offer_way_back(const ngi_forwarding *forwarding, ngi_sip_editor *editor,
                              ng112_transport transport) {
  ngi_proxy *proxy = forwarding->proxy;
  ngi_lmpe lmpe;
  if (!ngi_lmpe_read(forwarding->screened, &lmpe) ||
      !ngi_sip_is_uri(ngi_reply_address(forwarding->screened)))
    return;
  chat_user user = user_for(forwarding, lmpe.call_id);
  if (!lmpe.is_marked && !find(proxy, ngi_slice_of(user.text)))
    return;
  keep(forwarding, ngi_slice_of(user.text), lmpe.call_id);
  ngi_buffer uri = ngi_buffer_empty(&proxy->node->context->allocator);
  ngi_sip_add_own_uri(&uri, proxy->node, user.text, transport);
  ngi_sip_set(editor, "Reply-To", "<%s>", ngi_buffer_text(&uri));
  editor->arena->failed |= uri.failed;
  ngi_buffer_release(&uri);
}

static ngi_slice user_in(const ngi_sip *request) {
  ngi_sip_uri uri;
  return ngi_sip_read_uri(ngi_slice_of(request->view.uri), &uri) ? uri.user : ngi_slice_of("");
}

bool ngi_chats_is_reply(const ngi_proxy *proxy, const ngi_sip *request) {
  if (request->method != NGI_MESSAGE || request->to_tag.len)
    return false;
  ngi_slice user = user_in(request);
  return user.len == sizeof(chat_user) - 1 && ngi_starts_nocase(user, USER_PREFIX) &&
         ngi_sip_is_own(proxy->node, ngi_slice_of(request->view.uri));
}

const ngi_party *ngi_chats_find(ngi_proxy *proxy, const ngi_sip *reply, uint64_t *key) {
  const chat *found = find(proxy, user_in(reply));
  ngi_lmpe lmpe;
  if (!found || !ngi_lmpe_read(reply, &lmpe) ||
      ngi_sip_hash(proxy->node, 0, lmpe.call_id) != found->call_id)
    return NULL;
  *key = found->recent.entry.key;
  return found->caller;
}
