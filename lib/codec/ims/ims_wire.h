/* The names and numbers of IMS that were written without the texts of 3GPP TS 23.003, 24.011,
 * 24.229, 24.341 and 33.203 at hand, so they are unverified. docs/ims.md lists them. */
#ifndef NGI_CODEC_IMS_IMS_WIRE_H
#define NGI_CODEC_IMS_IMS_WIRE_H

/* By ng112_sos_marker. */
#define NGI_SOS_MARKERS ";sos", ";reg-type=sos", ";req-type=sos"

/* From the MNC, with three digits, and the MCC. */
#define NGI_IMS_DOMAIN_FORMAT "ims.mnc%s%.*s.mcc%.3s.3gppnetwork.org"
/* From an IMEI's type code and serial number. */
#define NGI_IMS_INSTANCE_FORMAT ";+sip.instance=\"<urn:gsma:imei:%.8s-%.6s-0>\""
#define NGI_IMS_SMS_FEATURE ";+g.3gpp.smsip"
#define NGI_IMS_ANONYMOUS "\"Anonymous\" <sip:anonymous@anonymous.invalid>"
#define NGI_IMS_LOCATION_DISPOSITION "Content-Disposition: render;handling=optional\r\n"

enum {
  NGI_IMS_EXPIRES_S = 600000, /* that a UE asks for */
  NGI_IMS_SECURITY_GRACE_S = 30,
  NGI_IMS_MOST_BAD_CHALLENGES = 2, /* that are answered in a row */
  NGI_IMS_SHA_1_KEY_LEN = 20       /* IK, then zeros */
};

/* An RP message: its type, a reference, then length-and-value elements. */
enum {
  NGI_RP_TYPE_MASK = 0x07,
  NGI_RP_DATA_FROM_UE = 0,
  NGI_RP_ACK_TO_UE = 3,
  NGI_RP_ERROR_TO_UE = 5,
  NGI_RP_CAUSE_MASK = 0x7F,
  NGI_SMS_SUBMIT = 0x01 /* first octet, reference, destination, protocol, coding, length, data */
};

#endif
