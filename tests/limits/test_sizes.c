/* Single inputs at the default limits, just past them, and far past. */
#include "limits/caps.h"

#include <math.h>
#include <stdlib.h>

#include "limits/bare_host.h"
#include "support/lost_wire.h"

#define IN_PAU(parts) ADDRESS("<A3>Pau</A3>" parts)
#define EXTENSION(attributes, parts) IN_PAU("<a xmlns='urn:x'" attributes ">" parts "</a>")
#define STATE(value) "{\"elementId\":\"a.example\",\"state\":\"normal\",\"a\":" value "}"
#define INVITE \
  "INVITE urn:service:sos SIP/2.0\r\nVia: SIP/2.0/TLS a.example;branch=z9hG4bK1\r\n" \
  "From: <sip:a@b>;tag=1\r\nTo: <urn:service:sos>\r\nCall-ID: 1\r\nCSeq: 1 INVITE\r\n"

static char *expanded(const char *pattern, size_t count) {
  return keep(expand(pattern, count));
}

static int try_decode(const char *text) {
  ng112_message *message;
  int error = ng112_message_decode(context, text, strlen(text), &message);
  ng112_message_free(message);
  return error;
}

static const struct {
  const char *pattern;
  size_t fits, over, far_over;
  const char *cause;
} bounds[] = {
    {EXTENSION("", MANY("<a>") MANY("</a>")), 62, 63, 300000, "max_depth"},
    {STATE(MANY("[") MANY("]")), 63, 64, 1000000, "max_depth"},
    {STATE(MANY("{\"a\":") "1" MANY("}")), 63, 64, 300000, "max_depth"},
    {EXTENSION(MANY(" a#=''"), ""), 128, 129, 100000, "max_attributes"},
    {EXTENSION(MANY(" xmlns:a#='a:'"), ""), 126, 127, 100000, "max_attributes"},
    {EXTENSION(MANY(" xmlns:a#='a:' a#:b#='>'"), "<!--" MANY("..............") "-->"), 126, 127,
     5000, "max_attributes"},
    /* Seven more are those of the address and the extension. */
    {EXTENSION("", MANY("<a#/>")), 9993, 11001, 300000, "10,000 different names"},
    {IN_PAU(MANY("<?a#?>")), 9993, 11001, 300000, "10,000 different names"},
    {IN_PAU("<!--" MANY("a") "-->"), 65000, 100000, 1000000, "64 KiB"},
    {INVITE "A: " MANY("a") "\r\n\r\n", 131072 - sizeof INVITE - 6, 131072 - sizeof INVITE - 5,
     1000000, "131072"},
    {INVITE MANY("A: a\r\n") "\r\n", 507, 508, 20000, "512 headers"},
};

CAPPED_TEST_EACH(a_default_limit_admits_what_fits_and_no_more, bounds) {
  const char *pattern = bounds[_i].pattern, *cause = bounds[_i].cause;
  assert_fails(try_decode(expanded(pattern, bounds[_i].far_over)), NG112_ERR_LIMIT, cause);
  ck_assert_uint_lt(memory.peak, 4 << 20);
  assert_fails(try_decode(expanded(pattern, bounds[_i].over)), NG112_ERR_LIMIT, cause);
  assert_ok(try_decode(expanded(pattern, bounds[_i].fits)));
}

CAPPED_TEST(the_deepest_nesting_that_can_be_set_is_read_and_written) {
  ng112_context *own;
  ng112_message *message;
  ng112_bytes *written;
  const char *xml = expanded(EXTENSION("", MANY("<a>") MANY("</a>")), 118);
  assert_ok(ng112_context_new(
      &(ng112_context_settings){sizeof(ng112_context_settings), .max_depth = 120}, &own));
  assert_ok(ng112_message_decode(own, xml, strlen(xml), &message));
  assert_ok(ng112_message_encode(own, message, &written));
  assert_contains(written->data, expanded(MANY("</a>"), 118));
  ng112_bytes_free(written);
  ng112_message_free(message);
  ng112_context_free(own);
}

