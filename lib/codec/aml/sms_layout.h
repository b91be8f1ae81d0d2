/* The octets round an SMS, and the GSM alphabet. These were written without the texts of 3GPP TS
 * 23.040 and 23.038 at hand, so they are unverified. tests/interop/tshark_aml.sh compares what we
 * write with Wireshark's reading of it. */
#ifndef NGI_CODEC_AML_SMS_LAYOUT_H
#define NGI_CODEC_AML_SMS_LAYOUT_H

/* An SMS-DELIVER: first octet, originator, protocol, coding, time, length, user data. A modem puts
 * the service centre's address before it. */
enum {
  NGI_SMS_TYPE_MASK = 0x03,
  NGI_SMS_DELIVER = 0x00,
  NGI_SMS_NO_MORE_MESSAGES = 0x04,
  NGI_SMS_HAS_HEADER = 0x40,

  NGI_SMS_MAX_DIGITS = 20,
  NGI_SMS_NUMBER_TYPE_MASK = 0x70,
  NGI_SMS_INTERNATIONAL = 0x10,
  NGI_SMS_ALPHANUMERIC = 0x50,
  NGI_SMS_TELEPHONE_PLAN = 0x81,

  NGI_SMS_ALPHABET_MASK = 0x0C, /* in a coding under NGI_SMS_OTHER_CODINGS */
  NGI_SMS_7_BIT = 0x00,
  NGI_SMS_8_BIT = 0x04,
  NGI_SMS_UCS2 = 0x08,
  NGI_SMS_OTHER_CODINGS = 0x80,
  NGI_SMS_UCS2_CODINGS = 0xE0,  /* up to the next */
  NGI_SMS_CLASS_CODINGS = 0xF0, /* with or without NGI_SMS_8_BIT */

  NGI_SMS_TIME_LEN = 7, /* YYMMDDhhmmss and quarter hours, each with its digits swapped */
  NGI_SMS_ZONE_IS_WEST = 0x08,

  NGI_SMS_MAX_OCTETS = 140
};

/* The header of the user data: its length, then elements of type, length and value. */
enum {
  NGI_SMS_PART_8 = 0x00,  /* reference, count of parts, this part */
  NGI_SMS_PORTS_8 = 0x04, /* destination, source */
  NGI_SMS_PORTS_16 = 0x05,
  NGI_SMS_PART_16 = 0x08,
  NGI_SMS_PORT_HEADER_LEN = 7
};

/* The character of each septet. Septet 27 announces one of the second table. */
enum { NGI_GSM_ESCAPE = 27 };
#define NGI_GSM_ALPHABET \
  u"@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\033ÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" \
  u"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
#define NGI_GSM_ESCAPED_CHARACTERS u"^{}\\[~]|€"
#define NGI_GSM_ESCAPED_SEPTETS "\x14\x28\x29\x2F\x3C\x3D\x3E\x40\x65"

#endif
