#include "unit/client/router/calls.h"

#include <stdlib.h>

site *esrp;
ng112_router *router;
void (*after_route)(const ng112_route *route);

static const char *joined(const char *list, const char *item) {
  return format("%s%s%s", list, *list ? " " : "", item);
}

static double lat_of(const ng112_location *location) {
  return location && location->shape ? location->shape->lat : 0;
}

static void on_route(void *user, const ng112_route *route) {
  ck_assert_ptr_eq(user, &router);
  decision *made = route->tag;
  ck_assert_uint_eq(route->id, made->id);
  made->reports++;
  made->gist = ng112_route_reason_name(route->reason);
  for (size_t i = 0; i < route->target_count; i++)
    made->gist = joined(made->gist, route->targets[i]);
  made->steps = made->times = made->words = "";
  for (size_t i = 0; i < route->step_count; i++) {
    const ng112_step *step = route->steps[i];
    made->steps = joined(made->steps,
                         format("%s%s%s%s", ng112_step_type_name(step->type), step->peer ? "@" : "",
                                step->peer ? step->peer : "", step->error ? "!" : ""));
    made->times = joined(
        made->times, format("%d+%d", (int)(step->start_us / 1000), (int)(step->took_us / 1000)));
    made->words = format("%s%s; ", made->words, step->outcome);
  }
  made->words = format("%s%s", made->words, route->why);
  made->service = format("%s", route->service);
  made->location_uri = format("%s", route->location_uri ? route->location_uri : "");
  const ng112_lost_mapping *mapping = route->mapping;
  made->display_name =
      format("%s", mapping && mapping->display_name_count ? mapping->display_names[0]->text : "");
  made->is_emergency = route->is_emergency;
  made->has_call = route->call;
  made->lat = lat_of(route->location);
  made->fetched_lat = lat_of(ng112_pidf_choose(route->fetched, NULL));
  made->took_ms = route->took_us / 1000;
  if (after_route)
    after_route(route);
}

int try_start(ng112_context *own, ng112_router_settings settings) {
  after_route = NULL;
  settings.size = sizeof settings;
  settings.on_route = on_route;
  settings.user = &router;
  if (!settings.default_route)
    settings.default_route = DEFAULT;
  ng112_node_settings node = {.size = sizeof node, .name = "esrp.example"};
  int error = network_add_with(own, &node, &esrp);
  return error ? error : ng112_router_attach(esrp->node, &settings, &router);
}

int try_call(request given, decision **made) {
  const char *uri = given.uri ? given.uri : SOS, *body = "";
  char *lines = format("To: <%s>\nFrom: %s;tag=1\n%s", given.to ? given.to : uri,
                       given.from ? given.from : "\"A, B\" <tel:+33639980001>",
                       given.headers ? given.headers : "");
  for (size_t i = 0; i < COUNT(given.places) && given.places[i]; i++) {
    lines = format("%sGeolocation: <cid:%zu@example.org>\n", lines, i);
    body = format("%s--b\r\nContent-Type: application/pidf+xml\r\nContent-ID: <%zu@example.org>"
                  "\r\n\r\n" PIDF("%s") "\r\n",
                  body, i, given.places[i]);
  }
  if (*body) {
    lines = format("%sContent-Type: multipart/mixed;boundary=b\n", lines);
    body = format("%s--b--\r\n", body);
  }
  ng112_header headers[32];
  ng112_sip sip = {.size = sizeof sip,
                   .method = "INVITE",
                   .uri = uri,
                   .headers = headers,
                   .body = body,
                   .body_len = strlen(body)};
  for (char *end; (end = strchr(lines, '\n')); lines = end + 1) {
    char *colon = strchr(lines, ':');
    *end = *colon = '\0';
    ck_assert_uint_lt(sip.header_count, COUNT(headers));
    headers[sip.header_count++] = (ng112_header){lines, colon + 2};
  }
  *made = keep(calloc(1, sizeof **made));
  int error = ng112_router_route(router, &sip, *made, &(*made)->id);
  ck_assert_int_eq((*made)->reports, 0);
  return error;
}

decision *place_call(request given) {
  decision *made;
  assert_ok(try_call(given, &made));
  network_run();
  return made;
}

transfer *answer(const char *url, const char *body) {
  transfer *taken = network_take(url);
  network_answer(taken, 200, body);
  return taken;
}