static const char *const quoting[] = {
    EXTENSION("", MANY("a='b' ")),
    EXTENSION("", "<!-- > <a" MANY(" a='b'") "> -->"),
    EXTENSION("", "<![CDATA[ > <a" MANY(" a='b'") "> ]]>"),
    EXTENSION("", "<?a > <a" MANY(" a='b'") "> ?>"),
    EXTENSION(" a=\"" MANY(" a='b'") "\"", ""),
};

CAPPED_TEST_EACH(quotes_that_are_text_are_no_attributes, quoting) {
  assert_ok(try_decode(expanded(quoting[_i], 1000)));
}

CAPPED_TEST(a_crowded_tag_is_refused_with_its_line) {
  assert_fails(
      try_decode(expanded("<?xml version='1.0'\n?>\n<a>\n<b" MANY("\na#=''") "/></a>", 999)),
      NG112_ERR_LIMIT, "line 4: more attributes");
}

/* A quote grows to six bytes, and <a xmlns="urn:x" b=""/> has 23 more. */
CAPPED_TEST(an_extension_is_kept_only_if_it_can_be_read_again) {
  for (size_t quotes = 10918; quotes <= 10919; quotes++) {
    const char *xml = expanded(IN_PAU("<a xmlns='urn:x' b='" MANY("\"") "'/>"), quotes);
    ng112_message *message;
    ng112_bytes *written, *view;
    assert_ok(ng112_message_decode(context, xml, strlen(xml), &message));
    assert_ok(ng112_message_encode(context, message, &written));
    assert_ok(ng112_message_to_json(context, message, NG112_JSON_COMPACT, &view));
    assert_ok(try_decode(written->data));
    ck_assert_uint_eq(message->diagnostic_count, quotes - 10918);
    if (message->diagnostic_count)
      assert_contains(message->diagnostics[0]->message, "a tag over 64 KiB; left out");
    else
      assert_contains(written->data, expanded(MANY("&quot;"), quotes));
    ng112_message_free(message);
    assert_ok(ng112_message_from_json(context, view->data, view->len, &message));
    ng112_message_free(message);
    ng112_bytes_free(view);
    ng112_bytes_free(written);
  }
}

CAPPED_TEST(a_host_cannot_write_an_extension_that_could_not_be_read) {
  const char *extension = expanded("<a xmlns='urn:x' b='" MANY("\"") "'/>", 10919);
  ng112_civic civic = {sizeof civic, .extensions = &extension, .extension_count = 1};
  ng112_message message = {sizeof message, .civic = &civic};
  ng112_bytes *written;
  assert_fails(ng112_message_encode(context, &message, &written), NG112_ERR_LIMIT, "over 64 KiB");
}

#define PIDF(attributes, parts) \
  "<presence xmlns='urn:ietf:params:xml:ns:pidf'" attributes ">" parts "</presence>"

/* Each can be read at either count. Written, it grows: by escapes, by a declaration for each
 * attribute or name, or by the elements that a bare <geopriv> lacks. */
static const struct {
  const char *pattern;
  size_t fits, over;
  const char *cause;
} growing[] = {
    {PIDF(" entity='" MANY("\"") "'", ""), 10000, 20000, "64 KiB"},
    {PIDF("", "<tuple id='" MANY("\"") "'/>"), 20000, 40000, "64 KiB"},
    {FIND_SERVICE("", "<location id='" MANY("\"") "'>" IN_PAU("") "</location>"), 10000, 20000,
     "64 KiB"},
    {"<civicAddress a='" MANY(">") "'/>", 15000, 30000, "64 KiB"},
    {"<civicAddress xmlns:x='urn:x'" MANY(" x:a#=''") "/>", 127, 128, "max_attributes"},
    {"<error code='badIdentifier' xmlns:x='urn:x'><requiredIdentifiers>" MANY(
         "x:a# ") "</requiredIdentifiers></error>",
     126, 127, "max_attributes"},
    {PIDF("", "<geopriv><a xmlns='urn:x'>" MANY("<a>") MANY("</a>") "</a></geopriv>"), 59, 60,
     "max_depth"},
};

