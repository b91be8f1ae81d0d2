/* Dates and times to and from text, whatever the time zone. */
#ifndef NGI_BASE_DATETIME_H
#define NGI_BASE_DATETIME_H

#include <ng112/base.h>

#include "base/text.h"

enum { NGI_TIME_SIZE = 32 };

#define NGI_MILLISECOND INT64_C(1000)
#define NGI_SECOND INT64_C(1000000)

typedef enum ngi_time_form {
  NGI_TIME_BAD,
  NGI_TIME_STRICT,
  NGI_TIME_LOOSE,  /* clear, but not an XML dateTime: a space for the T, +0100, no seconds */
  NGI_TIME_NO_ZONE /* read as UTC */
} ngi_time_form;

ngi_time_form ngi_time_parse(ngi_slice text, ng112_time *time);

/* False unless that day and time exist, in the years 1 to 9999. */
bool ngi_time_from_parts(int year, int month, int day, int hour, int minute, int second,
                         ng112_time *time);

/* Whether ng112_time_format() can write it. */
bool ngi_time_in_range(ng112_time time);

#endif
