/* Additional call data (RFC 7852) and its contact cards. */
#ifndef NGI_CODEC_DATA_DATA_H
#define NGI_CODEC_DATA_DATA_H

#include <ng112/data_block.h>

#include "codec/record/record.h"

extern const ngi_record ngi_data_block_record, ngi_data_reference_record, ngi_vcard_record;

/* A language tag in the lower case that RFC 7852's schemas demand. */
extern const ngi_syntax ngi_lower_language_syntax;

#endif