CAPPED_TEST_EACH(what_is_written_can_be_read, growing) {
  const char *fits = expanded(growing[_i].pattern, growing[_i].fits);
  const char *over = expanded(growing[_i].pattern, growing[_i].over);
  ng112_message *message;
  ng112_bytes *written;
  assert_ok(ng112_message_decode(context, fits, strlen(fits), &message));
  assert_ok(ng112_message_encode(context, message, &written));
  assert_ok(try_decode(written->data));
  ng112_bytes_free(written);
  ng112_message_free(message);
  assert_ok(ng112_message_decode(context, over, strlen(over), &message));
  assert_fails(ng112_message_encode(context, message, &written), NG112_ERR_LIMIT,
               growing[_i].cause);
  ng112_message_free(message);
}

/* The parser takes 16 KiB at a time, and the end mark falls at each place round such a cut. */
CAPPED_TEST(the_limits_hold_again_after_cdata) {
  const char *start = "<a><![CDATA[", *comment = format("<!--%*s-->", 100000, "");
  for (int len = 16380; len <= 16386; len++) {
    const char *xml = format("%s%*s]]>%s</a>", start, len - (int)strlen(start), "", comment);
    assert_fails(try_decode(xml), NG112_ERR_LIMIT, "64 KiB");
  }
}

CAPPED_TEST(entities_that_multiply_are_never_expanded) {
  const char *entities = "<!ENTITY e0 'Pau'>";
  for (int i = 1; i < 40; i++)
    entities = format("%s<!ENTITY e%d '&e%d;&e%d;'>", entities, i, i - 1, i - 1);
  assert_fails(try_decode(format("<!DOCTYPE a [%s]>" IN_PAU("&e39;"), entities)),
               NG112_ERR_UNSUPPORTED, "DOCTYPE");
  ck_assert_uint_lt(memory.peak, 1 << 16);
}

static const char *const long_namespaces[] = {
    IN_PAU("<x:a/>" MANY("<x:a/>")),
    "<error xmlns='urn:ietf:params:xml:ns:geopriv:held' code='badIdentifier'>"
    "<requiredIdentifiers xmlns='urn:ietf:params:xml:ns:geopriv:held:id'>" MANY(
        "x:a ") "</requiredIdentifiers></error>"};

CAPPED_TEST_EACH(a_small_message_cannot_multiply_its_namespace, long_namespaces) {
  const char *plain = expanded(long_namespaces[_i], 1000), *gap = strchr(plain, ' ');
  const char *xml = format("%.*s xmlns:x='urn:%020000d'%s", (int)(gap - plain), plain, 0, gap);
  ng112_message *message;
  assert_ok(ng112_message_decode(context, xml, strlen(xml), &message));
  ck_assert_uint_lt(memory.live, 128 * strlen(xml));
  assert_contains(message->diagnostics[0]->message, "too many extensions");
  ng112_message_free(message);
}

/* Of the one part that is left, after the multipart bodies round it have been opened. */
static const char *innermost_type(const char *boundary, const char *body) {
  ng112_header header = {"Content-Type", format("multipart/mixed;boundary=%s", boundary)};
  ng112_sip sip = {
      sizeof sip,   .method = "INVITE",      .uri = SOS, .headers = &header, .header_count = 1,
      .body = body, .body_len = strlen(body)};
  ng112_call *call;
  assert_ok(ng112_call_read(context, &sip, &call));
  ck_assert_uint_eq(call->part_count, 1);
  const char *type = format("%s", call->parts[0]->type);
  ng112_call_free(call);
  return type;
}

CAPPED_TEST(a_boundary_may_have_200_bytes) {
  for (int len = 200; len <= 201; len++) {
    const char *boundary = format("%0*d", len, 0);
    ck_assert_str_eq(
        innermost_type(boundary, format("--%s\r\n\r\na\r\n--%s--", boundary, boundary)),
        len == 200 ? "text/plain" : "multipart/mixed");
  }
}

CAPPED_TEST(multipart_bodies_thousands_deep_stay_whole) {
  const char *levels =
      expanded(MANY("#\r\n\r\n--#\r\nContent-Type: multipart/mixed;boundary="), 4000);
  ck_assert_str_eq(innermost_type("000000", levels), "multipart/mixed");
  ck_assert_uint_lt(memory.peak, 3 * strlen(levels));
}

#define WEST "sip:west@example.org"
#define ARCTIC "sip:arctic@example.org"
#define MAP \
  AREAS(AREA(SOS, WEST, BOX(43, -1, 50, 7)), \
        AREA(SOS, "sip:east@example.org", BOX(46, 10, 49, 17)), \
        AREA(SOS, ARCTIC, BOX(80, -180, 90, 180)))

