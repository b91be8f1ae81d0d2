/* Tries one target after the other, and chooses the response (RFC 3261 sections 16.6 to 16.10).
 *
 * Only the functions that are entered from outside free a forwarding, as their last step. */
#include "client/proxy_core.h"

/* "Greater than 3 minutes". */
#define TIMER_C (181 * NGI_SECOND)

/* Calls a hook, if the role is to hear of the request. */
#define TELL(forwarding, hook, ...) \
  do { \
    if ((forwarding)->is_new && (forwarding)->proxy->settings.hooks->hook && \
        !(forwarding)->proxy->node->closing) \
      (forwarding)->proxy->settings.hooks->hook(__VA_ARGS__); \
  } while (0)

static void on_branch_event(ngi_outgoing *outgoing, ngi_sip *response, int error,
                            const char *reason);
static void on_patience(ngi_timer *timer);

static const ngi_allocator *allocator_of(const ngi_forwarding *forwarding) {
  return &forwarding->proxy->node->context->allocator;
}

/* Life */

ngi_forwarding *ngi_forwarding_new(ngi_proxy *proxy) {
  ngi_forwarding *forwarding = ngi_alloc(&proxy->node->context->allocator, 1, sizeof *forwarding);
  if (forwarding) {
    forwarding->proxy = proxy;
    ngi_table_add(&proxy->forwardings, &forwarding->entry, ++proxy->latest_forwarding);
  }
  return forwarding;
}

static void stop_timers(ngi_forwarding *forwarding) {
  ngi_timer_stop(&forwarding->proxy->node->timers, &forwarding->patience);
  ngi_timer_stop(&forwarding->proxy->node->timers, &forwarding->timer_c);
}

static void let_go_of_incoming(ngi_forwarding *forwarding) {
  if (forwarding->incoming) {
    forwarding->incoming->cancelled = NULL;
    forwarding->incoming->ended = NULL;
  }
  forwarding->incoming = NULL;
}

/* Drops all that only the search for an answer needs. */
static void end_search(ngi_forwarding *forwarding) {
  ngi_proxy *proxy = forwarding->proxy;
  if (forwarding->is_new && proxy->settings.hooks->release)
    proxy->settings.hooks->release(&forwarding->proxied);
  ngi_release(allocator_of(forwarding), forwarding->proxied.call_id);
  ngi_release(allocator_of(forwarding), forwarding->proxied.incident_id);
  ngi_sip_release(forwarding->screened);
  ngi_sip_release(forwarding->best.response);
}

void ngi_forwarding_free(ngi_forwarding *forwarding) {
  if (!forwarding)
    return;
  stop_timers(forwarding);
  if (!forwarding->is_answered)
    end_search(forwarding);
  let_go_of_incoming(forwarding);
  for (ngi_branch *branch = forwarding->branches, *next; branch; branch = next) {
    next = branch->next;
    ngi_outgoing_forget(&branch->outgoing);
    ngi_release(allocator_of(forwarding), branch);
  }
  ngi_table *forwardings = &forwarding->proxy->forwardings;
  ngi_table_remove(forwardings, &forwarding->entry);
  if (!forwardings->count)
    ngi_table_release(forwardings);
  ngi_release(allocator_of(forwarding), forwarding);
}

/* An INVITE's branch may yet bring a 2xx. */
static void free_if_done(ngi_forwarding *forwarding) {
  if (!forwarding->is_answered)
    return;
  for (const ngi_branch *branch = forwarding->branches; branch; branch = branch->next)
    if (branch->outgoing.transaction && forwarding->method == NGI_INVITE)
      return;
  ngi_forwarding_free(forwarding);
}

bool ngi_proxy_add_target(ngi_proxied *proxied, const char *uri, const char *label) {
  ngi_forwarding *forwarding = NGI_CONTAINER(proxied, ngi_forwarding, proxied);
  ngi_branch **link = &forwarding->branches;
  for (; *link; link = &(*link)->next)
    if (ngi_sip_uris_equal(ngi_slice_of((*link)->target.uri), ngi_slice_of(uri)))
      return true;
  size_t uri_size = strlen(uri) + 1, label_size = label ? strlen(label) + 1 : 0;
  ngi_branch *branch =
      ngi_alloc(allocator_of(forwarding), 1, sizeof *branch + uri_size + label_size);
  if (!branch)
    return false;
  branch->forwarding = forwarding;
  branch->target.uri = memcpy(branch->texts, uri, uri_size);
  branch->target.label = label ? memcpy(branch->texts + uri_size, label, label_size) : NULL;
  *link = branch;
  if (!forwarding->untried)
    forwarding->untried = branch;
  return true;
}

/* Responding */

