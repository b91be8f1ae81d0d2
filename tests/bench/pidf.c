/* Decodes PIDF-LO to structs, beside libxml2 building its tree and doing nothing with it. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libxml/parser.h>

#include <ng112/ng112.h>

#include "bench/bench.h"

enum { RUNS = 2000 };

#define TARGET_RATIO 1.5

/* What the chosen location holds, as the RFC's text gives it. A ring has its first vertex. */
typedef struct sample {
  const char *name;
  const char *shape;
  double lat, lon;
  const char *town, *method;
} sample;

static const sample rfc_samples[] = {
    {"rfc4119-2.3-presence-Point", "Point", 37.775, -(122 + 25 / 60.0 + 10 / 3600.0), NULL, NULL},
    {"rfc4119-2.3-presence-civicAddress", NULL, 0, 0, "New York", NULL},
    {"rfc5491-3.2-presence-Point", "Point", -43.5723, 153.2176, NULL, "Wiremap"},
    {"rfc5491-3.4-presence-civicAddress", NULL, 0, 0, "Wollongong", "GPS"},
    {"rfc5491-5.2.1-presence-Point", "Point", -34.407, 150.883, NULL, "Wiremap"},
    {"rfc5491-5.2.1-presence-Point-2", "Point", -34.407, 150.883, NULL, "Wiremap"},
    {"rfc5491-5.2.2-presence-Polygon", "Polygon", 43.311, -73.422, NULL, "Wiremap"},
    {"rfc5491-5.2.2-presence-Polygon-2", "Polygon", 43.311, -73.422, NULL, "Wiremap"},
    {"rfc5491-5.2.3-presence-Circle", "Circle", 42.5463, -73.2512, NULL, "OTDOA"},
    {"rfc5491-5.2.4-presence-Ellipse", "Ellipse", 42.5463, -73.2512, NULL, "Device-Assisted_A-GPS"},
    {"rfc5491-5.2.5-presence-ArcBand", "ArcBand", -43.5723, 153.2176, NULL, "TA-NMR"},
    {"rfc5491-5.2.6-presence-Sphere", "Sphere", 42.5463, -73.2512, NULL, "Device-Based_A-GPS"},
    {"rfc5491-5.2.7-presence-Ellipsoid", "Ellipsoid", 42.5463, -73.2512, NULL, "Hybrid_A-GPS"},
    {"rfc5491-5.2.8-presence-Prism", "Prism", 42.556844, -73.248157, NULL, "Wiremap"},
    {"rfc5962-3-presence-Circle", "Circle", 42.5463, -73.2512, NULL, "gps"},
    {"rfc6442-5.1-presence-Point", "Point", 32.86726, -97.16054, NULL, "802.11"},
    {"rfc6442-5.2-presence-Point", "Point", 32.86726, -97.16054, NULL, "802.11"},
    {"rfc7459-6.4-presence-Circle", "Circle", 42.5463, -73.2512, NULL, NULL},
    {"rfc7852-7-presence-civicAddress", NULL, 0, 0, "Wilmington", "802.11"},
};

/* As a handset sends it: a circle with its confidence, and no indentation. */
static const sample call_sample = {NULL, "Circle", 48.208354, 16.372504, NULL, "GNSS"};
static const char call_text[] =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
    "<presence xmlns=\"urn:ietf:params:xml:ns:pidf\""
    " xmlns:dm=\"urn:ietf:params:xml:ns:pidf:data-model\""
    " xmlns:gp=\"urn:ietf:params:xml:ns:pidf:geopriv10\""
    " xmlns:gbp=\"urn:ietf:params:xml:ns:pidf:geopriv10:basicPolicy\""
    " xmlns:gml=\"http://www.opengis.net/gml\" xmlns:gs=\"http://www.opengis.net/pidflo/1.0\""
    " xmlns:con=\"urn:ietf:params:xml:ns:geopriv:conf\" entity=\"sip:+436641234567@example.org\">"
    "<dm:device id=\"handset\"><gp:geopriv><gp:location-info>"
    "<gs:Circle srsName=\"urn:ogc:def:crs:EPSG::4326\"><gml:pos>48.208354 16.372504</gml:pos>"
    "<gs:radius uom=\"urn:ogc:def:uom:EPSG::9001\">12.5</gs:radius></gs:Circle>"
    "<con:confidence pdf=\"normal\">68</con:confidence></gp:location-info>"
    "<gp:usage-rules><gbp:retransmission-allowed>true</gbp:retransmission-allowed></gp:usage-rules>"
    "<gp:method>GNSS</gp:method></gp:geopriv>"
    "<dm:deviceID>urn:gsma:imei:35345678-901234-0</dm:deviceID>"
    "<dm:timestamp>2026-01-31T12:00:00Z</dm:timestamp></dm:device></presence>\r\n";

typedef struct document {
  const sample *expected;
  const char *text;
  size_t len;
} document;

/* Each run frees what the run before it made, so that the result can be checked in between. */
typedef struct parsers {
  const document *documents;
  size_t count;
  ng112_context *context;
  ng112_pidf *pidf;
  xmlParserCtxtPtr reused, silent;
  xmlDoc *tree;
  int status;
} parsers;

static const document *document_at(const parsers *p, size_t index) {
  return &p->documents[index % p->count];
}

