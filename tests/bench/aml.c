/* Decodes and frees each form of AML. The peer checks nothing, and always gets the bare text. */
#include "bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ng112/ng112.h>

enum { MESSAGE_COUNT = 2000, MOST_KEYS = 7 };

typedef struct position {
  double lat, lon, radius;
} position;

typedef struct sample {
  position right;
  ng112_bytes *wrapped, *text;
} sample;

typedef struct samples {
  ng112_context *context;
  ng112_aml_type type;
  sample all[MESSAGE_COUNT];
  position found;
} samples;

static void decode(void *user, size_t index) {
  samples *s = user;
  ng112_aml *aml;
  if (ng112_aml_decode(s->context, s->all[index].wrapped->data, s->all[index].wrapped->len, &aml) ||
      !aml->fix)
    bench_fail("a message gives no fix");
  s->found = (position){aml->fix->lat, aml->fix->lon, aml->fix->radius};
  ng112_aml_free(aml);
}

/* What a receiver would write in an afternoon: lists of the keys that hold numbers and texts. */
static const char *const peer_keys[][2][MOST_KEYS] = {
    [NG112_AML_SMS_V1] = {{"lt", "lg", "rd", "top", "lc"}, {"pm", "si", "ei", "mcc", "mnc"}},
    [NG112_AML_SMS_V2] = {{"lo", "", "", "et", "lt", "lc"}, {"en", "ls", "ei", "nc"}},
    [NG112_AML_HTTPS] = {{"location_latitude", "location_longitude", "location_accuracy",
                          "location_time", "location_confidence"},
                         {"emergency_number", "location_source", "device_number", "device_imsi",
                          "device_imei", "cell_network_mcc", "cell_network_mnc"}},
};

static size_t index_of(const char *const keys[MOST_KEYS], const char *key) {
  size_t i = 0;
  while (i < MOST_KEYS && (!keys[i] || strcmp(keys[i], key) != 0))
    i++;
  return i;
}

static void decode_by_peer(void *user, size_t index) {
  samples *s = user;
  const ng112_bytes *text = s->all[index].text;
  struct {
    double numbers[MOST_KEYS];
    const char *texts[MOST_KEYS];
    char copy[];
  } *message = bench_resize(NULL, 1, sizeof *message + text->len + 1);
  memset(message, 0, sizeof *message);
  memcpy(message->copy, text->data, text->len + 1);
  char *rest;
  for (char *item = strtok_r(message->copy, ";&", &rest); item;
       item = strtok_r(NULL, ";&", &rest)) {
    char *value = strchr(item, '=');
    *value++ = '\0';
    size_t at = index_of(peer_keys[s->type][0], item);
    if (at < MOST_KEYS) {
      do
        message->numbers[at++] = strtod(value, &value);
      while (*value++ == ',' && at < MOST_KEYS);
    } else if ((at = index_of(peer_keys[s->type][1], item)) < MOST_KEYS) {
      message->texts[at] = value;
    }
  }
  s->found = (position){message->numbers[0], message->numbers[1], message->numbers[2]};
  free(message);
}

static bool is_right(void *user, size_t index) {
  const samples *s = user;
  const position *right = &s->all[index].right;
  return s->found.lat == right->lat && s->found.lon == right->lon &&
         s->found.radius == right->radius;
}

static void make_sample(samples *s, size_t index, const ng112_aml_envelope *envelope) {
  sample *made = &s->all[index];
  double step = (double)index;
  made->right = (position){(3600001 + 1613 * step) / 1e5, (-900001 + 1931 * step) / 1e5, 3 + step};
  ng112_aml_fix fix = {sizeof fix,         made->right.lat,  made->right.lon,
                       made->right.radius, .confidence = 68, .method = NG112_AML_METHOD_WIFI};
  ng112_aml aml = {sizeof aml,
                   s->type,
                   .fix = &fix,
                   .time = (1770488130 + 7919 * (ng112_time)index) * 1000000,
                   .number = "+33639980001",
                   .emergency_number = "112",
                   .imsi = "001010000000000",
                   .imei = "353456789012348",
                   .mcc = "001",
                   .mnc = "01"};
  int error = ng112_aml_encode(s->context, &aml, &made->text);
  aml.envelope = envelope;
  if (error || ng112_aml_encode(s->context, &aml, &made->wrapped))
    bench_fail("%s", ng112_context_error(s->context));
}

static void measure(const char *name, ng112_aml_type type, const ng112_aml_envelope *envelope,
                    double target) {
  static samples s;
  s.type = type;
  if (ng112_context_new(NULL, &s.context))
    bench_fail("out of memory");
  for (size_t i = 0; i < MESSAGE_COUNT; i++)
    make_sample(&s, i, envelope);
  bench_timing ours = bench_time(name, &(bench_job){decode, is_right, &s, MESSAGE_COUNT});
  bench_timing peer = bench_time(name, &(bench_job){decode_by_peer, is_right, &s, MESSAGE_COUNT});
  /* Reading the clock for each run would be a good part of what is measured. */
  bench_report(name, "us", ours.cpu_mean, peer.cpu_mean, target);
  for (size_t i = 0; i < MESSAGE_COUNT; i++) {
    ng112_bytes_free(s.all[i].text);
    ng112_bytes_free(s.all[i].wrapped);
  }
  ng112_context_free(s.context);
}

BENCHMARK(aml, "decoding AML, mean CPU; the peer is strtok and strtod on the bare text") {
  ng112_aml_envelope envelope = {sizeof envelope, .packing = NG112_AML_PACKED};
  measure("SMS v1", NG112_AML_SMS_V1, NULL, 0.5);
  measure("SMS v2", NG112_AML_SMS_V2, NULL, 0);
  measure("HTTPS", NG112_AML_HTTPS, NULL, 0);
  measure("data SMS", NG112_AML_SMS_V1, &envelope, 0);
  envelope.armour = NG112_AML_BASE64;
  measure("data SMS in base64", NG112_AML_SMS_V1, &envelope, 0);
  envelope.armour = NG112_AML_HEX;
  envelope.is_pdu = envelope.has_port = envelope.has_smsc = 1;
  measure("PDU in hex", NG112_AML_SMS_V1, &envelope, 0);
  puts("Every answer of both was right.");
}
