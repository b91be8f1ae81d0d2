#include "support/lis_wire.h"

#include <stdlib.h>
#include <time.h>

ng112_lis *add_lis(site *host, const ng112_lis_settings *settings) {
  ng112_lis_settings sized = settings ? *settings : (ng112_lis_settings){0};
  ng112_lis *lis;
  sized.size = sizeof sized;
  assert_ok(ng112_lis_attach(host->node, &sized, &lis));
  return lis;
}

int provision(ng112_lis *lis, const char *uri, const char *place, const char *city,
              ng112_time time) {
  ng112_shape circle = {sizeof circle, NG112_SHAPE_CIRCLE, .radius = 30};
  if (place) {
    char *rest;
    circle.lat = read_number(place, &rest);
    circle.lon = read_number(rest, NULL);
  }
  ng112_civic civic = {sizeof civic, .country = "FR", .a3 = city};
  ng112_location location = {sizeof location, .shape = place ? &circle : NULL,
                             .civic = city ? &civic : NULL};
  return ng112_lis_set_location(lis, &(ng112_identity){sizeof(ng112_identity), .value = uri},
                                &location, time);
}

static const char *item(const char *start, const char *value) {
  return value ? format("%s%s", start, value) : "";
}

static const char *escaped(const char *number) {
  char *text = format("%s", "");
  for (const char *c = number; c && *c; c++)
    text = format(*c == '+' || *c == ' ' ? "%s%%%02X" : "%s%c", text, *c);
  return number ? text : NULL;
}

static const char *position(const char *place, const char *between) {
  int lat_len = (int)strcspn(place, " ");
  return format("%.*s%s%s", lat_len, place, between, place + lat_len + 1);
}

const char *aml_form(aml_report report) {
  long long ms = NETWORK_START / 1000 + report.at_s * 1000;
  return format(
      "v=1&location_latitude=%s%s%s%s%s%s",
      position(report.place ? report.place : "%2B00.00000 %2B000.00000", "&location_longitude="),
      report.place ? "&location_accuracy=25&location_source=gps&location_confidence=0.68"
                   : "&location_accuracy=0&location_source=unknown&location_confidence=0",
      report.has_no_time ? "" : format("&location_time=%lld", ms),
      item("&device_number=", escaped(report.number)), item("&device_imei=", report.imei),
      item("", report.more));
}

const char *aml_sms(aml_report report) {
  char top[32];
  struct tm utc;
  time_t seconds = NETWORK_START / 1000000 + report.at_s;
  ck_assert_uint_ne(strftime(top, sizeof top, ";top=%Y%m%d%H%M%S", gmtime_r(&seconds, &utc)), 0);
  const char *text = format("A\"ML=1;lt=+%s;rd=%s%s;%s%s%s;ml=",
                            position(report.place ? report.place : "00.00000 000.00000", ";lg=+"),
                            report.place ? "25" : "N", report.has_no_time ? "" : top,
                            report.place ? "lc=68;pm=G" : "lc=0;pm=N", item(";ei=", report.imei),
                            item("", report.more));
  return format("%s%zu", text, strlen(text) + (strlen(text) < 98 ? 2 : 3));
}

void post_aml(aml_report report) {
  ck_assert_int_eq(network_send("POST", LIS_ROOT "/aml", aml_form(report))->status, 200);
}

void text_aml(aml_report report) {
  const char *url = format(LIS_ROOT "/aml/sms%s", item("?from=", escaped(report.number)));
  ck_assert_int_eq(network_send("POST", url, aml_sms(report))->status, 200);
}

transfer *send_held(const char *url, const char *request) {
  return network_send_with((transfer){.method = "POST",
                                      .url = url,
                                      .headers =
                                          "Content-Type: application/held+xml;charset=utf-8\n"
                                          "Accept: application/held+xml\n",
                                      .body = request});
}

const char *held_answer(const transfer *sent) {
  ck_assert_int_eq(sent->status, 200);
  assert_contains(sent->answer_headers, "Content-Type: application/held+xml");
  return sent->answer;
}

const char *ask_lis(const char *request) {
  return held_answer(send_held(LIS_URL, request));
}

const char *location_uri_in(const char *answer) {
  return xpath(answer, "/held:locationResponse/held:locationUriSet/held:locationURI");
}

const char *sip_location_uri_in(const char *answer) {
  return xpath(answer, "//held:locationUriSet/held:locationURI[starts-with(., 'sip:')]");
}

const char *held_gist(const char *answer) {
  const char *code = xpath(answer, "/held:error/@code"), *gist = "", *part;
  if (*code)
    return format("error %s", code);
  for (int i = 1; *(part = xpath(answer, format("(//gml:pos | //ca:A3)[%d]", i))); i++)
    gist = format("%s %s", gist, part);
  gist = format("%s%s", gist, *location_uri_in(answer) ? " uri" : "");
  return gist + (*gist == ' ');
}

const char *where_is(const char *identities) {
  return held_gist(
      ask_lis(format(LOCATION_REQUEST("", TYPES("geodetic civic") DEVICE("%s")), identities)));
}

const char *where_is_number(const char *number) {
  return where_is(format(BY_URI("tel:%s"), number));
}
