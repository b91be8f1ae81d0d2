#include "support/pemea_wire.h"

#include <stdlib.h>

#include "support/lost_wire.h"

static member members[16];
static size_t member_count;
static termination ends;

void start_members(termination how) {
  network_clear();
  member_count = 0;
  ends = how;
}

static bool starts(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

static ng112_pemea_role role_of(const char *name) {
  return starts(name, "psap")  ? NG112_PEMEA_PSAP
         : starts(name, "psp") ? NG112_PEMEA_PSP
         : starts(name, "asp") ? NG112_PEMEA_ASP
                               : NG112_PEMEA_AP;
}

static bool is_left_out(const char *name) {
  return ends == AT_PSP && role_of(name) == NG112_PEMEA_PSAP;
}

/* Of a host name, a URL or a SIP URI. */
static const char *short_name(const char *text) {
  const char *user_end = strchr(text, '@'), *slashes = strstr(text, "//");
  const char *host = user_end ? user_end + 1 : slashes ? slashes + 2 : text;
  return format("%.*s", (int)strcspn(host, ".;"), host);
}

const char *url_at(const char *name) {
  return format("https://%s.example/", name);
}

static const char *spaced(const char *text) {
  return text ? format(" %s", text) : "";
}

static void note_event(void *user, const ng112_pemea_event *event) {
  member *at = user;
  if (event->call)
    at->call = event->call->id;
  const char *purpose = event->purpose ? strrchr(event->purpose, '.') : NULL;
  at->events = format("%s%s%s%s%s%s%s%s%s\n", at->events, ng112_pemea_event_name(event->type),
                      spaced(event->peer ? short_name(event->peer) : NULL),
                      event->status ? format(" %d", (int)event->status) : "",
                      event->error ? format(" (%d)", (int)event->error) : "",
                      spaced(event->message ? event->message->token : NULL),
                      spaced(event->capability ? event->capability->name : NULL),
                      spaced(purpose ? purpose + 1 : NULL),
                      spaced(event->invocation ? event->invocation->uri : NULL));
  if (at->on_event)
    at->on_event(at, event);
}

int try_add_member(ng112_context *own, const char *name, ng112_pemea_node_settings settings) {
  static const ng112_pemea_capability video = {sizeof video, .kind = NG112_PEMEA_AUDIO_VIDEO},
                                      text = {sizeof text, .name = "RTT"};
  static const ng112_pemea_capability *const supported[] = {&video, &text};
  ng112_data_block provider = {sizeof provider,
                               NG112_DATA_PROVIDER_INFO,
                               .data_provider_string = "Example App Provider",
                               .provider_id = format("urn:eena:pemea:%s:example", name),
                               .provider_id_series = "EENA",
                               .type_of_provider = "Other",
                               .contact_uri = "tel:+15555550100"};
  ck_assert_uint_lt(member_count, COUNT(members));
  member *added = &members[member_count++];
  *added = (member){.name = format("%s", name), .events = ""};
  settings.size = sizeof settings;
  settings.role = role_of(name);
  settings.on_event = note_event;
  settings.user = added;
  if (settings.role == NG112_PEMEA_AP && !settings.provider)
    settings.provider = &provider;
  if (starts(name, "ps") && !settings.capabilities) {
    settings.capabilities = supported;
    settings.capability_count = COUNT(supported);
  }
  ng112_node_settings node = {.size = sizeof node, .name = format("%s.example", name)};
  int error = network_add_with(own, &node, &added->site);
  return error ? error : ng112_pemea_node_attach(added->site->node, &settings, &added->role);
}

member *member_at(const char *name) {
  for (size_t i = member_count; i--;)
    if (strcmp(members[i].name, name) == 0)
      return &members[i];
  ck_abort_msg("there is no node %s", name);
}

int try_set_entities(const char *name, const char *entities) {
  ng112_pemea_entity all[16];
  const ng112_pemea_entity *list[COUNT(all)];
  size_t count = 0;
  for (const char *at = entities; *at; at += strcspn(at, " "), at += strspn(at, " ")) {
    const char *word = format("%.*s", (int)strcspn(at, " "), at), *role = strchr(word, '=');
    const char *listed = format("%.*s", (int)strcspn(word, "+=*"), word);
    if (is_left_out(listed) || (strchr(word, '*') && ends != AT_PSP))
      continue;
    all[count] = (ng112_pemea_entity){sizeof all[0], role_of(role ? role + 1 : listed),
                                      strchr(word, '+') != NULL, format("%s.example", listed),
                                      url_at(listed)};
    if (all[count].role == NG112_PEMEA_AP)
      all[count].url = NULL;
    list[count] = &all[count];
    count++;
  }
  return ng112_pemea_node_set_entities(member_at(name)->role, list, count);
}

static const char *route_to(const char *name) {
  return !name ? NULL : is_left_out(name) ? format("sip:desk@%s.example", name) : url_at(name);
}

int try_set_routes(const char *name, const char *area_1, const char *area_2, const char *other) {
  ng112_boundaries *areas = NULL;
  if (area_1 || area_2)
    areas = boundaries_of(
        format("%s%s", area_1 ? format(AREA(SOS, "%s", BOX(48, 16, 49, 17)), route_to(area_1)) : "",
               area_2 ? format(AREA(SOS, "%s", BOX(40, -4, 41, -3)), route_to(area_2)) : ""));
  int error = ng112_pemea_node_set_routes(member_at(name)->role, areas, route_to(other));
  ng112_boundaries_free(areas);
  return error;
}

/* Clause 5 of the plan, with the neighbours and routes of the tests' pre-conditions. docs/pemea.md
 * lists where its tables had to be mended. With a base, the rows replace its lists. */
static const struct configuration {
  const char *name, *base;
  struct row {
    const char *node, *entities, *area_1, *area_2, *other;
  } rows[8];
} configurations[] = {
    {"BLS_1A",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+ psap-1"},
      {.node = "psp-1", "ap-1+ psp-1 psap-1+", "psap-1"},
      {.node = "psap-1", "ap-1 psp-1+ psap-1"}}},
    {"BLS_1B", "BLS_1A", {{.node = "ap-1", "ap-1 psap-1"}}},
    {"BLS_1C", "BLS_1A", {{.node = "ap-1", "ap-1 psp-2 psap-1"}}},
    {"BLS_1D", "BLS_1A", {{.node = "psap-1", "ap-1 psp-1 psap-1"}}},
    {"PSPC_1A",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+"},
      {.node = "psp-1", "psp-1", "psap-1"},
      {.node = "psap-1", ""},
      {.node = "asp-1", "ap-2 psp-2 psp-1 asp-1", "psp-1", "psp-2"},
      {.node = "psp-2", "ap-2+ psp-2 psp-1 asp-1", NULL, "psap-2", "asp-1"},
      {.node = "ap-2", "ap-2 psp-2+ asp-1"}}},
    {"PSPC_1B",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+ psap-1"},
      {.node = "psp-1", "ap-1+ ap-2** psp-1 asp-1 psap-1+", "psap-1"},
      {.node = "psap-1", "ap-1 ap-2 psp-1+ psap-1"},
      {.node = "asp-1", "psp-2 psp-1 asp-1", "psp-1", "psp-2"},
      {.node = "psp-2", "ap-2+ psp-2 asp-1", NULL, "psap-2", "asp-1"},
      {.node = "ap-2", "ap-2 psp-2+ psp-1** psap-1"}}},
    {"PSPC_1C",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+ psap-1"},
      {.node = "psp-1", "ap-1+ ap-2** psp-1 psp-2 psap-1+", "psap-1"},
      {.node = "psap-1", "ap-1 ap-2 psp-1+ psap-1"},
      {.node = "psp-2", "ap-2+ psp-2 psp-1", "psp-1", "psap-2"},
      {.node = "ap-2", "ap-2 psp-2+ psp-1** psap-1"}}},
    {"PSPC_1D",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+"},
      {.node = "psp-1", "psp-1", "psap-1"},
      {.node = "psap-1", ""},
      {.node = "psp-2", "ap-2+ psp-2 psp-1", NULL, "psap-2", "psp-1"},
      {.node = "ap-2", "ap-2 psp-2+"}}},
    {"ASP_1A",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+"},
      {.node = "psp-1", "ap-1+ psp-1 asp-1", "psap-1", "asp-1"},
      {.node = "asp-1", "asp-1", "psp-1", "asp-2"},
      {.node = "asp-2", "psp-2 asp-1 asp-2", "asp-1", "psp-2"},
      {.node = "psp-2", "ap-2+ psp-2 asp-2", NULL, "psap-2", "asp-2"},
      {.node = "ap-2", "ap-2 psp-2+ asp-2"}}},
    {"ASP_1B",
     "ASP_1A",
     {{.node = "asp-1", "psp-1=ap asp-2=psap asp-1"}, {.node = "asp-2", "ap-2 psp-2 asp-1 asp-2"}}},
    {"ASP_1C",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+ psp-2 asp-1 asp-2 psap-1 psap-2"},
      {.node = "psp-1", "ap-1+ ap-2 psp-1 asp-1 psap-1+", "psap-1", "asp-1"},
      {.node = "psap-1", "ap-1 ap-2 psp-1+ psap-1"},
      {.node = "asp-1", "ap-1 ap-2 psp-1 asp-2 asp-1", "psp-1", "asp-2"},
      {.node = "asp-2", "ap-1 ap-2 psp-2 asp-1 asp-2", "asp-1", "psp-2"},
      {.node = "psp-2", "ap-1 ap-2+ psp-2 asp-2 psap-2+", NULL, "psap-2", "asp-2"},
      {.node = "psap-2", "ap-1 ap-2 psp-2+ psap-2"},
      {.node = "ap-2", "ap-2 psp-1 psp-2+ asp-1 asp-2 psap-1 psap-2"}}},
    {"ASP_1D",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+ asp-1"},
      {.node = "psp-1", "ap-1+ psp-1 asp-1", NULL, "asp-1"},
      {.node = "asp-1", "ap-1 psp-1 asp-2", NULL, "asp-2"},
      {.node = "asp-2", "psp-1 asp-1 asp-2", NULL, "psp-1"}}},
    {"ASP_1E",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+ asp-1"},
      {.node = "psp-1", "ap-1+ psp-1 asp-1", NULL, "asp-1"},
      {.node = "asp-1", "ap-1 psp-1 psp-2 asp-1", NULL, "psp-2"},
      {.node = "psp-2", "psp-1 psp-2 asp-1", NULL, "psp-1"}}},
    {"ASP_1F",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+"},
      {.node = "psp-1", "ap-1+ psp-1 asp-1", NULL, "asp-1"},
      {.node = "asp-1", "ap-1 psp-1 asp-1", NULL, "psp-1"}}},
    {"ASP_1G", "ASP_1E", {{.node = "ap-1", "ap-1 psp-1+"}}},
    {"CAP_1A",
     NULL,
     {{.node = "ap-1", "ap-1 psp-1+"},
      {.node = "psp-1", "ap-1+ psp-1 asp-1", NULL, "asp-1"},
      {.node = "asp-1", "psp-1 psp-2", NULL, "psp-2"},
      {.node = "psp-2", "ap-1 psp-2 asp-1 psap-2+", NULL, "psap-2"},
      {.node = "psap-2", "ap-1 psp-2+ psap-2"}}},
    {"CAP_1B", "CAP_1A", {{.node = "ap-1", "ap-1 psp-1+ psp-2**=asp psap-2=asp"}}},
    {"AV_1", "CAP_1A", {{.node = "ap-1", "ap-1 psp-1+ psp-2** psap-2"}}},
    {"SIP_1", "AV_1", {{.node = NULL}}},
    {"CAP_1C",
     "AV_1",
     {{.node = "psp-2", "psp-2 asp-1 psap-2+"}, {.node = "psap-2", "psp-2+ psap-2"}}},
    {"CAP_1D",
     "AV_1",
     {{.node = "psp-2", "ap-1**=asp psp-2 asp-1 psap-2+"},
      {.node = "psap-2", "ap-1=asp psp-2+ psap-2"}}},
};

