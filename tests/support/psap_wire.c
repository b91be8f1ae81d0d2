#include "support/psap_wire.h"

struct psap_under_test desk;

const ng112_local_media desk_media = {sizeof desk_media, "198.51.100.7", .audio_port = 4000,
                                      .text_port = 4002};

const char *place_of(const ng112_psap_location *found) {
  if (!found)
    return "none";
  const ng112_shape *shape = found->location->shape;
  if (shape && shape->vertex_count)
    return format("%g %g", shape->vertices[0].lat, shape->vertices[0].lon);
  return shape ? format("%g %g", shape->lat, shape->lon) : format("%s", found->location->civic->a3);
}

static const char *stream_gist(const ng112_media_stream *stream) {
  return stream ? format("%s %s:%d %s", ng112_media_codec_name(stream->codec), stream->address,
                         (int)stream->port, ng112_media_direction_name(stream->direction))
                : "";
}

const char *media_gist(const ng112_media *media) {
  return media ? format("%s%s%s", stream_gist(media->audio),
                        media->audio && media->text ? ", " : "", stream_gist(media->text))
               : "none";
}

static const char *subject_of(const ng112_psap_event *event) {
  static const char *const blocks[] = {NULL,     "provider",   "service",
                                       "device", "subscriber", "comment"};
  if (event->type == NG112_PSAP_MEDIA && !event->error)
    return media_gist(event->call->media);
  return event->location    ? place_of(event->location)
         : event->block     ? blocks[event->block->type]
         : event->mapping   ? event->mapping->uris[0]
         : event->expires_s ? format("%u s", (unsigned)event->expires_s)
                            : event->text;
}

static void note_event(void *user, const ng112_psap_event *event) {
  ck_assert_ptr_eq(user, &desk);
  ck_assert(!event->error || event->reason);
  const char *subject = subject_of(event);
  desk.events = format("%s%s%s%s%s%s\n", desk.events, ng112_psap_event_name(event->type),
                       event->status ? format(" %d", (int)event->status) : "",
                       event->error ? format(" (%s)", ng112_strerror(event->error)) : "",
                       subject ? " " : "", subject ? subject : "");
  desk.reason = event->reason ? format("%s", event->reason) : NULL;
  desk.uri = event->uri ? format("%s", event->uri) : NULL;
  desk.query = event->query;
  if (event->call && event->call->id > desk.id)
    desk.id = event->call->id;
  if (desk.on_event)
    desk.on_event(event);
}

int try_start_psap(ng112_context *own, ng112_psap_settings settings) {
  desk = (struct psap_under_test){.events = ""};
  settings.size = sizeof settings;
  settings.on_event = note_event;
  settings.user = &desk;
  ng112_node_settings node = {.size = sizeof node, .name = PSAP_NAME};
  int error = network_add_with(own, &node, &desk.site);
  if (!error)
    error = ng112_node_grant(desk.site->node, "*", NG112_RIGHT_STATE);
  return error ? error : ng112_psap_attach(desk.site->node, &settings, &desk.role);
}

const char *desk_events(void) {
  network_run();
  const char *events = desk.events;
  desk.events = "";
  return events;
}

ng112_psap_stats desk_stats(void) {
  ng112_psap_stats stats = {.size = sizeof stats};
  assert_ok(ng112_psap_get_stats(desk.role, &stats));
  return stats;
}

const ng112_psap_call *desk_call(void) {
  const ng112_psap_call *call;
  network_run();
  assert_ok(ng112_psap_get_call(desk.role, desk.id, &call));
  return call;
}

packet *ring_psap(const char *headers, const char *body) {
  headers = headers ? headers : "";
  const char *from = strstr(headers, "From:") ? "" : "From: <tel:" ANNA ">;tag=anna\n";
  packet *invite =
      sip_ask(sip_peer_at(CALLER), desk.site, "INVITE " SOS, format("%s%s", from, headers), body);
  sip_expect_status(invite->from, 180);
  return invite;
}

packet *answer_call(const packet *invite) {
  assert_ok(ng112_psap_accept(desk.role, desk.id, &desk_media));
  packet *ok = sip_expect_status(invite->from, 200);
  sip_ack(invite, ok);
  return ok;
}

packet *establish_call(void) {
  packet *ok = answer_call(ring_psap(IS_SDP, SDP(AUDIO("8"))));
  assert_contains(desk_events(), "offered\nmedia PCMA 192.0.2.1:49170 sendrecv\nestablished\n");
  return ok;
}
