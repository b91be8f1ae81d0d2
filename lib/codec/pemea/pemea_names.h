/* Every reconstructed name. None has been checked against ETSI TS 103 478 or another product,
 * unless the test plan of 2019 is named beside it. The namespace is NGI_NS_PEMEA in base/xml_ns.c.
 */
#ifndef NGI_CODEC_PEMEA_PEMEA_NAMES_H
#define NGI_CODEC_PEMEA_PEMEA_NAMES_H

#define NGI_PEMEA_MEDIA_TYPE "application/xml"
#define NGI_PEMEA_INVOCATION_MEDIA_TYPE "application/json"

/* Elements */
#define NGI_PEMEA_EDS "emergencyDataSend"
#define NGI_PEMEA_EDR "emergencyDataReceived"
#define NGI_PEMEA_ERROR "error"
#define NGI_PEMEA_CAPABILITIES "apMoreInformation" /* in the plan */
#define NGI_PEMEA_CAPABILITY "information"         /* in the plan */
#define NGI_PEMEA_ROUTE "route"
#define NGI_PEMEA_HOPS "hops"
#define NGI_PEMEA_HOP "hop"
#define NGI_PEMEA_HOP_NODE "node"
#define NGI_PEMEA_CALLER_IDS "callerIds"
#define NGI_PEMEA_CALLER_ID "callerId"
#define NGI_PEMEA_ACCESS_DATA "accessData"
#define NGI_PEMEA_DESTINATION "delivery"
#define NGI_PEMEA_TEXT "message" /* in the plan */
#define NGI_PEMEA_USER_INFO_END "UserInfo"
#define NGI_PEMEA_USER_INFO "EmergencyCallData." NGI_PEMEA_USER_INFO_END /* also its purpose */
#define NGI_PEMEA_USER_INFO_PROVIDER "DataProviderReference"

/* Attributes */
#define NGI_PEMEA_TTL "ttl"
#define NGI_PEMEA_ERROR_URI "onErrorPost"             /* in the plan */
#define NGI_PEMEA_CAPABILITIES_URI "onCapSupportPost" /* in the plan */
#define NGI_PEMEA_SEQUENCE "msgSeq"
#define NGI_PEMEA_POSITION "position"
#define NGI_PEMEA_TIME "timeStamp"
#define NGI_PEMEA_CALLER_ID_TYPE "typeOfId"
#define NGI_PEMEA_CAPABILITY_NAME "typeOfInfo"
#define NGI_PEMEA_PROTOCOL "protocol"
#define NGI_PEMEA_DESTINATION_ROLE "destType"
#define NGI_PEMEA_TOKEN "reason"

/* Values, in the order of their enums. The plan has the tokens but for ttlExhausted and badMessage,
 * and the names but for Location_Update. */
#define NGI_PEMEA_ROLES "AP", "PSP", "ASP", "PSAP"
#define NGI_PEMEA_TOKENS "noRoute", "circularRouting", "ttlExhausted", "badMessage", "httpError"
#define NGI_PEMEA_CAPABILITY_NAMES "Location_Update", "SIP_Request", "Audio_Video"
#define NGI_PEMEA_PROTOCOLS "HELD_Deref", "sip", "WebRTC"

/* The members of an invocation */
#define NGI_PEMEA_INVOCATION_URI "uri"
#define NGI_PEMEA_INVOCATION_TOKEN "token"
#define NGI_PEMEA_INVOCATION_EXPIRY "expiry" /* milliseconds since 1970 */

#endif