static void load(const char *name, bool interworks) {
  static const char *const bcf = "sip:bcf.example";
  const struct configuration *found = configurations;
  while (strcmp(found->name, name) != 0)
    ck_assert_msg(++found < configurations + COUNT(configurations), "no configuration %s", name);
  if (found->base)
    load(found->base, interworks);
  for (const struct row *row = found->rows; row < found->rows + COUNT(found->rows) && row->node;
       row++) {
    if (is_left_out(row->node))
      continue;
    bool has_sip = interworks && strcmp(row->node, terminator(AREA_2)) == 0;
    if (!found->base)
      assert_ok(try_add_member(
          context, row->node,
          (ng112_pemea_node_settings){.sip_next_hops = &bcf, .sip_next_hop_count = has_sip}));
    set_entities(row->node, row->entities);
    if (row->area_1 || row->area_2)
      set_routes(row->node, row->area_1, row->area_2, row->other);
  }
}

void load_configuration(const char *name) {
  load(name, strcmp(name, "SIP_1") == 0);
}

const char *terminator(int area) {
  return format("%s-%d", ends == AT_PSAP ? "psap" : "psp", area);
}

static const ng112_location *location_at(double lat, double lon) {
  ng112_shape *shape = keep(malloc(sizeof *shape));
  ng112_location *location = keep(malloc(sizeof *location));
  *shape = (ng112_shape){
      .size = sizeof *shape, .type = NG112_SHAPE_CIRCLE, .lat = lat, .lon = lon, .radius = 25};
  *location = (ng112_location){.size = sizeof *location, .shape = shape, .method = "GPS"};
  return location;
}

