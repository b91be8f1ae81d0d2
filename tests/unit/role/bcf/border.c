#include "unit/role/bcf/border.h"

struct border border;

static void on_event(void *user, const ng112_bcf_event *event) {
  static const char *const names[] = {"",        "forwarded", "hop failed", "ended",
                                      "limited", "blocked",   "refused",    "reported"};
  ck_assert_ptr_eq(user, &border);
  border.events = format("%s%s %d; ", border.events, names[event->type], (int)event->status);
  if (border.on_event)
    border.on_event(event);
}

int try_border(ng112_context *own, ng112_node_settings node, ng112_bcf_settings settings) {
  static const char *const next_hops[] = {"sip:in@esrp.example", "sip:spare.example"};
  border = (struct border){.phone = sip_peer_at("phone.example"),
                           .carrier = sip_peer_at("carrier.example"),
                           .esrp = sip_peer_at("esrp.example"),
                           .spare = sip_peer_at("spare.example"),
                           .events = ""};
  node.size = sizeof node;
  node.name = "bcf.example";
  settings.size = sizeof settings;
  settings.next_hops = next_hops;
  settings.next_hop_count = COUNT(next_hops);
  settings.on_event = on_event;
  settings.user = &border;
  int error = network_add_with(own, &node, &border.site);
  error = error ? error : ng112_bcf_attach(border.site->node, &settings, &border.bcf);
  error = error ? error : ng112_node_grant(border.site->node, "esrp.example", NG112_RIGHT_REPORT);
  return error ? error
               : ng112_node_grant(border.site->node, border.carrier->address, NG112_RIGHT_TRUSTED);
}

void start_border(ng112_bcf_settings settings) {
  assert_ok(try_border(context, (ng112_node_settings){0}, settings));
}

ng112_bcf_stats border_stats(void) {
  ng112_bcf_stats stats = {.size = sizeof stats};
  assert_ok(ng112_bcf_get_stats(border.bcf, &stats));
  return stats;
}

static const packet *send_message(sip_peer *from, const char *headers) {
  sip_ask(from, border.site, "MESSAGE " SOS, headers, NULL);
  const packet *copy = sip_poll(border.esrp);
  if (copy)
    sip_answer(copy, 200, NULL, NULL);
  return copy;
}

int status_of_message(sip_peer *from, const char *headers) {
  bool was_forwarded = send_message(from, headers);
  int status = sip_status(sip_take(from)->text);
  ck_assert(was_forwarded == (status == 200));
  return status;
}

const char *forwarded(sip_peer *from, const char *headers) {
  const packet *copy = send_message(from, headers);
  sip_expect_status(from, 200);
  return copy->text;
}

const char *source_id_of(sip_peer *from, const char *headers) {
  return sip_uri_in(sip_value(forwarded(from, headers), "Call-Info", 0));
}

int report(const char *body) {
  return network_send_with((transfer){.method = "POST",
                                      .url = "https://bcf.example/BadActors",
                                      .body = body,
                                      .peer_name = "esrp.example"})
      ->status;
}
