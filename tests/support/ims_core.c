#include "support/ims_core.h"

#include <stdio.h>
#include <stdlib.h>

#include <openssl/evp.h>

struct ims ims;

/* From osmo-auc-gen 1.7.0, with K, OP and AMF of test set 1 of 3GPP TS 35.208. */
const ims_vector ims_vectors[] = {
    {"EREREREREREREREREREREe39kurDnLm5onU3i8XZU7Q=", "cd052fb5d905417f",
     "84482895f8d02f2fd15dde4bb80d7b85", "1a69f78221318c95685e5930066953e9"},
    {"IiIiIiIiIiIiIiIiIiIiIgmsy1L7srm5P8TONqLXbEg=", "2bcdabd06968476e",
     "e9c63ebd9c6aa383a98f85b81d8b90c8", "95b4e0589051ac4b41ac809cc73cd1f3"},
    {"MzMzMzMzMzMzMzMzMzMzM3LBrhV5lbm5t6Nea3Jh4hk=", "66282e7a3a3d2c52",
     "e668341ba9627c2c80b1c784f4fed688", "4f6797316ee8db5f7f0a859b1319ce0c"},
    {"RERERERERERERERERERERKzDmsKLzLm5UHo5zkOKwHU=", "10348a7cd71c172f",
     "b52243a14461d1c5a98a8ecb50f40cd7", "bdf50e76a38b3df00d8b23c4790e12b0"},
    {"VVVVVVVVVVVVVVVVVVVVVWJ4puHhzbm5zjVxYCH1OpE=", "6b61632a08bf2972",
     "467eede33f57b95c392a34cb3ae80a30", "aff109c301b04fc7f7aa9d872a6bd437"}};

const ng112_local_media ims_media = {sizeof ims_media, "192.0.2.10", .audio_port = 4000};

void ims_unhex(const char *hex, uint8_t *bytes) {
  for (; *hex; hex += 2)
    *bytes++ = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
}

const char *ims_hex(const void *bytes, size_t len) {
  char *hex = keep(calloc(2 * len + 1, 1));
  for (size_t i = 0; i < len; i++)
    snprintf(hex + 2 * i, 3, "%02x", ((const uint8_t *)bytes)[i]);
  return hex;
}

const char *ims_body_hex(const packet *p) {
  const char *body = strstr(p->text, "\r\n\r\n") + 4;
  return ims_hex(body, p->len - (size_t)(body - p->text));
}

/* The host */

static void note(const char *name) {
  if (ims.on_callback)
    ims.on_callback(name);
}

static void on_event(void *user, const ng112_ue_event *event) {
  ck_assert(user == &ims && ims.site->node && (!event->error || event->reason));
  const char *name = ng112_ue_event_name(event->type);
  const ng112_media_stream *audio = event->media ? event->media->audio : NULL;
  ims.events = format("%s%s%s%s", ims.events, *ims.events ? " " : "", name,
                      event->error ? format(":%d", event->error) : "");
  if (audio)
    ims.audio =
        format("%s %d %s", audio->address, audio->port, ng112_media_codec_name(audio->codec));
  ims.event = *event;
  ims.event.reason = format("%s", event->reason ? event->reason : "");
  ims.event.media = NULL;
  ims.event.message = NULL;
  note(name);
}

const char *ims_events(void) {
  network_run();
  const char *events = ims.events;
  ims.events = "";
  return events;
}

static void ask_sim(void *user, uint64_t id, const ng112_sim_challenge *challenge) {
  ck_assert(user == &ims && ims.site->node);
  ng112_sim_answer answer = {.size = sizeof answer};
  ims.question_id = id;
  ims.question = *challenge;
  if (!ims.sim_is_slow)
    ck_assert(!ng112_soft_sim_answer(&ims.sim, challenge, &answer) &&
              !ng112_ue_answer_challenge(ims.ue, id, &answer));
  note("ask_sim");
}

static int install_security(void *user, const ng112_ue_security *s) {
  ck_assert(user == &ims && ims.site->node && ims.set_count < COUNT(ims.sets));
  const char *lines = "";
  for (size_t i = 0; i < s->association_count; i++) {
    const ng112_ue_association *a = s->associations[i];
    lines = format("%s%s %u %d %d\n", lines, a->is_inbound ? "in" : "out", a->spi, a->local_port,
                   a->peer_port);
  }
  if (!ims.cannot_install)
    ims.sets[ims.set_count++] = (ims_set){s->id,
                                          format("%s", s->peer),
                                          format("%s", s->integrity),
                                          format("%s", s->encryption),
                                          ims_hex(s->integrity_key, s->integrity_key_len),
                                          ims_hex(s->encryption_key, s->encryption_key_len),
                                          lines,
                                          false};
  note("install_security");
  return ims.cannot_install;
}

