/* One location with all that is known about it: the <geopriv> element of RFC 4119. */
#ifndef NG112_LOCATION_H
#define NG112_LOCATION_H

#include <ng112/base.h>
#include <ng112/civic.h>
#include <ng112/data_block.h>
#include <ng112/shape.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_pdf {
  NG112_PDF_UNKNOWN = 0,
  NG112_PDF_NORMAL = 1,
  NG112_PDF_RECTANGULAR = 2
} ng112_pdf;

/* How likely it is that the target is inside the shape (RFC 7459). */
typedef struct ng112_confidence {
  size_t size;
  double percent; /* 0: the sender does not know */
  ng112_pdf pdf;
  int32_t reserved;
} ng112_confidence;

/* Movement (RFC 5962). Elevations are degrees above the horizontal. */
typedef struct ng112_dynamic {
  size_t size;
  double speed;   /* metres per second */
  double heading; /* the direction of travel */
  double heading_elevation;
  double orientation; /* the direction faced */
  double orientation_elevation;
  int32_t has_speed;
  int32_t has_heading;
  int32_t has_heading_elevation;
  int32_t has_orientation;
  int32_t has_orientation_elevation;
  int32_t reserved;
  const char *const *extensions;
  size_t extension_count;
  const ng112_attribute *const *attributes;
  size_t attribute_count;
} ng112_dynamic;

/* A location is usable when it has a shape or an address. */
typedef struct ng112_location {
  size_t size;
  const ng112_shape *shape;
  const ng112_civic *civic;
  const ng112_confidence *confidence; /* NULL: not stated, which RFC 7459 reads as 95 % */
  const ng112_dynamic *dynamic;
  const char *method; /* "GPS", "Cell", ... */
  const char *method_lang;
  const ng112_diagnostic *error; /* set by decoders: why a shape was left out */

  const ng112_shape *const *extra_shapes; /* further ones in the same <location-info> */
  size_t extra_shape_count;
  const ng112_civic *const *extra_civics; /* such as the address in other languages */
  size_t extra_civic_count;
  int32_t civic_first; /* the addresses stand before the shapes */

  int32_t retransmission_allowed; /* the usage rules */
  ng112_time retention_expiry;
  const char *external_ruleset;
  const ng112_text *note_well;

  const ng112_data_reference *const *data_references; /* <provided-by> */
  size_t data_reference_count;
  const ng112_data_block *const *data_blocks;
  size_t data_block_count;

  const char *const *info_extensions; /* unknown elements in <location-info> */
  size_t info_extension_count;
  const char *const *usage_extensions; /* in <usage-rules> */
  size_t usage_extension_count;
  const char *const *data_extensions; /* in <EmergencyCallDataValue> */
  size_t data_extension_count;
  const char *const *provider_extensions; /* in <provided-by> */
  size_t provider_extension_count;
  const char *const *extensions; /* in <geopriv> */
  size_t extension_count;
} ng112_location;

#ifdef __cplusplus
}
#endif

#endif
