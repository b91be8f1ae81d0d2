/* One report on one way, SMS or HTTPS, with its retries. */
#include "role/handset/handset.h"

#include <stdio.h>

#include "base/datetime.h"

enum { MCC_LEN = 3, LONGEST_MNC = 3, TAC_LEN = 8 };

/* An owner. */
typedef struct delivery {
  ngi_entry entry;
  ng112_handset *handset;
  ng112_aml *aml; /* as this way carries it */
  ngi_timer next_attempt;
  ngi_exchange exchange;
  int32_t retries_left;
} delivery;

static const char *masked(ngi_arena *arena, const char *digits, size_t kept) {
  char *copy = ngi_arena_strdup(arena, digits);
  if (copy && strlen(copy) > kept)
    memset(copy + kept, '0', strlen(copy) - kept);
  return copy;
}

/* An IMSI does not show whether its MNC has two digits or three. */
static size_t network_len(const ng112_aml *aml) {
  return MCC_LEN + (aml->home_mnc && strlen(aml->home_mnc) == 2 ? 2 : LONGEST_MNC);
}

static void fit_to_sms(ngi_arena *arena, const ng112_handset_settings *settings, ng112_aml *aml) {
  /* With an envelope, even an empty one, the encoder keeps to the size of one SMS. */
  ng112_aml_envelope envelope = {sizeof envelope, .packing = settings->sms_packing};
  aml->type = settings->sms_type;
  aml->envelope = ngi_arena_copy(arena, &envelope, sizeof envelope);
  aml->imsi = masked(arena, aml->imsi, network_len(aml));
  /* With two ways, the receiver joins them by the whole IMEI. */
  if (!settings->https_url)
    aml->imei = masked(arena, aml->imei, TAC_LEN);
  aml->extra_items = NULL;
  aml->extra_item_count = 0;
  if (aml->type == NG112_AML_SMS_V1 && !settings->sms_optional_keys) {
    aml->call_time = 0;
    if (aml->fix) {
      ng112_aml_fix flat = *aml->fix;
      flat.altitude = flat.has_altitude = 0;
      aml->fix = ngi_arena_copy(arena, &flat, sizeof flat);
    }
  }
}

static int make_delivery(ng112_handset *handset, const ng112_aml *aml, bool is_sms,
                         delivery **result) {
  ng112_context *context = handset->node->context;
  delivery *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  *made = (delivery){.handset = handset,
                     .aml = ngi_record_copy(&report, &ngi_aml_record, aml),
                     .retries_left = handset->settings.max_retries};
  if (made->aml && is_sms)
    fit_to_sms(report.arena, &handset->settings, made->aml);
  int error = ngi_report_status(&report);
  if (error)
    ngi_owner_free(made);
  else
    *result = made;
  return error;
}

/* The SMS and the POST; NULL for a way that is not used. The caller frees them on failure. */
static int make_both(ng112_handset *handset, const ng112_aml *report, delivery *both[2]) {
  both[0] = both[1] = NULL;
  int error = handset->settings.sms_number ? make_delivery(handset, report, true, &both[0]) : 0;
  return error || !handset->settings.https_url ? error
                                               : make_delivery(handset, report, false, &both[1]);
}

static bool is_post(const delivery *d) {
  return d->aml->type == NG112_AML_HTTPS;
}

static int encode(const delivery *d, ng112_bytes **bytes) {
  const ng112_handset_settings *settings = &d->handset->settings;
  ng112_context *context = d->handset->node->context;
  return is_post(d) && settings->hmac_key
             ? ng112_aml_sign(context, d->aml, settings->hmac_key, settings->hmac_key_len, bytes)
             : ng112_aml_encode(context, d->aml, bytes);
}

int ngi_handset_check_report(ng112_handset *handset, const ng112_aml *report) {
  delivery *both[2];
  int error = make_both(handset, report, both);
  for (size_t i = 0; i < NGI_COUNT(both); i++) {
    ng112_bytes *bytes = NULL;
    if (both[i] && !error)
      error = encode(both[i], &bytes);
    ng112_bytes_free(bytes);
    ngi_owner_free(both[i]);
  }
  return error;
}

