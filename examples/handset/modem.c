#include "handset/modem.h"

#include "common/log.h"

#include <curl/curl.h>
#include <string.h>

enum { GATEWAY_TIMEOUT_MS = 10000, MAX_SMS = 160, PORT_HEADER_LEN = 7 };

typedef struct user_data {
  unsigned char bytes[PORT_HEADER_LEN + MAX_SMS];
  size_t len;
} user_data;

/* A data SMS starts with its destination port and the source port 0 (3GPP TS 23.040). */
static user_data user_data_of(const ng112_sms *sms) {
  user_data data = {{6, 5, 4, (unsigned char)(sms->port >> 8), (unsigned char)sms->port, 0, 0},
                    sms->is_data ? PORT_HEADER_LEN : 0};
  memcpy(data.bytes + data.len, sms->body, sms->body_len);
  data.len += sms->body_len;
  return data;
}

static void on_printed(void *user, uint64_t id) {
  ng112_node_sms_sent(host_node(user), id,
                      ferror(stdout) ? "cannot write to standard output" : NULL);
}

static bool print(const modem *self, uint64_t id, const user_data *data, bool is_data) {
  for (size_t i = 0; i < data->len; i++)
    printf(is_data ? "%02X" : "%c", data->bytes[i]);
  putchar('\n');
  fflush(stdout);
  return host_after(self->host, 0, on_printed, self->host, id);
}

static void on_posted(void *user, uint64_t id, const ng112_http_response *response,
                      const char *failure) {
  char refusal[64];
  if (response && response->status / 100 != 2) {
    snprintf(refusal, sizeof refusal, "the gateway's post got HTTP %d", (int)response->status);
    failure = refusal;
  }
  ng112_node_sms_sent(host_node(user), id, failure);
}

/* The caller frees it with curl_free(). NULL for lack of memory. */
static char *url_with_sender(const modem *self) {
  char from[64];
  char *text = NULL;
  CURLU *url = curl_url();
  snprintf(from, sizeof from, "from=%s", self->number);
  if (url && !curl_url_set(url, CURLUPART_URL, self->gateway_url, 0) &&
      !curl_url_set(url, CURLUPART_QUERY, from, CURLU_APPENDQUERY | CURLU_URLENCODE))
    curl_url_get(url, CURLUPART_URL, &text, 0);
  curl_url_cleanup(url);
  return text;
}

static bool post(const modem *self, uint64_t id, const user_data *data, bool is_data) {
  char *url = url_with_sender(self);
  ng112_header type = {"Content-Type", is_data ? "application/octet-stream" : "text/plain"};
  ng112_http_request request = {.size = sizeof request,
                                .method = "POST",
                                .target = url,
                                .headers = &type,
                                .header_count = 1,
                                .body = data->bytes,
                                .body_len = data->len,
                                .timeout_ms = GATEWAY_TIMEOUT_MS};
  bool is_started = url ? host_fetch(self->host, &request, on_posted, self->host, id)
                        : log_failure("out of memory");
  curl_free(url);
  return is_started;
}

static bool submit(modem *self, uint64_t id, const ng112_sms *sms) {
  for (size_t i = 0; i < MAX_SMS_OVER_IMS; i++) {
    if (self->over_ims[i].at_ue)
      continue;
    self->over_ims[i].at_node = id;
    return ng112_ue_send_sms(self->ue, sms, &self->over_ims[i].at_ue) == 0 ||
           log_failure("%s", ng112_context_error(host_context(self->host)));
  }
  return log_failure("too many SMS are under way");
}

static void on_submitted(void *host, uint64_t id) {
  ng112_node_sms_sent(host_node(host), id, NULL);
}

static void on_not_submitted(void *host, uint64_t id) {
  ng112_node_sms_sent(host_node(host), id, "the network did not take it");
}

/* The node cannot be fed from its own callback. */
void modem_take_report(modem *self, const ng112_ue_event *event) {
  if (event->error)
    log_line("SMS over IMS: %s", event->reason);
  for (size_t i = 0; i < MAX_SMS_OVER_IMS; i++) {
    if (self->over_ims[i].at_ue != event->sms)
      continue;
    self->over_ims[i].at_ue = 0;
    host_after(self->host, 0, event->error ? on_not_submitted : on_submitted, self->host,
               self->over_ims[i].at_node);
  }
}

bool modem_send(void *user, uint64_t id, const ng112_sms *sms) {
  modem *self = user;
  if (sms->body_len > MAX_SMS)
    return log_failure("the report does not fit one SMS");
  user_data data = user_data_of(sms);
  log_line("sending %s%s SMS", sms->hidden ? "a hidden " : "a ", sms->is_data ? "data" : "text");
  if (self->is_over_ims)
    return submit(self, id, sms);
  return (self->gateway_url ? post : print)(self, id, &data, sms->is_data);
}
