#include "codec/data/data.h"

#define PROVIDER NGI_BIT(NG112_DATA_PROVIDER_INFO)
#define SERVICE NGI_BIT(NG112_DATA_SERVICE_INFO)
#define DEVICE NGI_BIT(NG112_DATA_DEVICE_INFO)
#define SUBSCRIBER NGI_BIT(NG112_DATA_SUBSCRIBER_INFO)
#define COMMENT NGI_BIT(NG112_DATA_COMMENT)
#define NO_LANGUAGE "und"
#define AT(member) NGI_AT(ng112_data_block, member)
#define AT_LIST(member, count) NGI_AT_WITH(ng112_data_block, member, count)

static bool is_priority(const char *text) {
  return strcmp(text, "sub") == 0 || strcmp(text, "main") == 0;
}

static const ngi_syntax priority_syntax = {"sub or main", is_priority, ngi_lower_all, false};

static const ngi_variant variants[] = {
    [NG112_DATA_PROVIDER_INFO] = {"EmergencyCallData.ProviderInfo", NGI_NS_PROVIDER_INFO},
    [NG112_DATA_SERVICE_INFO] = {"EmergencyCallData.ServiceInfo", NGI_NS_SERVICE_INFO},
    [NG112_DATA_DEVICE_INFO] = {"EmergencyCallData.DeviceInfo", NGI_NS_DEVICE_INFO},
    [NG112_DATA_SUBSCRIBER_INFO] = {"EmergencyCallData.SubscriberInfo", NGI_NS_SUBSCRIBER_INFO},
    [NG112_DATA_COMMENT] = {"EmergencyCallData.Comment", NGI_NS_COMMENT},
};

static const ngi_field device_id_fields[] = {
    {"type", "TypeOfDeviceID", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED,
     NGI_AT(ng112_device_id, type), .stand_in = ""},
    {"value", NULL, NGI_TOKEN, NGI_CONTENT, NGI_AT(ng112_device_id, value)},
};
static const ngi_record device_id_record = {"device id", .size = sizeof(ng112_device_id),
                                            NGI_FIELDS(device_id_fields)};

static const ngi_field vcards_fields[] = {
    {"vcards", NULL, NGI_CHOICE, NGI_LIST, AT_LIST(vcards, vcard_count),
     .record = &ngi_vcard_record},
};
static const ngi_record vcards_group = {NGI_FIELDS(vcards_fields)};

/* The schema wants a card even where RFC 7852 section 4.4.2 says that there may be no data. */
static const void *prepare(ngi_report *report, const void *object) {
  static const ng112_vcard empty = {.size = sizeof empty};
  static const ng112_vcard *const only_empty[] = {&empty};
  const ng112_data_block *block = object;
  if (block->type != NG112_DATA_SUBSCRIBER_INFO || block->vcard_count)
    return block;
  ng112_data_block *copy = ngi_arena_copy(report->arena, block, sizeof *block);
  if (copy) {
    copy->vcards = only_empty;
    copy->vcard_count = 1;
  }
  return copy;
}

static bool finish(ngi_report *report, uint32_t line, void *object) {
  (void)report, (void)line;
  ng112_data_block *block = object;
  if (block->vcard_count == 1 && !block->vcards[0]->property_count &&
      !block->vcards[0]->extension_count) {
    block->vcards = NULL;
    block->vcard_count = 0;
  }
  if (block->language_count == 1 && strcmp(block->languages[0], NO_LANGUAGE) == 0) {
    block->languages = NULL;
    block->language_count = 0;
  }
  return true;
}

/* A block with a part missing must not keep the location round it from being written, so each
 * required part has a stand-in. */