static void decode(void *user, size_t index) {
  parsers *p = user;
  const document *d = document_at(p, index);
  ng112_pidf_free(p->pidf);
  p->status = ng112_pidf_decode(p->context, d->text, d->len, &p->pidf);
}

static bool is_same_text(const char *a, const char *b) {
  return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool has_position(const ng112_shape *shape, const sample *expected) {
  ng112_position at =
      shape->vertex_count ? shape->vertices[0] : (ng112_position){shape->lat, shape->lon};
  return fabs(at.lat - expected->lat) < 1e-9 && fabs(at.lon - expected->lon) < 1e-9;
}

static bool is_decoded(void *user, size_t index) {
  const parsers *p = user;
  const sample *expected = document_at(p, index)->expected;
  const ng112_location *found = ng112_pidf_choose(p->pidf, NULL);
  const ng112_shape *shape = found ? found->shape : NULL;
  return found && is_same_text(found->method, expected->method) &&
         is_same_text(found->civic ? found->civic->a3 : NULL, expected->town) &&
         is_same_text(shape ? ng112_shape_type_name(shape->type) : NULL, expected->shape) &&
         (!shape || has_position(shape, expected));
}

static void build_tree(void *user, size_t index) {
  parsers *p = user;
  const document *d = document_at(p, index);
  xmlFreeDoc(p->tree);
  p->tree = xmlReadMemory(d->text, (int)d->len, NULL, NULL, XML_PARSE_NONET);
}

static void build_lean_tree(void *user, size_t index) {
  parsers *p = user;
  const document *d = document_at(p, index);
  xmlFreeDoc(p->tree);
  p->tree = xmlCtxtReadMemory(p->reused, d->text, (int)d->len, NULL, NULL,
                              XML_PARSE_NONET | XML_PARSE_COMPACT | XML_PARSE_NOBLANKS);
}

static bool has_tree(void *user, size_t index) {
  (void)index;
  const xmlNode *root = xmlDocGetRootElement(((const parsers *)user)->tree);
  return root && xmlStrEqual(root->name, BAD_CAST "presence");
}

/* The declaration is left out, as libng112 leaves it out. */
static void parse_silently(void *user, size_t index) {
  parsers *p = user;
  const document *d = document_at(p, index);
  const char *start = d->text[1] == '?' ? strchr(d->text, '>') + 1 : d->text;
  xmlCtxtResetPush(p->silent, NULL, 0, NULL, NULL);
  p->status = xmlParseChunk(p->silent, start, (int)(d->text + d->len - start), 1);
}

static bool is_well_formed(void *user, size_t index) {
  (void)index;
  return !((const parsers *)user)->status;
}

/* libxml2 complains of a namespace in one of the samples. */
static void say_nothing(void *user, const char *format, ...) {
  (void)user, (void)format;
}

static void report(const char *set, const char *what, double ours, double peer, double times) {
  char name[64];
  snprintf(name, sizeof name, "%s, %s", set, what);
  (times > 0 ? bench_report_ratio : bench_report)(name, "us", ours, peer, times);
}

/* The mean weighs each document by its cost; a median would be that of one of them. */
static void measure(parsers *p, const char *set, const document *documents, size_t count) {
  size_t runs = RUNS / count * count;
  p->documents = documents;
  p->count = count;
  double ours = bench_time(set, &(bench_job){decode, is_decoded, p, runs}).cpu_mean;
  double dom = bench_time(set, &(bench_job){build_tree, has_tree, p, runs}).cpu_mean;
  double lean = bench_time(set, &(bench_job){build_lean_tree, has_tree, p, runs}).cpu_mean;
  double sax = bench_time(set, &(bench_job){parse_silently, is_well_formed, p, runs}).cpu_mean;
  report(set, "DOM", ours, dom, TARGET_RATIO);
  report(set, "lean DOM", ours, lean, 0);
  report(set, "SAX2 alone", ours, sax, 0);
}

BENCHMARK(pidf, "decoding a PIDF-LO, in mean CPU; the peer is libxml2 " LIBXML_DOTTED_VERSION) {
  enum { COUNT = sizeof rfc_samples / sizeof rfc_samples[0] };
  xmlSAXHandler no_events = {.initialized = XML_SAX2_MAGIC};
  parsers p = {.reused = xmlNewParserCtxt(),
               .silent = xmlCreatePushParserCtxt(&no_events, NULL, NULL, 0, NULL)};
  if (!p.reused || !p.silent || ng112_context_new(NULL, &p.context))
    bench_fail("cannot start");
  xmlSetGenericErrorFunc(NULL, say_nothing);
  measure(&p, "handset", &(document){&call_sample, call_text, sizeof call_text - 1}, 1);

  document documents[COUNT];
  for (size_t i = 0; i < COUNT; i++) {
    char path[128];
    snprintf(path, sizeof path, "outside/samples/pidf/%s.xml", rfc_samples[i].name);
    const char *text = bench_read(path);
    documents[i] = (document){&rfc_samples[i], text, strlen(text)};
  }
  measure(&p, "RFCs", documents, COUNT);
  printf("Each of %d documents gave its expected location.\n", COUNT + 1);

  for (size_t i = 0; i < COUNT; i++)
    free((char *)documents[i].text);
  xmlFreeDoc(p.tree);
  xmlFreeParserCtxt(p.reused);
  xmlFreeParserCtxt(p.silent);
  ng112_pidf_free(p.pidf);
  ng112_context_free(p.context);
}
