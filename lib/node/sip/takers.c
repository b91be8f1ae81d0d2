/* Who gets a new request, and what the node says when nobody wants it. */
#include "node/sip/dialog.h"
#include "node/sip/stack.h"

static ngi_sip_taker **link_to(ng112_node *node, const ngi_sip_taker *taker) {
  ngi_sip_taker **link = &node->sip->takers;
  while (*link && *link != taker)
    link = &(*link)->next;
  return link;
}

static int turn_of(const ngi_sip_taker *taker) {
  return taker->is_fallback - taker->goes_first;
}

void ngi_sip_add_taker(ng112_node *node, ngi_sip_taker *taker) {
  ngi_sip_taker **link = &node->sip->takers;
  while (*link && turn_of(*link) <= turn_of(taker))
    link = &(*link)->next;
  taker->next = *link;
  *link = taker;
}

void ngi_sip_remove_taker(ng112_node *node, const ngi_sip_taker *taker) {
  ngi_sip_taker **link = node->sip ? link_to(node, taker) : NULL;
  if (link && *link)
    *link = taker->next;
}

static bool lists(ngi_slice list, ngi_slice method) {
  for (ngi_slice listed; ngi_sip_next_value(&list, &listed);)
    if (listed.len == method.len && memcmp(listed.data, method.data, method.len) == 0)
      return true;
  return false;
}

static void add_methods(ngi_buffer *all, const char *methods) {
  for (ngi_slice list = ngi_slice_of(methods), method; ngi_sip_next_value(&list, &method);) {
    if (lists((ngi_slice){all->data, all->len}, method))
      continue;
    ngi_buffer_add_text(all, all->len ? ", " : "");
    ngi_buffer_add(all, method.data, method.len);
  }
}

static void add_allow(ngi_buffer *out, const ng112_node *node) {
  ngi_buffer all = ngi_buffer_empty(out->allocator);
  for (const ngi_sip_taker *taker = node->sip->takers; taker; taker = taker->next)
    add_methods(&all, taker->methods);
  if (lists((ngi_slice){all.data, all.len}, ngi_slice_of("INVITE")))
    add_methods(&all, "ACK, CANCEL");
  add_methods(&all, "OPTIONS");
  ngi_sip_add_header(out, "Allow", "%s", ngi_buffer_text(&all));
  out->failed |= all.failed;
  ngi_buffer_release(&all);
}

static void add_allow_events(ngi_buffer *out, const ng112_node *node) {
  const char *before = "Allow-Events: ";
  size_t start = out->len;
  for (const ngi_sip_taker *taker = node->sip->takers; taker; taker = taker->next) {
    if (!taker->event)
      continue;
    ngi_buffer_add_text(out, before);
    ngi_buffer_add_text(out, taker->event);
    before = ", ";
  }
  ngi_buffer_add_text(out, out->len > start ? "\r\n" : "");
}

static void respond_with(ngi_incoming *incoming, int status, ngi_buffer *headers) {
  ngi_sip_content content = {.headers = {headers->data, headers->failed ? 0 : headers->len}};
  ngi_respond(incoming, status, NULL, &content);
  ngi_buffer_release(headers);
}

bool ngi_sip_refuse_extensions(ngi_incoming *incoming) {
  ngi_buffer headers = ngi_buffer_empty(&incoming->node->context->allocator);
  ngi_sip_values required = {.sip = incoming->request, .name = NGI_H_REQUIRE};
  bool has_any = false;
  for (ngi_slice option; ngi_sip_next(&required, &option); has_any = true)
    ngi_sip_add_header(&headers, "Unsupported", "%.*s", NGI_SLICE(option));
  if (has_any)
    respond_with(incoming, 420, &headers);
  return has_any;
}

static void answer_untaken(ngi_incoming *incoming, bool is_in_dialog) {
  const ngi_sip *request = incoming->request;
  if (request->method == NGI_ACK ||
      (request->method == NGI_OPTIONS && ngi_sip_refuse_extensions(incoming)))
    return;
  ngi_buffer headers = ngi_buffer_empty(&incoming->node->context->allocator);
  int status = 405;
  if (request->method == NGI_OPTIONS)
    status = 200;
  else if (request->to_tag.len && !is_in_dialog)
    status = 481;
  else if (request->method == NGI_SUBSCRIBE)
    status = 489;
  if (status == 200 || status == 405)
    add_allow(&headers, incoming->node);
  if (status == 200 || status == 489)
    add_allow_events(&headers, incoming->node);
  respond_with(incoming, status, &headers);
}

void ngi_sip_dispatch(ngi_incoming *incoming) {
  ng112_node *node = incoming->node;
  ngi_dialog *dialog = ngi_dialog_of(incoming);
  if (dialog) {
    bool is_complete = dialog->state != NGI_DIALOG_PREPARED;
    if (!ngi_dialog_admit(dialog, incoming))
      ngi_respond(incoming, 500, "CSeq Out of Order", NULL);
    else if (!dialog->take || !dialog->take(dialog, incoming))
      answer_untaken(incoming, is_complete);
    return;
  }
  for (ngi_sip_taker *taker = node->sip->takers; taker; taker = taker->next)
    if (taker->take(taker, incoming) || node->closing)
      return;
  answer_untaken(incoming, false);
}
