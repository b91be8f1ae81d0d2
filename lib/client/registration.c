#include "client/registration.h"

#include <stdio.h>

#include "node/sip/event.h"
#include "node/sip/stack.h"

enum {
  MOST_ROUNDS = 6,         /* of REGISTER in one attempt */
  LONGEST_DELAY_SHIFT = 6, /* 64 s between attempts */
  LONGEST_RETRY_S = 3600,  /* that a registrar can ask for */
  REFRESH_LEAD_S = 600
};

enum { OF_REGISTRAR, OF_PROXY };

static const char *const challenge_names[] = {"WWW-Authenticate", "Proxy-Authenticate"};
static const char *const credential_names[] = {"Authorization", "Proxy-Authorization"};

static const ngi_allocator *allocator_of(const ngi_registration *r) {
  return &r->node->context->allocator;
}

static void on_due(ngi_timer *timer);

static void begin_after(ngi_registration *r, ng112_ticks delay) {
  ngi_node_after(r->node, &r->next, delay, on_due);
}

/* Ending */

static void forget_challenges(ngi_registration *r) {
  for (size_t i = 0; i < NGI_COUNT(r->challenges); i++) {
    ngi_arena_clear(&r->challenges[i].arena);
    r->challenges[i].auth = (ngi_auth){0};
  }
  ngi_buffer_release(&r->aka_answer);
}

static void end_attempt(ngi_registration *r) {
  ngi_outgoing_forget(&r->outgoing);
  ngi_timer_stop(&r->node->timers, &r->next);
  r->rounds = 0;
  r->is_due = r->awaits_answer = false;
}

void ngi_registration_release(ngi_registration *r) {
  if (!r->node)
    return;
  end_attempt(r);
  ngi_timer_stop(&r->node->timers, &r->expiry);
  ngi_dialog_end(&r->dialog);
  forget_challenges(r);
  ngi_buffer_release(&r->contact);
  *r = (ngi_registration){0};
}

static void tell(ngi_registration *r, ngi_registration_news news) {
  ngi_registration_plan plan = r->plan;
  bool is_heard = !r->node->closing;
  if (news.is_last)
    ngi_registration_release(r);
  news.is_registered = r->is_registered;
  if (is_heard)
    plan.on_news(r, &news);
}

static void fail(ngi_registration *r, int error, const char *reason, const ngi_sip *response) {
  uint32_t delay_s = 1U << r->failures;
  uint32_t asked_s = response ? ngi_sip_seconds(response, "Retry-After", 0) : 0;
  if (asked_s > delay_s)
    delay_s = asked_s < LONGEST_RETRY_S ? asked_s : LONGEST_RETRY_S;
  r->failures += r->failures < LONGEST_DELAY_SHIFT;
  end_attempt(r);
  forget_challenges(r);
  begin_after(r, r->is_stopped ? 0 : delay_s * NGI_SECOND);
  tell(r, (ngi_registration_news){
              .error = error, .reason = reason, .response = response, .is_last = r->is_removing});
}

static void on_giving_up(ngi_timer *timer) {
  ngi_registration *r = NGI_CONTAINER(timer, ngi_registration, next);
  fail(r, r->error, r->reason, NULL);
}

static void fail_soon(ngi_registration *r, int error, const char *reason) {
  r->awaits_answer = false;
  r->error = error;
  r->reason = reason;
  ngi_node_after(r->node, &r->next, 0, on_giving_up);
}

void ngi_registration_give_up(ngi_registration *r, int error, const char *reason) {
  if (r->awaits_answer)
    fail_soon(r, error, reason);
}

static void on_expiry(ngi_timer *timer) {
  ngi_registration *r = NGI_CONTAINER(timer, ngi_registration, expiry);
  r->is_registered = false;
  if (!r->rounds)
    forget_challenges(r);
  tell(r, (ngi_registration_news){.error = NG112_ERR_TIMEOUT,
                                  .reason = "the registration has run out"});
}

/* Sending */

