/* The handset's settings, and its events. */
#include "role/handset/handset.h"

#include <math.h>

/* 3GPP TS 23.040 has room for no more. */
enum { MOST_SMS_DIGITS = 20 };

void ngi_handset_tell(ng112_handset *handset, ng112_handset_event event) {
  event.size = sizeof event;
  if (handset->settings.on_event && !handset->node->closing)
    handset->settings.on_event(handset->settings.user, &event);
}

void ngi_handset_tell_if_done(ng112_handset *handset) {
  if (!handset->details && !handset->deliveries.count)
    ngi_handset_tell(handset, (ng112_handset_event){.type = NG112_HANDSET_DONE});
}

static void free_handset(ngi_role *role) {
  ng112_handset *handset = NGI_CONTAINER(role, ng112_handset, role);
  ngi_handset_end_emergency(handset);
  ngi_handset_free_deliveries(handset);
  ngi_owner_free(handset);
}

static bool is_sms_number(const char *number) {
  const char *digits = number + (number[0] == '+');
  size_t count = strspn(digits, "0123456789");
  return count && count <= MOST_SMS_DIGITS && !digits[count];
}

static int check_sms_settings(ng112_node *node, const ng112_handset_settings *settings) {
  ng112_context *context = node->context;
  if (!node->callbacks.sms_send)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "sms_number needs the node's sms_send callback");
  if (!is_sms_number(settings->sms_number))
    return ngi_fail(context, NG112_ERR_INVALID,
                    "sms_number \"%.40s\" is not 1 to %d digits, with or without a + before them",
                    settings->sms_number, MOST_SMS_DIGITS);
  if ((uint32_t)settings->sms_type > NG112_AML_SMS_V2)
    return ngi_fail(context, NG112_ERR_INVALID, "sms_type is not a version of the AML SMS");
  if ((uint32_t)settings->sms_packing > NG112_AML_PACKED_LEGACY)
    return ngi_fail(context, NG112_ERR_INVALID, "sms_packing has an unknown value");
  if (settings->sms_port < 0 || settings->sms_port > UINT16_MAX)
    return ngi_fail(context, NG112_ERR_INVALID, "sms_port is not from 0 to 65535");
  return 0;
}

static int check_settings(ng112_node *node, const ng112_handset_settings *settings) {
  ng112_context *context = node->context;
  if (!settings->sms_number && !settings->https_url)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "a handset needs sms_number or https_url");
  if (settings->https_url && !node->callbacks.http_send)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "https_url needs the node's http_send callback");
  if (!settings->hmac_key != !settings->hmac_key_len)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "hmac_key and hmac_key_len need each other");
  if (!isfinite(settings->good_radius) || settings->good_radius < 0)
    return ngi_fail(context, NG112_ERR_INVALID, "good_radius is not a distance");
  int error = settings->https_url ? ngi_check_url(context, settings->https_url) : 0;
  return error || !settings->sms_number ? error : check_sms_settings(node, settings);
}

static void keep_settings(ngi_arena *arena, ng112_handset_settings *settings) {
  settings->sms_number = ngi_arena_strdup(arena, settings->sms_number);
  settings->https_url = ngi_arena_strdup(arena, settings->https_url);
  if (settings->hmac_key)
    settings->hmac_key = ngi_arena_copy(arena, settings->hmac_key, settings->hmac_key_len);
  if (!settings->sms_type)
    settings->sms_type = NG112_AML_SMS_V1;
  if (settings->good_radius == 0)
    settings->good_radius = 30;
  if (!settings->t1_ms)
    settings->t1_ms = 20000;
  if (!settings->max_fix_age_ms)
    settings->max_fix_age_ms = 60000;
  if (!settings->update_interval_ms)
    settings->update_interval_ms = 15000;
  if (!settings->retry_delay_ms)
    settings->retry_delay_ms = 2000;
  if (!settings->max_retries)
    settings->max_retries = 2;
  if (!settings->send_timeout_ms)
    settings->send_timeout_ms = 15000;
}

int ng112_handset_attach(ng112_node *node, const ng112_handset_settings *settings,
                         ng112_handset **handset) {
  ng112_handset_settings own;
  if (!ngi_clear_output(handset) || !node || !ngi_copy_padded(&own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  int error = check_settings(node, &own);
  if (error)
    return error;
  ng112_handset *made = ngi_owner_new(&node->context->allocator, sizeof *made);
  if (made)
    keep_settings(ngi_owner_arena(made), &own);
  if (!made || ngi_owner_arena(made)->failed) {
    ngi_owner_free(made);
    return ngi_fail_nomem(node->context);
  }
  made->node = node;
  made->settings = own;
  ngi_table_init(&made->deliveries, &node->context->allocator);
  ngi_node_add_role(node, &made->role, free_handset);
  *handset = made;
  return 0;
}

const char *ng112_handset_event_name(ng112_handset_event_type type) {
  static const char *const names[] = {NULL,       "startLocating", "stopLocating",
                                      "smsEnded", "httpsEnded",    "done"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}
