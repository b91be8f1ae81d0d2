#include "unit/codec/messages.h"

void use_settings(ng112_context_settings settings) {
  settings.size = sizeof settings;
  ng112_context_free(context);
  assert_ok(ng112_context_new(&settings, &context));
}

/* A test makes few, so a message lasts long enough in a ring, where leak checkers can reach it. */
static const ng112_message *hold(ng112_message *message) {
  static ng112_message *held[64];
  static size_t next;
  ng112_message_free(held[next % COUNT(held)]);
  return held[next++ % COUNT(held)] = message;
}

static const char *text_of(ng112_bytes *bytes) {
  const char *text = format("%s", bytes->data);
  ck_assert_uint_eq(strlen(text), bytes->len);
  ng112_bytes_free(bytes);
  return text;
}

int try_decode(const char *xml, size_t len) {
  ng112_message *message;
  int error = ng112_message_decode(context, xml, len, &message);
  ck_assert_int_eq(!error, hold(message) != NULL);
  return error;
}

const ng112_message *decode(const char *xml) {
  ng112_message *message;
  assert_ok(ng112_message_decode(context, xml, strlen(xml), &message));
  return hold(message);
}

int try_encode(const ng112_message *message) {
  ng112_bytes *xml;
  int error = ng112_message_encode(context, message, &xml);
  ck_assert_int_eq(!error, xml != NULL);
  ng112_bytes_free(xml);
  return error;
}

const char *encode(const ng112_message *message) {
  ng112_bytes *xml;
  assert_ok(ng112_message_encode(context, message, &xml));
  return text_of(xml);
}

const char *to_json(const ng112_message *message) {
  ng112_bytes *json;
  assert_ok(ng112_message_to_json(context, message, NG112_JSON_COMPACT, &json));
  return text_of(json);
}

const char *requoted(const char *json) {
  char *text = format("%s", json);
  for (char *at = text; (at = strpbrk(at, "'`")); at++)
    *at = *at == '`' ? '\'' : '"';
  return text;
}

int try_from_json(const char *json) {
  ng112_message *message;
  int error = ng112_message_from_json(context, requoted(json), strlen(json), &message);
  ck_assert_int_eq(!error, hold(message) != NULL);
  return error;
}

const ng112_message *from_real_json(const char *json) {
  ng112_message *message;
  assert_ok(ng112_message_from_json(context, json, strlen(json), &message));
  return hold(message);
}

const ng112_message *from_json(const char *json) {
  return from_real_json(requoted(json));
}

const char *with_geopriv(const char *children) {
  return format(PRESENCE("<tuple id='t'><status><gp:geopriv>\n%s</gp:geopriv></status></tuple>"),
                children);
}

const char *with_places(const char *places) {
  return with_geopriv(format(INFO("%s") "<gp:usage-rules/>", places));
}

const ng112_location *first_location(const ng112_message *message) {
  ck_assert(message->pidf->component_count && message->pidf->components[0]->location_count);
  return message->pidf->components[0]->locations[0];
}

const char *remarks(const ng112_message *message) {
  const char *all = "";
  for (size_t i = 0; i < message->diagnostic_count; i++)
    all = format("%s%s\n", all, message->diagnostics[i]->message);
  return all;
}

void assert_remark(const ng112_message *message, const char *part) {
  if (part)
    assert_contains(remarks(message), part);
  else
    ck_assert_str_eq(remarks(message), "");
}

static void assert_same(const char *text, const char *expected) {
  size_t at = 0;
  while (text[at] && text[at] == expected[at])
    at++;
  size_t from = at < 60 ? 0 : at - 60;
  ck_assert_msg(text[at] == expected[at], "%.300s\nis not\n%.300s", text + from, expected + from);
}

const char *assert_stable(const ng112_message *message) {
  const char *xml = encode(message), *json = to_json(message);
  assert_same(encode(decode(xml)), xml);
  const ng112_message *viewed = from_real_json(json);
  assert_same(encode(viewed), xml);
  assert_same(to_json(viewed), json);
  return xml;
}
