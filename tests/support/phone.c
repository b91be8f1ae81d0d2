#include "support/phone.h"

#include <stdlib.h>

static void on_event(void *user, const ng112_handset_event *event) {
  static const char *const words[] = {[NG112_HANDSET_START_LOCATING] = "start",
                                      [NG112_HANDSET_STOP_LOCATING] = "stop",
                                      [NG112_HANDSET_SMS_ENDED] = "sms",
                                      [NG112_HANDSET_HTTPS_ENDED] = "https",
                                      [NG112_HANDSET_DONE] = "done"};
  phone *p = user;
  ck_assert_msg(p->site->node, "%s came after the node was freed", words[event->type]);
  ck_assert_uint_eq(event->size, sizeof *event);
  p->events = format("%s%s ", p->events, words[event->type]);
  if (p->on_event)
    p->on_event(p);
  /* The event must outlast whatever the host has done. */
  if (event->aml) {
    p->error = event->error;
    p->reason = event->reason ? format("%s", event->reason) : NULL;
    p->reported_lat = event->aml->fix ? event->aml->fix->lat : 0;
  }
}

int add_phone_with(ng112_context *own, ng112_handset_settings settings, phone **added) {
  phone *p = *added = keep(calloc(1, sizeof *p));
  p->events = "";
  settings.size = sizeof settings;
  settings.on_event = on_event;
  settings.user = p;
  ng112_node_settings named = {sizeof named, .name = "phone.example"};
  int error = network_add_with(own, &named, &p->site);
  return error ? error : ng112_handset_attach(p->site->node, &settings, &p->handset);
}

phone *add_phone(ng112_handset_settings settings) {
  phone *added;
  assert_ok(add_phone_with(context, settings, &added));
  return added;
}

ng112_aml *details_of(ng112_aml_trigger trigger) {
  ng112_aml *details = keep(malloc(sizeof *details));
  *details = (ng112_aml){sizeof *details,
                         .trigger = trigger,
                         .emergency_number = "112",
                         .number = "+33639980001",
                         .imsi = PHONE_IMSI,
                         .imei = PHONE_IMEI,
                         .mcc = "208",
                         .mnc = "020",
                         .home_mcc = "001",
                         .home_mnc = "01"};
  return details;
}

ng112_aml_fix *fix_at(double lat, double radius) {
  ng112_aml_fix *fix = keep(malloc(sizeof *fix));
  *fix = (ng112_aml_fix){sizeof *fix, lat, 4.83566, radius, 68, .method = NG112_AML_METHOD_GNSS};
  return fix;
}

void dial(phone *p) {
  assert_ok(ng112_handset_start_emergency(p->handset, details_of(NG112_AML_TRIGGER_CALL)));
  network_run();
}

void locate(phone *p, double lat, double radius) {
  assert_ok(ng112_handset_add_fix(p->handset, fix_at(lat, radius), 0));
  network_run();
}