#define CARD(name, full_name) \
  static const ng112_vcard_value name##_text = {sizeof name##_text, "text", full_name}; \
  static const ng112_vcard_value *const name##_values = &name##_text; \
  static const ng112_vcard_property name##_fn = {sizeof name##_fn, "fn", .values = &name##_values, \
                                                 .value_count = 1}; \
  static const ng112_vcard_property *const name##_properties = &name##_fn; \
  static const ng112_vcard name##_card = {sizeof name##_card, .properties = &name##_properties, \
                                          .property_count = 1}; \
  static const ng112_vcard *const name##_cards = &name##_card

ng112_pemea_emergency emergency_in(int area) {
  CARD(subscriber, "Alex Example");
  CARD(user, "Sam Example");
  static const ng112_data_block subscriber = {sizeof subscriber, NG112_DATA_SUBSCRIBER_INFO,
                                              .vcards = &subscriber_cards, .vcard_count = 1};
  static const ng112_pemea user = {sizeof user, NG112_PEMEA_USER_INFO, .vcards = &user_cards,
                                   .vcard_count = 1};
  static const ng112_pemea_caller_id number = {sizeof number, "MSISDN", APP_NUMBER};
  static const ng112_pemea_caller_id *const numbers = &number;
  static const ng112_pemea_capability kinds[] = {
      {sizeof kinds[0], .kind = NG112_PEMEA_LOCATION_UPDATE},
      {sizeof kinds[0], .kind = NG112_PEMEA_SIP_REQUEST},
      {sizeof kinds[0], .kind = NG112_PEMEA_AUDIO_VIDEO}};
  static const ng112_pemea_capability *const offered[] = {&kinds[0], &kinds[1], &kinds[2]};
  return (ng112_pemea_emergency){.size = sizeof(ng112_pemea_emergency),
                                 .caller_ids = &numbers,
                                 .caller_id_count = 1,
                                 .location = area == AREA_1   ? location_at(48.5, 16.5)
                                             : area == AREA_2 ? location_at(40.5, -3.5)
                                                              : location_at(10, 10),
                                 .capabilities = offered,
                                 .capability_count = COUNT(offered),
                                 .subscriber = &subscriber,
                                 .user_info = &user};
}

