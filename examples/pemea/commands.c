/* No log line here quotes a command, or the library's words about its files: either may hold a
 * number or a position. */
#include "pemea/commands.h"

#include "common/files.h"
#include "common/identity.h"
#include "common/log.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char commands_help[] =
    "Commands, one on each line. PLACE is LAT,LON[,RADIUS] or a FILE with a location; another\n"
    "FILE has SubscriberInfo or UserInfo.\n"
    "  at an AP:                   call NUMBER [PLACE] [FILE...], move CALL PLACE, leave CALL\n"
    "  at a PSP or PSAP:           locate CALL, invoke CALL CAPABILITY URI [TOKEN], end CALL\n";

enum { MAX_FILES = 3 };

/* What the words of a command say about the caller. */
typedef struct said {
  ng112_shape shape;
  ng112_location location; /* its size is 0 until one is given */
  ng112_time time;         /* of that, or 0 */
  const ng112_data_block *subscriber;
  const ng112_pemea *user_info;
  ng112_message *files[MAX_FILES];
  size_t file_count;
} said;

/* A function that returns text gives NULL, or what is wrong. */

static const char *outcome(const commander *self, int error) {
  return error ? ng112_context_error(host_context(self->out.host)) : NULL;
}

static const char *take_location(said *all, ng112_location location) {
  if (all->location.size)
    return "it takes one place";
  all->location = location;
  all->location.size = sizeof location;
  return NULL;
}

static bool read_number(const char **text, double least, double most, double *number) {
  char *end;
  *number = strtod(*text, &end);
  bool is_read = end != *text && (!*end || (*end == ',' && end[1]));
  *text = end + (*end == ',');
  return is_read && *number >= least && *number <= most;
}

static const char *take_position(said *all, const char *text) {
  ng112_shape *shape = &all->shape;
  *shape = (ng112_shape){.size = sizeof *shape, .type = NG112_SHAPE_POINT};
  /* Otherwise 47,39,0, with a decimal comma, would be a place in Russia. */
  const char *comma = strchr(text, ',');
  if (!comma || strcspn(text, ".") > (size_t)(comma - text) ||
      comma[1 + strcspn(comma + 1, ".,")] != '.')
    return "expected LAT,LON[,RADIUS], with a decimal point in both LAT and LON";
  if (!read_number(&text, -90, 90, &shape->lat) || !read_number(&text, -180, 180, &shape->lon))
    return "expected a latitude from -90 to 90, and a longitude from -180 to 180";
  if (*text) {
    shape->type = NG112_SHAPE_CIRCLE;
    if (!read_number(&text, 0.001, 2e7, &shape->radius) || *text)
      return "expected a radius in metres, above 0 and up to 20000000, and no more";
  }
  return take_location(all, (ng112_location){.shape = shape});
}

static const char *take_message(said *all, const ng112_message *message) {
  const ng112_component *holder;
  const ng112_location *chosen = ng112_pidf_choose(message->pidf, &holder);
  if (chosen && !all->location.size)
    all->time = holder->timestamp;
  if (chosen)
    return take_location(all, *chosen);
  if (message->shape || message->civic)
    return take_location(all, (ng112_location){.shape = message->shape, .civic = message->civic});
  if (!all->subscriber && message->data_block &&
      message->data_block->type == NG112_DATA_SUBSCRIBER_INFO)
    all->subscriber = message->data_block;
  else if (!all->user_info && message->pemea && message->pemea->type == NG112_PEMEA_USER_INFO)
    all->user_info = message->pemea;
  else
    return "expected a usable location, one SubscriberInfo or one UserInfo";
  return NULL;
}

static const char *take_file(const commander *self, said *all, const char *path) {
  if (all->file_count == MAX_FILES)
    return "it takes three files";
  file_bytes bytes;
  const char *problem = read_file(path, &bytes);
  if (problem)
    return problem;
  ng112_message **message = &all->files[all->file_count++];
  int error = decode_message_or_json(host_context(self->out.host), bytes.data, bytes.len, message);
  free(bytes.data);
  return error ? "the file cannot be read; 'ng112 check' says why" : take_message(all, *message);
}

/* A faulty word is logged and passed over, as it must not cost the call. False if there was one. */
static bool take_words(const commander *self, const char *command, said *all, char *words) {
  bool is_clean = true;
  for (int place = 3; *words; place++) {
    const char *word = cut_word(&words);
    bool is_position = !word[strspn(word, "+-.,0123456789")];
    const char *problem = is_position && !all->location.size ? take_position(all, word)
                          : is_position                      ? "it takes one place"
                                                             : take_file(self, all, word);
    if (problem)
      is_clean = log_failure("%s: word %d: %s", command, place, problem);
  }
  return is_clean;
}

static void forget(said *all) {
  for (size_t i = 0; i < all->file_count; i++)
    ng112_message_free(all->files[i]);
}

static const char *tell(const commander *self, const char *event, uint64_t id) {
  const ng112_pemea_call *call;
  int error = ng112_pemea_node_get_call(self->pemea, id, &call);
  if (!error)
    report_own(&self->out, event, call);
  return outcome(self, error);
}

static const char *refusal(const commander *self, int error) {
  return error == NG112_ERR_INVALID ? "the number, place or data is not fit to send"
                                    : outcome(self, error);
}