static void pass_on(ngi_forwarding *forwarding, const ngi_sip *response) {
  ngi_scratch scratch;
  ngi_sip_editor editor =
      ngi_sip_edit(response, ngi_scratch_init(&scratch, allocator_of(forwarding)));
  ngi_proxy_screen(forwarding->proxy, &editor, !forwarding->distrusts_responses);
  ngi_respond_forward(forwarding->incoming, response->view.status, &editor);
  ngi_arena_clear(editor.arena);
}

static void abandon_current(ngi_forwarding *forwarding) {
  stop_timers(forwarding);
  if (forwarding->current)
    ngi_outgoing_cancel(&forwarding->current->outgoing);
  forwarding->current = NULL;
}

static bool ends_call(ngi_sip_method method, int status) {
  return method == NGI_BYE ? status != 401 && status != 407
                           : status == 481 && (method == NGI_INVITE || method == NGI_UPDATE);
}

/* After the final response has been sent. */
static void conclude(ngi_forwarding *forwarding, int status, const ngi_branch *from) {
  forwarding->is_answered = true;
  abandon_current(forwarding);
  if (forwarding->method != NGI_INVITE || status >= 300)
    let_go_of_incoming(forwarding);
  if (forwarding->call && ends_call(forwarding->method, status))
    ngi_calls_drop(forwarding->proxy, forwarding->call);
  forwarding->proxy->pending_count -= forwarding->is_new;
  TELL(forwarding, ended, &forwarding->proxied, status, from ? &from->target : NULL);
  end_search(forwarding);
}

static void answer(ngi_forwarding *forwarding, int status) {
  ngi_respond(forwarding->incoming, status, NULL, NULL);
  conclude(forwarding, status, NULL);
}

/* Section 16.7, step 6; lower is better. */
static int rank(int status, bool is_received) {
  bool helps_to_retry = status == 401 || status == 407 || status == 415 || status == 420 ||
                        status == 422 || status == 484;
  int within_class = helps_to_retry ? 0 : is_received ? 1 : 2;
  return (status >= 600 ? 0 : status / 100) * 3 + within_class;
}

static void consider(ngi_branch *branch, int status, ngi_sip *response) {
  ngi_forwarding *forwarding = branch->forwarding;
  /* A 503 would tell the caller that this proxy can serve nobody. RFC 6442 section 4.1 has the
   * rule for 424. */
  if (status == 503 || (status == 424 && branch->has_added_location)) {
    status = 500;
    response = NULL;
  }
  if (forwarding->best.status &&
      rank(forwarding->best.status, forwarding->best.response) <= rank(status, response))
    return;
  ngi_sip_release(forwarding->best.response);
  forwarding->best.status = status;
  forwarding->best.response = response ? ngi_sip_hold(response) : NULL;
  forwarding->best.branch = branch;
}

static void answer_with_best(ngi_forwarding *forwarding) {
  if (forwarding->best.response) {
    pass_on(forwarding, forwarding->best.response);
    conclude(forwarding, forwarding->best.status, forwarding->best.branch);
  } else {
    answer(forwarding, forwarding->best.status ? forwarding->best.status : 480);
  }
}

/* Searching */

static void wait_for(ngi_forwarding *forwarding, uint32_t ms) {
  ngi_node_after(forwarding->proxy->node, &forwarding->patience, ms * NGI_MILLISECOND, on_patience);
}

static bool has_further_target(ngi_forwarding *forwarding) {
  if (!forwarding->untried)
    TELL(forwarding, need_target, &forwarding->proxied);
  return forwarding->untried;
}

/* `status` is what stands for the failure where there is no response. */
static void note_failure(ngi_branch *branch, int status, ngi_sip *response, const char *reason) {
  ngi_forwarding *forwarding = branch->forwarding;
  abandon_current(forwarding);
  consider(branch, status, response);
  TELL(forwarding, target_failed, &forwarding->proxied, &branch->target, response ? status : 0,
       reason);
}

static int send_copy(ngi_branch *branch, ngi_hop *hop) {
  ngi_forwarding *forwarding = branch->forwarding;
  ng112_node *node = forwarding->proxy->node;
  ngi_scratch scratch;
  ngi_sip_editor editor =
      ngi_sip_edit(forwarding->screened, ngi_scratch_init(&scratch, allocator_of(forwarding)));
  ngi_proxy_copy copy = {.target = &branch->target, .editor = &editor};
  TELL(forwarding, choose_hop, &forwarding->proxied, &branch->target, hop);
  branch->flow = hop->flow;
  branch->flow_transport = hop->transport;
  ngi_proxy_address(forwarding, &editor, branch->target.uri, hop);
  TELL(forwarding, edit, &forwarding->proxied, &copy);
  branch->has_added_location = copy.adds_location;
  ngi_buffer out = ngi_buffer_empty(allocator_of(forwarding)), parameters = out;
  ngi_loop_mark mark = ngi_proxy_loop_mark(node, forwarding->proxied.request);
  ngi_buffer_add_text(&parameters, mark.text);
  ngi_buffer_add_text(&parameters, copy.via_parameters ? copy.via_parameters : "");
  int error = parameters.failed || !ngi_sip_write_edited(&editor, &out) ? NG112_ERR_NOMEM
              : ngi_proxy_fits(node, out.len + parameters.len)          ? 0
                                                                        : NG112_ERR_LIMIT;
  if (!error && !ngi_outgoing_start(node, &branch->outgoing, hop, (ngi_slice){out.data, out.len},
                                    ngi_buffer_text(&parameters), on_branch_event))
    error = NG112_ERR_NOMEM;
  ngi_buffer_release(&parameters);
  ngi_buffer_release(&out);
  ngi_arena_clear(editor.arena);
  return error;
}

