/* The state of dialogs: making, finding and ending them. */
#include "node/sip/dialog.h"

#include "node/sip/stack.h"

static const ngi_allocator *allocator_of(const ngi_dialog *dialog) {
  return &dialog->node->context->allocator;
}

static bool is_sips(ngi_slice uri) {
  return ngi_starts_nocase(uri, "sips:");
}

/* Empty if there is none, or if it cannot be read. */
static ngi_slice first_uri(ngi_slice addresses) {
  ngi_slice value;
  ngi_sip_address address;
  return ngi_sip_next_value(&addresses, &value) && ngi_sip_read_address(value, &address)
             ? address.uri
             : ngi_slice_of(NULL);
}

/* Headers have no place in a Request-URI (section 19.1.1). */
static ngi_slice without_headers(ngi_slice uri) {
  ngi_sip_uri parts;
  if (ngi_sip_read_uri(uri, &parts) && parts.headers.len) {
    uri.len = (size_t)(parts.headers.data - uri.data);
    uri.len -= uri.data[uri.len - 1] == '?';
  }
  return uri;
}

static char *copy_of(const ngi_allocator *allocator, ngi_slice text) {
  char *copy = ngi_alloc(allocator, text.len + 1, 1);
  return copy ? memcpy(copy, text.data, text.len) : NULL;
}

/* Texts */

/* What a dialog's texts are to be. They may point into its present ones. */
typedef struct draft {
  ngi_slice call_id, remote_tag, remote, routes, target;
  ngi_slice local;
  bool needs_local_tag;
} draft;

static draft draft_of(const ngi_dialog *dialog) {
  return (draft){.call_id = ngi_slice_of(dialog->call_id),
                 .remote = ngi_slice_of(dialog->remote),
                 .routes = ngi_slice_of(dialog->routes),
                 .target = ngi_slice_of(dialog->target),
                 .local = ngi_slice_of(dialog->local)};
}

static int find_hop(const ng112_node *node, ngi_slice routes, ngi_slice target, ngi_hop *hop) {
  return ngi_sip_is_uri(target) &&
                 ngi_hop_from_uri(node, routes.len ? first_uri(routes) : target, hop)
             ? 0
             : ngi_fail(node->context, NG112_ERR_INVALID,
                        "the target or its first route is not a SIP URI for UDP, TCP or TLS");
}

static const char *put(char **at, ngi_slice text) {
  char *start = *at;
  if (text.len)
    memcpy(start, text.data, text.len);
  *at += text.len + 1;
  return start;
}

static int set_texts(ngi_dialog *dialog, const draft *d) {
  static const char tag[] = ";tag=";
  ngi_hop hop;
  int error = find_hop(dialog->node, d->routes, d->target, &hop);
  if (error)
    return error;
  size_t size = d->call_id.len + d->remote_tag.len + d->remote.len + d->routes.len + d->local.len +
                sizeof tag + NGI_TOKEN_SIZE + 4;
  char *texts = ngi_alloc(allocator_of(dialog), size, 1), *at = texts;
  char *target = texts ? copy_of(allocator_of(dialog), without_headers(d->target)) : NULL;
  if (!target) {
    ngi_release(allocator_of(dialog), texts);
    return ngi_fail_nomem(dialog->node->context);
  }
  dialog->call_id = put(&at, d->call_id);
  dialog->remote_tag = put(&at, d->remote_tag);
  dialog->remote = put(&at, d->remote);
  dialog->routes = put(&at, d->routes);
  dialog->local = put(&at, d->local);
  if (d->needs_local_tag) {
    memcpy(at - 1, tag, sizeof tag);
    memcpy(at + sizeof tag - 2, dialog->local_tag, NGI_TOKEN_SIZE);
  }
  ngi_release(allocator_of(dialog), dialog->texts);
  ngi_release(allocator_of(dialog), dialog->target);
  dialog->texts = texts;
  dialog->target = target;
  return 0;
}

static void add_route_set(ngi_buffer *out, const ngi_sip *message) {
  ngi_sip_values values = {.sip = message, .name = NGI_H_RECORD_ROUTE};
  size_t len = 0, at = 0;
  ngi_slice value;
  for (; ngi_sip_next(&values, &value); len += value.len + 2) {
    ngi_buffer_add_text(out, len ? ", " : "");
    ngi_buffer_add(out, value.data, value.len);
  }
  if (!message->view.status || out->failed || !out->data)
    return;
  /* A client has them in reverse. */
  for (values = (ngi_sip_values){.sip = message, .name = NGI_H_RECORD_ROUTE};
       ngi_sip_next(&values, &value); at += value.len + 2) {
    char *start = out->data + out->len - at - value.len;
    memcpy(start, value.data, value.len);
    if (start > out->data) {
      start[-2] = ',';
      start[-1] = ' ';
    }
  }
}

