/* <requiredIdentifiers>: RFC 6155 section 2.2. */
#include "codec/held/held.h"

#include "codec/identity/identity.h"

static const char *find_identity(ngi_slice local, ngi_ns *ns) {
  *ns = NGI_NS_HELD_ID;
  for (size_t i = 0; i < ngi_identity_record.variant_count; i++)
    if (ngi_slice_is_nocase(local, ngi_identity_record.variants[i].name))
      return ngi_identity_record.variants[i].name;
  return NULL;
}

static const ngi_vocabulary identities = {NGI_NS_HELD_ID, NG112_IDENTITY_DUID + 1, find_identity};
static const ngi_field field = NGI_HELD_REQUIRED_FIELD;

static bool read_required(ngi_report *report, const ngi_xml *element, void *object) {
  ngi_read_qnames(report, &identities, &field, element, object);
  return true;
}

/* In a scope of its own, the names need no prefix. */
static void write_required(ngi_encoder *encoder, const void *object) {
  if (!ngi_field_is_set(&field, object, NG112_HELD_ERROR))
    return;
  ngi_encoder inner = {ngi_xml_nested(&encoder->xml), encoder->report};
  ngi_write_qnames(&inner, &identities, &field, object);
}

const ngi_custom ngi_held_required_xml = {read_required, write_required};

bool ngi_held_finish_required(ngi_report *report, ng112_held *held) {
  return ngi_settle_qnames(report, &identities, &field, held);
}
