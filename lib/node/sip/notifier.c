/* Answering SUBSCRIBE: first ones, refreshes and the last. */
#include "node/sip/notifier.h"

#include <stdio.h>

#include "base/number.h"
#include "node/sip/event.h"
#include "node/sip/stack.h"

enum { MAX_ID_LEN = 256 };

/* Shares */

typedef struct ngi_share {
  ngi_entry entry;
  size_t count;
} ngi_share;

static ngi_share *find_share(ng112_node *node, uint64_t peer) {
  ngi_entry *entry = ngi_table_find(&node->sip->shares, peer);
  return entry ? NGI_CONTAINER(entry, ngi_share, entry) : NULL;
}

/* A peer stops where it holds as many as are still free, so that room is left for the next. */
static bool has_room(ng112_node *node, uint64_t peer) {
  const ngi_share *share = find_share(node, peer);
  return node->subscription_count + (share ? share->count : 0) < node->settings.max_subscriptions;
}

/* NULL without memory. */
static ngi_share *add_to_share(ng112_node *node, uint64_t peer) {
  ngi_share *share = find_share(node, peer);
  if (!share) {
    if (!(share = ngi_alloc(&node->context->allocator, 1, sizeof *share)))
      return NULL;
    ngi_table_add(&node->sip->shares, &share->entry, peer);
  }
  share->count++;
  return share;
}

static void take_from_share(ng112_node *node, ngi_share *share) {
  if (!share || --share->count)
    return;
  ngi_table_remove(&node->sip->shares, &share->entry);
  ngi_release(&node->context->allocator, share);
}

void ngi_watcher_free(ngi_watcher *watcher) {
  ngi_package *package = watcher->package;
  ng112_node *node = package->node;
  package->kind->release(watcher);
  ngi_timer_stop(&node->timers, &watcher->expiry);
  ngi_timer_stop(&node->timers, &watcher->retry);
  ngi_outgoing_forget(&watcher->outgoing);
  ngi_dialog_end(&watcher->dialog);
  ngi_table_remove(&package->watchers, &watcher->entry);
  node->subscription_count--;
  take_from_share(node, watcher->share);
  ngi_release(&node->context->allocator, watcher->texts);
  ngi_release(&node->context->allocator, watcher);
}

/* Answers */

typedef struct header_line {
  char text[40];
} header_line;

static ngi_sip_content with_seconds(header_line *line, const char *name, uint32_t seconds) {
  snprintf(line->text, sizeof line->text, "%s: %lu\r\n", name, (unsigned long)seconds);
  return (ngi_sip_content){.headers = ngi_slice_of(line->text)};
}

static void refuse(const ngi_package *package, ngi_incoming *incoming, int status) {
  const ng112_node *node = package->node;
  ngi_buffer types = ngi_buffer_empty(&node->context->allocator);
  header_line line;
  ngi_sip_content content = {0};
  if (status == 423) {
    content = with_seconds(&line, "Min-Expires", node->settings.min_subscription_s);
  } else if (status == 500 || status == 503) {
    content = with_seconds(&line, "Retry-After", status == 500 ? 1 : 30);
  } else if (status == 406) {
    for (size_t i = 0; i < NGI_COUNT(package->types) && package->types[i]; i++)
      ngi_sip_add_header(&types, "Accept", "%s", package->types[i]);
    content.headers = (ngi_slice){types.data, types.failed ? 0 : types.len};
  }
  ngi_respond(incoming, status, NULL, &content);
  ngi_buffer_release(&types);
}

void ngi_watcher_refuse(ngi_watcher *watcher, int status) {
  refuse(watcher->package, watcher->subscribe, status);
  ngi_watcher_free(watcher);
}

static uint32_t seconds_asked(const ngi_sip *subscribe) {
  return ngi_sip_seconds(subscribe, "Expires", NGI_USUAL_EXPIRES_S);
}

static void on_expiry(ngi_timer *timer) {
  ngi_watcher *watcher = NGI_CONTAINER(timer, ngi_watcher, expiry);
  bool is_gone = watcher->limit && watcher->ends == watcher->limit;
  ngi_watcher_end(watcher, is_gone ? "noresource" : "timeout");
}