int try_call(const char *ap, ng112_pemea_emergency emergency) {
  int error = ng112_pemea_node_place_call(member_at(ap)->role, &emergency, &member_at(ap)->call);
  network_run();
  return error;
}

void move_app(const char *ap, double lat, double lon) {
  network_wait(1000);
  assert_ok(ng112_pemea_node_set_location(member_at(ap)->role, member_at(ap)->call,
                                          location_at(lat, lon), 0));
}

int try_invoke(const char *name, ng112_pemea_capability_kind kind) {
  ng112_pemea_capability capability = {sizeof capability, .kind = kind};
  ng112_pemea_invocation invocation = {sizeof invocation, .uri = ROOM};
  return ng112_pemea_node_invoke(member_at(name)->role, member_at(name)->call, &capability,
                                 &invocation);
}

const char *events_at(const char *name) {
  network_run();
  const char *events = member_at(name)->events;
  member_at(name)->events = "";
  return events;
}

const ng112_pemea_call *call_at(const char *name) {
  const ng112_pemea_call *call;
  network_run();
  (void)ng112_pemea_node_get_call(member_at(name)->role, member_at(name)->call, &call);
  return call;
}

ng112_pemea_node_stats stats_at(const char *name) {
  ng112_pemea_node_stats stats = {.size = sizeof stats};
  assert_ok(ng112_pemea_node_get_stats(member_at(name)->role, &stats));
  return stats;
}

const char *position_at(const char *name) {
  const ng112_pemea_call *call = call_at(name);
  ck_assert_msg(call && call->location, "%s shows no location", name);
  return format("%g %g", call->location->shape->lat, call->location->shape->lon);
}

const char *pemea_xpath(const char *xml, const char *expression) {
  const char *done = "";
  for (const char *at; (at = strstr(expression, "*:")) || (at = strstr(expression, "p:"));) {
    const char *own = strstr(expression, "p:");
    at = own && own < at ? own : at;
    int len = (int)strcspn(at + 2, "/[]),= ");
    done = format("%s%.*s*[local-name()='%.*s'%s]", done, (int)(at - expression), expression, len,
                  at + 2, *at == 'p' ? " and namespace-uri()='" PEMEA_NS "'" : "");
    expression = at + 2 + len;
  }
  return xpath(xml, format("%s%s", done, expression));
}

