#include "psap/report.h"

#include "host/event_line.h"

static const struct metric call_events = {"ng112_psap_events_total", "Events.", "event"};
static const struct metric chat_events = {"ng112_psap_chat_events_total", "Events of chats.",
                                          "event"};
static const struct metric lost_lines = {"ng112_psap_lost_lines_total",
                                         "Events that could not be printed.", NULL};

static const line_source psap_lines = {"psap", &lost_lines};

static void put_blocks(struct host *host, yajl_gen json, const ng112_data_block *const *blocks,
                       size_t count) {
  if (!count)
    return;
  put_text(json, "data");
  yajl_gen_array_open(json);
  for (size_t i = 0; i < count; i++)
    put_view(host, json, (ng112_message){.data_block = blocks[i]});
  yajl_gen_array_close(json);
}

static void put_caller(yajl_gen json, const ng112_call *call) {
  put_text_member(json, "service", call->service);
  put_text_member(json, "dialled", call->dialled);
  put_text_member(json, "from", call->from);
  put_text_member(json, "fromName", call->from_name);
  if (call->asserted_count) {
    put_text(json, "asserted");
    yajl_gen_array_open(json);
    for (size_t i = 0; i < call->asserted_count; i++)
      put_text(json, call->asserted[i]);
    yajl_gen_array_close(json);
  }
  put_text_member(json, "callId", call->call_id);
  put_text_member(json, "incidentId", call->incident_id);
  put_text_member(json, "sourceId", call->source_id);
}

static void put_source(struct host *host, yajl_gen json, const ng112_psap_location *source) {
  static const char *const origins[] = {[NG112_ORIGIN_VALUE] = "value",
                                        [NG112_ORIGIN_REFERENCE] = "reference",
                                        [NG112_ORIGIN_LIS] = "lis"};
  yajl_gen_map_open(json);
  put_location(host, json, source->location);
  put_time_member(json, "time", source->time);
  put_text_member(json, "origin", origins[source->origin]);
  put_flag_member(json, "unconfirmed", source->unconfirmed);
  yajl_gen_map_close(json);
}

static void put_locations(struct host *host, yajl_gen json, const ng112_psap_call *call) {
  if (!call->best)
    return;
  put_text(json, "location");
  put_source(host, json, call->best);
  if (call->location_count == 1)
    return;
  put_text(json, "otherLocations");
  yajl_gen_array_open(json);
  for (size_t i = 0; i < call->location_count; i++)
    if (call->locations[i] != call->best)
      put_source(host, json, call->locations[i]);
  yajl_gen_array_close(json);
}

static void put_stream(yajl_gen json, const char *name, const ng112_media_stream *stream) {
  if (!stream)
    return;
  open_member(json, name);
  put_text_member(json, "codec", ng112_media_codec_name(stream->codec));
  put_text_member(json, "address", stream->address);
  put_number_member(json, "port", stream->port);
  put_text_member(json, "direction", ng112_media_direction_name(stream->direction));
  yajl_gen_map_close(json);
}

static void put_call(struct host *host, yajl_gen json, const ng112_psap_event *event) {
  const ng112_psap_call *call = event->call;
  bool is_new = event->type == NG112_PSAP_OFFERED ||
                (event->type == NG112_PSAP_MESSAGE && call->state == NG112_PSAP_CALL_MESSAGE);
  put_number_member(json, "call", (double)call->id);
  if (is_new) {
    put_caller(json, call->call);
    put_blocks(host, json, call->blocks, call->block_count);
  }
  if (is_new || event->location)
    put_locations(host, json, call);
  if (event->type == NG112_PSAP_MEDIA && call->media) {
    open_member(json, "media");
    put_stream(json, "audio", call->media->audio);
    put_stream(json, "text", call->media->text);
    yajl_gen_map_close(json);
  }
}

void report_call_event(struct host *host, const ng112_psap_event *event) {
  const char *name = ng112_psap_event_name(event->type);
  metrics_add(host_metrics(host), &call_events, name, 1);
  yajl_gen json = open_line(host, &psap_lines, "", name);
  if (!json)
    return;
  if (event->call)
    put_call(host, json, event);
  else /* Otherwise it is a location URI, which is a secret. */
    put_text_member(json, "uri", event->uri);
  put_nonzero_member(json, "expires", event->expires_s);
  put_blocks(host, json, &event->block, event->block != NULL);
  put_text_member(json, "text", event->text);
  put_outcome(json, event->error, event->status, event->reason);
  print_line(host, &psap_lines, json);
}

void report_chat_event(struct host *host, const ng112_chat_event *event) {
  const char *name = ng112_chat_event_name(event->type);
  const ng112_chat_record *chat = event->record;
  metrics_add(host_metrics(host), &chat_events, name, 1);
  yajl_gen json = open_line(host, &psap_lines, "chat-", name);
  if (!json)
    return;
  if (chat)
    put_number_member(json, "chat", (double)chat->id);
  if (chat && event->type == NG112_CHAT_OFFERED)
    put_caller(json, chat->call);
  if (chat && chat->location &&
      (event->type == NG112_CHAT_OFFERED || event->type == NG112_CHAT_LOCATION)) {
    open_member(json, "location");
    put_location(host, json, chat->location);
    yajl_gen_map_close(json);
  }
  put_nonzero_member(json, "number", event->number);
  put_flag_member(json, "late", event->is_late);
  put_text_member(json, "text", event->text);
  put_text_member(json, "textType", event->text ? event->text_type : NULL);
  put_outcome(json, event->error, event->status, event->reason);
  print_line(host, &psap_lines, json);
}

void report_own_end(struct host *host, uint64_t call, const char *reason) {
  const char *name = ng112_psap_event_name(NG112_PSAP_ENDED);
  metrics_add(host_metrics(host), &call_events, name, 1);
  yajl_gen json = open_line(host, &psap_lines, "", name);
  if (!json)
    return;
  put_number_member(json, "call", (double)call);
  put_text_member(json, "reason", reason);
  print_line(host, &psap_lines, json);
}