static void grant(ngi_watcher *watcher, ngi_incoming *incoming) {
  ng112_node *node = watcher->package->node;
  uint32_t seconds = seconds_asked(incoming->request);
  if (seconds > node->settings.max_subscription_s)
    seconds = node->settings.max_subscription_s;
  ng112_ticks now = ngi_node_now(node);
  watcher->ends = now + seconds * NGI_SECOND;
  if (watcher->limit && watcher->limit <= watcher->ends) {
    watcher->ends = watcher->limit;
    seconds = watcher->limit > now ? (uint32_t)((watcher->limit - now) / NGI_SECOND) : 0;
  }
  header_line line;
  ngi_sip_content content = with_seconds(&line, "Expires", seconds);
  ngi_dialog_respond(&watcher->dialog, incoming, 200, &content);
  if (seconds) {
    ngi_timer_start(&node->timers, &watcher->expiry, watcher->ends, on_expiry);
    ngi_watcher_changed(watcher);
  } else {
    on_expiry(&watcher->expiry);
  }
}

void ngi_watcher_admit(ngi_watcher *watcher) {
  ngi_incoming *incoming = watcher->subscribe;
  watcher->subscribe = NULL;
  grant(watcher, incoming);
}

/* Checks */

/* How closely a range of Accept fits the type: from 0, not at all, to 3. */
static int fit_of(ngi_slice range, const char *type) {
  return ngi_slice_is_nocase(range, type)              ? 3
         : ngi_slice_is_nocase(range, "application/*") ? 2
                                                       : ngi_slice_is(range, "*/*");
}

static bool accepts(const ngi_sip *subscribe, const char *type) {
  ngi_sip_values ranges = {.sip = subscribe, .name = NGI_H_ACCEPT};
  int best = 0;
  double quality = !ngi_sip_get(subscribe, NGI_H_ACCEPT).data;
  for (ngi_slice value, parameters; ngi_sip_next(&ranges, &value);) {
    int fit = fit_of(ngi_sip_split(value, &parameters), type);
    if (fit <= best)
      continue;
    best = fit;
    ngi_slice q = ngi_sip_parameter(parameters, "q");
    if (!q.len || !ngi_number_parse(q, &quality))
      quality = 1;
  }
  return quality > 0;
}

static const char *choose_type(const ngi_package *package, const ngi_sip *subscribe) {
  for (size_t i = 0; i < NGI_COUNT(package->types) && package->types[i]; i++)
    if (accepts(subscribe, package->types[i]))
      return package->types[i];
  return NULL;
}

/* True if it has been refused. */
static bool fails_checks(const ngi_package *package, ngi_incoming *incoming) {
  uint32_t seconds = seconds_asked(incoming->request);
  int status = !ngi_node_permits(package->node, incoming->sender, package->right) ? 403
               : !choose_type(package, incoming->request)                         ? 406
               : seconds && seconds < package->node->settings.min_subscription_s  ? 423
                                                                                  : 0;
  if (status)
    refuse(package, incoming, status);
  return status || ngi_sip_refuse_extensions(incoming);
}

static ngi_event event_of(const ngi_incoming *incoming) {
  return ngi_event_read(ngi_sip_get(incoming->request, NGI_H_EVENT));
}

/* Keeps the Event for NOTIFYs, and the sender, whose right is checked before each. */
static bool note_subscriber(ngi_watcher *watcher, const ngi_incoming *incoming) {
  const ngi_allocator *allocator = &incoming->node->context->allocator;
  ngi_event event = event_of(incoming);
  ngi_buffer texts = ngi_buffer_empty(allocator);
  ngi_buffer_add(&texts, event.package.data, event.package.len);
  ngi_buffer_add_text(&texts, event.id.len ? ";id=" : "");
  ngi_buffer_add(&texts, event.id.data, event.id.len);
  ngi_buffer_add_char(&texts, '\0');
  size_t address_at = texts.len;
  ngi_buffer_add(&texts, incoming->sender.address, strlen(incoming->sender.address) + 1);
  size_t name_at = texts.len;
  ngi_buffer_add_text(&texts, incoming->sender.name ? incoming->sender.name : "");
  char *copy = texts.failed ? NULL : ngi_alloc(allocator, texts.len + 1, 1);
  if (copy) {
    ngi_release(allocator, watcher->texts);
    watcher->event = watcher->texts = memcpy(copy, texts.data, texts.len);
    watcher->sender = (ngi_sender){copy + name_at, copy + address_at};
  }
  ngi_buffer_release(&texts);
  return copy;
}