static void remove_security(void *user, uint64_t id) {
  size_t i = 0;
  while (i < ims.set_count && ims.sets[i].id != id)
    i++;
  ck_assert(user == &ims && ims.site->node && i < ims.set_count && !ims.sets[i].is_removed);
  ims.sets[i].is_removed = true;
  note("remove_security");
}

ng112_ue_settings ims_plain_settings(void) {
  return (ng112_ue_settings){
      .size = sizeof(ng112_ue_settings), on_event, &ims, .proxy = "sip:pcscf.example"};
}

ng112_ue_settings ims_settings(void) {
  ng112_ue_settings s = ims_plain_settings();
  s.ask_sim = ask_sim;
  s.home_domain = "ims.example.org";
  s.private_id = "alice@ims.example.org";
  s.public_id = "sip:alice@ims.example.org";
  s.access_network = IMS_CELL;
  s.sms_centre = "+15555550100";
  s.install_security = install_security;
  s.remove_security = remove_security;
  s.protected_port = 5100;
  return s;
}

int ims_start_with(ng112_context *own, const ng112_ue_settings *settings) {
  ng112_node_settings node = {.size = sizeof node, .name = "ue.example", .sip_host = "192.0.2.10"};
  ims =
      (struct ims){.pcscf = sip_peer_at("pcscf.example"), .sim.size = sizeof ims.sim, .events = ""};
  ims_unhex("465b5ce8b199b49faa5f0a2ee238a6bc", ims.sim.k);
  ims_unhex("cdc202d5123e20f62b6d676ac72cb318", ims.sim.op);
  int error = network_add_with(own, &node, &ims.site);
  return error ? error : ng112_ue_attach(ims.site->node, settings, &ims.ue);
}

void ims_start(ng112_ue_settings settings) {
  assert_ok(ims_start_with(context, &settings));
}

/* Digest */

const char *ims_credential(const packet *request, const char *name) {
  const char *header = sip_header(request->text, "Authorization");
  const char *value = header ? strstr(header, format(" %s=", name)) : NULL;
  if (!value)
    return NULL;
  value += strlen(name) + 2;
  bool is_quoted = *value == '"';
  return format("%.*s", (int)strcspn(value + is_quoted, is_quoted ? "\"" : ","), value + is_quoted);
}

static const char *md5_of(const char *text, const char *hex_after) {
  uint8_t *bytes = keep(malloc(strlen(text) + strlen(hex_after) + 1)), digest[16];
  memcpy(bytes, text, strlen(text) + 1);
  ims_unhex(hex_after, bytes + strlen(text));
  ck_assert(EVP_Digest(bytes, strlen(text) + strlen(hex_after) / 2, digest, NULL, EVP_md5(), NULL));
  return ims_hex(digest, sizeof digest);
}

void assert_digest(const packet *p, const char *password) {
  const char *uri = ims_credential(p, "uri");
  ck_assert_pstr_eq(uri, sip_request_uri(p->text));
  const char *ha1 =
      md5_of(format("%s:%s:", ims_credential(p, "username"), ims_credential(p, "realm")), password);
  const char *middle = ims_credential(p, "qop") ? format("%s:%s:auth:", ims_credential(p, "nc"),
                                                         ims_credential(p, "cnonce"))
                                                : "";
  const char *ha2 = md5_of(format("REGISTER:%s", uri), "");
  ck_assert_pstr_eq(ims_credential(p, "response"),
                    md5_of(format("%s:%s:%s%s", ha1, ims_credential(p, "nonce"), middle, ha2), ""));
}

/* The ways */

packet *ims_take(const ims_binding *b, const char *start) {
  packet *p = sip_expect(ims.pcscf, start);
  ck_assert_int_eq(p->local_port, b->ue_client);
  if (!b->ue_client) {
    assert_header(p->text, "Security-Verify", NULL);
    return p;
  }
  ck_assert_int_eq(p->port, b->own_server);
  assert_contains(sip_header(p->text, "Via"), format(" 192.0.2.10:%d;", b->ue_server));
  if (strncmp(start, "ACK", 3) != 0 && strncmp(start, "CANCEL", 6) != 0) {
    assert_header(p->text, "Security-Verify", b->security_server);
    assert_header(p->text, "Require", "sec-agree");
    assert_header(p->text, "Proxy-Require", "sec-agree");
  }
  return p;
}

void ims_send_by(const ims_binding *b) {
  ims.pcscf->port = b && b->ue_client ? b->own_client : 5060;
  ims.pcscf->to_port = b && b->ue_client ? b->ue_server : 0;
}

