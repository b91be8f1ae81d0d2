/* <locationValidation>: RFC 5222 section 8.4.2. RFC 6848 section 6 wants its names qualified. */
#include "codec/lost/lost.h"

#include "codec/civic/civic.h"

#define NAMES(name, member) \
  { name, NULL, NGI_TOKEN, NGI_LIST, NGI_AT_WITH(ng112_lost_validation, member, member##_count) }

enum { LISTS = 3 };

static bool read_names(ngi_report *report, const ngi_xml *element, void *object);
static void write_lists(ngi_encoder *encoder, const void *object);
static bool finish(ngi_report *report, uint32_t line, void *object);
static const ngi_custom lists_xml = {read_names, write_lists};

static const ngi_field fields[] = {
    NAMES("valid", valid),
    NAMES("invalid", invalid),
    NAMES("unchecked", unchecked),
    {NULL, NULL, NGI_CUSTOM, .custom = &lists_xml},
    NGI_EXTENSIONS(ng112_lost_validation),
};

const ngi_record ngi_lost_validation_record = {"locationValidation", NGI_NS_LOST,
                                               sizeof(ng112_lost_validation), NGI_FIELDS(fields),
                                               .finish = finish};

static const char *find_civic(ngi_slice local, ngi_ns *ns) {
  int index = ngi_civic_index(local);
  if (index < 0)
    return NULL;
  *ns = ngi_civic_field((size_t)index)->ns;
  return ng112_civic_name((size_t)index);
}

static const ngi_vocabulary civic_names = {NGI_NS_LOST, NGI_CIVIC_ELEMENTS, find_civic};

static bool read_names(ngi_report *report, const ngi_xml *element, void *object) {
  for (size_t i = 0; i < LISTS; i++) {
    if (ngi_xml_is(report, element, NGI_NS_LOST, fields[i].json)) {
      ngi_read_qnames(report, &civic_names, &fields[i], element, object);
      return true;
    }
  }
  return false;
}

static bool finish(ngi_report *report, uint32_t line, void *object) {
  (void)line;
  for (size_t i = 0; i < LISTS; i++)
    if (!ngi_settle_qnames(report, &civic_names, &fields[i], object))
      return false;
  return true;
}

static void write_lists(ngi_encoder *encoder, const void *object) {
  for (size_t i = 0; i < LISTS; i++)
    ngi_write_qnames(encoder, &civic_names, &fields[i], object);
}
