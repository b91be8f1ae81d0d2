/* The users who register with a password. */
#include "base/crypto.h"
#include "role/esrp/esrp.h"

enum { MAX_USERNAME = 256 };

static uint64_t name_hash(const ng112_esrp *esrp, const char *username) {
  return ngi_sip_hash(esrp->node, 0, ngi_slice_of(username));
}

ngi_account *ngi_account_find(ng112_esrp *esrp, const char *username) {
  ngi_entry *entry = ngi_table_find(&esrp->accounts, name_hash(esrp, username));
  while (entry && strcmp(NGI_CONTAINER(entry, ngi_account, by_name)->username, username) != 0)
    entry = ngi_table_find_next(entry);
  return entry ? NGI_CONTAINER(entry, ngi_account, by_name) : NULL;
}

bool ngi_account_is_for(const ng112_esrp *esrp, const ngi_account *account, ngi_slice address) {
  return account->by_address.key == ngi_queue_uri_hash(esrp, address);
}

bool ngi_address_has_account(ng112_esrp *esrp, ngi_slice address) {
  return esrp->accounts.count && ngi_is_queue_uri(address) &&
         ngi_table_find(&esrp->account_addresses, ngi_queue_uri_hash(esrp, address));
}

static void release_password(const ng112_esrp *esrp, char *password) {
  if (password)
    ngi_wipe(password, strlen(password));
  ngi_release(esrp->accounts.allocator, password);
}

static void free_account(ng112_esrp *esrp, ngi_account *account) {
  ngi_table_remove(&esrp->accounts, &account->by_name);
  ngi_table_remove(&esrp->account_addresses, &account->by_address);
  release_password(esrp, account->password);
  ngi_release(esrp->accounts.allocator, account);
}

void ngi_esrp_free_accounts(ng112_esrp *esrp) {
  while (esrp->accounts.oldest)
    free_account(esrp, NGI_CONTAINER(esrp->accounts.oldest, ngi_account, by_name));
  ngi_table_release(&esrp->accounts);
  ngi_table_release(&esrp->account_addresses);
}

static void close_account(ng112_esrp *esrp, ngi_account *account) {
  ngi_queue *queue = ngi_queue_find(esrp, ngi_slice_of(account->address));
  for (ngi_member *member = queue ? queue->members : NULL, *next; member; member = next) {
    next = member->next;
    if (member->account == account)
      ngi_member_leave(member, "its account was removed");
  }
  if (queue)
    ngi_queue_settle(queue);
  free_account(esrp, account);
}

static ngi_account *open_account(ng112_esrp *esrp, const ng112_esrp_account *given) {
  size_t name_size = strlen(given->username) + 1, address_size = strlen(given->address) + 1;
  ngi_account *made =
      ngi_alloc(esrp->accounts.allocator, 1, sizeof *made + name_size + address_size);
  if (!made)
    return NULL;
  made->username = memcpy(made->texts, given->username, name_size);
  made->address = memcpy(made->texts + name_size, given->address, address_size);
  ngi_table_add(&esrp->accounts, &made->by_name, name_hash(esrp, made->username));
  ngi_table_add(&esrp->account_addresses, &made->by_address,
                ngi_queue_uri_hash(esrp, ngi_slice_of(made->address)));
  return made;
}

static int check(ng112_context *context, const ng112_esrp_account *account) {
  ngi_slice username = ngi_slice_of(account->username);
  if (!username.len || username.len > MAX_USERNAME || !ngi_sip_is_clean(username))
    return ngi_fail(context, NG112_ERR_INVALID,
                    "a username has 1 to %d bytes, and no control character", MAX_USERNAME);
  if (!*account->password)
    return ngi_fail(context, NG112_ERR_INVALID, "the password of \"%.60s\" is empty",
                    account->username);
  if (!ngi_is_queue_uri(ngi_slice_of(account->address)))
    return ngi_fail(context, NG112_ERR_INVALID,
                    "the address of \"%.60s\" is not a SIP URI of up to %d bytes without headers",
                    account->username, NGI_MAX_URI);
  return 0;
}

static int set(ng112_esrp *esrp, const ng112_esrp_account *given) {
  ngi_account *known = ngi_account_find(esrp, given->username), *account = known;
  char *password = ngi_strdup(esrp->accounts.allocator, given->password);
  if (password && (!known || !ngi_account_is_for(esrp, known, ngi_slice_of(given->address))))
    account = open_account(esrp, given);
  if (!password || !account) {
    release_password(esrp, password);
    return ngi_fail_nomem(esrp->node->context);
  }
  release_password(esrp, account->password);
  account->password = password;
  if (known && known != account)
    close_account(esrp, known);
  ngi_esrp_report_members(esrp);
  return 0;
}

int ng112_esrp_set_account(ng112_esrp *esrp, const ng112_esrp_account *account) {
  ng112_esrp_account own;
  if (!esrp || !ngi_copy_sized(&own, sizeof own, account) || !own.username || !own.password ||
      !own.address)
    return ngi_fail_argument(esrp ? esrp->node->context : NULL);
  int error = check(esrp->node->context, &own);
  if (error)
    return error;
  ngi_node_enter(esrp->node);
  return ngi_node_leave(esrp->node, set(esrp, &own));
}

int ng112_esrp_remove_account(ng112_esrp *esrp, const char *username) {
  if (!esrp || !username)
    return ngi_fail_argument(esrp ? esrp->node->context : NULL);
  ngi_account *account = ngi_account_find(esrp, username);
  if (!account)
    return ngi_fail(esrp->node->context, NG112_ERR_NOT_FOUND, "there is no account \"%.60s\"",
                    username);
  ngi_node_enter(esrp->node);
  close_account(esrp, account);
  ngi_esrp_report_members(esrp);
  return ngi_node_leave(esrp->node, 0);
}