packet *ims_answer(const ims_binding *b, const packet *request, int status, const char *headers,
                   const char *body) {
  ims_send_by(request->local_port ? b : NULL);
  return sip_answer(request, status, headers, body);
}

/* Registering */

static int number_in(const char *value, const char *name) {
  const char *number = sip_parameter(value, name);
  ck_assert_msg(number, "no %s in %s", name, value);
  return (int)strtol(number, NULL, 10);
}

void ims_challenge(ims_binding *b, const packet *request, const char *nonce) {
  const ims_binding before = *b;
  int count = (int)ims.set_count;
  const char *headers = format("WWW-Authenticate: Digest realm=\"ims.example.org\", "
                               "algorithm=AKAv1-MD5, qop=\"auth\", nonce=\"%s\"\n",
                               nonce);
  if ((b->offer = sip_value(request->text, "Security-Client", 0))) {
    b->ue_client = number_in(b->offer, "port-c");
    b->ue_server = number_in(b->offer, "port-s");
    b->own_client = 6200 + count;
    b->own_server = 6101;
    b->security_server = format("ipsec-3gpp;q=0.1;alg=hmac-sha-1-96;ealg=aes-cbc;spi-c=%d;spi-s=%d;"
                                "port-c=%d;port-s=6101",
                                3000 + count, 4000 + count, b->own_client);
    headers = format("%sSecurity-Server: %s\n", headers, b->security_server);
    b->set = &ims.sets[count];
  }
  ims_answer(&before, request, 401, headers, NULL);
}

void ims_grant(ims_binding *b, const packet *request, int seconds) {
  b->contact = sip_uri_in(sip_header(request->text, "Contact"));
  ims_answer(
      b, request, 200,
      format("Contact: <%s>;expires=%d\nService-Route: <sip:orig@scscf.example;lr>\n"
             "P-Associated-URI: %s\n",
             b->contact, seconds,
             b->associated ? b->associated : "<sip:alice@ims.example.org>, <" IMS_NUMBER ">"),
      NULL);
}

static void assert_register(const ims_binding *b, const packet *p) {
  ck_assert_str_eq(sip_request_uri(p->text), "sip:ims.example.org");
  ck_assert_str_eq(sip_uri_in(sip_header(p->text, "From")), "sip:alice@ims.example.org");
  assert_header(p->text, "To", "<sip:alice@ims.example.org>");
  assert_header(p->text, "Route", NULL);
  ck_assert_str_eq(sip_uri_in(sip_header(p->text, "Contact")),
                   format("sip:192.0.2.10:%d%s", b->ue_client ? b->ue_server : 5060, b->marker));
  ck_assert_pstr_eq(sip_parameter(sip_header(p->text, "Contact"), "expires"), "600000");
  ck_assert_pstr_eq(ims_credential(p, "username"), "alice@ims.example.org");
  ck_assert_pstr_eq(ims_credential(p, "realm"), "ims.example.org");
}

static void assert_set(const ims_binding *b, const ims_vector *vector) {
  const char *lines = b->set->associations, *server = b->security_server;
  const struct {
    const char *way, *header, *spi;
    int local, peer;
  } all[] = {{"in", b->offer, "spi-c", b->ue_client, b->own_server},
             {"in", b->offer, "spi-s", b->ue_server, b->own_client},
             {"out", server, "spi-s", b->ue_client, b->own_server},
             {"out", server, "spi-c", b->ue_server, b->own_client}};
  for (size_t i = 0; i < COUNT(all); i++)
    assert_contains(lines, format("%s %d %d %d\n", all[i].way, number_in(all[i].header, all[i].spi),
                                  all[i].local, all[i].peer));
  ck_assert_str_eq(b->set->integrity_key, format("%s00000000", vector->ik));
  ck_assert_str_eq(b->set->encryption_key, vector->ck);
}

static void assert_new_offer(const ims_binding *before, const ims_binding *b) {
  static const char *const spis[] = {"spi-c", "spi-s"};
  for (size_t i = 0; i < 4; i++)
    ck_assert_int_ne(number_in(before->offer, spis[i / 2]), number_in(b->offer, spis[i % 2]));
  ck_assert_int_ne(b->ue_client, before->ue_client);
  ck_assert_int_eq(b->ue_server, before->ue_server);
}