static bare_host host;

static void start_ecrf(void) {
  ng112_ecrf *ecrf;
  bare_start(&host, context, (ng112_node_settings){0});
  assert_ok(ng112_ecrf_attach(host.node, NULL, &ecrf));
  set_areas(ecrf, MAP);
}

static const char *find_service(const char *shape) {
  return format(FIND_SERVICE("", GEODETIC("%s") SERVICE(SOS)), shape);
}

static const char *answer_for(const char *shape) {
  ck_assert_int_eq(bare_post(&host, "/service", find_service(shape)), 200);
  return host.response;
}

/* A thin triangle in the west, with `count` vertices in all. */
static const char *polygon_of(size_t count) {
  return expanded(POLYGON("47 2 " MANY("47.#1 3 ") "47 2"), count - 2);
}

CAPPED_TEST(a_query_may_have_2048_vertices) {
  start_ecrf();
  assert_gist(answer_for(polygon_of(100000)), "error badRequest");
  assert_gist(answer_for(polygon_of(2049)), "error locationInvalid");
  assert_gist(answer_for(polygon_of(2048)), WEST);
  bare_stop(&host);
}

CAPPED_TEST(a_ring_may_have_100000_vertices) {
  for (size_t count = 100000; count <= 100001; count++) {
    const char *request = find_service(polygon_of(count));
    ng112_lost *lost;
    assert_ok(ng112_lost_decode(context, request, strlen(request), &lost));
    const ng112_lost_location *location = lost->locations[0];
    ck_assert(count == 100000 ? location->shape->vertex_count == count
                              : location->error->error == NG112_ERR_LIMIT);
    ng112_lost_free(lost);
  }
}

/* The first holds the west and the east whole, and the west is the larger. */
static const char *const circles[][2] = {
    {CIRCLE("50 10", "2500000"), WEST},    {CIRCLE("90 0", "500000"), ARCTIC},
    {CIRCLE("88 179", "3000000"), ARCTIC}, {CIRCLE("-90 0", "3000000"), "error notFound"},
    {CIRCLE("0 0", "9000000"), WEST},      {CIRCLE("0 0", "9000001"), "error locationInvalid"},
};

CAPPED_TEST_EACH(a_circle_may_cover_a_continent_or_a_pole, circles) {
  start_ecrf();
  assert_gist(answer_for(circles[_i][0]), circles[_i][1]);
  bare_stop(&host);
}

/* Round the west's centre. Each second vertex lies at `inner` in place of `outer` degrees. */
static int find_star(size_t count, double outer, double inner) {
  ng112_position *vertices = keep(calloc(count, sizeof *vertices));
  for (size_t i = 0; i < count; i++) {
    double angle = 2 * M_PI * (double)(i % (count - 1)) / (double)(count - 1);
    double radius = i % 2 && i + 1 < count ? outer : inner;
    vertices[i] = (ng112_position){.lat = 46 + radius * sin(angle), .lon = 3 + radius * cos(angle)};
  }
  ng112_shape star = {sizeof star, NG112_SHAPE_POLYGON, .vertices = vertices,
                      .vertex_count = count};
  ng112_boundaries *set = boundaries_of(MAP);
  ng112_match *match;
  int error = ng112_boundaries_find(
      context, set, SOS, &(ng112_location){sizeof(ng112_location), .shape = &star}, &match);
  ck_assert(error || strcmp(match->area->uri, WEST) == 0);
  ng112_match_free(match);
  ng112_boundaries_free(set);
  return error;
}

CAPPED_TEST(a_lookup_takes_100000_vertices_unless_the_outline_is_endless) {
  assert_ok(find_star(100000, 1, 1));
  assert_fails(find_star(100000, 3, 0.1), NG112_ERR_LIMIT, "250,000 steps");
}

/* Edges under 2 km are one step each. Of 1,001 there are a million pairs at most. */
CAPPED_TEST(thousands_of_spikes_are_refused_before_they_are_all_compared) {
  assert_ok(find_star(1001, 0.01, 0.0001));
  assert_fails(find_star(20001, 0.01, 0.0001), NG112_ERR_LIMIT, "side by side");
}
