/* Bytes that are strange, broken or large. */
#include "unit/codec/messages.h"

#include <stdio.h>
#include <unistd.h>

#include <libxml/parser.h>

#define ADDRESS(town) \
  "<civicAddress xmlns='" IETF "pidf:geopriv10:civicAddr'><A3>" town "</A3></civicAddress>"
#define DECLARED(encoding) "<?xml version='1.0' encoding='" encoding "'?>"
#define BYTES(text) text, sizeof(text) - 1

static const char *const encoded[][2] = {
    {"\xEF\xBB\xBF" ADDRESS("Nîmes"), NULL},
    {"\n " DECLARED("UTF-8") ADDRESS("N&#238;<![CDATA[me]]><!-- -->s"), NULL},
    {DECLARED("ISO-8859-1") ADDRESS("N\xEEmes"), NULL},
    {DECLARED("UTF-16") ADDRESS("Nîmes"), NULL},
    {DECLARED("UTF-8") ADDRESS("N\xEEmes"), "read as Latin-1"},
    {DECLARED("ISO-8859-1") ADDRESS("Nîmes"), "is UTF-8"},
};

TEST_EACH(each_encoding_gives_the_same_town, encoded) {
  const ng112_message *message = decode(encoded[_i][0]);
  ck_assert_str_eq(message->civic->a3, "Nîmes");
  assert_remark(message, encoded[_i][1]);
}

TEST(utf16_is_read_in_both_byte_orders) {
  const char latin[] = DECLARED("UTF-16") ADDRESS("N\xEEmes");
  for (size_t big_endian = 0; big_endian < 2; big_endian++) {
    unsigned char wide[2 * sizeof latin] = {0xFF - big_endian, 0xFE + big_endian};
    for (size_t i = 0; latin[i]; i++)
      wide[2 + 2 * i + big_endian] = (unsigned char)latin[i];
    ng112_message *message;
    assert_ok(ng112_message_decode(context, wide, sizeof wide, &message));
    ck_assert_str_eq(message->civic->a3, "Nîmes");
    ng112_message_free(message);
  }
}

static const struct {
  const char *bytes;
  size_t len;
  int error;
  const char *cause;
} broken[] = {
    {BYTES(""), NG112_ERR_SYNTAX, "empty"},
    {BYTES("48.2 16.37"), NG112_ERR_FORMAT, "not XML, SIP, AML or a JSON object"},
    {BYTES("<a>\0</a>"), NG112_ERR_SYNTAX, "NUL"},
    {BYTES("<a>\n<b>"), NG112_ERR_SYNTAX, "<b> of line 2 is not closed"},
    {BYTES("<?xml version='1.0'\n?>\n<a></b>"), NG112_ERR_SYNTAX, "line 3"},
    {BYTES("<a/><a/>"), NG112_ERR_SYNTAX, "not well-formed"},
    {BYTES("<a>&nbsp;</a>"), NG112_ERR_SYNTAX, "nbsp"},
    {BYTES("<a>&#1;</a>"), NG112_ERR_SYNTAX, "not well-formed"},
    {BYTES("<a p:b='1'/>"), NG112_ERR_SYNTAX, "prefix \"p\""},
    {BYTES("\xFF\xFE<\0\x00\xDC>\0"), NG112_ERR_SYNTAX, "UTF-16"},
    {BYTES(DECLARED("EUC-JP") "<a>\xFF</a>"), NG112_ERR_UNSUPPORTED, "EUC-JP"},
    {BYTES(DECLARED("UTF-8") DECLARED("EUC-JP") "<a>é</a>"), NG112_ERR_FORMAT, "<a>"},
    {BYTES("<html xmlns='not a URI'/>"), NG112_ERR_FORMAT, "<html>"},
    {BYTES("<!DOCTYPE civicAddress>" ADDRESS("Graz")), NG112_ERR_UNSUPPORTED, "DOCTYPE"},
    {BYTES("<!DOCTYPE a [<!ENTITY e 'Graz'>]>" ADDRESS("&e;")), NG112_ERR_UNSUPPORTED, "DOCTYPE"},
};

TEST_EACH(broken_input_is_refused_in_silence_and_the_context_lives_on, broken) {
  FILE *capture = tmpfile();
  int usual = dup(STDERR_FILENO);
  ck_assert(capture && dup2(fileno(capture), STDERR_FILENO) >= 0);
  for (int round = 0; round < 2; round++) {
    assert_fails(try_decode(broken[_i].bytes, broken[_i].len), broken[_i].error, broken[_i].cause);
    ck_assert_int_lt(try_from_json(broken[_i].bytes), 0);
    const ng112_message *message = decode(with_places(POINT("48.2, 16.37")));
    ck_assert_double_eq(first_location(message)->shape->lat, 48.2);
    ck_assert(message->diagnostic_count == 1 && message->diagnostics[0]->line == 2);
  }
  dup2(usual, STDERR_FILENO);
  close(usual);
  ck_assert_int_eq(lseek(fileno(capture), 0, SEEK_END), 0);
  fclose(capture);
}

TEST(each_cut_of_a_message_is_refused) {
  const char *xml = with_places(VIENNA);
  for (size_t len = 0; xml[len]; len++)
    ck_assert_int_eq(try_decode(xml, len), NG112_ERR_SYNTAX);
}

static int loads;

static xmlParserInputPtr count_load(const char *url, const char *id, xmlParserCtxtPtr parser) {
  (void)url, (void)id, (void)parser;
  loads++;
  return NULL;
}

