/* Numbers to and from text, whatever the locale. */
#ifndef NGI_BASE_NUMBER_H
#define NGI_BASE_NUMBER_H

#include "base/buffer.h"
#include "base/text.h"

enum { NGI_NUMBER_SIZE = 32 };

#define NGI_PI 3.14159265358979323846
#define NGI_RADIANS_PER_DEGREE (NGI_PI / 180)

/* The whole text as a finite decimal number, with optional sign and exponent, correctly rounded. */
bool ngi_number_parse(ngi_slice text, double *value);

/* The shortest text that reads back as the same finite value. */
typedef struct ngi_number_text {
  char text[NGI_NUMBER_SIZE];
} ngi_number_text;
ngi_number_text ngi_number_format(double value);

#endif
