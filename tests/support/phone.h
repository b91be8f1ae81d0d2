/* A handset on the simulated network, whose events are noted. */
#ifndef TESTS_SUPPORT_PHONE_H
#define TESTS_SUPPORT_PHONE_H

#include "support/network.h"

#define AML_NUMBER "+33639980112"
#define AML_URL "https://aml.example/aml"
#define PHONE_IMSI "001019876543210"
#define PHONE_IMEI "353456789012348"

/* Kept until the test ends. */
typedef struct phone {
  site *site;
  ng112_handset *handset;
  const char *events; /* a word and a space for each: start, stop, sms, https, done */
  int error;          /* these three are of the latest delivery that ended */
  const char *reason;
  double reported_lat;                  /* 0 for no location */
  void (*on_event)(struct phone *self); /* called once the word is added */
} phone;

/* Size, on_event and user of the settings are filled in. The first gives the library's result. */
int add_phone_with(ng112_context *own, ng112_handset_settings settings, phone **added);
phone *add_phone(ng112_handset_settings settings);

/* Kept: a SIM of network 001 01 that dials 112 while it roams in 208 020. */
ng112_aml *details_of(ng112_aml_trigger trigger);
/* Kept: by satellite, at longitude 4.83566, with a confidence of 68 %. */
ng112_aml_fix *fix_at(double lat, double radius);

/* These run the network afterwards. */
void dial(phone *p);
void locate(phone *p, double lat, double radius);

#endif
