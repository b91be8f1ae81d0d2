#include "support/esrp_wire.h"

#define WATCHER "watcher.example"

struct esrp_under_test esrp;

sip_peer *psap(const char *name) {
  return sip_peer_at(format("%s.example", name));
}

/* Of sip:desk@NAME.example; any other URI stays whole. */
static const char *short_name(const char *uri) {
  const char *host = strncmp(uri, "sip:desk@", 9) == 0 ? uri + 9 : NULL;
  return host ? format("%.*s", (int)strcspn(host, "."), host) : uri;
}

static void note_event(void *user, const ng112_esrp_event *event) {
  static const char *const types[] = {NULL,    "routed",    "forwarded",  "failed",
                                      "ended", "abandoned", "registered", "unregistered",
                                      "state", "refused"};
  ck_assert_ptr_eq(user, &esrp);
  esrp.events =
      format("%s%s%s%s%s%s\n", esrp.events, types[event->type],
             event->status ? format(" %d", (int)event->status) : "",
             event->route ? format(" %s", ng112_route_reason_name(event->route->reason)) : "",
             event->target ? format(" %s", short_name(event->target)) : "",
             event->state ? format(" %s", event->state) : "");
  if (esrp.on_event)
    esrp.on_event(event);
}

int try_start_esrp(ng112_context *own, ng112_esrp_settings settings,
                   ng112_router_settings routing) {
  esrp = (struct esrp_under_test){.events = ""};
  routing.size = sizeof routing;
  routing.default_route = routing.default_route ? routing.default_route : DESK("default");
  settings.size = sizeof settings;
  settings.routing = &routing;
  settings.on_event = note_event;
  settings.user = &esrp;
  ng112_node_settings node = {.size = sizeof node, .name = ESRP_NAME};
  int error = network_add_with(own, &node, &esrp.site);
  if (!error)
    error = ng112_node_grant(esrp.site->node, "*",
                             NG112_RIGHT_REGISTER | NG112_RIGHT_STATE | NG112_RIGHT_LOCATION);
  return error ? error : ng112_esrp_attach(esrp.site->node, &settings, &esrp.role);
}

void start_esrp_with_queue(ng112_esrp_settings settings) {
  assert_ok(try_start_esrp(context, settings, (ng112_router_settings){.fixed_route = QUEUE}));
  assert_ok(try_set_queue(QUEUE, NULL, NULL, false));
}

void start_esrp_with_servers(void) {
  static const char *const ecrf = ECRF_URL, *const lis = LIS_URL;
  assert_ok(try_start_esrp(
      context, (ng112_esrp_settings){0},
      (ng112_router_settings){
          .ecrf_urls = &ecrf, .ecrf_url_count = 1, .lis_urls = &lis, .lis_url_count = 1}));
}

int try_set_queue(const char *uri, const char *targets, const char *diversion, bool is_watched) {
  const char *uris[32];
  ng112_esrp_queue queue = {sizeof queue, uri, uris, .diversion = diversion,
                            .watch_targets = is_watched};
  for (const char *name = targets; name && *name; name += strspn(name, " ")) {
    int len = (int)strcspn(name, " ");
    uris[queue.target_count++] = format(DESK("%.*s"), len, name);
    name += len;
  }
  return ng112_esrp_set_queue(esrp.role, &queue);
}

const char *esrp_events(void) {
  network_run();
  const char *events = esrp.events;
  esrp.events = "";
  return events;
}

ng112_esrp_stats esrp_stats(void) {
  ng112_esrp_stats stats = {.size = sizeof stats};
  assert_ok(ng112_esrp_get_stats(esrp.role, &stats));
  return stats;
}

const char *pidf_with(const char *shapes, const char *rules) {
  return format(
      "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:a@example.org'"
      " xmlns:gml='http://www.opengis.net/gml' xmlns:gs='http://www.opengis.net/pidflo/1.0'"
      " xmlns:gbp='urn:ietf:params:xml:ns:pidf:geopriv10:basicPolicy'><tuple id='t'>"
      "<status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>%s"
      "</location-info><usage-rules>%s</usage-rules></geopriv></status></tuple></presence>",
      shapes, rules);
}

packet *call_esrp(const char *start, const char *headers, const char *shape) {
  headers = headers ? headers : "";
  return sip_ask(
      sip_peer_at(CALLER), esrp.site, start,
      format("%s%s%s", strstr(headers, "From:") ? "" : "From: <tel:" ANNA ">;tag=anna\n", headers,
             shape ? "Geolocation: <cid:here@" CALLER ">\nContent-ID: <here@" CALLER ">\n"
                     "Content-Type: application/pidf+xml\n"
                   : ""),
      shape ? pidf_with(shape, "") : NULL);
}

