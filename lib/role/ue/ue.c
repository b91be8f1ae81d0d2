/* The UE's settings, and its events. */
#include "role/ue/ue.h"

#include <stdio.h>

#include "codec/ims/rp_message.h"

enum { MCC_LEN = 3, MOST_SMS = 255 };

void ngi_ue_tell(ng112_ue *ue, ng112_ue_event event) {
  event.size = sizeof event;
  if (!event.status && event.message)
    event.status = event.message->status;
  if (!ue->node->closing)
    ue->settings.on_event(ue->settings.user, &event);
}

const char *ng112_ue_event_name(ng112_ue_event_type type) {
  static const char *const names[] = {NULL,    "registered",  "unregistered", "calling", "progress",
                                      "media", "established", "ended",        "smsEnded"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}

int ng112_ue_is_busy(const ng112_ue *ue) {
  return ue && (ue->call || ue->messages.count || ue->normal.registration.is_stopped ||
                ngi_sessions_are_talking(&ue->sessions));
}

/* Texts */

static const char *keep_text(ngi_arena *arena, ngi_buffer *text) {
  const char *kept = text->failed ? NULL : ngi_arena_strdup(arena, ngi_buffer_text(text));
  arena->failed |= !kept;
  ngi_buffer_release(text);
  return kept;
}

const char *ngi_ue_format(ngi_arena *arena, const char *format, ...) {
  if (arena->failed) /* An argument may be an earlier result. */
    return NULL;
  ngi_buffer text = ngi_buffer_empty(&arena->allocator);
  va_list arguments;
  va_start(arguments, format);
  ngi_sip_add_formatted(&text, format, arguments);
  va_end(arguments);
  return keep_text(arena, &text);
}

const char *ngi_ue_contact(const ng112_ue *ue, ngi_arena *arena, ng112_transport transport,
                           uint16_t port, const char *parameters) {
  ngi_buffer text = ngi_buffer_empty(&arena->allocator);
  ngi_buffer_add_char(&text, '<');
  ngi_sip_add_own_uri_at(&text, ue->node, NULL, transport, port);
  ngi_buffer_add_char(&text, '>');
  ngi_buffer_add_text(&text, parameters ? parameters : "");
  return keep_text(arena, &text);
}

/* The access network */

void ngi_ue_add_access_network(const ng112_ue *ue, const char *method, ngi_buffer *headers) {
  if (ue->access_network && strcmp(method, "ACK") != 0)
    ngi_sip_add_header(headers, "P-Access-Network-Info", "%s", ue->access_network);
}

int ng112_ue_set_access_network(ng112_ue *ue, const char *value) {
  if (!ue)
    return NG112_ERR_ARGUMENT;
  ng112_context *context = ue->node->context;
  if (value && (!*value || !ngi_sip_is_clean(ngi_slice_of(value))))
    return ngi_fail(context, NG112_ERR_INVALID,
                    "access_network is empty or holds a control character");
  /* No cell is better than one that the caller has left. */
  ngi_release(&context->allocator, ue->access_network);
  ue->access_network = value ? ngi_strdup(&context->allocator, value) : NULL;
  return value && !ue->access_network ? ngi_fail_nomem(context) : 0;
}

/* Settings */

static const char *missing_setting(const ng112_ue_settings *s) {
  if (!s->on_event || !s->proxy)
    return "a UE needs on_event and proxy";
  if (s->ask_sim && !s->imsi && (!s->home_domain || !s->private_id || !s->public_id))
    return "a SIM needs imsi, or else home_domain, private_id and public_id";
  if (!s->install_security != !s->protected_port || !s->remove_security != !s->protected_port)
    return "install_security, remove_security and protected_port need each other";
  return NULL;
}

static bool is_proxy(const ng112_node *node, const char *uri, bool has_ipsec) {
  ngi_hop hop;
  return ngi_hop_from_uri(node, ngi_slice_of(uri), &hop) && !strchr(uri, '?') &&
         (!has_ipsec || hop.transport != NG112_TRANSPORT_TLS);
}

static bool is_domain(const char *name) {
  ngi_slice rest = ngi_slice_of(name), host;
  uint16_t port = 0;
  return ngi_sip_take_host(&rest, &host, &port) && !rest.len && host.len < sizeof(ngi_hop){0}.host;
}

static bool is_public_id(const char *id) {
  ngi_slice text = ngi_slice_of(id);
  ngi_sip_uri uri;
  return ngi_sip_read_uri(text, &uri) || (ngi_starts_nocase(text, "tel:") && ngi_sip_is_uri(text));
}

static const char *wrong_identity(const ng112_ue_settings *s) {
  if (s->mnc_digits && s->mnc_digits != 2 && s->mnc_digits != 3)
    return "mnc_digits is neither 2 nor 3";
  if (s->imsi && !ngi_is_digits(s->imsi, 7, 15))
    return "imsi is not 7 to 15 digits";
  if (s->imei && !ngi_is_digits(s->imei, 14, 15))
    return "imei is not 14 or 15 digits";
  if (s->home_domain && !is_domain(s->home_domain))
    return "home_domain is not a domain name";
  if (s->private_id && (!*s->private_id || !ngi_sip_is_clean(ngi_slice_of(s->private_id))))
    return "private_id is empty or holds a control character";
  if (s->public_id && !is_public_id(s->public_id))
    return "public_id is not a sip:, sips: or tel: URI";
  return NULL;
}

static bool is_among_protected(const ng112_ue_settings *s, int32_t port) {
  return port >= s->protected_port && port < s->protected_port + 2 * NGI_UE_PORTS;
}

static const char *wrong_setting(const ng112_node *node, const ng112_ue_settings *s) {
  if (!is_proxy(node, s->proxy, false))
    return "proxy is not a SIP URI for UDP, TCP or TLS";
  if (!is_proxy(node, s->emergency_proxy, false))
    return "emergency_proxy is not a SIP URI for UDP, TCP or TLS";
  if (s->protected_port < 0 || s->protected_port > UINT16_MAX + 1 - 2 * NGI_UE_PORTS)
    return "protected_port is not the first of 8 ports";
  if (s->protected_port && is_among_protected(s, node->settings.sip_port))
    return "the node's sip_port is among the 8 ports from protected_port on";
  if (s->protected_port &&
      (!is_proxy(node, s->proxy, true) || !is_proxy(node, s->emergency_proxy, true)))
    return "protected_port is for IPsec, but a proxy is reached by TLS";
  if ((uint32_t)s->sos_marker > NG112_SOS_MARKER_REQ_TYPE)
    return "sos_marker has an unknown value";
  if (s->sms_centre && (*s->sms_centre != '+' || !ngi_rp_is_number(s->sms_centre)))
    return "sms_centre is not a + and 1 to 20 digits";
  return s->max_sms > MOST_SMS ? "max_sms is over 255" : wrong_identity(s);
}

static void derive_identities(ngi_arena *arena, ng112_ue_settings *s) {
  char domain[64];
  int mnc_digits = s->mnc_digits == 3 ? 3 : 2;
  snprintf(domain, sizeof domain, NGI_IMS_DOMAIN_FORMAT, mnc_digits == 3 ? "" : "0", mnc_digits,
           s->imsi + MCC_LEN, s->imsi);
  if (!s->home_domain)
    s->home_domain = ngi_arena_strdup(arena, domain);
  if (!s->private_id)
    s->private_id = ngi_ue_format(arena, "%s@%s", s->imsi, s->home_domain);
  if (!s->public_id)
    s->public_id = ngi_ue_format(arena, "sip:%s@%s", s->imsi, s->home_domain);
}

static void keep_settings(ng112_ue *ue) {
  ngi_arena *arena = ngi_owner_arena(ue);
  ng112_ue_settings *s = &ue->settings;
  const char **texts[] = {&s->proxy,      &s->emergency_proxy, &s->home_domain,
                          &s->private_id, &s->public_id,       &s->sms_centre};
  for (size_t i = 0; i < NGI_COUNT(texts); i++)
    *texts[i] = ngi_arena_strdup(arena, *texts[i]);
  if (s->ask_sim && s->imsi)
    derive_identities(arena, s);
  if (s->ask_sim)
    ue->registrar = ngi_ue_format(arena, "sip:%s", s->home_domain);
  char instance[64] = "";
  if (s->imei)
    snprintf(instance, sizeof instance, NGI_IMS_INSTANCE_FORMAT, s->imei, s->imei + 8);
  ue->instance = ngi_arena_strdup(arena, instance);
  s->imsi = s->imei = s->access_network = NULL;
  s->registration_wait_ms = s->registration_wait_ms ? s->registration_wait_ms : 10000;
  s->sms_timeout_ms = s->sms_timeout_ms ? s->sms_timeout_ms : 40000;
  s->max_sms = s->max_sms ? s->max_sms : 16;
}

static void free_ue(ngi_role *role) {
  ng112_ue *ue = NGI_CONTAINER(role, ng112_ue, role);
  ngi_ue_free_calls(ue);
  ngi_ue_free_sms(ue);
  ngi_binding_free(&ue->normal);
  ngi_binding_free(&ue->emergency);
  ngi_release(&ue->node->context->allocator, ue->access_network);
  ngi_owner_free(ue);
}

static int set_up(ng112_ue *ue) {
  int error = ng112_ue_set_access_network(ue, ue->settings.access_network);
  keep_settings(ue);
  ngi_binding_init(&ue->normal, ue, false);
  ngi_binding_init(&ue->emergency, ue, true);
  ngi_ue_init_calls(ue);
  ngi_ue_init_sms(ue);
  if (!error && ngi_owner_arena(ue)->failed)
    error = ngi_fail_nomem(ue->node->context);
  return error || !ue->settings.ask_sim ? error : ngi_watch_attach(ue);
}

int ng112_ue_attach(ng112_node *node, const ng112_ue_settings *settings, ng112_ue **ue) {
  ng112_ue_settings own;
  if (!ngi_clear_output(ue) || !node || !ngi_copy_sized(&own, sizeof own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  own.emergency_proxy = own.emergency_proxy ? own.emergency_proxy : own.proxy;
  const char *fault = missing_setting(&own);
  if (fault)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "%s", fault);
  if ((fault = wrong_setting(node, &own)))
    return ngi_fail(node->context, NG112_ERR_INVALID, "%s", fault);
  int error = ngi_sip_require(node, "a UE");
  if (error)
    return error;
  ng112_ue *made = ngi_owner_new(&node->context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(node->context);
  *made = (ng112_ue){.node = node, .settings = own};
  if ((error = set_up(made))) {
    free_ue(&made->role);
    return error;
  }
  ngi_node_add_role(node, &made->role, free_ue);
  *ue = made;
  return 0;
}
