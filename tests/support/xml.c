#include "support/xml.h"

#include <locale.h>
#include <stdio.h>

#include <libxml/parser.h>
#include <libxml/relaxng.h>
#include <libxml/xmlschemas.h>
#include <libxml/xpathInternals.h>

#define IETF "urn:ietf:params:xml:ns:"

const char *xpath(const char *xml, const char *expression) {
  static const char *const prefixes[][2] = {{"lost", IETF "lost1"},
                                            {"held", IETF "geopriv:held"},
                                            {"id", IETF "geopriv:held:id"},
                                            {"gml", "http://www.opengis.net/gml"},
                                            {"gs", "http://www.opengis.net/pidflo/1.0"},
                                            {"pidf", IETF "pidf"},
                                            {"dm", IETF "pidf:data-model"},
                                            {"gp", IETF "pidf:geopriv10"},
                                            {"gbp", IETF "pidf:geopriv10:basicPolicy"},
                                            {"ca", IETF "pidf:geopriv10:civicAddr"},
                                            {"cae", IETF "pidf:geopriv10:civicAddr:ext"},
                                            {"con", IETF "geopriv:conf"},
                                            {"dyn", IETF "pidf:geopriv10:dynamic"}};
  ck_assert_ptr_nonnull(xml);
  xmlDocPtr document = xmlReadMemory(xml, (int)strlen(xml), NULL, NULL, XML_PARSE_NONET);
  ck_assert_msg(document, "not well-formed: %.1500s", xml);
  xmlXPathContextPtr scope = xmlXPathNewContext(document);
  for (size_t i = 0; i < COUNT(prefixes); i++)
    xmlXPathRegisterNs(scope, BAD_CAST prefixes[i][0], BAD_CAST prefixes[i][1]);
  xmlXPathObjectPtr result = xmlXPathEvalExpression(BAD_CAST expression, scope);
  ck_assert_msg(result, "bad XPath: %s", expression);
  xmlChar *value = xmlXPathCastToString(result);
  const char *text = format("%s", (const char *)value);
  xmlFree(value);
  xmlXPathFreeObject(result);
  xmlXPathFreeContext(scope);
  xmlFreeDoc(document);
  return text;
}

static void print_error(void *user, xmlErrorPtr error) {
  (void)user;
  if (error->level != XML_ERR_WARNING)
    printf("# line %d: %s", error->line, error->message);
}

static bool fits_xsd(xmlDocPtr document, bool strict) {
  static xmlSchemaPtr schemas[2];
  if (!schemas[strict]) {
    xmlSchemaParserCtxtPtr parser = xmlSchemaNewParserCtxt(
        shared_path(strict ? "outside/schemas/all-strict.xsd" : "outside/schemas/all.xsd"));
    schemas[strict] = xmlSchemaParse(parser);
    xmlSchemaFreeParserCtxt(parser);
    ck_assert_ptr_nonnull(schemas[strict]);
  }
  xmlSchemaValidCtxtPtr validator = xmlSchemaNewValidCtxt(schemas[strict]);
  bool fits = xmlSchemaValidateDoc(validator, document) == 0;
  xmlSchemaFreeValidCtxt(validator);
  return fits;
}

static bool fits_lost_grammar(xmlDocPtr document) {
  static xmlRelaxNGPtr grammar;
  if (!grammar) {
    xmlRelaxNGParserCtxtPtr parser =
        xmlRelaxNGNewParserCtxt(shared_path("outside/schemas/lost.rng"));
    grammar = xmlRelaxNGParse(parser);
    xmlRelaxNGFreeParserCtxt(parser);
    ck_assert_ptr_nonnull(grammar);
  }
  xmlRelaxNGValidCtxtPtr validator = xmlRelaxNGNewValidCtxt(grammar);
  bool fits = xmlRelaxNGValidateDoc(validator, document) == 0;
  xmlRelaxNGFreeValidCtxt(validator);
  return fits;
}

static bool fits_schemas(xmlDocPtr document, bool strict) {
  const xmlNs *ns = xmlDocGetRootElement(document)->ns;
  if (!ns || !xmlStrEqual(ns->href, BAD_CAST IETF "lost1"))
    return fits_xsd(document, strict);
  return fits_lost_grammar(document) && (!strict || fits_xsd(document, true));
}

bool is_valid(const char *xml, bool strict) {
  /* libxml2 compares numbers in the locale of the moment. */
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), usual = uselocale(plain);
  xmlExternalEntityLoader usual_loader = xmlGetExternalEntityLoader();
  xmlSetExternalEntityLoader(xmlNoNetExternalEntityLoader);
  xmlSetStructuredErrorFunc(NULL, (xmlStructuredErrorFunc)print_error);
  xmlParserCtxtPtr parser = xmlNewParserCtxt();
  xmlDocPtr document =
      xmlCtxtReadMemory(parser, xml, (int)strlen(xml), NULL, NULL, XML_PARSE_NONET);
  bool fits = document && parser->nsWellFormed && fits_schemas(document, strict);
  xmlFreeDoc(document);
  xmlFreeParserCtxt(parser);
  xmlSetStructuredErrorFunc(NULL, NULL);
  xmlSetExternalEntityLoader(usual_loader);
  uselocale(usual);
  freelocale(plain);
  return fits;
}
