/* Sending NOTIFY: one at a time for each subscription, and only while they are accepted. So a
 * Contact that names a third party gets that party a few packets and no more. */
#include "node/sip/event.h"
#include "node/sip/notifier.h"
#include "node/sip/stack.h"

enum { MOST_RETRIES = 2, LONGEST_RETRY_S = 10 };

static void send_if_due(ngi_watcher *watcher);

static void on_retry(ngi_timer *timer) {
  ngi_watcher *watcher = NGI_CONTAINER(timer, ngi_watcher, retry);
  if (watcher->failures > MOST_RETRIES)
    ngi_watcher_free(watcher);
  else
    send_if_due(watcher);
}

static void try_again(ngi_watcher *watcher, uint32_t after_s) {
  watcher->is_due = true;
  if (++watcher->failures > MOST_RETRIES)
    after_s = 0;
  ngi_node_after(watcher->package->node, &watcher->retry,
                 (after_s < LONGEST_RETRY_S ? after_s : LONGEST_RETRY_S) * NGI_SECOND, on_retry);
}

static void on_response(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason) {
  (void)reason;
  ngi_watcher *watcher = NGI_CONTAINER(outgoing, ngi_watcher, outgoing);
  int status = response ? response->view.status : 0;
  if (status / 100 == 1)
    return;
  if (status / 100 == 2 && (!watcher->ending || watcher->is_due)) {
    watcher->failures = 0;
    /* A refresh may have brought a newer one. Without memory, the old target serves on. */
    if (!watcher->is_refreshed)
      (void)ngi_dialog_refresh(&watcher->dialog, response);
    if (watcher->package->kind->delivered)
      watcher->package->kind->delivered(watcher);
    send_if_due(watcher);
  } else if (status / 100 == 5 && !ngi_status_ends_usage(status)) {
    try_again(watcher, ngi_sip_seconds(response, "Retry-After", 1));
  } else if (!response && (error == NG112_ERR_NOMEM || watcher->is_refreshed)) {
    try_again(watcher, 0); /* The subscriber is alive, perhaps at a new address. */
  } else {
    ngi_watcher_free(watcher);
  }
}

static void add_headers(ngi_buffer *out, const ngi_watcher *watcher) {
  ng112_ticks left = watcher->ends - ngi_node_now(watcher->package->node);
  ngi_sip_add_header(out, "Event", "%s", watcher->event);
  if (watcher->ending)
    ngi_sip_add_header(out, "Subscription-State", "terminated;reason=%s", watcher->ending);
  else
    ngi_sip_add_header(out, "Subscription-State", "active;expires=%u",
                       left > 0 ? (unsigned)(left / NGI_SECOND) : 0);
}

static bool send_notify(ngi_watcher *watcher) {
  const ngi_package *package = watcher->package;
  ngi_buffer headers = ngi_buffer_empty(&package->node->context->allocator), body = headers;
  add_headers(&headers, watcher);
  bool has_state = !watcher->ending || strcmp(watcher->ending, "timeout") == 0;
  bool ok = (!has_state || package->kind->write(watcher, &body)) && !body.failed && !headers.failed;
  ngi_sip_content content = {
      {headers.data, headers.len}, body.len ? watcher->type : NULL, {body.data, body.len}};
  ok = ok && ngi_dialog_send(&watcher->dialog, &watcher->outgoing, "NOTIFY", &content, on_response);
  ngi_buffer_release(&headers);
  ngi_buffer_release(&body);
  return ok;
}

static void note_end(ngi_watcher *watcher, const char *reason) {
  watcher->ending = reason;
  ngi_timer_stop(&watcher->package->node->timers, &watcher->expiry);
}

static void send_if_due(ngi_watcher *watcher) {
  ng112_node *node = watcher->package->node;
  if (!watcher->is_due || watcher->subscribe || watcher->outgoing.transaction ||
      watcher->retry.order || node->closing)
    return;
  if (!ngi_node_permits(node, watcher->sender, watcher->package->right))
    note_end(watcher, "rejected");
  else if (watcher->limit && watcher->limit <= ngi_node_now(node))
    note_end(watcher, "noresource");
  watcher->is_due = watcher->is_refreshed = false;
  if (!send_notify(watcher))
    try_again(watcher, 1);
}

void ngi_watcher_changed(ngi_watcher *watcher) {
  if (watcher->ending)
    return;
  watcher->is_due = true;
  send_if_due(watcher);
}

void ngi_watcher_end(ngi_watcher *watcher, const char *reason) {
  if (watcher->ending)
    return;
  note_end(watcher, reason);
  watcher->is_due = true;
  send_if_due(watcher);
}