static const ngi_field fields[] = {
    {"privacyRequested", "privacyRequested", NGI_BOOL, NGI_ATTRIBUTE | NGI_REQUIRED | NGI_ALWAYS,
     AT(privacy_requested), .only = SUBSCRIBER},
    {"dataProviderReference", "DataProviderReference", NGI_TOKEN, NGI_REQUIRED,
     AT(data_provider_reference), .stand_in = ""},

    {"dataProviderString", "DataProviderString", NGI_TEXT, NGI_REQUIRED, AT(data_provider_string),
     .only = PROVIDER, .stand_in = ""},
    {"providerId", "ProviderID", NGI_TOKEN, AT(provider_id), .only = PROVIDER},
    {"providerIdSeries", "ProviderIDSeries", NGI_TOKEN, AT(provider_id_series), .only = PROVIDER},
    {"typeOfProvider", "TypeOfProvider", NGI_TOKEN, NGI_REQUIRED, AT(type_of_provider),
     .only = PROVIDER, .stand_in = ""},
    {"contactUri", "ContactURI", NGI_TOKEN, NGI_REQUIRED, AT(contact_uri), .only = PROVIDER,
     .syntax = &ngi_uri_syntax, .stand_in = ""},
    {"languages", "Language", NGI_TOKEN, NGI_LIST | NGI_REQUIRED | NGI_UNPADDED,
     AT_LIST(languages, language_count), .only = PROVIDER, .syntax = &ngi_lower_language_syntax,
     .stand_in = NO_LANGUAGE},
    {NULL, "DataProviderContact", NGI_GROUP, .only = PROVIDER, .record = &vcards_group},
    {"subcontractorPrincipal", "SubcontractorPrincipal", NGI_TEXT, AT(subcontractor_principal),
     .only = PROVIDER},
    {"subcontractorPriority", "SubcontractorPriority", NGI_TOKEN, NGI_UNPADDED,
     AT(subcontractor_priority), .only = PROVIDER, .syntax = &priority_syntax},

    {"serviceEnvironment", "ServiceEnvironment", NGI_TOKEN, AT(service_environment),
     .only = SERVICE},
    {"serviceTypes", "ServiceType", NGI_TOKEN, NGI_LIST | NGI_REQUIRED,
     AT_LIST(service_types, service_type_count), .only = SERVICE, .stand_in = ""},
    {"serviceMobility", "ServiceMobility", NGI_TOKEN, NGI_REQUIRED, AT(service_mobility),
     .only = SERVICE, .stand_in = ""},

    {"deviceClassification", "DeviceClassification", NGI_TOKEN, AT(device_classification),
     .only = DEVICE},
    {"deviceMfgr", "DeviceMfgr", NGI_TEXT, AT(device_mfgr), .only = DEVICE},
    {"deviceModelNr", "DeviceModelNr", NGI_TEXT, AT(device_model_nr), .only = DEVICE},
    {"deviceIds", "UniqueDeviceID", NGI_RECORD, NGI_LIST, AT_LIST(device_ids, device_id_count),
     .only = DEVICE, .record = &device_id_record},
    {"deviceSpecificData", "DeviceSpecificData", NGI_TOKEN, AT(device_specific_data),
     .only = DEVICE, .syntax = &ngi_uri_syntax},
    {"deviceSpecificType", "DeviceSpecificType", NGI_TOKEN, AT(device_specific_type),
     .only = DEVICE},

    {NULL, "SubscriberData", NGI_GROUP, NGI_REQUIRED, .only = SUBSCRIBER, .record = &vcards_group},
    {"comments", "Comment", NGI_RECORD, NGI_LIST, AT_LIST(comments, comment_count), .only = COMMENT,
     .record = &ngi_text_record},
    NGI_EXTENSIONS(ng112_data_block),
};

const ngi_record ngi_data_block_record = {"data block of RFC 7852",
                                          .size = sizeof(ng112_data_block),
                                          NGI_FIELDS(fields),
                                          NGI_VARIANTS(variants),
                                          .diagnostics_offset =
                                              offsetof(ng112_data_block, diagnostics),
                                          .finish = finish,
                                          .prepare = prepare};

static const ngi_field reference_fields[] = {
    {"purpose", "purpose", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED,
     NGI_AT(ng112_data_reference, purpose), .stand_in = ""},
    {"ref", "ref", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, NGI_AT(ng112_data_reference, ref),
     .syntax = &ngi_uri_syntax, .stand_in = ""},
    NGI_EXTENSIONS(ng112_data_reference),
};
const ngi_record ngi_data_reference_record = {"EmergencyCallDataReference", NGI_NS_CALL_DATA,
                                              sizeof(ng112_data_reference),
                                              NGI_FIELDS(reference_fields)};

int ng112_data_block_decode(ng112_context *context, const void *bytes, size_t len,
                            ng112_data_block **block) {
  return ngi_document_decode(context, &ngi_data_block_record, bytes, len, block);
}

int ng112_data_block_encode(ng112_context *context, const ng112_data_block *block,
                            ng112_bytes **xml) {
  return ngi_document_encode(context, &ngi_data_block_record, block, xml);
}

void ng112_data_block_free(ng112_data_block *block) {
  ngi_owner_free(block);
}
