/* Makes AML to read, and runs the codec. Results last until the test ends. */
#ifndef TESTS_UNIT_CODEC_AML_SUPPORT_H
#define TESTS_UNIT_CODEC_AML_SUPPORT_H

#include "support/test.h"

/* A caller in Lyon, in pieces for each form. */
#define IMEI "353456789012348"
#define V1_PLACE "lt=+45.76404;lg=+4.83566"
#define V1_REST "top=20260207181530;lc=68;pm=G;si=001010000000000;ei=" IMEI ";mcc=001;mnc=01"
#define LYON_V1 "A\"ML=1;" V1_PLACE ";rd=250;" V1_REST ";ml=128"
#define LYON_V2 \
  "A\"ML=2;en=112;et=1770488125;lo=45.76404,4.83566,250.5;lt=5;lc=68;lz=173.4,8.0;ls=G;ei=" IMEI \
  ";nc=00101;hc=001002;lg=fr-FR"
#define FORM_PLACE "location_latitude=45.7640431&location_longitude=4.8356592"
#define LYON_FORM \
  "v=1&emergency_number=112&source=CALL&time=1770488125000&" FORM_PLACE \
  "&location_time=1770488130250&location_accuracy=250.5&location_source=gps" \
  "&location_confidence=0.6827&device_number=%2B33639980001&device_imei=" IMEI
/* 2026-02-07T18:15:30Z, by date(1). */
#define FIX_TIME INT64_C(1770488130000000)

#define SIZED(type, ...) (&(type){.size = sizeof(type), __VA_ARGS__})

/* With the header before the items and the right `ml` after them. */
const char *v1(const char *items);
/* The text packed bit by bit, in hex. `spare` fills seven spare bits at the end. */
const char *packed(const char *text, bool top_bit_first, size_t fill_bits, char spare);
const char *hex_of(const void *bytes, size_t len);
ng112_bytes unhex(const char *hex);

/* The try_ forms give the error; the others assert that there is none. */
int try_read(const void *bytes, size_t len);
const ng112_aml *read_bytes(const void *bytes, size_t len);
const ng112_aml *read_aml(const char *text);
int try_write(const ng112_aml *aml);
ng112_bytes write_aml(const ng112_aml *aml);

/* The JSON view inside {"aml":...}, with ' for ". */
const char *view(const ng112_aml *aml);
int try_from_view(const char *members);
const ng112_aml *from_view(const char *members);

/* One diagnostic holds `part`; with NULL, there is none. */
void assert_says(const ng112_aml *aml, const char *part);
/* The fix is that of LYON_V1, and so is the IMEI. */
void assert_lyon(const ng112_aml *aml);
/* The view holds `part`, and assert_says() holds. */
const ng112_aml *assert_reads(const char *text, const char *part, const char *remark);

#endif