void ims_authenticate(ims_binding *b, const packet *first, int seconds) {
  ck_assert_uint_lt(ims.challenge_count, COUNT(ims_vectors));
  const ims_vector *vector = &ims_vectors[ims.challenge_count++];
  const ims_binding before = *b;
  assert_register(b, first);
  ims_challenge(b, first, vector->nonce);
  packet *second = ims_take(b, "REGISTER ");
  assert_register(b, second);
  assert_header(second->text, "Call-ID", sip_header(first->text, "Call-ID"));
  assert_header(second->text, "CSeq",
                format("%ld REGISTER", strtol(sip_header(first->text, "CSeq"), NULL, 10) + 1));
  assert_header(second->text, "Security-Client", sip_header(first->text, "Security-Client"));
  ck_assert_pstr_eq(ims_credential(second, "nonce"), vector->nonce);
  ck_assert_pstr_eq(ims_credential(second, "algorithm"), "AKAv1-MD5");
  assert_digest(second, vector->res);
  if (b->offer)
    assert_set(b, vector);
  if (before.offer)
    assert_new_offer(&before, b);
  ims_grant(b, second, seconds);
}

void ims_register(ims_binding *b, int seconds) {
  ims_authenticate(b, ims_take(b, "REGISTER "), seconds);
}

packet *ims_register_normally(ims_binding *b, int seconds) {
  assert_ok(ng112_ue_register(ims.ue));
  ims_register(b, seconds);
  packet *subscribe = ims_take(b, "SUBSCRIBE ");
  assert_header(subscribe->text, "Event", "reg");
  ims_answer(b, subscribe, 200, "Expires: 600000\n", NULL);
  return subscribe;
}

void ims_notify(const ims_binding *b, const packet *subscribe, const char *attributes,
                const char *content) {
  for (const char *at; (at = strchr(content, '$'));)
    content = format("%.*s%s%s", (int)(at - content), content, b->contact, at + 1);
  ims_send_by(b);
  sip_ask_in_dialog(subscribe, "NOTIFY",
                    "Event: reg\nSubscription-State: active;expires=600000\n"
                    "Content-Type: application/reginfo+xml\n",
                    format("<?xml version=\"1.0\"?>\n"
                           "<reginfo xmlns=\"urn:ietf:params:xml:ns:reginfo\" %s>%s</reginfo>",
                           attributes, content));
  sip_expect_status(ims.pcscf, 200);
}

/* Calling */

void ims_dial(void) {
  assert_ok(ng112_ue_place_call(
      ims.ue, &(ng112_ue_emergency){sizeof(ng112_ue_emergency), .media = &ims_media}));
}

void ims_accept(const ims_binding *b, const packet *invite) {
  ims_answer(b, invite, 200,
             "Record-Route: <sip:pcscf.example;lr>\nContact: <sip:psap.example>\n"
             "Content-Type: application/sdp\n",
             IMS_SDP);
  ims_take(b, "ACK sip:psap.example ");
}

packet *ims_call(ims_binding *b, int seconds) {
  ims_dial();
  ims_register(b, seconds);
  packet *invite = ims_take(b, "INVITE urn:service:sos ");
  ims_answer(b, invite, 100, NULL, NULL);
  ims_answer(b, invite, 180, NULL, NULL);
  ims_accept(b, invite);
  return invite;
}

void ims_hang_up(const ims_binding *b) {
  assert_ok(ng112_ue_hang_up(ims.ue));
  ims_answer(b, ims_take(b, "BYE sip:psap.example "), 200, NULL, NULL);
}

/* SMS */

uint64_t ims_send_text(const char *to, const char *text) {
  uint64_t id;
  ng112_sms sms = {sizeof sms, .to = to, .body = text, .body_len = strlen(text)};
  assert_ok(ng112_ue_send_sms(ims.ue, &sms, &id));
  return id;
}

int ims_report(const char *in_reply_to, const char *hex) {
  unsigned serial = ++ims.pcscf->serial;
  size_t len = strlen(hex) / 2;
  const char *head = format(
      "MESSAGE sip:192.0.2.10 SIP/2.0\r\nVia: SIP/2.0/UDP pcscf.example;branch=z9hG4bK-r%u\r\n"
      "Max-Forwards: 69\r\nFrom: <sip:ipsmgw.example>;tag=gw\r\nTo: <sip:alice@ims.example.org>\r\n"
      "Call-ID: report%u\r\nCSeq: 1 MESSAGE\r\n%sContent-Type: application/vnd.3gpp.sms\r\n"
      "Content-Length: %zu\r\n\r\n",
      serial, serial, in_reply_to ? format("In-Reply-To: %s\r\n", in_reply_to) : "", len);
  uint8_t *bytes = keep(malloc(strlen(head) + len + 1));
  memcpy(bytes, head, strlen(head) + 1);
  ims_unhex(hex, bytes + strlen(head));
  sip_send_bytes(ims.pcscf, ims.site, bytes, strlen(head) + len);
  return sip_status(sip_expect(ims.pcscf, "SIP/2.0 ")->text);
}
