/* The two ends of a call as targets: PSAP, chat, UE and AML handset. */
#include "fuzz/script.h"

/* From the bits of a word. */
static const ng112_local_media *media_of(const step *s, size_t word) {
  static ng112_local_media media;
  uint32_t bits = number(s, word);
  media = (ng112_local_media){sizeof media,
                              bits & 32 ? "2001:db8::10" : "192.0.2.10",
                              bits & 1 ? 0 : 4000,
                              bits & 2 ? 4002 : 0,
                              bits & 4 ? NG112_CODEC_PCMU : NG112_CODEC_ANY,
                              .direction = (ng112_media_direction)(bits >> 3 & 3)};
  return &media;
}

static void check_media(const ng112_media *media) {
  const ng112_media_stream *streams[] = {media ? media->audio : NULL, media ? media->text : NULL};
  for (size_t i = 0; i < COUNT(streams); i++) {
    if (!streams[i])
      continue;
    require_one_line(streams[i]->address);
    require(streams[i]->port > 0 && streams[i]->port <= 65535 && streams[i]->send_type <= 127);
  }
}

/* PSAP. Setup: 1 no LIS or ECRF. A step's first word chooses the call. */

static ng112_psap *psap;

static void check_call(const ng112_psap_call *call) {
  require(call->request->method && call->location_count <= 3 && call->block_count <= 2);
  for (size_t i = 0; i < call->location_count; i++)
    require(call->locations[i]->location->shape || call->locations[i]->location->civic);
  require(!call->best || call->best->location->size);
  check_media(call->offered);
  check_media(call->media);
}

static void on_psap_event(void *user, const ng112_psap_event *event) {
  (void)user;
  if (event->call)
    note_id(event->call->id);
  on_role_event(ng112_psap_event_name(event->type), event->reason);
  /* It is still there after the host's call. */
  if (event->call)
    check_call(event->call);
}

static void accept_call(const step *s) {
  (void)ng112_psap_accept(psap, noted_id(s, 0), media_of(s, 1));
}

static void queue_call(const step *s) {
  (void)ng112_psap_queue(psap, noted_id(s, 0));
}

static void reject_call(const step *s) {
  (void)ng112_psap_reject(psap, noted_id(s, 0), (int)(number(s, 1) % 1000));
}

static void end_call(const step *s) {
  (void)ng112_psap_hang_up(psap, noted_id(s, 0));
}

static void change_call(const step *s) {
  (void)ng112_psap_change_media(psap, noted_id(s, 0), media_of(s, 1));
}

static void refresh(const step *s) {
  (void)ng112_psap_refresh_location(psap, noted_id(s, 0));
}

static void track(const step *s) {
  (void)ng112_psap_follow_location(psap, noted_id(s, 0), number(s, 1) != 0);
}

static void locate(const step *s) {
  (void)ng112_psap_locate(psap, noted_id(s, 0), word_or_null(s, 1), NULL);
}

static void find_service(const step *s) {
  (void)ng112_psap_find_service(psap, noted_id(s, 0), s->words[1],
                                number(s, 2) ? &fixed_location : NULL, NULL);
}

static void set_mode(const step *s) {
  (void)ng112_psap_set_mode(psap, (ng112_psap_mode)(number(s, 0) % 4));
}

/* @register ON */
static void register_psap(const step *s) {
  ng112_psap_registration registration = {sizeof registration, "sip:192.0.2.7",
                                          "sip:north@peer.example", .password = "secret"};
  (void)(number(s, 0) ? ng112_psap_register(psap, &registration) : ng112_psap_unregister(psap));
}

/* @join ON */
static void join(const step *s) {
  ng112_psap_dequeuer dequeuer = {sizeof dequeuer, "https://esrp.example/dqregrequest",
                                  word_or_null(s, 1), .queue_uri = "sip:north@peer.example"};
  (void)(number(s, 0) ? ng112_psap_join_queue(psap, &dequeuer)
                      : ng112_psap_leave_queue(psap, dequeuer.queue_uri));
}

static void attach_psap(void) {
  ng112_psap_settings settings = {sizeof settings,
                                  on_psap_event,
                                  .lis_url = host.setup & 1 ? NULL : "https://lis.example/",
                                  .ecrf_url = host.setup & 1 ? NULL : "https://ecrf.example/",
                                  .max_waiting = 2,
                                  .max_calls = 3,
                                  .max_locations = 3,
                                  .max_blocks = 2};
  require(!ng112_psap_attach(host.node, &settings, &psap));
}

static void finish_psap(void) {
  while (host.noted.count)
    (void)ng112_psap_hang_up(psap, id_take(&host.noted, 0));
  (void)ng112_psap_unregister(psap);
  (void)ng112_psap_leave_queue(psap, "sip:north@peer.example");
}

