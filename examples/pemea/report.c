#include "pemea/report.h"

#include "host/event_line.h"

static const struct metric events = {"ng112_pemea_events_total", "Events.", "event"};
static const struct metric lost_lines = {"ng112_pemea_lost_lines_total",
                                         "Events that could not be printed.", NULL};
static const line_source pemea_lines = {"node", &lost_lines};

static void open_list(yajl_gen json, const char *name) {
  put_text(json, name);
  yajl_gen_array_open(json);
}

static void put_latest_location(struct host *host, yajl_gen json, const ng112_pemea_call *call) {
  if (!call->location)
    return;
  open_member(json, "location");
  put_location(host, json, call->location);
  put_time_member(json, "time", call->location_time);
  yajl_gen_map_close(json);
}

static void put_arrival(struct host *host, yajl_gen json, const ng112_pemea_call *call) {
  const ng112_pemea *eds = call->eds;
  put_text_member(json, "psap", call->psap);
  open_list(json, "callerIds");
  for (size_t i = 0; i < eds->caller_id_count; i++)
    if (eds->caller_ids[i]->uri)
      put_text(json, eds->caller_ids[i]->uri);
  yajl_gen_array_close(json);
  open_list(json, "route");
  for (size_t i = 0; i < eds->hop_count; i++)
    if (eds->hops[i]->node)
      put_text(json, eds->hops[i]->node);
  yajl_gen_array_close(json);
  put_latest_location(host, json, call);
  open_list(json, "data");
  for (size_t i = 0; i < call->block_count; i++)
    put_view(host, json, (ng112_message){.data_block = call->blocks[i]});
  yajl_gen_array_close(json);
}

static void put_capabilities(yajl_gen json, const ng112_pemea_call *call) {
  open_list(json, "capabilities");
  for (size_t i = 0; i < call->capability_count; i++)
    put_text(json, call->capabilities[i]->name);
  yajl_gen_array_close(json);
}

static void put_fetched(struct host *host, yajl_gen json, const ng112_pemea_event *event) {
  if (!event->block && !event->message)
    return;
  open_list(json, "data");
  put_view(host, json,
           event->block ? (ng112_message){.data_block = event->block}
                        : (ng112_message){.pemea = event->message});
  yajl_gen_array_close(json);
}

static void put_message(const reporter *self, yajl_gen json, const ng112_pemea *message) {
  put_text_member(json, "destination", message->destination);
  put_text_member(json, "token", message->token);
  put_text_member(json, "text", message->text);
  if (!self->shows_messages)
    return;
  put_text(json, "message");
  put_view(self->host, json, (ng112_message){.pemea = message});
}

static void put_invocation(yajl_gen json, const ng112_pemea_invocation *invocation) {
  open_member(json, "invocation");
  put_text_member(json, "uri", invocation->uri);
  put_text_member(json, "token", invocation->token);
  put_time_member(json, "expires", invocation->expires);
  yajl_gen_map_close(json);
}

static yajl_gen open_event(struct host *host, const char *name, const ng112_pemea_call *call) {
  metrics_add(host_metrics(host), &events, name, 1);
  yajl_gen json = open_line(host, &pemea_lines, "", name);
  if (json && call)
    put_number_member(json, "call", (double)call->id);
  return json;
}

void report_event(void *user, const ng112_pemea_event *event) {
  const reporter *self = user;
  const char *name = ng112_pemea_event_name(event->type);
  if (event->type == NG112_PEMEA_REFUSED && !host_may_log_refusal(self->host)) {
    metrics_add(host_metrics(self->host), &events, name, 1);
    return;
  }
  yajl_gen json = open_event(self->host, name, event->call);
  if (!json)
    return;
  put_text_member(json, "sequence", event->sequence);
  put_text_member(json, "peer", event->peer);
  put_text_member(json, "purpose", event->purpose);
  put_text_member(json, "capability", event->capability ? event->capability->name : NULL);
  if (event->type == NG112_PEMEA_ARRIVED)
    put_arrival(self->host, json, event->call);
  else if (event->type == NG112_PEMEA_BOUND && !event->error)
    put_capabilities(json, event->call);
  else if (event->type == NG112_PEMEA_LOCATION && !event->error)
    put_latest_location(self->host, json, event->call);
  else if (event->type == NG112_PEMEA_DATA)
    put_fetched(self->host, json, event);
  if (event->invocation)
    put_invocation(json, event->invocation);
  if (event->message)
    put_message(self, json, event->message);
  put_outcome(json, event->error, event->status, event->reason);
  print_line(self->host, &pemea_lines, json);
}

void report_own(const reporter *self, const char *name, const ng112_pemea_call *call) {
  yajl_gen json = open_event(self->host, name, call);
  if (!json)
    return;
  put_text_member(json, "sequence", call->eds->sequence);
  put_latest_location(self->host, json, call);
  print_line(self->host, &pemea_lines, json);
}