static void try_next(ngi_forwarding *forwarding) {
  while (!forwarding->proxy->node->closing && has_further_target(forwarding)) {
    ngi_branch *branch = forwarding->untried;
    forwarding->untried = branch->next;
    ngi_hop hop;
    int error;
    if (!ngi_hop_from_uri(forwarding->proxy->node, ngi_slice_of(branch->target.uri), &hop)) {
      note_failure(branch, 500, NULL, "it is not a SIP URI that this node can reach");
    } else if ((error = send_copy(branch, &hop)) == NG112_ERR_LIMIT) {
      note_failure(branch, 513, NULL, "its copy would be over max_sip_size");
    } else if (error) {
      note_failure(branch, 500, NULL, "out of memory");
    } else {
      forwarding->current = branch;
      if (forwarding->proxy->settings.watches_targets)
        ngi_outgoing_watch(&branch->outgoing);
      wait_for(forwarding, forwarding->proxy->settings.response_timeout_ms);
      TELL(forwarding, forwarded, &forwarding->proxied, &branch->target);
      return;
    }
  }
  answer_with_best(forwarding);
}

/* The current target has failed. */
static void move_on(ngi_forwarding *forwarding, int status, ngi_sip *response, const char *reason) {
  if (!forwarding->is_cancelled) {
    note_failure(forwarding->current, status, response, reason);
    try_next(forwarding);
  } else if (response && status != 503) {
    pass_on(forwarding, response);
    conclude(forwarding, status, forwarding->current);
  } else {
    answer(forwarding, 487);
  }
}

static void on_patience(ngi_timer *timer) {
  ngi_forwarding *forwarding = NGI_CONTAINER(timer, ngi_forwarding, patience);
  if (forwarding->is_cancelled || has_further_target(forwarding))
    move_on(forwarding, 408, NULL,
            forwarding->current->has_responded ? "it did not answer in time" : "no response came");
  free_if_done(forwarding);
}

/* A target that has said only 100 may be slow or dead. To leave a slow one would lose the call if
 * the others are dead, so it is asked. */
static void on_quiet(ngi_timer *timer) {
  ngi_forwarding *forwarding = NGI_CONTAINER(timer, ngi_forwarding, patience);
  int64_t ms = forwarding->proxy->settings.response_timeout_ms;
  if (!forwarding->untried)
    return;
  if (ngi_outgoing_ask_again(&forwarding->current->outgoing))
    wait_for(forwarding, ms);
  else
    ngi_node_after(forwarding->proxy->node, timer, ms * NGI_MILLISECOND, on_quiet);
}

static void note_sign_of_life(ngi_forwarding *forwarding) {
  ngi_proxy *proxy = forwarding->proxy;
  if (forwarding->current->has_progressed)
    ngi_timer_stop(&proxy->node->timers, &forwarding->patience);
  else
    ngi_node_after(proxy->node, &forwarding->patience,
                   proxy->settings.response_timeout_ms * NGI_MILLISECOND, on_quiet);
}

static void on_timer_c(ngi_timer *timer) {
  ngi_forwarding *forwarding = NGI_CONTAINER(timer, ngi_forwarding, timer_c);
  move_on(forwarding, 408, NULL, "it did not answer in time");
  free_if_done(forwarding);
}

/* Responses */

