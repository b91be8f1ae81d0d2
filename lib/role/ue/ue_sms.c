/* SMS over IMS: a MESSAGE to the service centre, and the one that brings its submission report. */
#include <stdio.h>

#include "codec/ims/rp_message.h"
#include "role/ue/ue.h"

typedef struct message {
  ngi_entry entry;
  ng112_ue *ue;
  uint64_t id;
  ngi_buffer body;
  ngi_binding *binding; /* NULL while it waits for one */
  ngi_dialog dialog;
  ngi_outgoing outgoing;
  ngi_timer step, deadline;
} message;

static message *message_of(ngi_entry *entry) {
  return NGI_CONTAINER(entry, message, entry);
}

static void free_message(message *m) {
  ng112_node *node = m->ue->node;
  ngi_table_remove(&m->ue->messages, &m->entry);
  ngi_timer_stop(&node->timers, &m->step);
  ngi_timer_stop(&node->timers, &m->deadline);
  ngi_outgoing_forget(&m->outgoing);
  ngi_dialog_end(&m->dialog);
  ngi_buffer_release(&m->body);
  ngi_release(&node->context->allocator, m);
}

static void end_message(message *m, ng112_ue_event event) {
  ng112_ue *ue = m->ue;
  event.type = NG112_UE_SMS_ENDED;
  event.sms = m->id;
  event.in_emergency_registration = m->binding == &ue->emergency;
  free_message(m);
  ngi_ue_tell(ue, event);
}

static void fail(message *m, int error, const char *reason) {
  end_message(m, (ng112_ue_event){.error = error, .reason = reason});
}

static void on_deadline(ngi_timer *timer) {
  message *m = NGI_CONTAINER(timer, message, deadline);
  fail(m, NG112_ERR_TIMEOUT, m->binding ? "no submission report came" : "no registration was made");
}

/* Sending */

static void on_response(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason) {
  message *m = NGI_CONTAINER(outgoing, message, outgoing);
  int status = response ? response->view.status : 0;
  char line[NGI_MESSAGE_SIZE];
  if (!response) {
    fail(m, error, reason);
  } else if (status >= 300) {
    snprintf(line, sizeof line, "the answer to MESSAGE is %d %s", status, ngi_sip_phrase(status));
    end_message(m, (ng112_ue_event){
                       .error = NG112_ERR_REFUSED, .reason = line, .message = &response->view});
  }
}

static bool send_message(message *m) {
  ng112_node *node = m->ue->node;
  ngi_binding *b = m->binding;
  char uri[32];
  snprintf(uri, sizeof uri, "tel:%s", m->ue->settings.sms_centre);
  ngi_dialog_plan plan = {uri, .from = b->address, .routes = b->routes, .outbound = &b->outbound};
  ngi_buffer headers = ngi_buffer_empty(&node->context->allocator);
  ngi_binding_add_identity(b, &headers);
  ngi_sip_content content = {
      {headers.data, headers.len}, NGI_RP_MEDIA_TYPE, {m->body.data, m->body.len}};
  bool is_sent = !headers.failed && !ngi_dialog_prepare(node, &m->dialog, &plan, NULL) &&
                 ngi_dialog_send(&m->dialog, &m->outgoing, "MESSAGE", &content, on_response);
  ngi_buffer_release(&headers);
  return is_sent;
}

/* A call that has just been placed is about to start one. */
static bool may_get_registration(const ng112_ue *ue) {
  const ngi_registration *emergency = &ue->emergency.registration;
  return (emergency->node && !emergency->is_due) || ue->normal.registration.node ||
         (ue->settings.ask_sim && ue->call && !ue->call->has_tried_to_register);
}

static void on_step(ngi_timer *timer) {
  message *m = NGI_CONTAINER(timer, message, step);
  ng112_ue *ue = m->ue;
  m->binding = ue->emergency.registration.is_registered ? &ue->emergency
               : ue->normal.registration.is_registered  ? &ue->normal
                                                        : NULL;
  if (m->binding && send_message(m))
    ngi_registration_wake(&m->binding->registration);
  else if (m->binding)
    fail(m, NG112_ERR_NOMEM, "out of memory");
  else if (!may_get_registration(ue))
    fail(m, NG112_ERR_TRANSPORT, "there is no registration to send it in");
}

void ngi_ue_move_sms(ng112_ue *ue) {
  for (ngi_entry *entry = ue->messages.oldest; entry; entry = entry->newer)
    if (!message_of(entry)->binding)
      ngi_node_after(ue->node, &message_of(entry)->step, 0, on_step);
}