const char *route_of(const char *xml) {
  const char *names = "";
  long count = strtol(pemea_xpath(xml, "count(/*/p:route/p:hops/p:hop)"), NULL, 10);
  for (long i = 0; i < count; i++) {
    const char *hop = format("/*/p:route/p:hops/p:hop[%ld][@position=%ld][@timeStamp]", i + 1, i);
    names = format("%s%s%s", names, i ? " " : "",
                   short_name(pemea_xpath(xml, format("%s/p:node", hop))));
  }
  return names;
}

const char *answer_to(const transfer *sent) {
  if (sent->status != 200)
    return sent->status ? format("%d", sent->status) : "nothing";
  const char *token = pemea_xpath(sent->answer, "/p:error/@reason");
  return *token ? token
                : format("EDR %s %s",
                         pemea_xpath(sent->answer, "/p:emergencyDataReceived/p:delivery/@destType"),
                         short_name(pemea_xpath(sent->answer, "/*/p:delivery")));
}

static bool has_root(const transfer *sent, const char *root) {
  return sent->body_len && sent->body[0] == '<' &&
         strcmp(pemea_xpath(sent->body, format("count(/p:%s)", root)), "1") == 0;
}

static bool is_from(const transfer *sent, const char *name) {
  return sent->from && strcmp(short_name(sent->from->name), name) == 0;
}

static bool is_between(const transfer *sent, const char *from, const char *to) {
  return is_from(sent, from) && strcmp(short_name(sent->url), to) == 0;
}

const char *eds_path(void) {
  const char *path = "";
  network_run();
  for (const transfer *sent = network.first_sent; sent; sent = sent->next_sent)
    if (sent->from && has_root(sent, "emergencyDataSend"))
      path = format("%s%s%s>%s %s", path, *path ? ", " : "", short_name(sent->from->name),
                    short_name(sent->url), answer_to(sent));
  return path;
}

transfer *posted(const char *from, const char *to, const char *root) {
  transfer *found = NULL;
  network_run();
  for (transfer *sent = network.first_sent; sent; sent = sent->next_sent)
    if (is_between(sent, from, to) && strcmp(sent->method, "POST") == 0 && has_root(sent, root))
      found = sent;
  return found;
}

transfer *requested(const char *from, const char *url) {
  transfer *found = NULL;
  network_run();
  for (transfer *sent = network.first_sent; sent; sent = sent->next_sent)
    if (is_from(sent, from) && strcmp(sent->url, url) == 0)
      found = sent;
  return found;
}

size_t requests_between(const char *from, const char *to) {
  size_t count = 0;
  network_run();
  for (const transfer *sent = network.first_sent; sent; sent = sent->next_sent)
    count += is_between(sent, from, to);
  return count;
}

const char *uri_for(const char *purpose) {
  const char *eds = NULL;
  for (const transfer *sent = network.first_sent; sent; sent = sent->next_sent)
    if (sent->from && starts(sent->from->name, "ap-"))
      eds = sent->body;
  const char *uri = pemea_xpath(
      eds, starts(purpose, "on") ? format("/p:emergencyDataSend/@%s", purpose)
           : strstr(purpose, "Info")
               ? format("/*/*:presence//*:provided-by/*:EmergencyCallDataReference"
                        "[@purpose='EmergencyCallData.%s']/@ref",
                        purpose)
               : format("/*/p:apMoreInformation/p:information[@typeOfInfo='%s']", purpose));
  ck_assert_msg(starts(uri, "https://ap-"), "the EDS has no URI for %s", purpose);
  return uri;
}

transfer *ask_as(const char *name, const char *url, const char *body) {
  return network_send_with((transfer){.method = body ? "POST" : "GET",
                                      .url = url,
                                      .body = body,
                                      .peer_name = name ? format("%s.example", name) : NULL});
}

const char *literal_eds(const char *attributes, const char *more) {
  return format(
      PEMEA(
          "emergencyDataSend", "%s",
          "<route msgSeq='call-1'><hops><hop position='0' timeStamp='2030-01-01T00:00:00Z'>"
          "<node>https://ap-1.example/</node></hop></hops></route>"
          "<callerIds><callerId typeOfId='MSISDN'>" APP_NUMBER "</callerId></callerIds>%s"
          "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:a@ap-1.example'"
          " xmlns:gml='http://www.opengis.net/gml'><tuple id='t'><status>"
          "<geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>" POINT(
              "48.5 16.5") "</location-info><usage-rules/></geopriv></status></tuple></presence>"),
      attributes, more);
}
