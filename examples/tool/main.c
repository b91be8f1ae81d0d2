/* ng112: reads, writes, checks and routes emergency-call messages. */
#include "tool/tool.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/log.h"

static const char help[] =
    "usage: ng112 COMMAND [OPTION...] [FILE]\n"
    "       ng112 locate|route --lis URL [OPTION...] IDENTITY\n"
    "       ng112 --help | --version\n"
    "\n"
    "FILE, or standard input, is SIP, PIDF-LO, HELD, LoST, AML in any form, PEMEA, an\n"
    "RFC 7852 block, a bare address, shape or device, the JSON body of a state or a\n"
    "dequeue registration, or the JSON view of one.\n"
    "Exit status: 0 done, 1 bad input, 2 usage.\n"
    "\n"
    "  decode [--compact]          print the message's JSON view\n"
    "  encode                      print the message in its wire format\n"
    "  check [--strict] [FILE...]  list what is wrong; --strict fails on warnings too\n"
    "  locate [--compact]          print its locations as GeoJSON\n"
    "  route                       print the URI that serves its location, and why\n"
    "\n"
    "Options of locate and route:\n"
    "  --lis URL                   ask this HELD server about IDENTITY: a telephone number,\n"
    "                              a URI, or a type and value such as imei:DIGITS\n"
    "  --response-time MS          how long the LIS may wait for the location\n"
    "\n"
    "Options of route, which needs --boundaries or --ecrf:\n"
    "  --service URN               default: the message's, or else urn:service:sos\n"
    "  --boundaries FILE           look it up in this GeoJSON, gzipped or not; repeatable\n"
    "  --svg FILE                  with --boundaries: draw the shape over the areas\n"
    "  --ecrf URL                  ask this LoST server\n"
    "\n"
    "With --boundaries ({x} in a template is the feature's property x; an option that\n"
    "is left out is taken from the property in brackets):\n"
    "  --uri TEMPLATE              where calls go [uri], as in 'sip:psap-{code}@example.org'\n"
    "  --display-name TEMPLATE     the name for people [displayName]\n"
    "  --area-service TEMPLATE     what the areas offer [service]; default urn:service:sos\n"
    "  --civic NAME=TEMPLATE       an element of the addresses served [civic]; repeatable\n"
    "  --id, --lang, --service-number TEMPLATE  as for ng112-ecrf\n"
    "\n";

enum {
  OPTION_HELP = OPTIONS_OF_PROGRAM,
  OPTION_VERSION,
  OPTION_COMPACT,
  OPTION_STRICT,
  OPTION_SVG,
  OPTION_ECRF,
  OPTION_LIS,
  OPTION_RESPONSE_TIME,
  OPTION_AREA_SERVICE
};

#define EVERYWHERE \
  FLAG_OPTION("help", OPTION_HELP), FLAG_OPTION("version", OPTION_VERSION), { \
    0 \
  }

#define LIS_OPTIONS \
  VALUE_OPTION("lis", OPTION_LIS), VALUE_OPTION("response-time", OPTION_RESPONSE_TIME), \
      HOST_CLIENT_LONG_OPTIONS

static const struct option plain_options[] = {EVERYWHERE};
static const struct option decode_options[] = {FLAG_OPTION("compact", OPTION_COMPACT), EVERYWHERE};
static const struct option check_options[] = {FLAG_OPTION("strict", OPTION_STRICT), EVERYWHERE};
static const struct option locate_options[] = {FLAG_OPTION("compact", OPTION_COMPACT), LIS_OPTIONS,
                                               EVERYWHERE};
static const struct option route_options[] = {BOUNDARY_LONG_OPTIONS,
                                              LIS_OPTIONS,
                                              VALUE_OPTION("area-service", OPTION_AREA_SERVICE),
                                              VALUE_OPTION("svg", OPTION_SVG),
                                              VALUE_OPTION("ecrf", OPTION_ECRF),
                                              EVERYWHERE};

static int print_bytes(tool *t, const input *in, int error, ng112_bytes *bytes) {
  if (error) {
    log_line("%s: %s", in->name, ng112_context_error(t->context));
    return EXIT_FAILURE;
  }
  fwrite(bytes->data, 1, bytes->len, stdout);
  /* In a file or pipe a line end would become part of an AML report. */
  if (t->compact || (bytes->len && bytes->data[bytes->len - 1] != '\n' && isatty(STDOUT_FILENO)))
    putchar('\n');
  ng112_bytes_free(bytes);
  return EXIT_SUCCESS;
}