static void take_provisional(ngi_branch *branch, const ngi_sip *response) {
  ngi_forwarding *forwarding = branch->forwarding;
  ngi_proxy *proxy = forwarding->proxy;
  bool is_first = !branch->has_responded, is_trying = response->view.status == 100;
  bool is_newly_queued = response->view.status == 182 && !branch->has_queued;
  branch->has_responded = true;
  branch->has_progressed |= !is_trying;
  branch->has_queued |= is_newly_queued;
  /* To move a call that a PSAP has queued would put it at the end of another queue. */
  uint32_t ring_ms =
      branch->has_queued ? proxy->settings.queue_timeout_ms : proxy->settings.ring_timeout_ms;
  if (branch != forwarding->current)
    return;
  if ((is_first || is_newly_queued) && forwarding->is_new && !forwarding->is_cancelled) {
    ngi_timer_stop(&proxy->node->timers, &forwarding->patience);
    if (ring_ms)
      wait_for(forwarding, ring_ms);
  }
  if (forwarding->method != NGI_INVITE)
    return;
  if (proxy->settings.watches_targets && forwarding->is_new && !forwarding->is_cancelled)
    note_sign_of_life(forwarding);
  if (is_first || !is_trying)
    ngi_node_after(proxy->node, &forwarding->timer_c,
                   !branch->has_queued && ring_ms * NGI_MILLISECOND > TIMER_C
                       ? ring_ms * NGI_MILLISECOND
                       : TIMER_C,
                   on_timer_c);
  if (is_trying)
    return;
  forwarding->was_seen = true;
  if (forwarding->is_new)
    ngi_calls_note(branch, response);
  pass_on(forwarding, response);
}

/* From any branch: a target that was given up and then answers has the call. */
static void take_success(ngi_branch *branch, const ngi_sip *response) {
  ngi_forwarding *forwarding = branch->forwarding;
  bool makes_call = forwarding->is_new && forwarding->method == NGI_INVITE;
  if (!forwarding->incoming) {
    if (makes_call)
      ngi_calls_hang_up(branch, response);
    return;
  }
  if (makes_call)
    ngi_calls_note(branch, response);
  pass_on(forwarding, response);
  if (!forwarding->is_answered)
    conclude(forwarding, response->view.status, branch);
}

static void on_branch_event(ngi_outgoing *outgoing, ngi_sip *response, int error,
                            const char *reason) {
  ngi_branch *branch = NGI_CONTAINER(outgoing, ngi_branch, outgoing);
  ngi_forwarding *forwarding = branch->forwarding;
  int status = response ? response->view.status : error == NG112_ERR_TIMEOUT ? 408 : 500;
  if (!outgoing->transaction)
    ngi_calls_drop_early(branch);
  if (response && status < 200)
    take_provisional(branch, response);
  else if (response && status < 300)
    take_success(branch, response);
  else if (branch == forwarding->current)
    move_on(forwarding, status, response, response ? "it refused" : reason);
  free_if_done(forwarding);
}

/* The caller */

static void on_cancelled(ngi_incoming *incoming, const ngi_sip *cancel) {
  ngi_forwarding *forwarding = incoming->owner;
  ngi_branch *current = forwarding->current;
  (void)cancel;
  forwarding->is_cancelled = true;
  TELL(forwarding, cancelled, &forwarding->proxied, current ? &current->target : NULL,
       forwarding->was_seen);
  if (current)
    ngi_outgoing_cancel(&current->outgoing);
  else
    answer(forwarding, 487);
  if (current && forwarding->is_new)
    wait_for(forwarding, forwarding->proxy->settings.response_timeout_ms);
  free_if_done(forwarding);
}

static void on_incoming_ended(ngi_incoming *incoming) {
  let_go_of_incoming(incoming->owner);
}

void ngi_forwarding_adopt(ngi_forwarding *forwarding, ngi_incoming *incoming) {
  forwarding->incoming = incoming;
  forwarding->method = incoming->request->method;
  incoming->owner = forwarding;
  incoming->cancelled = on_cancelled;
  incoming->ended = on_incoming_ended;
}

/* The role */

static ngi_forwarding *start(ngi_proxied *proxied) {
  ngi_forwarding *forwarding = NGI_CONTAINER(proxied, ngi_forwarding, proxied);
  if (forwarding->is_started || forwarding->is_cancelled)
    return NULL;
  forwarding->is_started = true;
  return forwarding;
}

void ngi_proxy_forward(ngi_proxied *proxied) {
  ngi_forwarding *forwarding = start(proxied);
  if (!forwarding)
    return;
  try_next(forwarding);
  free_if_done(forwarding);
}

void ngi_proxy_refuse(ngi_proxied *proxied, int status, const char *phrase,
                      const ngi_sip_content *content) {
  ngi_forwarding *forwarding = start(proxied);
  if (!forwarding)
    return;
  ngi_incoming_shed(forwarding->incoming);
  ngi_respond(forwarding->incoming, status, phrase, content);
  conclude(forwarding, status, NULL);
  free_if_done(forwarding);
}

bool ngi_forwarding_relay(ngi_forwarding *forwarding, const ngi_hop *hop, ngi_slice request,
                          const char *via_parameters) {
  if (!ngi_proxy_add_target(&forwarding->proxied, "", NULL))
    return false;
  forwarding->current = forwarding->untried;
  forwarding->untried = NULL;
  return ngi_outgoing_start(forwarding->proxy->node, &forwarding->current->outgoing, hop, request,
                            via_parameters, on_branch_event);
}