static bool is_call(const packet *p) {
  return strncmp(p->text, "INVITE ", 7) == 0 || strncmp(p->text, "MESSAGE ", 8) == 0;
}

packet *expect_call(const char *name) {
  packet *taken;
  while ((taken = sip_poll(psap(name))) && !is_call(taken))
    continue;
  ck_assert_msg(taken, "no call came to %s; the events are:\n%s", name, esrp.events);
  return taken;
}

const char *psaps_reached(const char *start, const char *headers, size_t refusals) {
  const char *names = "";
  for (packet *p = call_esrp(start, headers, NULL); p; p = p->next_sent) {
    if (p->from != sip_peer_at(ESRP_NAME) || !is_call(p))
      continue;
    names = format("%s %s", names, short_name(sip_uri_in(sip_value(p->text, "Route", 0))));
    sip_answer(p, refusals ? 503 : 200, NULL, NULL);
    refusals -= refusals != 0;
    sip_discard(p->to);
  }
  sip_discard(sip_peer_at(CALLER));
  return names + (*names != '\0');
}

const char *psaps_tried(void) {
  return psaps_reached("INVITE " SOS, NULL, SIZE_MAX);
}

transfer *ask_to_dequeue(const char *name, const char *queue, int seconds, int preference) {
  const char *wish =
      preference ? format(",\"DequeueRegistrationDequeuePreference\":%d", preference) : "";
  return network_send_with(
      (transfer){.method = "GET",
                 .url = DEQUEUE_URL,
                 .headers = "Content-Type: application/json\n",
                 .body = format("{\"DequeueRegistrationQueueUri\":\"%s\","
                                "\"DequeueRegistrationDequeuer\":\"" DESK(
                                    "%s") "\","
                                          "\"DequeueRegistrationExpirationTime\":%d%s}",
                                queue, name, seconds, wish),
                 .peer_name = psap(name)->certificate});
}

packet *accept_subscribe(const char *name) {
  packet *subscribe = sip_expect(psap(name), format("SUBSCRIBE " DESK("%s") " ", name));
  assert_header(subscribe->text, "Event", "emergency-QueueState");
  sip_answer(subscribe, 200, format("Expires: %s\n", sip_header(subscribe->text, "Expires")), NULL);
  return subscribe;
}

packet *tell_queue_state(const packet *subscribe, const char *queue, const char *state) {
  sip_ask_in_dialog(
      subscribe, "NOTIFY",
      "Event: emergency-QueueState\nSubscription-State: active;expires=300\n"
      "Content-Type: application/vnd.emergency.queuestate+json\n",
      format("{\"queueUri\":\"%s\",\"queueLength\":2,\"queueMaxLength\":20,\"state\":\"%s\"}",
             queue, state));
  return sip_expect_status(subscribe->to, 200);
}

packet *add_dequeuer(const char *name, int preference, const char *state) {
  ck_assert_int_eq(ask_to_dequeue(name, QUEUE, 3600, preference)->status, 200);
  packet *subscribe = accept_subscribe(name);
  if (state)
    tell_queue_state(subscribe, QUEUE, state);
  return subscribe;
}

packet *ask_to_register(const char *name, const char *headers) {
  const char *to = strstr(headers, "To:") ? "" : "To: <" QUEUE ">\n";
  sip_ask(psap(name), esrp.site, "REGISTER sip:" ESRP_NAME, format("%s%s", to, headers), NULL);
  return sip_expect(psap(name), "SIP/2.0 ");
}

void watch_esrp(const char *uri, const char *event) {
  sip_peer *watcher = sip_peer_by(WATCHER, NG112_TRANSPORT_TLS);
  sip_ask(watcher, esrp.site, format("SUBSCRIBE %s", uri), format("Event: %s\n", event), NULL);
  sip_expect_status(watcher, 200);
}

const char *esrp_notice(void) {
  const char *body = NULL;
  for (const packet *notify; (notify = sip_poll(sip_peer_at(WATCHER)));) {
    ck_assert_str_eq(format("%.7s", notify->text), "NOTIFY ");
    sip_answer(notify, 200, NULL, NULL);
    body = sip_body(notify->text);
  }
  return body;
}