static int run_decode(tool *t, const input *in) {
  ng112_bytes *json;
  int error = ng112_message_to_json(t->context, in->message,
                                    t->compact ? NG112_JSON_COMPACT : NG112_JSON_INDENTED, &json);
  return print_bytes(t, in, error, json);
}

static bool is_binary(const ng112_aml *aml) {
  const ng112_aml_envelope *envelope = aml ? aml->envelope : NULL;
  return envelope && envelope->armour == NG112_AML_RAW &&
         (envelope->packing != NG112_AML_TEXT || envelope->has_port || envelope->is_pdu);
}

static int run_encode(tool *t, const input *in) {
  if (is_binary(in->message->aml) && isatty(STDOUT_FILENO)) {
    log_line("%s: this SMS is binary; send it to a file or pipe, or set its armour to hex",
             in->name);
    return EXIT_FAILURE;
  }
  ng112_bytes *bytes;
  int error = ng112_message_encode(t->context, in->message, &bytes);
  return print_bytes(t, in, error, bytes);
}

static const char *kind_of(const ng112_message *message) {
  if (message->sip)
    return message->sip->method ? "SIP request" : "SIP response";
  if (message->state)
    return ng112_state_event(message->state->type);
  if (message->dequeue)
    return message->dequeue->type == NG112_DEQUEUE_REQUEST ? "dequeue request" : "dequeue response";
  if (message->pemea)
    return message->pemea->type == NG112_PEMEA_ERROR ? "PEMEA error"
                                                     : ng112_pemea_type_name(message->pemea->type);
  if (message->pemea_invocation)
    return "PEMEA invocation";
  if (message->lost)
    return ng112_lost_type_name(message->lost->type);
  if (message->held)
    return message->held->type == NG112_HELD_ERROR ? "HELD error"
                                                   : ng112_held_type_name(message->held->type);
  if (message->aml)
    return message->aml->type == NG112_AML_HTTPS    ? "AML post"
           : message->aml->type == NG112_AML_SMS_V1 ? "AML SMS v1"
                                                    : "AML SMS v2";
  return message->pidf         ? "PIDF-LO"
         : message->device     ? "device identity"
         : message->data_block ? "RFC 7852 block"
         : message->civic      ? "civic address"
                               : "shape";
}

static const char *plural(size_t count) {
  return count == 1 ? "" : "s";
}

static int run_check(tool *t, const input *in) {
  write_escaped(stdout, in->name);
  printf(": %s, %zu location%s, %zu error%s, %zu warning%s\n", kind_of(in->message),
         in->place_count, plural(in->place_count), in->error_count, plural(in->error_count),
         in->warning_count, plural(in->warning_count));
  fflush(stdout);
  return in->error_count || (t->strict && in->warning_count) ? EXIT_FAILURE : EXIT_SUCCESS;
}

typedef struct command {
  const char *name;
  const struct option *options;
  int (*run)(tool *t, const input *in);
} command;

static const command commands[] = {{"decode", decode_options, run_decode},
                                   {"encode", plain_options, run_encode},
                                   {"check", check_options, run_check},
                                   {"locate", locate_options, run_locate},
                                   {"route", route_options, run_route}};

static option_result take_option(tool *t, int code, const char *value) {
  switch (code) {
  case OPTION_COMPACT:
    t->compact = true;
    return OPTION_TAKEN;
  case OPTION_STRICT:
    t->strict = true;
    return OPTION_TAKEN;
  case OPTION_SVG:
    return option_set_once(&t->svg, "svg", value);
  case OPTION_ECRF:
    return option_set_once(&t->ecrf, "ecrf", value);
  case OPTION_LIS:
    return option_set_once(&t->lis, "lis", value);
  case OPTION_RESPONSE_TIME:
    return option_set_uint32(&t->response_time_ms, "response-time", value, 0, 600000);
  /* As a template it would pass every area off as the service asked for. */
  case OPTION_SERVICE:
    return option_set_once(&t->service, "service", value);
  case OPTION_AREA_SERVICE:
    return option_set_once(&t->boundaries.service, "area-service", value);
  default:
    break;
  }
  option_result result = boundary_options_take(&t->boundaries, code, value);
  return result == OPTION_NOT_MINE ? host_options_take(&t->host, code, value) : result;
}

