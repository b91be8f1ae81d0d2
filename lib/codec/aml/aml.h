/* Advanced Mobile Location. A decoded ng112_aml is an owner (base/arena.h). Its fix, like a copied
 * one, is within the ranges of ngi_aml_measures and is not 0,0. */
#ifndef NGI_CODEC_AML_AML_H
#define NGI_CODEC_AML_AML_H

#include <ng112/aml.h>

#include "codec/record/record.h"

/* aml_record.c. A copy may have no type yet; the encoder needs one. */
extern const ngi_record ngi_aml_record, ngi_aml_fix_record;

/* aml_pidf.c. Fills `location` with parts in `arena`. False if memory ran out. */
bool ngi_aml_location(ngi_arena *arena, const ng112_aml_fix *fix, ng112_location *location);

/* aml.c. Reads into the report's arena; failures go to the report. False, with nothing reported, if
 * the bytes are not AML at all. */
bool ngi_aml_read(ngi_report *report, ngi_slice bytes, ng112_aml *aml);

/* For the files of this folder: the numbers of a fix other than its coordinates (aml_record.c). */
typedef enum ngi_aml_measure {
  NGI_AML_RADIUS,
  NGI_AML_CONFIDENCE,
  NGI_AML_ALTITUDE,
  NGI_AML_VERTICAL_ACCURACY,
  NGI_AML_ALTITUDE_MSL,
  NGI_AML_VERTICAL_ACCURACY_MSL,
  NGI_AML_BEARING,
  NGI_AML_SPEED,
  NGI_AML_MEASURE_COUNT
} ngi_aml_measure;

typedef struct ngi_aml_range {
  const ngi_field *field;
  double least;
  double most;
} ngi_aml_range;

extern const ngi_aml_range ngi_aml_measures[NGI_AML_MEASURE_COUNT];

/* Whether it is 0,0 to the seven decimals of the finest form. */
bool ngi_aml_is_nowhere(double lat, double lon);

#endif