static size_t kept_by_psap(void) {
  ng112_psap_stats stats = {.size = sizeof stats};
  require(!ng112_psap_get_stats(psap, &stats));
  return stats.waiting + stats.answered + stats.fetches;
}

const fuzz_role psap_role = {attach_psap,
                             (const verb[]){{"accept", accept_call},
                                            {"queue", queue_call},
                                            {"reject", reject_call},
                                            {"hang-up", end_call},
                                            {"media", change_call},
                                            {"refresh", refresh},
                                            {"track", track},
                                            {"locate", locate},
                                            {"find", find_service},
                                            {"mode", set_mode},
                                            {"register", register_psap},
                                            {"join", join},
                                            {0}},
                             finish_psap, kept_by_psap};

/* Chat. Setup: 1 a proxy, 2 it takes no chats. */

static ng112_chat *chat;

static void on_chat_event(void *user, const ng112_chat_event *event) {
  (void)user;
  if (event->record)
    note_id(event->record->id);
  on_role_event(ng112_chat_event_name(event->type), event->reason);
  if (event->record) {
    require_one_line(event->record->call_id);
    require_one_line(event->record->peer);
    require(!event->record->location || event->record->location->size);
  }
  require(!event->text || strlen(event->text) + strlen(event->text_type));
}

/* @start FORM URI, with a text */
static void start_chat(const step *s) {
  ng112_chat_opening opening = {sizeof opening, word_or_null(s, 1), .text = text_or_null(s),
                                .pidf = &fixed_pidf, .form = (ng112_chat_form)(number(s, 0) % 2)};
  uint64_t id;
  if (!ng112_chat_start(chat, &opening, &id))
    note_id(id);
}

static void accept_chat(const step *s) {
  (void)ng112_chat_accept(chat, noted_id(s, 0), text_or_null(s));
}

static void send_text(const step *s) {
  (void)ng112_chat_send(chat, noted_id(s, 0), s->text, NULL);
}

static void stop_chat(const step *s) {
  (void)ng112_chat_stop(chat, noted_id(s, 0), text_or_null(s));
}

static void drop_chat(const step *s) {
  (void)ng112_chat_drop(chat, noted_id(s, 0));
}

static void move(const step *s) {
  (void)ng112_chat_set_location(chat, noted_id(s, 0), &fixed_pidf);
}

static void set_moods(const step *s) {
  (void)ng112_chat_set_busy(chat, number(s, 0) != 0);
  (void)ng112_chat_set_background(chat, number(s, 1) != 0);
}

static void attach_chat(void) {
  ng112_chat_settings settings = {sizeof settings,
                                  on_chat_event,
                                  .proxy = host.setup & 1 ? "sip:192.0.2.7" : NULL,
                                  .takes_chats = !(host.setup & 2),
                                  .silence_s = 21,
                                  .timeout_s = 30,
                                  .max_chats = 2,
                                  .max_unsent = 3};
  require(!ng112_chat_attach(host.node, &settings, &chat));
}

static size_t kept_by_chat(void) {
  ng112_chat_stats stats = {.size = sizeof stats};
  require(!ng112_chat_get_stats(chat, &stats));
  return stats.chats;
}

const fuzz_role chat_role = {attach_chat,
                             (const verb[]){{"start", start_chat},
                                            {"accept", accept_chat},
                                            {"send", send_text},
                                            {"stop", stop_chat},
                                            {"drop", drop_chat},
                                            {"move", move},
                                            {"moods", set_moods},
                                            {0}},
                             .count_kept = kept_by_chat};

/* UE. Setup: 1 a SIM, 2 IPsec too, 4 a SIM that waits for "@sim". */

static ng112_ue *ue;
static id_list security_sets;

static void on_ue_event(void *user, const ng112_ue_event *event) {
  (void)user;
  on_role_event(ng112_ue_event_name(event->type), event->reason);
  check_media(event->media);
}

static void answer_challenge(uint64_t id, ng112_sim_result result) {
  ng112_sim_answer answer = {sizeof answer, result, .res_len = 8};
  (void)ng112_ue_answer_challenge(ue, id, &answer);
}

static void ask_sim(void *user, uint64_t id, const ng112_sim_challenge *challenge) {
  (void)user;
  (void)challenge;
  note_id(id);
  if (!(host.setup & 4))
    answer_challenge(id, NG112_SIM_ACCEPTED);
  on_role_event("SIM", NULL);
}

static int install_security(void *user, const ng112_ue_security *security) {
  (void)user;
  require(security->association_count == 4);
  for (size_t i = 0; i < 4; i++)
    require(security->associations[i]->peer_port > 0 &&
            security->associations[i]->peer_port <= 65535);
  if (host_refuses())
    return 1;
  id_add(&security_sets, security->id);
  on_role_event("install", NULL);
  return 0;
}

