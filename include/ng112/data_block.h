/* The five blocks of additional call data of RFC 7852. */
#ifndef NG112_DATA_BLOCK_H
#define NG112_DATA_BLOCK_H

#include <ng112/base.h>
#include <ng112/vcard.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_data_block_type {
  NG112_DATA_PROVIDER_INFO = 1,
  NG112_DATA_SERVICE_INFO = 2,
  NG112_DATA_DEVICE_INFO = 3,
  NG112_DATA_SUBSCRIBER_INFO = 4,
  NG112_DATA_COMMENT = 5
} ng112_data_block_type;

typedef struct ng112_device_id {
  size_t size;
  const char *type; /* "IMEI", "MAC", ... */
  const char *value;
} ng112_device_id;

/* Members that the type does not have are zero. */
typedef struct ng112_data_block {
  size_t size;
  ng112_data_block_type type;
  int32_t privacy_requested;           /* SubscriberInfo */
  const char *data_provider_reference; /* all */

  const char *data_provider_string; /* ProviderInfo */
  const char *provider_id;
  const char *provider_id_series;
  const char *type_of_provider;
  const char *contact_uri;
  const char *const *languages;
  size_t language_count;
  const char *subcontractor_principal;
  const char *subcontractor_priority; /* "sub" or "main" */

  const ng112_vcard *const *vcards; /* ProviderInfo: its contact; SubscriberInfo: the subscriber */
  size_t vcard_count;

  const char *service_environment; /* ServiceInfo */
  const char *const *service_types;
  size_t service_type_count;
  const char *service_mobility;

  const char *device_classification; /* DeviceInfo */
  const char *device_mfgr;
  const char *device_model_nr;
  const ng112_device_id *const *device_ids;
  size_t device_id_count;
  const char *device_specific_data;
  const char *device_specific_type;

  const ng112_text *const *comments; /* Comment */
  size_t comment_count;

  const char *const *extensions; /* all */
  size_t extension_count;
  const ng112_diagnostic *const *diagnostics; /* from ng112_data_block_decode() */
  size_t diagnostic_count;
} ng112_data_block;

/* A block that can be fetched. The library never fetches it on the sender's word. */
typedef struct ng112_data_reference {
  size_t size;
  const char *purpose; /* such as "EmergencyCallData.ServiceInfo" */
  const char *ref;
  const char *const *extensions;
  size_t extension_count;
} ng112_data_reference;

NG112_API int ng112_data_block_decode(ng112_context *context, const void *bytes, size_t len,
                                      ng112_data_block **block);
NG112_API int ng112_data_block_encode(ng112_context *context, const ng112_data_block *block,
                                      ng112_bytes **xml);
NG112_API void ng112_data_block_free(ng112_data_block *block);

#ifdef __cplusplus
}
#endif

#endif