static void add_answer(ngi_buffer *out, ngi_registration *r, size_t whose, ngi_slice password,
                       const char *auts) {
  ngi_kept_challenge *kept = &r->challenges[whose];
  char cnonce[NGI_TOKEN_SIZE], count[sizeof "00000001"];
  ngi_hash_text response = {""};
  ngi_sip_token(r->node, cnonce);
  snprintf(count, sizeof count, "%08x", (unsigned)++kept->uses);
  ngi_auth auth = kept->auth;
  auth.username = r->plan.username;
  auth.uri = r->dialog.target;
  auth.cnonce = cnonce;
  auth.nc = count;
  auth.auts = auts;
  auth.response = response.text;
  out->failed |= password.data && !ngi_auth_compute(&auth, "REGISTER", password, &response);
  ngi_auth_add_credentials(out, credential_names[whose], &auth);
}

/* IMS learns the private identity from credentials that are still empty. */
static void add_identity(ngi_buffer *out, const ngi_registration *r) {
  ngi_sip_uri home = {0};
  char realm[sizeof(ngi_hop){0}.host];
  (void)ngi_sip_read_uri(ngi_slice_of(r->dialog.target), &home);
  snprintf(realm, sizeof realm, "%.*s", NGI_SLICE(home.host));
  ngi_auth_add_credentials(out, credential_names[OF_REGISTRAR],
                           &(ngi_auth){.algorithm = NGI_AUTH_AKA_V1_MD5,
                                       .username = r->plan.username,
                                       .realm = realm,
                                       .uri = r->dialog.target,
                                       .nonce = "",
                                       .response = ""});
}

/* RES serves once, so a refresh repeats the answer for AKA as it was. */
static void add_credentials(ngi_buffer *out, ngi_registration *r) {
  for (size_t i = 0; i < NGI_COUNT(r->challenges); i++) {
    const ngi_auth *auth = &r->challenges[i].auth;
    if (auth->algorithm == NGI_AUTH_AKA_V1_MD5)
      ngi_buffer_add(out, r->aka_answer.data, r->aka_answer.len);
    else if (auth->nonce)
      add_answer(out, r, i, ngi_slice_of(r->plan.password), NULL);
    else if (i == OF_REGISTRAR && r->plan.hooks->take_aka)
      add_identity(out, r);
  }
  out->failed |= r->aka_answer.failed;
}

static void write_contact_uri(ngi_registration *r) {
  ngi_buffer_release(&r->contact);
  if (r->plan.hooks->write_contact) {
    r->plan.hooks->write_contact(r, &r->contact);
  } else if (r->plan.contact) {
    ngi_buffer_add_text(&r->contact, r->plan.contact);
  } else {
    ngi_sip_uri aor;
    char user[256] = "";
    if (ngi_sip_read_uri(ngi_slice_of(r->plan.aor), &aor) && aor.user.len &&
        aor.user.len < sizeof user)
      ngi_percent_decode(aor.user, user);
    ngi_sip_add_own_uri(&r->contact, r->node, user, r->dialog.transport);
  }
}

static ngi_outgoing_event on_response;

static void send_register(ngi_registration *r) {
  uint32_t expires_s = r->is_removing ? 0 : r->plan.expires_s;
  ngi_buffer headers = ngi_buffer_empty(allocator_of(r)), contact = headers;
  write_contact_uri(r);
  ngi_buffer_add_char(&contact, '<');
  ngi_buffer_add_text(&contact, ngi_buffer_text(&r->contact));
  ngi_buffer_add_text(&contact, ">;expires=");
  ngi_sip_add_number(&contact, expires_s);
  ngi_buffer_add_text(&contact, r->plan.contact_parameters ? r->plan.contact_parameters : "");
  ngi_sip_add_header(&headers, "Expires", "%u", (unsigned)expires_s);
  add_credentials(&headers, r);
  r->dialog.contact = ngi_buffer_text(&contact);
  r->rounds++;
  ngi_sip_content content = {.headers = {headers.data, headers.len}};
  if (headers.failed || contact.failed || r->contact.failed ||
      !ngi_dialog_send(&r->dialog, &r->outgoing, "REGISTER", &content, on_response))
    fail_soon(r, NG112_ERR_NOMEM, "out of memory");
  r->dialog.contact = NULL;
  ngi_buffer_release(&headers);
  ngi_buffer_release(&contact);
}