/* Sets the texts, with the peer's side taken from its message. */
static int learn_peer(ngi_dialog *dialog, draft d, const ngi_sip *message) {
  bool is_response = message->view.status;
  ngi_buffer routes = ngi_buffer_empty(allocator_of(dialog));
  add_route_set(&routes, message);
  d.routes = (ngi_slice){routes.data, routes.len};
  d.remote = ngi_sip_get(message, is_response ? NGI_H_TO : NGI_H_FROM);
  d.remote_tag = is_response ? message->to_tag : message->from_tag;
  ngi_slice contact = ngi_sip_get(message, NGI_H_CONTACT);
  if (contact.data)
    d.target = first_uri(contact);
  int error = routes.failed ? ngi_fail_nomem(dialog->node->context) : set_texts(dialog, &d);
  ngi_buffer_release(&routes);
  return error;
}

/* The table */

static uint64_t key_of(const ng112_node *node, ngi_slice call_id, ngi_slice local_tag) {
  return ngi_sip_hash(node, ngi_sip_hash(node, 0, call_id), local_tag);
}

static void set_state(ngi_dialog *dialog, ngi_dialog_state state) {
  dialog->node->dialog_count += state > NGI_DIALOG_PREPARED;
  dialog->node->dialog_count -= dialog->state > NGI_DIALOG_PREPARED;
  dialog->state = state;
}

static void install(ngi_dialog *dialog, const ngi_dialog *made, ngi_dialog_state state) {
  ng112_node *node = made->node;
  ngi_dialog_end(dialog);
  *dialog = *made;
  dialog->state = NGI_NO_DIALOG;
  set_state(dialog, state);
  ngi_table_add(&node->sip->dialogs, &dialog->entry,
                key_of(node, ngi_slice_of(dialog->call_id), ngi_slice_of(dialog->local_tag)));
}

void ngi_dialog_end(ngi_dialog *dialog) {
  if (!dialog->state)
    return;
  set_state(dialog, NGI_NO_DIALOG);
  ngi_table_remove(&dialog->node->sip->dialogs, &dialog->entry);
  ngi_release(allocator_of(dialog), dialog->texts);
  ngi_release(allocator_of(dialog), dialog->target);
  *dialog = (ngi_dialog){0};
}

ngi_dialog *ngi_dialog_find(ng112_node *node, const ngi_sip *message) {
  ngi_slice local_tag = message->view.status ? message->from_tag : message->to_tag;
  ngi_slice remote_tag = message->view.status ? message->to_tag : message->from_tag;
  if (!local_tag.len || !node->sip->dialogs.count)
    return NULL;
  ngi_dialog *prepared = NULL;
  for (ngi_entry *entry =
           ngi_table_find(&node->sip->dialogs, key_of(node, message->call_id, local_tag));
       entry; entry = ngi_table_find_next(entry)) {
    ngi_dialog *dialog = NGI_CONTAINER(entry, ngi_dialog, entry);
    if (!ngi_slice_is(message->call_id, dialog->call_id) ||
        !ngi_slice_is(local_tag, dialog->local_tag))
      continue;
    if (dialog->state == NGI_DIALOG_PREPARED)
      prepared = dialog;
    else if (remote_tag.len ? ngi_slice_is(remote_tag, dialog->remote_tag) : !*dialog->remote_tag)
      return dialog;
  }
  return prepared;
}

/* Requests that come */

/* A proxy that did not record its route is not the next hop, and nor is its connection. */
static bool is_from_next_hop(const ngi_dialog *dialog, const ngi_incoming *incoming) {
  ngi_sip_values vias = {.sip = incoming->request, .name = NGI_H_VIA};
  ngi_slice value, routes = ngi_slice_of(dialog->routes);
  ngi_sip_uri first;
  if (ngi_sip_read_uri(first_uri(routes), &first) &&
      (ngi_sip_same_text(first.host, incoming->request->via.host) ||
       ngi_slice_is_nocase(first.host, incoming->source.host)))
    return true;
  ngi_sip_next(&vias, &value);
  while (ngi_sip_next(&vias, &value))
    if (!ngi_sip_next_value(&routes, &value))
      return false;
  return true;
}

static void note_cseq(ngi_dialog *dialog, const ngi_incoming *incoming) {
  dialog->remote_cseq = incoming->request->cseq;
  dialog->has_remote_cseq = true;
}

static void note_request(ngi_dialog *dialog, const ngi_incoming *incoming) {
  note_cseq(dialog, incoming);
  if (is_from_next_hop(dialog, incoming)) {
    dialog->flow = incoming->source.flow;
    dialog->flow_transport = incoming->source.transport;
  }
}

ngi_dialog *ngi_dialog_of(const ngi_incoming *incoming) {
  ngi_dialog *dialog = ngi_dialog_find(incoming->node, incoming->request);
  const ngi_outbound *outbound = dialog ? dialog->outbound : NULL;
  if (outbound && outbound->admits && !outbound->admits(outbound, &incoming->source))
    return NULL;
  return dialog && (dialog->transport != NG112_TRANSPORT_TLS ||
                    incoming->source.transport == NG112_TRANSPORT_TLS)
             ? dialog
             : NULL;
}