bool ngi_ue_sms_needs_registration(const ng112_ue *ue) {
  for (ngi_entry *entry = ue->messages.oldest; entry; entry = entry->newer)
    if (message_of(entry)->binding == &ue->emergency && message_of(entry)->outgoing.transaction)
      return true;
  return false;
}

static int add_message(ng112_ue *ue, const ng112_sms *sms, uint64_t *id) {
  ng112_node *node = ue->node;
  message *m = ngi_alloc(&node->context->allocator, 1, sizeof *m);
  if (!m)
    return ngi_fail_nomem(node->context);
  do
    ue->latest_reference++;
  while (ngi_table_find(&ue->messages, ue->latest_reference));
  *m = (message){
      .ue = ue, .id = ++ue->latest_id, .body = ngi_buffer_empty(&node->context->allocator)};
  ngi_table_add(&ue->messages, &m->entry, ue->latest_reference);
  int error = ngi_rp_write_data(node->context, ue->settings.sms_centre, ue->latest_reference, sms,
                                &m->body);
  if (error) {
    free_message(m);
    return error;
  }
  ngi_node_after(node, &m->step, 0, on_step);
  ngi_node_after(node, &m->deadline, ue->settings.sms_timeout_ms * NGI_MILLISECOND, on_deadline);
  if (id)
    *id = m->id;
  return 0;
}

int ng112_ue_send_sms(ng112_ue *ue, const ng112_sms *sms, uint64_t *id) {
  ng112_sms copy;
  if (id)
    *id = 0;
  if (!ue || !sms || !ngi_copy_padded(&copy, sms) || (!copy.body && copy.body_len))
    return ngi_fail_argument(ue ? ue->node->context : NULL);
  ng112_node *node = ue->node;
  if (!ue->settings.ask_sim || !ue->settings.sms_centre)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "an SMS needs a SIM and sms_centre");
  if (ue->messages.count >= ue->settings.max_sms)
    return ngi_fail(node->context, NG112_ERR_LIMIT, "max_sms messages are under way");
  ngi_node_enter(node);
  return ngi_node_leave(node, add_message(ue, &copy, id));
}

/* The report, which may overtake the 202 */

static message *reported_in(ng112_ue *ue, const ngi_incoming *incoming, ngi_rp_report *report) {
  const ngi_sip *request = incoming->request;
  ngi_entry *entry = ngi_rp_read_report(ngi_sip_body(request), report)
                         ? ngi_table_find(&ue->messages, report->reference)
                         : NULL;
  message *m = entry ? message_of(entry) : NULL;
  if (!m || !m->binding)
    return NULL;
  /* With two registrations, the network may choose either. */
  const ngi_outbound *normal = &ue->normal.outbound, *emergency = &ue->emergency.outbound;
  const char *call_id = ng112_sip_header(&request->view, "In-Reply-To", 0);
  return (normal->admits(normal, &incoming->source) ||
          emergency->admits(emergency, &incoming->source)) &&
                 (!call_id || strcmp(call_id, m->dialog.call_id) == 0)
             ? m
             : NULL;
}

static bool take_report(ngi_sip_taker *taker, ngi_incoming *incoming) {
  ngi_sip *request = incoming->request;
  ngi_slice parameters;
  if (request->method != NGI_MESSAGE || request->to_tag.len ||
      !ngi_slice_is_nocase(ngi_sip_split(ngi_sip_get(request, NGI_H_CONTENT_TYPE), &parameters),
                           NGI_RP_MEDIA_TYPE))
    return false;
  if (ngi_sip_refuse_extensions(incoming))
    return true;
  ngi_rp_report report;
  message *m = reported_in(NGI_CONTAINER(taker, ng112_ue, taker), incoming, &report);
  ngi_sip_hold(request);
  ngi_respond(incoming, m ? 200 : 488, NULL, NULL);
  if (m)
    end_message(m,
                (ng112_ue_event){.error = report.is_error ? NG112_ERR_REFUSED : 0,
                                 .cause = report.cause,
                                 .reason = report.is_error ? "the network refused the SMS" : NULL,
                                 .message = &request->view});
  ngi_sip_release(request);
  return true;
}

void ngi_ue_init_sms(ng112_ue *ue) {
  ngi_table_init(&ue->messages, &ue->node->context->allocator);
  ue->taker = (ngi_sip_taker){.take = take_report, .methods = "MESSAGE"};
  if (ue->settings.sms_centre)
    ngi_sip_add_taker(ue->node, &ue->taker);
}

void ngi_ue_free_sms(ng112_ue *ue) {
  ngi_sip_remove_taker(ue->node, &ue->taker);
  while (ue->messages.oldest)
    free_message(message_of(ue->messages.oldest));
  ngi_table_release(&ue->messages);
}
