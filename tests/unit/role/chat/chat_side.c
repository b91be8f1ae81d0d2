#include "unit/role/chat/chat_side.h"

#include <stdlib.h>

static const char *error_word(int error) {
  return error == NG112_ERR_TIMEOUT     ? " timeout"
         : error == NG112_ERR_TRANSPORT ? " transport"
         : error == NG112_ERR_POLICY    ? " policy"
         : error == NG112_ERR_REFUSED   ? " refused"
         : error                        ? " error"
                                        : "";
}

static void note_event(void *user, const ng112_chat_event *event) {
  side *who = user;
  bool is_outcome = event->type == NG112_CHAT_DELIVERED || event->type == NG112_CHAT_UNDELIVERED;
  ck_assert(!event->error || event->reason);
  who->events = format(
      "%s%s%s%s%s%s%s%s\n", who->events, ng112_chat_event_name(event->type),
      is_outcome ? format(" %u", (unsigned)event->number) : "",
      event->text ? format(" %s", event->text) : "", event->is_late ? " late" : "",
      event->type == NG112_CHAT_LOCATION ? format(" %d", (int)event->record->location->shape->lat)
                                         : "",
      error_word(event->error), event->status >= 300 ? format(" %d", (int)event->status) : "");
  if (event->type == NG112_CHAT_OFFERED) {
    who->id = event->record->id;
    if (who->accepts)
      (void)ng112_chat_accept(who->chat, who->id, "Hello");
  }
  if (who->on_event)
    who->on_event(who, event);
}

int try_attach_side(side *added, ng112_chat_settings settings) {
  added->events = "";
  settings.size = sizeof settings;
  settings.on_event = note_event;
  settings.user = added;
  return ng112_chat_attach(added->site->node, &settings, &added->chat);
}

int try_add_side(ng112_context *own, side *added, const char *name, ng112_chat_settings settings) {
  *added = (side){0};
  ng112_node_settings node = {.size = sizeof node, .name = name};
  int error = network_add_with(own, &node, &added->site);
  return error ? error : try_attach_side(added, settings);
}

const char *heard(side *who) {
  network_run();
  const char *events = who->events;
  who->events = "";
  return events;
}

ng112_chat_stats stats_of(const side *who) {
  ng112_chat_stats stats = {.size = sizeof stats};
  assert_ok(ng112_chat_get_stats(who->chat, &stats));
  return stats;
}

const ng112_chat_record *record_of(const side *who) {
  const ng112_chat_record *record;
  assert_ok(ng112_chat_get_record(who->chat, who->id, &record));
  return record;
}

const ng112_pidf *at_latitude(double latitude) {
  static ng112_shape shape = {.size = sizeof shape, .type = NG112_SHAPE_POINT, .lon = 2};
  static const ng112_location location = {.size = sizeof location, .shape = &shape};
  static const ng112_location *const locations[] = {&location};
  static const ng112_component tuple = {
      .size = sizeof tuple, .locations = locations, .location_count = 1};
  static const ng112_component *const components[] = {&tuple};
  static const ng112_pidf pidf = {.size = sizeof pidf,
                                  .entity = "pres:anna@example.org",
                                  .components = components,
                                  .component_count = 1};
  shape.lat = latitude;
  return &pidf;
}

const char *etsi_labels(const char *call_id, int number, int type) {
  return format("Call-Info: <%s>;purpose=EmergencyCallData.CallId\n"
                "Call-Info: <urn:emergency:service:uid:msgid:%d:app.example>;"
                "purpose=EmergencyCallData.MsgId\n"
                "Call-Info: <urn:emergency:service:uid:msgtype:%d:app.example>;"
                "purpose=EmergencyCallData.MsgType\n",
                call_id, number, type);
}

const char *older_labels(const char *call_id, int number, int type) {
  return format("Call-Info: <%s>;purpose=dec112-CallId\n"
                "Call-Info: <urn:dec112:uid:msgid:%d:app.example>;purpose=dec112-MsgId\n"
                "Call-Info: <urn:dec112:uid:msgtype:%d:app.example>;purpose=dec112-MsgType\n",
                call_id, number, type);
}

const char *labels_of(const packet *message) {
  const char *infos = sip_header(message->text, "Call-Info");
  return format("%ld %ld", strtol(strstr(infos, ":msgid:") + strlen(":msgid:"), NULL, 10),
                strtol(strstr(infos, ":msgtype:") + strlen(":msgtype:"), NULL, 10));
}