bool ngi_dialog_admit(ngi_dialog *dialog, const ngi_incoming *incoming) {
  if (dialog->state == NGI_DIALOG_PREPARED || incoming->request->method == NGI_ACK)
    return true;
  if (dialog->has_remote_cseq && incoming->request->cseq <= dialog->remote_cseq)
    return false;
  note_cseq(dialog, incoming);
  return true;
}

/* Making */

int ngi_dialog_accept(ngi_dialog *dialog, const ngi_incoming *incoming, ngi_dialog_take *take) {
  const ngi_sip *request = incoming->request;
  ngi_dialog made = {.node = incoming->node, .take = take, .transport = incoming->source.transport};
  memcpy(made.local_tag, incoming->to_tag, NGI_TOKEN_SIZE);
  draft d = {.call_id = request->call_id,
             .local = ngi_sip_get(request, NGI_H_TO),
             .needs_local_tag = true};
  int error = learn_peer(&made, d, request);
  if (error)
    return error;
  made.is_sips =
      is_sips(ngi_slice_of(request->view.uri)) ||
      is_sips(*made.routes ? first_uri(ngi_slice_of(made.routes)) : ngi_slice_of(made.target));
  note_request(&made, incoming);
  install(dialog, &made, request->method == NGI_INVITE ? NGI_DIALOG_EARLY : NGI_DIALOG_CONFIRMED);
  return 0;
}

/* `given`, or else a URI in angle brackets, which is written to `out`. */
static ngi_slice address_or(const char *given, const char *start, ngi_slice rest, ngi_buffer *out) {
  if (given)
    return ngi_slice_of(given);
  ngi_buffer_add_text(out, start);
  ngi_buffer_add(out, rest.data, rest.len);
  ngi_buffer_add_char(out, '>');
  return (ngi_slice){out->data, out->len};
}

int ngi_dialog_prepare(ng112_node *node, ngi_dialog *dialog, const ngi_dialog_plan *plan,
                       ngi_dialog_take *take) {
  draft d = {.routes = ngi_slice_of(plan->routes),
             .target = ngi_slice_of(plan->uri),
             .needs_local_tag = true};
  ngi_hop hop;
  int error = find_hop(node, d.routes, d.target, &hop);
  if (error)
    return error;
  ngi_dialog made = {.node = node, .take = take, .outbound = plan->outbound};
  made.is_sips = is_sips(d.target) || is_sips(first_uri(d.routes));
  made.transport = made.is_sips ? NG112_TRANSPORT_TLS : hop.transport;
  char call_id[NGI_TOKEN_SIZE];
  ngi_sip_token(node, call_id);
  ngi_sip_token(node, made.local_tag);
  ngi_buffer from = ngi_buffer_empty(&node->context->allocator), to = from;
  d.call_id = ngi_slice_of(call_id);
  d.local = address_or(plan->from, "<sip:", ngi_slice_of(node->settings.name), &from);
  d.remote = address_or(plan->to, "<", without_headers(d.target), &to);
  error = from.failed || to.failed ? ngi_fail_nomem(node->context) : set_texts(&made, &d);
  ngi_buffer_release(&from);
  ngi_buffer_release(&to);
  if (!error)
    install(dialog, &made, NGI_DIALOG_PREPARED);
  return error;
}

int ngi_dialog_fork(ngi_dialog *fork, const ngi_dialog *prepared) {
  ngi_dialog made = *prepared;
  made.texts = made.target = NULL;
  draft d = draft_of(prepared);
  int error = set_texts(&made, &d);
  if (!error)
    install(fork, &made, NGI_DIALOG_PREPARED);
  return error;
}

int ngi_dialog_complete(ngi_dialog *dialog, const ngi_sip *response) {
  int error = learn_peer(dialog, draft_of(dialog), response);
  if (!error)
    set_state(dialog, response->view.status < 200 ? NGI_DIALOG_EARLY : NGI_DIALOG_CONFIRMED);
  return error;
}

int ngi_dialog_complete_by_request(ngi_dialog *dialog, const ngi_incoming *incoming) {
  int error = learn_peer(dialog, draft_of(dialog), incoming->request);
  if (!error) {
    note_request(dialog, incoming);
    set_state(dialog, NGI_DIALOG_CONFIRMED);
  }
  return error;
}

int ngi_dialog_refresh(ngi_dialog *dialog, const ngi_sip *message) {
  ngi_slice contact = ngi_sip_get(message, NGI_H_CONTACT);
  ngi_slice uri = without_headers(first_uri(contact));
  if (!contact.data || (uri.len && ngi_slice_is(uri, dialog->target)))
    return 0;
  ngi_hop hop;
  int error = find_hop(dialog->node, ngi_slice_of(dialog->routes), uri, &hop);
  if (error)
    return error;
  char *target = copy_of(allocator_of(dialog), uri);
  if (!target)
    return ngi_fail_nomem(dialog->node->context);
  ngi_release(allocator_of(dialog), dialog->target);
  dialog->target = target;
  return 0;
}

int ngi_dialog_refresh_by_request(ngi_dialog *dialog, const ngi_incoming *incoming) {
  int error = ngi_dialog_refresh(dialog, incoming->request);
  if (!error)
    note_request(dialog, incoming);
  return error;
}
