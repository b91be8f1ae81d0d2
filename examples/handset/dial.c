#include "handset/dial.h"

#include "common/files.h"
#include "common/log.h"
#include "handset/sim_file.h"
#include "host/media_ports.h"

#include <stdlib.h>

const char dial_options_help[] =
    "The call or chat:\n"
    "  --proxy SIP-URI             the first hop: a P-CSCF, BCF or PSAP; it needs --sip\n"
    "  --service URN               default urn:service:sos\n"
    "  --from URI                  the caller; default: from the IMSI with --sim, else the number\n"
    "  --location FILE             a PIDF-LO to send with it\n"
    "  --location-uri URI          a reference to send with a call\n"
    "  --media ADDRESS:PORT        the first of 4 ports for RTP; default: its own, which drop it\n"
    "  --duration MS               from the answer until it hangs up; default 1000\n"
    "  --ring-timeout MS           how long it waits for the answer; default 60000\n"
    "  --chat TEXT                 chat, and print what the PSAP writes; repeat it to say more\n"
    "\n"
    "IMS:\n"
    "  --sim FILE                  register first, with the keys of this soft SIM and --imsi\n"
    "  --home-domain NAME          default: as follows from the IMSI\n"
    "  --access-network VALUE      of P-Access-Network-Info\n"
    "  --sms-centre NUMBER         send AML's SMS over IMS, by way of this centre\n";

enum { DAY_MS = 86400000 };

option_result dial_take(dial *self, int code, const char *value) {
  self->is_asked = true;
  switch (code) {
  case OPTION_PROXY:
    return option_set_once(&self->proxy, "proxy", value);
  case OPTION_SERVICE:
    return option_set_once(&self->service, "service", value);
  case OPTION_FROM:
    return option_set_once(&self->from, "from", value);
  case OPTION_LOCATION:
    return option_set_once(&self->location_path, "location", value);
  case OPTION_LOCATION_URI:
    return option_set_once(&self->location_uri, "location-uri", value);
  case OPTION_MEDIA:
    return option_set_once(&self->media, "media", value);
  case OPTION_DURATION:
    return option_set_number(&self->duration_ms, "duration", value, 0, DAY_MS);
  case OPTION_RING_TIMEOUT:
    return option_set_number(&self->ring_timeout_ms, "ring-timeout", value, 1, DAY_MS);
  case OPTION_CHAT:
    return option_list_add(&self->texts, "chat", value);
  case OPTION_SIM:
    return option_set_once(&self->sim_path, "sim", value);
  case OPTION_HOME_DOMAIN:
    return option_set_once(&self->home_domain, "home-domain", value);
  case OPTION_ACCESS_NETWORK:
    return option_set_once(&self->access_network, "access-network", value);
  case OPTION_SMS_CENTRE:
    return option_set_once(&self->sms_centre, "sms-centre", value);
  default:
    return OPTION_NOT_MINE;
  }
}

bool dial_check(dial *self, const host_options *options, const ng112_aml *phone) {
  if (!self->proxy)
    return (!self->is_asked && !options->sip.address) ||
           log_failure("a call or chat needs --proxy");
  if (!options->sip.address)
    return log_failure("--proxy needs --sip, the phone's own address, such as 127.0.0.1:0");
  if (phone->trigger == NG112_AML_TRIGGER_SMS)
    return log_failure("with --by-sms there is no call for --proxy");
  if (self->texts.count &&
      (self->sim_path || self->location_uri || self->media || self->access_network))
    return log_failure("a chat has no --sim, --location-uri, --media or --access-network");
  if (self->sim_path && !phone->imsi)
    return log_failure("--sim needs --imsi");
  if (!self->sim_path && (self->home_domain || self->sms_centre))
    return log_failure("--home-domain and --sms-centre need --sim");
  if (!self->service)
    self->service = "urn:service:sos";
  if (!self->from && !self->sim_path && phone->number)
    self->from = identity_of(phone->number, &self->number).value;
  return self->texts.count || media_ports_check(options, self->media);
}

static bool read_location(dial *self, ng112_context *context) {
  const char *path = self->location_path;
  const char *problem = read_message_file(context, path, &self->location_file);
  if (problem)
    return log_failure("%s: %s", path, problem);
  if (!(self->pidf = self->location_file->pidf))
    return log_failure("%s: it is not a PIDF-LO", path);
  return ng112_pidf_choose(self->pidf, NULL) ||
         log_failure("%s: it has no usable location; 'ng112 check' says why", path);
}

bool dial_read_files(dial *self, ng112_context *context) {
  return (!self->location_path || read_location(self, context)) &&
         (!self->sim_path || read_sim_file(self->sim_path, &self->sim));
}

void dial_clear(dial *self) {
  ng112_message_free(self->location_file);
  option_list_clear(&self->texts);
}
