#include "handset/call.h"

#include "common/log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { IMEI_BODY_LEN = 14 };

static void ask_sim(void *user, uint64_t id, const ng112_sim_challenge *challenge) {
  static const char *const verdicts[] = {[NG112_SIM_FAILED] = "has failed",
                                         [NG112_SIM_ACCEPTED] = "accepts the challenge",
                                         [NG112_SIM_OUT_OF_STEP] = "asks to resynchronise",
                                         [NG112_SIM_BAD_MAC] = "does not know this network"};
  caller *self = user;
  ng112_sim_answer answer = {.size = sizeof answer};
  if (ng112_soft_sim_answer(&self->wish->sim, challenge, &answer))
    answer.result = NG112_SIM_FAILED;
  log_line("the SIM %s", verdicts[answer.result]);
  ng112_ue_answer_challenge(self->ue, id, &answer);
}

void caller_hang_up(caller *self) {
  if (self->ue && ng112_ue_hang_up(self->ue) == 0)
    log_line(self->was_answered ? "hanging up" : "giving up, with no answer");
}

static void on_call_over(void *user, uint64_t id) {
  (void)id;
  caller_hang_up(user);
}

static void on_ring_timeout(void *user, uint64_t id) {
  (void)id;
  if (!((const caller *)user)->was_answered)
    caller_hang_up(user);
}

static void log_trouble(const char *what, const ng112_ue_event *event) {
  const char *reason = event->reason ? event->reason : ng112_strerror(event->error);
  if (event->status)
    log_line("%s (%" PRId32 "): %s", what, event->status, reason);
  else
    log_line("%s: %s", what, reason);
}

static void log_stream(const char *kind, const ng112_media_stream *stream) {
  if (stream)
    log_line("%s is agreed: %s, %s", kind, ng112_media_codec_name(stream->codec),
             ng112_media_direction_name(stream->direction));
}

static void on_event(void *user, const ng112_ue_event *event) {
  caller *self = user;
  switch (event->type) {
  case NG112_UE_REGISTERED:
    log_line("registered for %" PRIu32 " s", event->expires_s);
    break;
  case NG112_UE_UNREGISTERED:
    log_trouble("not registered", event);
    break;
  case NG112_UE_CALLING:
    log_line("calling%s", event->in_emergency_registration ? " within the registration" : "");
    if (event->error)
      log_line("%s", event->reason);
    break;
  case NG112_UE_PROGRESS:
    log_line("%s (%" PRId32 ")", event->status == 180 ? "ringing" : "waiting", event->status);
    break;
  case NG112_UE_MEDIA:
    log_stream("audio", event->media ? event->media->audio : NULL);
    log_stream("text", event->media ? event->media->text : NULL);
    break;
  case NG112_UE_ESTABLISHED:
    log_line("answered");
    self->was_answered = true;
    if (!host_after(self->host, self->wish->duration_ms, on_call_over, self, 0))
      caller_hang_up(self);
    break;
  case NG112_UE_ENDED:
    self->has_failed = event->error;
    if (event->error)
      log_trouble("the call has failed", event);
    else
      log_line("the PSAP has hung up");
    break;
  case NG112_UE_SMS_ENDED:
    modem_take_report(self->modem, event);
    break;
  }
}

/* The serving network shows how long the IMSI's MNC is, unless the phone roams. */
static int32_t mnc_digits(const ng112_aml *phone) {
  return phone->imsi && phone->mcc && strncmp(phone->imsi, phone->mcc, 3) == 0
             ? (int32_t)strlen(phone->mnc)
             : 0;
}

int caller_start(caller *self, struct host *host, dial *wish, const ng112_aml *phone) {
  self->host = host;
  self->wish = wish;
  if (!media_ports_open(&self->ports, host, wish->media))
    return EXIT_FAILURE;
  char imei[IMEI_BODY_LEN + 1]; /* without a check digit or software version */
  snprintf(imei, sizeof imei, "%.*s", IMEI_BODY_LEN, phone->imei ? phone->imei : "");
  ng112_ue_settings settings = {.size = sizeof settings,
                                .on_event = on_event,
                                .user = self,
                                .proxy = wish->proxy,
                                .ask_sim = wish->sim_path ? ask_sim : NULL,
                                .imsi = wish->sim_path ? phone->imsi : NULL,
                                .home_domain = wish->home_domain,
                                .public_id = wish->from,
                                .mnc_digits = mnc_digits(phone),
                                .imei = *imei ? imei : NULL,
                                .access_network = wish->access_network,
                                .sms_centre = wish->sms_centre};
  ng112_ue_emergency call = {.size = sizeof call,
                             .media = &self->ports.media,
                             .service = wish->service,
                             .pidf = wish->pidf,
                             .location_uri = wish->location_uri};
  if (ng112_ue_attach(host_node(host), &settings, &self->ue) ||
      ng112_ue_place_call(self->ue, &call)) {
    log_line("%s", ng112_context_error(host_context(host)));
    return EXIT_USAGE;
  }
  self->modem->ue = self->ue;
  return host_after(host, wish->ring_timeout_ms, on_ring_timeout, self, 0) ? KEEP_GOING
                                                                           : EXIT_FAILURE;
}

bool caller_is_busy(const caller *self) {
  return ng112_ue_is_busy(self->ue);
}

void caller_clear(caller *self) {
  media_ports_close(&self->ports);
}