static ng112_location bare(const ng112_location *location) {
  return (ng112_location){.size = sizeof *location,
                          .shape = location->shape,
                          .civic = location->shape ? NULL : location->civic};
}

/* A file may be fit to read and not to send, and that must not cost the call either. */
static int place(const commander *self, ng112_pemea_emergency emergency, uint64_t *id) {
  int error = ng112_pemea_node_place_call(self->pemea, &emergency, id);
  ng112_location plain;
  if (error == NG112_ERR_INVALID && emergency.location) {
    log_line("call: a part is not fit to send; trying with only the place's shape or address");
    plain = bare(emergency.location);
    emergency.location = &plain;
    error = ng112_pemea_node_place_call(self->pemea, &emergency, id);
  }
  if (error == NG112_ERR_INVALID && (emergency.subscriber || emergency.user_info)) {
    log_line("call: a part is not fit to send; trying without SubscriberInfo and UserInfo");
    emergency.subscriber = NULL;
    emergency.user_info = NULL;
    error = ng112_pemea_node_place_call(self->pemea, &emergency, id);
  }
  if (error == NG112_ERR_INVALID && emergency.location) {
    log_line("call: a part is not fit to send; trying without the place");
    emergency.location = NULL;
    error = ng112_pemea_node_place_call(self->pemea, &emergency, id);
  }
  return error;
}

static const char *call(commander *self, uint64_t id, char *words) {
  tel_uri room;
  const char *number = identity_of(cut_word(&words), &room).value;
  if (number != room.text || !strpbrk(number, "0123456789"))
    return "expected the caller's number, with + and its country code";
  ng112_pemea_caller_id caller = {.size = sizeof caller, .type = "MSISDN", .uri = number};
  said all = {0};
  if (!take_words(self, "call", &all, words))
    log_line("call: it goes out with the rest");
  ng112_pemea_emergency emergency = {.size = sizeof emergency,
                                     .caller_ids = (const ng112_pemea_caller_id *const[]){&caller},
                                     .caller_id_count = 1,
                                     .location = all.location.size ? &all.location : NULL,
                                     .location_time = all.time,
                                     .capabilities = self->capabilities,
                                     .capability_count = self->capability_count,
                                     .subscriber = all.subscriber,
                                     .user_info = all.user_info};
  int error = place(self, emergency, &id);
  forget(&all);
  return error ? refusal(self, error) : tell(self, "placed", id);
}

static const char *move(commander *self, uint64_t id, char *words) {
  said all = {0};
  bool is_place = take_words(self, "move", &all, words) && all.location.size && !all.subscriber &&
                  !all.user_info;
  int error =
      is_place ? ng112_pemea_node_set_location(self->pemea, id, &all.location, all.time) : 0;
  if (error == NG112_ERR_INVALID) {
    log_line("move: a part is not fit to send; trying with only the place's shape or address");
    all.location = bare(&all.location);
    error = ng112_pemea_node_set_location(self->pemea, id, &all.location, all.time);
  }
  forget(&all);
  if (!is_place)
    return "expected one place; the call keeps its old one";
  return error ? refusal(self, error) : tell(self, "moved", id);
}

static const char *end(commander *self, uint64_t id, char *words) {
  const char *problem = *words ? "it takes only the number of a call" : tell(self, "ended", id);
  return problem ? problem : outcome(self, ng112_pemea_node_end_call(self->pemea, id));
}

static const char *locate(commander *self, uint64_t id, char *words) {
  return *words ? "it takes only the number of a call"
                : outcome(self, ng112_pemea_node_refresh_location(self->pemea, id));
}

static const char *invoke(commander *self, uint64_t id, char *words) {
  ng112_pemea_capability capability = {.size = sizeof capability, .name = cut_word(&words)};
  ng112_pemea_invocation invocation = {.size = sizeof invocation, .uri = cut_word(&words)};
  invocation.token = *words ? cut_word(&words) : NULL;
  if (!*invocation.uri || *words)
    return "expected a capability, a URI and any token";
  int error = ng112_pemea_node_invoke(self->pemea, id, &capability, &invocation);
  return error == NG112_ERR_INVALID ? "the URI or token is not fit to send" : outcome(self, error);
}

static const struct command {
  const char *name;
  const char *(*run)(commander *self, uint64_t id, char *words);
  bool is_for_ap;
} commands[] = {{"call", call, true},      {"move", move, true},      {"leave", end, true},
                {"locate", locate, false}, {"invoke", invoke, false}, {"end", end, false}};

static const char *run(commander *self, const struct command *command, char *words) {
  long id = 0;
  if (command->run != call && !option_number(cut_word(&words), 1, LONG_MAX, &id))
    return "expected the number of a call";
  return command->run(self, (uint64_t)id, words);
}

void on_command(void *user, char *line) {
  commander *self = user;
  const char *name = cut_word(&line);
  for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
    if (commands[i].is_for_ap != self->is_ap || strcasecmp(commands[i].name, name) != 0)
      continue;
    const char *problem = run(self, &commands[i], line);
    if (problem)
      log_line("%s: %s", commands[i].name, problem);
    return;
  }
  if (*name)
    log_line("unknown command; try %s",
             self->is_ap ? "call, move or leave" : "locate, invoke or end");
}