/* Later versions of libxml2 deprecate the switch that old hosts still use. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

TEST(a_doctype_is_refused_even_if_the_host_substitutes_entities) {
  const char xml[] = "<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY e SYSTEM 'town.txt'>]>" ADDRESS("&e;");
  xmlExternalEntityLoader usual_loader = xmlGetExternalEntityLoader();
  int usual = xmlSubstituteEntitiesDefault(1);
  xmlSetExternalEntityLoader(count_load);
  assert_fails(try_decode(BYTES(xml)), NG112_ERR_UNSUPPORTED, "DOCTYPE");
  ck_assert_int_eq(loads, 0);
  ck_assert_str_eq(decode(LOST("getServiceBoundary", "key='&amp;#38;'", ""))->lost->key, "&#38;");
  xmlSetExternalEntityLoader(usual_loader);
  xmlSubstituteEntitiesDefault(usual);
}

TEST(the_size_limit_is_exact) {
  const char xml[] = ADDRESS("Graz") " ";
  use_settings((ng112_context_settings){.max_message_size = strlen(xml) - 1});
  assert_ok(try_decode(xml, strlen(xml) - 1));
  assert_fails(try_decode(BYTES(xml)), NG112_ERR_LIMIT, "bytes");
  assert_ok(try_from_json(format("%*s", (int)strlen(xml) - 1, "{'civic':{}}")));
  assert_fails(try_from_json(format("%*s", (int)strlen(xml), "{'civic':{}}")), NG112_ERR_LIMIT,
               "bytes");
}

TEST(the_default_size_limit_is_4_mib) {
  const char *xml = format(ADDRESS("%*s") " ", (4 << 20) - (int)strlen(ADDRESS("")), "Graz");
  assert_ok(try_decode(xml, 4 << 20));
  assert_fails(try_decode(xml, (4 << 20) + 1), NG112_ERR_LIMIT, "4194304");
}

TEST(the_depth_limit_is_exact) {
  use_settings((ng112_context_settings){.max_depth = 3});
  assert_ok(try_decode(BYTES(ADDRESS("<a/>"))));
  assert_fails(try_decode(BYTES(ADDRESS("<a><a/></a>"))), NG112_ERR_LIMIT, "max_depth");
  assert_ok(try_from_json("{'pidf':{'notes':[]}}"));
  assert_fails(try_from_json("{'pidf':{'notes':[{}]}}"), NG112_ERR_LIMIT, "max_depth");
}

TEST(the_attribute_limit_is_exact) {
  use_settings((ng112_context_settings){.max_attributes = 2});
  assert_ok(try_decode(BYTES(ADDRESS("<a b='' c='' xmlns:d='urn:d'/><a xmlns:e='urn:e'/>"))));
  assert_fails(try_decode(BYTES(ADDRESS("<a b='' c='' d=''/>"))), NG112_ERR_LIMIT,
               "max_attributes");
  assert_fails(try_decode(BYTES(ADDRESS("<a xmlns:d='urn:d' xmlns:e='urn:e'/>"))), NG112_ERR_LIMIT,
               "max_attributes");
}

TEST(the_vertex_limit_costs_only_that_shape) {
  const char *xml =
      with_places("<gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>1 1 1 2 2 2 2 1 1 1"
                  "</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>");
  use_settings((ng112_context_settings){.max_vertices = 5});
  const ng112_message *fitting = decode(xml);
  ck_assert_uint_eq(first_location(fitting)->shape->vertex_count, 5);
  use_settings((ng112_context_settings){.max_vertices = 4});
  ck_assert_int_eq(first_location(decode(xml))->error->error, NG112_ERR_LIMIT);
  assert_fails(try_encode(fitting), NG112_ERR_LIMIT, "max_vertices");
}

TEST(a_tag_may_be_long_but_not_endless) {
  const char *xml = format(ADDRESS("<a b='%*s'/>"), 100000, "");
  assert_fails(try_decode(xml, strlen(xml)), NG112_ERR_LIMIT, "64 KiB");
  xml = format(ADDRESS("<a b='%*s'/>"), 65000, "");
  assert_ok(try_decode(xml, strlen(xml)));
}

/* "%*s" marks the place of 200,000 spaces. */
static const char *const padded[] = {
    ADDRESS("Pau") "%*s",
    ADDRESS("Pau") "%*s<!-- end -->",
    "%*s" ADDRESS("Pau"),
    DECLARED("UTF-8") "%*s" ADDRESS("Pau"),
    "<!-- start -->%*s" ADDRESS("Pau"),
    ADDRESS("Pau%*s"),
    ADDRESS("<![CDATA[Pau%*s]]>"),
};

TEST_EACH(white_space_outside_a_tag_is_no_long_tag, padded) {
  const char *gap = strstr(padded[_i], "%*s");
  const char *xml = format("%.*s%*s%s", (int)(gap - padded[_i]), padded[_i], 200000, "", gap + 3);
  ck_assert_str_eq(decode(xml)->civic->a3, "Pau");
}

TEST(many_short_instructions_are_no_long_tag) {
  const char *instructions = "<?page break?>";
  while (strlen(instructions) < 200000)
    instructions = format("%s%s", instructions, instructions);
  ck_assert_str_eq(decode(format(ADDRESS("Pau%s"), instructions))->civic->a3, "Pau");
}

TEST(many_warnings_do_not_hide_an_error) {
  const char *strays = "";
  for (int i = 0; i < 300; i++)
    strays = format("%s<gp:a/>", strays);
  const ng112_message *message = decode(with_places(format("%s" POINT("91 0"), strays)));
  ck_assert_uint_eq(message->diagnostic_count, 202);
  assert_contains(message->diagnostics[200]->message, "further warnings");
  assert_contains(message->diagnostics[201]->message, "latitude 91");
}