static void remove_security(void *user, uint64_t id) {
  (void)user;
  require(id_remove(&security_sets, id));
  on_role_event("remove", NULL);
}

/* @sim RESULT */
static void sim(const step *s) {
  answer_challenge(noted_id(s, 1), (ng112_sim_result)(number(s, 0) % 4));
}

/* @dial MEDIA SERVICE LOCATION-URI */
static void dial(const step *s) {
  ng112_ue_emergency call = {sizeof call, media_of(s, 0), word_or_null(s, 1), &fixed_pidf,
                             word_or_null(s, 2)};
  (void)ng112_ue_place_call(ue, &call);
}

static void change_media(const step *s) {
  (void)ng112_ue_change_media(ue, media_of(s, 0));
}

static void hang_up(const step *s) {
  (void)s;
  (void)ng112_ue_hang_up(ue);
}

static void register_ue(const step *s) {
  (void)(number(s, 0) ? ng112_ue_register(ue) : ng112_ue_unregister(ue));
}

/* @text TO IS-DATA */
static void send_sms(const step *s) {
  ng112_sms sms = {sizeof sms, .to = s->words[0], .body = s->text, .body_len = s->len,
                   .is_data = number(s, 1) != 0};
  (void)ng112_ue_send_sms(ue, &sms, NULL);
}

static void attach_ue(void) {
  ng112_ue_settings settings = {sizeof settings, on_ue_event, .proxy = "sip:192.0.2.7",
                                .imei = "353456789012348", .max_sms = 2};
  if (host.setup & 7) {
    settings.ask_sim = ask_sim;
    settings.imsi = "001010123456789";
    settings.sms_centre = "+15555550100";
  }
  if (host.setup & 2) {
    settings.install_security = install_security;
    settings.remove_security = remove_security;
    settings.protected_port = 5100;
  }
  security_sets.count = 0;
  require(!ng112_ue_attach(host.node, &settings, &ue));
}

static void finish_ue(void) {
  (void)ng112_ue_hang_up(ue);
  (void)ng112_ue_unregister(ue);
}

static size_t kept_by_ue(void) {
  return ng112_ue_is_busy(ue) != 0;
}

const fuzz_role ue_role = {attach_ue,
                           (const verb[]){{"sim", sim},
                                          {"dial", dial},
                                          {"media", change_media},
                                          {"hang-up", hang_up},
                                          {"register", register_ue},
                                          {"text", send_sms},
                                          {0}},
                           finish_ue, kept_by_ue};

/* AML handset. Setup: 1 SMS version 2, 2 a data SMS, 4 an HMAC key, 8 updates, 16 optional keys.
 * Both steps take their values from the AML under them. */

static ng112_handset *handset;
static bool is_locating;

static void on_handset_event(void *user, const ng112_handset_event *event) {
  (void)user;
  if (event->type == NG112_HANDSET_START_LOCATING || event->type == NG112_HANDSET_STOP_LOCATING)
    is_locating = event->type == NG112_HANDSET_START_LOCATING;
  on_role_event("handset", event->reason);
  require(!event->aml || event->aml->type);
}

static void emergency(const step *s) {
  ng112_aml *aml;
  if (!ng112_aml_decode(fuzz.context, s->text, s->len, &aml))
    (void)ng112_handset_start_emergency(handset, aml);
  ng112_aml_free(aml);
}

static void fix(const step *s) {
  ng112_aml *aml;
  if (!ng112_aml_decode(fuzz.context, s->text, s->len, &aml) && aml->fix)
    (void)ng112_handset_add_fix(handset, aml->fix, aml->time);
  ng112_aml_free(aml);
}

static void attach_handset(void) {
  ng112_handset_settings settings = {sizeof settings,
                                     "112",
                                     host.setup & 1 ? NG112_AML_SMS_V2 : NG112_AML_SMS_V1,
                                     host.setup & 2 ? NG112_AML_PACKED : NG112_AML_TEXT,
                                     .sms_optional_keys = (host.setup & 16) != 0,
                                     .https_url = "https://lis.example/aml",
                                     .hmac_key = host.setup & 4 ? "key" : NULL,
                                     .hmac_key_len = host.setup & 4 ? 3 : 0,
                                     .on_event = on_handset_event,
                                     .update_count = host.setup & 8 ? 2 : 0};
  is_locating = false;
  require(!ng112_handset_attach(host.node, &settings, &handset));
}

static size_t kept_by_handset(void) {
  return is_locating;
}

const fuzz_role handset_role = {attach_handset,
                                (const verb[]){{"emergency", emergency}, {"fix", fix}, {0}},
                                .count_kept = kept_by_handset};
