/* Every wire name of the state and dequeue bodies. ETSI's schemas could not be read: a name marked
 * UNVERIFIED is recalled or guessed, or was seen for NENA alone and is written for ETSI too. */
#include "codec/state/state_wire.h"

const ngi_wire_name ngi_wire_names[NGI_W_COUNT] = {
    [NGI_W_DEQUEUE_QUEUE] = {"queueUri", .long_name = "DequeueRegistrationQueueUri"},
    [NGI_W_DEQUEUER] = {"dequeuerUri", "DequeueRegistrationDequeuer",
                        .other_name = "DequeueRegistrationDequeueer"},
    [NGI_W_EXPIRATION] = {"expirationTime", .long_name = "DequeueRegistrationExpirationTime"},
    [NGI_W_PREFERENCE] = {"dequeuePreference", .long_name = "DequeueRegistrationDequeuePreference"},
    [NGI_W_STATUS] = {NULL, .long_name = "DequeueRegistrationStatusCode"},

    [NGI_W_QUEUE_URI] = {"queueUri", .long_name = "QueueStateEventUri"},
    [NGI_W_QUEUE_LENGTH] = {"queueLength", .long_name = "QueueStateEventQueueLength"},
    [NGI_W_QUEUE_MAX_LENGTH] = {"queueMaxLength", .long_name = "QueueStateEventMaxLength"},
    [NGI_W_QUEUE_STATE] = {"state", "QueueStateValuesCode", .other_name = "queueState"},

    /* UNVERIFIED from here on, but for the names "state" and "posture". */
    [NGI_W_ELEMENT_ID] = {"elementId", NULL, .other_name = "elementDomain"},
    [NGI_W_ELEMENT_STATE] = {"state", NULL, "elementState", true},
    [NGI_W_SERVICE] = {.short_name = "service"},
    [NGI_W_SERVICE_NAME] = {.short_name = "name"},
    [NGI_W_SERVICE_DOMAIN] = {.short_name = "domain"},
    [NGI_W_SERVICE_ID] = {.short_name = "serviceId"},
    [NGI_W_SERVICE_STATE] = {"state", NULL, "serviceState", true},
    [NGI_W_REASON] = {.short_name = "reason"},
    [NGI_W_POSTURE] = {"posture", NULL, "securityPosture", true},
    [NGI_W_INVITE] = {.short_name = "invite"},
    [NGI_W_INVITE_TIME] = {.short_name = "inviteTimestamp"},
    [NGI_W_CANCEL_TIME] = {.short_name = "cancelTimestamp"},
};

/* NENA writes a capital first. UNVERIFIED: ETSI's letter case, but for the first five queue states;
 * "unmanned" and "comingUp". */
static const char *const queue_states[] = {"active", "standby",           "inactive",    "disabled",
                                           "full",   "resourceExhausted", "unreachable", NULL};
static const char *const element_states[] = {
    "normal", "scheduledMaintenance", "serviceDisruption", "overloaded", "goingDown",
    "down",   "unreachable",          "unmanned",          "comingUp",   NULL};
static const char *const service_states[] = {"normal",
                                             "unstaffed",
                                             "scheduledMaintenanceDown",
                                             "scheduledMaintenanceAvailable",
                                             "majorIncidentInProgress",
                                             "partial",
                                             "overloaded",
                                             "goingDown",
                                             "down",
                                             "unreachable",
                                             "unmanned",
                                             "comingUp",
                                             NULL};
static const char *const postures[] = {"green", "yellow", "orange", "red", NULL};
static const char *const no_values[] = {NULL};

/* UNVERIFIED: the "nena-" events, and emergency-AbandonedCall for ETSI. */
#define EVENTS(name) "emergency-" name, "nena-" name
#define ETSI_TYPE(name) "application/vnd.emergency." name "+json"
#define NENA_TYPE(name) "application/EmergencyCallData." name "+json"

static const ngi_state_package packages[] = {
    [NG112_STATE_ELEMENT] = {EVENTS("ElementState"), ETSI_TYPE("elementstate"),
                             NENA_TYPE("ElementState"), "elementState", NGI_W_ELEMENT_STATE,
                             element_states},
    [NG112_STATE_SERVICE] = {EVENTS("ServiceState"), ETSI_TYPE("servicestate"),
                             NENA_TYPE("ServiceState"), "serviceState", NGI_W_SERVICE_STATE,
                             service_states},
    /* NENA has no such package, and so no media type for it. */
    [NG112_STATE_SECURITY_POSTURE] = {EVENTS("SecurityPosture"), ETSI_TYPE("securityposture"),
                                      ETSI_TYPE("securityposture"), "securityPosture",
                                      NGI_W_POSTURE, postures},
    [NG112_STATE_QUEUE] = {EVENTS("QueueState"), ETSI_TYPE("queuestate"), NENA_TYPE("QueueState"),
                           "queueState", NGI_W_QUEUE_STATE, queue_states},
    [NG112_STATE_ABANDONED_CALL] = {EVENTS("AbandonedCall"), ETSI_TYPE("abandonedcall"),
                                    NENA_TYPE("AbandonedCall"), "abandonedCall", NGI_W_INVITE,
                                    no_values},
};

const ngi_state_package *ngi_state_package_of(ng112_state_type type) {
  return type >= 1 && (size_t)type < NGI_COUNT(packages) ? &packages[type] : NULL;
}

const char *ngi_state_known_value(ng112_state_type type, const char *value) {
  const char *const *known = packages[type].values;
  while (*known && !ngi_equal_nocase(*known, value))
    known++;
  return *known;
}

bool ngi_queue_is_open(const char *state) {
  return !state || ngi_equal_nocase(state, "active") || ngi_equal_nocase(state, "standby");
}

ng112_state_type ngi_state_type_of_event(ngi_slice event) {
  const char *parameters = event.len ? memchr(event.data, ';', event.len) : NULL;
  if (parameters)
    event.len = (size_t)(parameters - event.data);
  event = ngi_trim(event);
  for (size_t type = 1; type < NGI_COUNT(packages); type++)
    if (ngi_slice_is_nocase(event, packages[type].event) ||
        ngi_slice_is_nocase(event, packages[type].old_event))
      return (ng112_state_type)type;
  return 0;
}

const char *ng112_state_event(ng112_state_type type) {
  const ngi_state_package *package = ngi_state_package_of(type);
  return package ? package->event : NULL;
}

const char *ng112_state_media_type(ng112_state_type type, ng112_profile profile) {
  const ngi_state_package *package = ngi_state_package_of(type);
  if (!package)
    return NULL;
  return profile == NG112_PROFILE_NENA ? package->nena_type : package->etsi_type;
}
