/* Turns a message into UTF-8. libxml2 could, but it reports to stderr when it fails, and loads
 * converters from files. */
#ifndef NGI_BASE_CHARSET_H
#define NGI_BASE_CHARSET_H

#include "base/report.h"
#include "base/text.h"

/* Checks the size limit, drops a byte-order mark and a final NUL, and converts UTF-16 and UTF-32.
 * What it gives is the input itself or lies in `scratch`. */
bool ngi_charset_open(ngi_report *report, ngi_arena *scratch, ngi_slice *text);

/* Converts the rest, given the encoding that the text declares (empty: none). Bytes that claim to
 * be UTF-8 and are not are read as Windows-1252, with a warning. */
bool ngi_charset_to_utf8(ngi_report *report, ngi_arena *scratch, ngi_slice declared,
                         ngi_slice *text);

/* The bytes in each code unit of UTF-16 or UTF-32 text that starts in ASCII; otherwise 1. */
size_t ngi_charset_unit(ngi_slice start, bool *big_endian);

#endif