static bool check_route_options(tool *t) {
  if (!t->ecrf == !t->boundaries.files.count)
    return log_failure("route needs either --boundaries FILE or --ecrf URL");
  if (t->ecrf && t->svg)
    return log_failure("--svg needs --boundaries");
  return !t->ecrf || host_options_check_url(&t->host, "ecrf", t->ecrf);
}

static bool check_usage(tool *t, const command *chosen, int operand_count) {
  if (t->lis && operand_count != 1)
    return log_failure("--lis needs one identity, such as +33639980001");
  if (operand_count > 1 && chosen->run != run_check)
    return log_failure("%s takes one file", chosen->name);
  if (t->response_time_ms && !t->lis && !t->host.peers.count)
    return log_failure("--response-time needs --lis or --peer");
  return host_options_check(&t->host) &&
         (!t->lis || host_options_check_url(&t->host, "lis", t->lis)) &&
         (chosen->run != run_route || check_route_options(t));
}

static int usage_error(void) {
  log_line("try ng112 --help");
  return EXIT_USAGE;
}

/* KEEP_GOING, or the exit status. */
static int parse_options(tool *t, const struct option *table, int argc, char **argv) {
  opterr = 0;
  for (int code; (code = getopt_long(argc, argv, ":", table, NULL)) != -1;) {
    if (code == OPTION_HELP || code == OPTION_VERSION) {
      if (code == OPTION_HELP)
        printf("%s%s", help, host_client_options_help);
      else
        printf("ng112 %s\n", ng112_version());
      return EXIT_SUCCESS;
    }
    if (code == ':')
      log_line("%s needs a value", argv[optind - 1]);
    else if (code == '?' && optopt > 0 && optopt < OPTIONS_OF_PROGRAM)
      log_line("there is no option -%c here", optopt);
    else if (code == '?')
      log_line("there is no option %s here", argv[optind - 1]);
    if (code == ':' || code == '?' || take_option(t, code, optarg) != OPTION_TAKEN)
      return usage_error();
  }
  return KEEP_GOING;
}

static bool read_operand(tool *t, const char *path, input *in) {
  if (!input_read(t->context, path, in))
    return false;
  const ng112_lost *lost = in->message->lost;
  const char *service = in->call ? in->call->service : lost ? lost->service : NULL;
  /* A copy, since the answer for a location URI replaces the message. */
  if (service && !t->service && !(t->service = t->service_copy = strdup(service)))
    return log_failure("out of memory");
  return follow_location_uri(t, in);
}

static int run_on(tool *t, const command *chosen, const char *operand) {
  input in;
  bool is_ready = t->lis ? ask_lis(t, operand, &in) : read_operand(t, operand, &in);
  int status = is_ready ? chosen->run(t, &in) : EXIT_FAILURE;
  input_clear(&in);
  return status;
}

static int run(tool *t, int argc, char **argv) {
  const command *chosen = NULL;
  for (size_t i = 0; argc > 1 && i < sizeof commands / sizeof *commands; i++)
    if (strcmp(argv[1], commands[i].name) == 0)
      chosen = &commands[i];
  if (!chosen) {
    int status =
        argc > 1 && argv[1][0] == '-' ? parse_options(t, plain_options, 2, argv) : KEEP_GOING;
    if (status != KEEP_GOING)
      return status;
    log_line("give a command first: decode, encode, check, locate or route");
    return usage_error();
  }
  int status = parse_options(t, chosen->options, --argc, ++argv);
  if (status != KEEP_GOING)
    return status;
  if (!check_usage(t, chosen, argc - optind))
    return usage_error();
  if (ng112_context_new(NULL, &t->context)) {
    log_line("out of memory");
    return EXIT_FAILURE;
  }
  status = optind == argc ? run_on(t, chosen, "-") : EXIT_SUCCESS;
  for (int i = optind; i < argc; i++)
    status |= run_on(t, chosen, argv[i]);
  return status;
}

int main(int argc, char **argv) {
  log_set_program("ng112");
  tool t = {.host = {.role = "client"}};
  int status = run(&t, argc, argv);
  ng112_context_free(t.context);
  free(t.service_copy);
  boundary_options_clear(&t.boundaries);
  host_options_clear(&t.host);
  if (fflush(stdout) != 0 || ferror(stdout)) {
    log_line("cannot write the output: %s", strerror(errno));
    return EXIT_FAILURE;
  }
  return status;
}