static int status_for(int error) {
  return error == NG112_ERR_NOMEM ? 500 : 400;
}

/* Requests */

static void refresh(ngi_watcher *watcher, ngi_incoming *incoming) {
  const ngi_package *package = watcher->package;
  if (fails_checks(package, incoming)) {
    if (!ngi_node_permits(package->node, watcher->sender, package->right))
      ngi_watcher_end(watcher, "rejected");
    return;
  }
  int error = note_subscriber(watcher, incoming)
                  ? ngi_dialog_refresh_by_request(&watcher->dialog, incoming)
                  : NG112_ERR_NOMEM;
  if (error) {
    refuse(package, incoming, status_for(error));
    return;
  }
  if (ngi_sip_get(incoming->request, NGI_H_ACCEPT).data)
    watcher->type = choose_type(package, incoming->request);
  watcher->is_refreshed = true;
  grant(watcher, incoming);
  if (!watcher->ending && package->kind->refreshed)
    package->kind->refreshed(watcher);
}

static bool take_in_dialog(ngi_dialog *dialog, ngi_incoming *incoming) {
  ngi_watcher *watcher = NGI_CONTAINER(dialog, ngi_watcher, dialog);
  const ngi_package *package = watcher->package;
  if (incoming->request->method != NGI_SUBSCRIBE)
    return false;
  ngi_event event = event_of(incoming);
  if (watcher->ending || watcher->subscribe)
    ngi_respond(incoming, 481, NULL, NULL);
  else if (!package->kind->is_named(package, event.package) ||
           !ngi_sip_same_text(event.id, ngi_event_read(ngi_slice_of(watcher->event)).id))
    ngi_respond(incoming, 403, "Dialog Sharing Is Not Supported", NULL);
  else
    refresh(watcher, incoming);
  return true;
}

static void begin(ngi_package *package, ngi_incoming *incoming) {
  ng112_node *node = package->node;
  ngi_watcher *watcher = ngi_alloc(&node->context->allocator, 1, package->kind->watcher_size);
  if (!watcher) {
    refuse(package, incoming, 500);
    return;
  }
  watcher->package = package;
  watcher->type = choose_type(package, incoming->request);
  watcher->subscribe = incoming;
  ngi_table_add(&package->watchers, &watcher->entry, (uintptr_t)watcher);
  node->subscription_count++;
  watcher->share = add_to_share(node, ngi_sip_hash_peer(node, incoming->sender));
  int error = watcher->share && note_subscriber(watcher, incoming)
                  ? ngi_dialog_accept(&watcher->dialog, incoming, take_in_dialog)
                  : NG112_ERR_NOMEM;
  if (error)
    ngi_watcher_refuse(watcher, status_for(error));
  else
    package->kind->begin(watcher, incoming->request);
}

static bool take_first(ngi_sip_taker *taker, ngi_incoming *incoming) {
  ngi_package *package = NGI_CONTAINER(taker, ngi_package, taker);
  ng112_node *node = package->node;
  if (incoming->request->method != NGI_SUBSCRIBE || incoming->request->to_tag.len)
    return false;
  ngi_event event = event_of(incoming);
  if (!package->kind->is_named(package, event.package))
    return false;
  if (fails_checks(package, incoming))
    return true;
  if (event.id.len && (event.id.len > MAX_ID_LEN || !ngi_sip_is_token(event.id)))
    refuse(package, incoming, 400);
  else if (!has_room(node, ngi_sip_hash_peer(node, incoming->sender)))
    refuse(package, incoming, 503);
  else
    begin(package, incoming);
  return true;
}

/* Packages */

bool ngi_node_has_sip(const ng112_node *node) {
  return node->callbacks.sip_send && node->callbacks.get_random;
}

void ngi_package_offer(ng112_node *node, ngi_package *package) {
  package->node = node;
  package->taker =
      (ngi_sip_taker){.take = take_first, .methods = "SUBSCRIBE", .event = package->event};
  ngi_table_init(&package->watchers, &node->context->allocator);
  ngi_sip_add_taker(node, &package->taker);
}

void ngi_package_release(ngi_package *package) {
  if (!package->node)
    return;
  while (package->watchers.oldest)
    ngi_watcher_free(NGI_CONTAINER(package->watchers.oldest, ngi_watcher, entry));
  ngi_table_release(&package->watchers);
  ngi_sip_remove_taker(package->node, &package->taker);
}
