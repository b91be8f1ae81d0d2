/* RFC 7459 section 4.1. */
#include "codec/pidf/pidf.h"

#include "base/number.h"

/* Handsets claim 100, which the schema forbids; this stands in for it. */
#define ALL_BUT_CERTAIN 99.9999999
/* Smaller numbers would need an exponent, which a decimal cannot have. */
#define SMALLEST_PERCENT 0.001

static const char *const pdf_names[] = {"unknown", "normal", "rectangular", NULL};

static const ngi_field fields[] = {
    {"pdf", "pdf", NGI_ENUM, NGI_ATTRIBUTE, NGI_AT(ng112_confidence, pdf), .names = pdf_names},
    {"percent", NULL, NGI_NUMBER, NGI_AT(ng112_confidence, percent)},
};

static bool is_percent(double value) {
  return value >= SMALLEST_PERCENT && value <= 100;
}

static bool finish(ngi_report *report, uint32_t line, void *object) {
  double percent = ((const ng112_confidence *)object)->percent;
  return percent == 0 || is_percent(percent) ||
         ngi_reject(report, NG112_ERR_INVALID, line, "the confidence %s is not a percentage",
                    ngi_number_format(percent).text);
}

static void read_confidence(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_confidence *confidence = object;
  ngi_read_attributes(report, &ngi_confidence_record, element, object);
  ngi_slice text = ngi_leaf_text(report, element), number = text;
  if (!text.len || ngi_slice_is_nocase(text, "unknown"))
    return;
  number.len -= text.data[text.len - 1] == '%';
  double percent;
  if (!ngi_number_parse(ngi_trim(number), &percent) || !is_percent(percent)) {
    ngi_warn(report, element->line, "<confidence> \"%.*s\" is not a percentage; read as unknown",
             NGI_QUOTE(text));
    return;
  }
  if (percent == 100 || number.len != text.len)
    ngi_warn(report, element->line, "<confidence> should be a bare number under 100");
  confidence->percent = percent == ALL_BUT_CERTAIN ? 100 : percent;
}

static void write_confidence(ngi_encoder *encoder, const void *object) {
  double percent = ((const ng112_confidence *)object)->percent;
  ngi_write_field(encoder, &fields[0], NGI_NS_CONFIDENCE, "confidence", object);
  ngi_number_text number = ngi_number_format(percent == 100 ? ALL_BUT_CERTAIN : percent);
  ngi_xml_text(&encoder->xml, percent == 0 ? "unknown" : number.text);
}

const ngi_record ngi_confidence_record = {"confidence",
                                          NGI_NS_CONFIDENCE,
                                          sizeof(ng112_confidence),
                                          NGI_FIELDS(fields),
                                          .finish = finish,
                                          .read = read_confidence,
                                          .write = write_confidence,
                                          NGI_RESERVED(ng112_confidence)};