static int prepare_dialog(ng112_node *node, ngi_dialog *prepared,
                          const ngi_registration_plan *plan) {
  ngi_buffer address = ngi_buffer_empty(&node->context->allocator);
  ngi_buffer_add_char(&address, '<');
  ngi_buffer_add_text(&address, plan->aor);
  ngi_buffer_add_char(&address, '>');
  const char *text = ngi_buffer_text(&address);
  ngi_dialog_plan dialog = {.uri = plan->registrar,
                            .to = text,
                            .from = text,
                            .routes = plan->routes,
                            .outbound = plan->outbound};
  int error = address.failed ? ngi_fail_nomem(node->context)
                             : ngi_dialog_prepare(node, prepared, &dialog, NULL);
  ngi_buffer_release(&address);
  return error;
}

static void on_due(ngi_timer *timer) {
  ngi_registration *r = NGI_CONTAINER(timer, ngi_registration, next);
  if (r->is_stopped && !r->is_registered) {
    tell(r, (ngi_registration_news){.is_last = true});
    return;
  }
  r->is_removing = r->is_stopped;
  if (r->needs_new_call_id) {
    ngi_dialog_end(&r->dialog);
    if (prepare_dialog(r->node, &r->dialog, &r->plan)) {
      fail(r, NG112_ERR_NOMEM, "out of memory", NULL);
      return;
    }
    r->needs_new_call_id = false;
  }
  r->is_due = r->plan.hooks->begin && !r->plan.hooks->begin(r);
  r->challenges[OF_REGISTRAR].is_fresh = r->challenges[OF_PROXY].is_fresh = false;
  if (!r->is_due)
    send_register(r);
}

void ngi_registration_answer(ngi_registration *r, ngi_slice res, const char *auts) {
  if (!r->awaits_answer)
    return;
  r->awaits_answer = false;
  ngi_buffer_release(&r->aka_answer);
  add_answer(&r->aka_answer, r, OF_REGISTRAR, res, auts);
  send_register(r);
}

/* Responses */

static void last_for(ngi_registration *r, uint32_t seconds) {
  bool has_lead = !r->plan.refreshes_at_half_time && seconds > 2 * REFRESH_LEAD_S;
  ngi_node_after(r->node, &r->expiry, seconds * NGI_SECOND, on_expiry);
  if (!r->rounds)
    begin_after(r, r->is_stopped ? 0
                   : has_lead    ? (seconds - REFRESH_LEAD_S) * NGI_SECOND
                                 : seconds * NGI_SECOND / 2);
}

/* Section 10.2.4. A registrar behind a NAT helper may list the binding under another address. */
static uint32_t granted_in(const ngi_registration *r, const ngi_sip *response) {
  const ngi_registration_hooks *hooks = r->plan.hooks;
  uint32_t seconds = ngi_sip_seconds(response, "Expires", r->plan.expires_s);
  ngi_sip_values contacts = {.sip = response, .name = NGI_H_CONTACT};
  ngi_sip_address address;
  for (ngi_slice value; ngi_sip_next(&contacts, &value);)
    if (ngi_sip_read_address(value, &address) &&
        ngi_sip_uris_equal(address.uri, (ngi_slice){r->contact.data, r->contact.len}) &&
        (!hooks->owns || hooks->owns(r, address.uri))) {
      (void)ngi_sip_read_number(ngi_sip_parameter(address.parameters, "expires"), &seconds);
      return seconds;
    }
  return hooks->owns ? 0 : seconds;
}

static void take_acceptance(ngi_registration *r, const ngi_sip *response) {
  ngi_registration_news news = {.response = response, .is_last = r->is_removing};
  if (!r->is_removing) {
    if (!(news.granted_s = granted_in(r, response))) {
      fail(r, NG112_ERR_PEER, "the answer to REGISTER grants no binding to this contact", response);
      return;
    }
    end_attempt(r);
    r->failures = 0;
    r->is_registered = true;
    last_for(r, news.granted_s);
  }
  tell(r, news);
}

static bool can_answer(const ngi_registration *r, const ngi_auth *challenge, size_t whose) {
  return challenge->algorithm == NGI_AUTH_AKA_V1_MD5
             ? r->plan.hooks->take_aka && whose == OF_REGISTRAR
             : r->plan.username && r->plan.password;
}

/* The topmost that we can answer (RFC 8760 section 2.4). */
static bool keep_challenge(ngi_registration *r, const ngi_sip *response, size_t whose) {
  ngi_kept_challenge *kept = &r->challenges[whose];
  const char *value;
  ngi_arena_clear(&kept->arena);
  kept->uses = 0;
  for (size_t i = 0; (value = ng112_sip_header(&response->view, challenge_names[whose], i)); i++)
    if (ngi_auth_read_challenge(&kept->arena, value, &kept->auth) &&
        can_answer(r, &kept->auth, whose))
      return true;
  return false;
}