static void free_delivery(delivery *d) {
  ngi_table_remove(&d->handset->deliveries, &d->entry);
  ngi_timer_stop(&d->handset->node->timers, &d->next_attempt);
  ngi_exchange_cancel(&d->exchange);
  ngi_owner_free(d);
}

static void end_delivery(delivery *d, int error, const char *reason) {
  ng112_handset *handset = d->handset;
  char line[NGI_MESSAGE_SIZE];
  snprintf(line, sizeof line, "%s", error ? reason : "");
  ngi_make_printable(line);
  ngi_handset_tell(handset, (ng112_handset_event){.type = is_post(d) ? NG112_HANDSET_HTTPS_ENDED
                                                                     : NG112_HANDSET_SMS_ENDED,
                                                  .error = error,
                                                  .reason = error ? line : NULL,
                                                  .aml = d->aml});
  free_delivery(d);
  ngi_handset_tell_if_done(handset);
}

static void attempt(ngi_timer *timer);

static void attempt_after(delivery *d, uint32_t ms) {
  ng112_node *node = d->handset->node;
  ngi_node_after(node, &d->next_attempt, ms * NGI_MILLISECOND, attempt);
}

static void retry_or_end(delivery *d, int error, const char *reason) {
  if (d->retries_left <= 0) {
    end_delivery(d, error, reason);
    return;
  }
  d->retries_left--;
  attempt_after(d, d->handset->settings.retry_delay_ms);
}

static void on_exchange_done(ngi_exchange *exchange, int error, const char *reason,
                             const ng112_http_response *response) {
  delivery *d = NGI_CONTAINER(exchange, delivery, exchange);
  if (error) {
    retry_or_end(d, error, reason);
  } else if (!response || response->status / 100 == 2) {
    end_delivery(d, 0, NULL);
  } else {
    int status = response->status;
    char text[64];
    snprintf(text, sizeof text, "the endpoint answered with HTTP status %d", status);
    if (status / 100 == 5 || status == 408 || status == 429)
      retry_or_end(d, NG112_ERR_REFUSED, text);
    else
      end_delivery(d, NG112_ERR_REFUSED, text);
  }
}

static void start_exchange(delivery *d, const ng112_bytes *bytes) {
  static const ng112_header form = {"Content-Type", "application/x-www-form-urlencoded"};
  const ng112_handset_settings *settings = &d->handset->settings;
  ng112_node *node = d->handset->node;
  ng112_ticks deadline = ngi_node_now(node) + settings->send_timeout_ms * NGI_MILLISECOND;
  if (is_post(d)) {
    ng112_http_request post = {.method = "POST",
                               .target = settings->https_url,
                               .headers = &form,
                               .header_count = 1,
                               .body = bytes->data,
                               .body_len = bytes->len};
    ngi_exchange_start(node, &d->exchange, post, deadline, on_exchange_done);
  } else {
    bool is_data = settings->sms_packing != NG112_AML_TEXT;
    ng112_sms sms = {.to = settings->sms_number,
                     .body = bytes->data,
                     .body_len = bytes->len,
                     .is_data = is_data,
                     .port = is_data ? settings->sms_port : 0,
                     .hidden = 1};
    ngi_exchange_start_sms(node, &d->exchange, sms, deadline, on_exchange_done);
  }
}

static void attempt(ngi_timer *timer) {
  delivery *d = NGI_CONTAINER(timer, delivery, next_attempt);
  ng112_bytes *bytes;
  int error = encode(d, &bytes);
  if (error)
    retry_or_end(d, error, d->handset->node->context->error);
  else
    start_exchange(d, bytes);
  ng112_bytes_free(bytes);
}

bool ngi_handset_deliver(ng112_handset *handset, const ng112_aml *report) {
  delivery *both[2];
  int error = make_both(handset, report, both);
  for (size_t i = 0; i < NGI_COUNT(both); i++) {
    if (error) {
      ngi_owner_free(both[i]);
    } else if (both[i]) {
      ngi_table_add(&handset->deliveries, &both[i]->entry, (uintptr_t)both[i]);
      attempt_after(both[i], 0);
    }
  }
  return !error;
}

void ngi_handset_free_deliveries(ng112_handset *handset) {
  while (handset->deliveries.oldest)
    free_delivery(NGI_CONTAINER(handset->deliveries.oldest, delivery, entry));
  ngi_table_release(&handset->deliveries);
}