static bool takes_challenge(ngi_registration *r, const ngi_sip *response) {
  size_t whose = response->view.status == 407 ? OF_PROXY : OF_REGISTRAR;
  ngi_kept_challenge *kept = &r->challenges[whose];
  if (!keep_challenge(r, response, whose))
    return false;
  if (kept->auth.algorithm == NGI_AUTH_AKA_V1_MD5) {
    r->awaits_answer = true;
    r->plan.hooks->take_aka(r, response, kept->auth.nonce);
    return true;
  }
  /* A second one means that the password is wrong. */
  if (kept->is_fresh && !kept->auth.is_stale)
    return false;
  kept->is_fresh = true;
  send_register(r);
  return true;
}

static bool goes_on_after(ngi_registration *r, const ngi_sip *response) {
  int status = response->view.status;
  uint32_t least_s = ngi_sip_seconds(response, "Min-Expires", 0);
  if (r->rounds >= MOST_ROUNDS)
    return false;
  if (status == 401 || status == 407)
    return takes_challenge(r, response);
  if (status != 423 || r->is_removing || least_s <= r->plan.expires_s)
    return false;
  r->plan.expires_s = least_s;
  send_register(r);
  return true;
}

static void on_response(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason) {
  ngi_registration *r = NGI_CONTAINER(outgoing, ngi_registration, outgoing);
  int status = response ? response->view.status : 0;
  if (!response) {
    fail(r, error, reason, NULL);
  } else if (status / 100 == 2) {
    take_acceptance(r, response);
  } else if (status >= 300 && !goes_on_after(r, response)) {
    char line[NGI_MESSAGE_SIZE];
    /* The peer's own phrase could hold anything. */
    snprintf(line, sizeof line, "the answer to REGISTER is %d %s", status, ngi_sip_phrase(status));
    fail(r, NG112_ERR_REFUSED, line, response);
  }
}

/* The owner's calls */

int ngi_registration_start(ng112_node *node, ngi_registration *r,
                           const ngi_registration_plan *plan) {
  static const ngi_registration_hooks no_hooks;
  const ngi_allocator *allocator = &node->context->allocator;
  if (!ngi_sip_is_uri(ngi_slice_of(plan->aor)) ||
      (plan->contact && !ngi_sip_is_uri(ngi_slice_of(plan->contact))))
    return ngi_fail(node->context, NG112_ERR_INVALID, "the address to register is not a URI");
  int error = prepare_dialog(node, &r->dialog, plan);
  if (error)
    return error;
  r->node = node;
  r->plan = *plan;
  r->plan.hooks = plan->hooks ? plan->hooks : &no_hooks;
  r->plan.expires_s = plan->expires_s ? plan->expires_s : NGI_USUAL_EXPIRES_S;
  r->contact = r->aka_answer = ngi_buffer_empty(allocator);
  for (size_t i = 0; i < NGI_COUNT(r->challenges); i++)
    ngi_arena_init(&r->challenges[i].arena, allocator);
  begin_after(r, 0);
  return 0;
}

/* An attempt that is under way ends first (section 10.2). */
void ngi_registration_stop(ngi_registration *r) {
  r->is_stopped = true;
  if (r->node && !r->rounds)
    begin_after(r, 0);
}

void ngi_registration_wake(ngi_registration *r) {
  if (r->node && !r->rounds && (r->is_due || !r->is_registered))
    begin_after(r, 0);
}

void ngi_registration_shorten(ngi_registration *r, uint32_t seconds) {
  if (r->is_registered && ngi_node_now(r->node) + seconds * NGI_SECOND < r->expiry.due)
    last_for(r, seconds);
}

void ngi_registration_change_call_id(ngi_registration *r) {
  r->needs_new_call_id = true;
}

void ngi_registration_restart(ngi_registration *r, uint32_t delay_s) {
  end_attempt(r);
  forget_challenges(r);
  ngi_timer_stop(&r->node->timers, &r->expiry);
  r->is_registered = false;
  begin_after(r, r->is_stopped ? 0 : delay_s * NGI_SECOND);
}
