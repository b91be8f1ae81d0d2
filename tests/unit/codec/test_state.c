/* The state bodies, in each spelling that is known. JSON here has ' for ". */
#include "support/allocator.h"
#include "unit/codec/messages.h"

#include "codec/state/state.h"

#define QUEUE_URI "'sip:north@esrp.example.org'"
#define SHORT_QUEUE(state) \
  "'queueUri':" QUEUE_URI ",'queueLength':2,'queueMaxLength':20,'state':'" state "'"
#define LONG_QUEUE \
  "'QueueStateEventUri':" QUEUE_URI ",'QueueStateEventQueueLength':2," \
  "'QueueStateEventMaxLength':20,'QueueStateValuesCode':'full'"
#define QUEUE_VIEW(profile, state) \
  "'type':'queue','profile':'" profile "','state':'" state "','queueUri':" QUEUE_URI \
  ",'queueLength':2,'queueMaxLength':20"
#define LONG_ECHO \
  "'DequeueRegistrationQueueUri':'sip:q@example.org'," \
  "'DequeueRegistrationDequeuer':'sip:desk@example.org','DequeueRegistrationExpirationTime':60"
#define SHORT_ECHO "'dequeuerUri':'sip:desk@example.org','expirationTime':60"

typedef struct spelling {
  const char *wire, *view;
} spelling;

/* These are also written. */
static const spelling profiles[] = {
    {"{" SHORT_QUEUE("active") "}", QUEUE_VIEW("etsiShort", "active")},
    {"{" LONG_QUEUE "}", QUEUE_VIEW("etsiLong", "full")},
    {"{" SHORT_QUEUE("ResourceExhausted") "}", QUEUE_VIEW("nena", "resourceExhausted")},
    {"{" SHORT_QUEUE("AtLunch") "}", QUEUE_VIEW("etsiShort", "AtLunch")},
    {"{'queueUri':'sip:a@b','queueLength':0,'queueMaxLength':0,'state':'standby'}",
     "'type':'queue','profile':'etsiShort','state':'standby','queueUri':'sip:a@b'"},
    {"{'elementId':'lis1.example.org','state':'goingDown','reason':'a \\'b\\'\\n,c'}",
     "'type':'element','profile':'etsiShort','state':'goingDown','reason':'a \\'b\\'\\n,c',"
     "'elementId':'lis1.example.org'"},
    {"{'elementId':'lis1.example.org','state':'Normal'}",
     "'type':'element','profile':'nena','state':'normal','elementId':'lis1.example.org'"},
    {"{'service':{'name':'ESRP','domain':'example.org'},'state':'normal','reason':'started'}",
     "'type':'service','profile':'etsiShort','state':'normal','reason':'started',"
     "'serviceName':'ESRP','serviceDomain':'example.org'"},
    {"{'service':{'name':'PSAP','domain':'a.example','serviceId':'b.example'},"
     "'serviceState':{'state':'Unstaffed','reason':'night'},'securityPosture':{'posture':'Red'}}",
     "'type':'service','profile':'nena','state':'unstaffed','reason':'night','serviceName':'PSAP',"
     "'serviceDomain':'a.example','serviceId':'b.example','posture':'red'"},
    {"{'posture':'green'}", "'type':'securityPosture','profile':'etsiShort','posture':'green'"},
    {"{'securityPosture':{'posture':'Orange'}}",
     "'type':'securityPosture','profile':'nena','posture':'orange'"},
    {"{'invite':'INVITE tel:112 SIP/2.0\\r\\n\\r\\n','inviteTimestamp':'2026-01-31T12:00:00Z',"
     "'cancelTimestamp':'2026-01-31T12:00:02Z'}",
     "'type':'abandonedCall','profile':'etsiShort','invite':'INVITE tel:112 SIP/2.0\\r\\n\\r\\n',"
     "'inviteTime':'2026-01-31T12:00:00Z','cancelTime':'2026-01-31T12:00:02Z'"}};

static const ng112_message *assert_reads(const spelling *row) {
  const ng112_message *message = decode(requoted(row->wire));
  ck_assert_str_eq(to_json(message), requoted(format("{'state':{%s}}", row->view)));
  /* What the Event header says gives the same as what the members show. */
  ng112_state *state;
  const char *wire = requoted(row->wire);
  assert_ok(ng112_state_decode(context, message->state->type, wire, strlen(wire), &state));
  ck_assert_str_eq(to_json(NEW(ng112_message, .state = state)), to_json(message));
  ng112_state_free(state);
  return message;
}

TEST_EACH(each_profile_is_read_and_written, profiles) {
  const ng112_message *message = assert_reads(&profiles[_i]);
  assert_remark(message, NULL);
  ck_assert_str_eq(assert_stable(message), requoted(profiles[_i].wire));
}

static const spelling others[] = {
    {"{'queueState':{" SHORT_QUEUE("Full") "}}", QUEUE_VIEW("nena", "full")},
    {"{'queueState':'INACTIVE','QUEUEURI':" QUEUE_URI ",'queuelength':'2','queueMaxLength':'20'}",
     QUEUE_VIEW("nena", "inactive")},
    {"\xEF\xBB\xBF {" SHORT_QUEUE("disabled") ",'colour':[1],'reason':null}",
     QUEUE_VIEW("etsiShort", "disabled")},
    {"{" LONG_ECHO "," SHORT_QUEUE("full") "}", QUEUE_VIEW("etsiShort", "full")},
    {"{'queueUri':'sip:q@example.org'," SHORT_ECHO "," LONG_QUEUE "}",
     QUEUE_VIEW("etsiLong", "full")},
    {"{'state':'full'}", "'type':'queue','profile':'etsiShort','state':'full'"},
    {"{'state':'normal'}", "'type':'element','profile':'etsiShort','state':'normal'"},
    {"{'state':'partial'}", "'type':'service','profile':'etsiShort','state':'partial'"},
    {"{'elementState':{'elementDomain':'a.example','state':'ComingUp'}}",
     "'type':'element','profile':'nena','state':'comingUp','elementId':'a.example'"},
    {"{'elementState':'overloaded'}",
     "'type':'element','profile':'etsiShort','state':'overloaded'"},
    {"{'ElementStateValuesCode':'Down'}", "'type':'element','profile':'etsiLong','state':'down'"},
    {"{'ServiceStateValuesCode':'down'}", "'type':'service','profile':'etsiLong','state':'down'"},
    {"{'serviceState':{'service':{'name':'ECRF'},'serviceState':{'state':'Down'}}}",
     "'type':'service','profile':'nena','state':'down','serviceName':'ECRF'"},
    {"{'SecurityPostureValuesCode':'red'}",
     "'type':'securityPosture','profile':'etsiLong','posture':'red'"},
    {"{'securityPosture':'yellow'}",
     "'type':'securityPosture','profile':'etsiShort','posture':'yellow'"},
    {"{'abandonedCall':{'invite':'x','inviteTimestamp':'2026-01-31T07:00:00-05:00'}}",
     "'type':'abandonedCall','profile':'nena','invite':'x','inviteTime':'2026-01-31T12:00:00Z'"}};

TEST_EACH(each_other_spelling_is_read, others) {
  assert_reads(&others[_i]);
}

static const char *const warned[][2] = {
    {"{" SHORT_QUEUE("full") ",'colour':1}", "\"colour\" is skipped"},
    {"{'queueState':'full'}", "\"queueUri\" is missing"},
    {"{'state':'full','queueLength':-1}", "\"queueLength\" is not a whole number"},
    {"{'state':'full','queueLength':1.5}", "\"queueLength\" is not a whole number"},
    {"{'invite':'x','cancelTimestamp':'noon'}", "is not a time"},
    {"{'invite':'x','cancelTimestamp':'2026-01-31T12:00:00'}", "read as UTC"}};

TEST_EACH(a_harmless_fault_is_a_warning, warned) {
  assert_remark(decode(requoted(warned[_i][0])), warned[_i][1]);
}

static int try_state(ng112_state_type type, const char *json, ng112_state **state) {
  return ng112_state_decode(context, type, requoted(json), strlen(json), state);
}

static const struct {
  ng112_state_type type;
  int error;
  const char *json, *words;
} refused[] = {
    {0, NG112_ERR_SYNTAX, "{'state':", "cut short"},
    {0, NG112_ERR_FORMAT, "['full']", "not an object"},
    {0, NG112_ERR_FORMAT, "{'state':'Texas'}", "no member"},
    {6, NG112_ERR_ARGUMENT, "{'state':'full'}", "unknown"},
    {NG112_STATE_QUEUE, NG112_ERR_INVALID, "{'queueLength':1}", "needs \"state\""},
    {NG112_STATE_QUEUE, NG112_ERR_INVALID, "{'state':'full','State':'active'}", "contradicts"},
    {NG112_STATE_QUEUE, NG112_ERR_INVALID, "{'a':{'state':'full'},'b':{'state':'active'}}",
     "contradicts"},
    {NG112_STATE_ELEMENT, NG112_ERR_INVALID, "{'state':1}", "must be a string"},
    {NG112_STATE_ELEMENT, NG112_ERR_INVALID, "{'state':''}", "needs \"state\""},
    {NG112_STATE_ELEMENT, NG112_ERR_INVALID, "{'state':'normal\\u0000x'}", "control character"},
    {NG112_STATE_SECURITY_POSTURE, NG112_ERR_INVALID, "{}", "needs \"posture\""},
    {NG112_STATE_ABANDONED_CALL, NG112_ERR_INVALID, "{}", "needs \"invite\""}};

TEST_EACH(what_is_unclear_is_an_error, refused) {
  ng112_state *state;
  assert_fails(try_state(refused[_i].type, refused[_i].json, &state), refused[_i].error,
               refused[_i].words);
  ck_assert_ptr_null(state);
}

TEST(other_json_is_no_message) {
  const char *json = requoted("{'type':'FeatureCollection','features':[]}");
  assert_fails(try_decode(json, strlen(json)), NG112_ERR_FORMAT, "no state and no dequeue");
  json = requoted("{'state':{" QUEUE_VIEW("nena", "full") "}}");
  assert_fails(try_decode(json, strlen(json)), NG112_ERR_FORMAT, "JSON view");
}

TEST(the_posture_can_be_had_from_nenas_service_state) {
  ng112_state *state;
  assert_ok(try_state(NG112_STATE_SECURITY_POSTURE, profiles[8].wire, &state));
  ck_assert_str_eq(state->posture, "red");
  ng112_state_free(state);
}

/* TP_PSAP_HTTP_DEQUEUE_REGISTRATION_BV_01 */
TEST(a_notify_may_hold_just_the_registration) {
  ng112_state *state;
  assert_ok(try_state(NG112_STATE_QUEUE, "{" LONG_ECHO "}", &state));
  ck_assert_str_eq(state->queue_uri, "sip:q@example.org");
  ck_assert_ptr_null(state->state);
  ng112_state_free(state);
}

#define STATE(...) NEW(ng112_message, .state = NEW(ng112_state, __VA_ARGS__))

TEST(the_default_is_etsis_short_spelling) {
  ck_assert_str_eq(encode(STATE(.type = NG112_STATE_QUEUE, .state = "ACTIVE", .queue_length = 2,
                                .queue_uri = "sip:north@esrp.example.org", .queue_max_length = 20)),
                   requoted(profiles[0].wire));
  ck_assert_str_eq(encode(STATE(.type = NG112_STATE_SERVICE, .state = "Down", .posture = "red",
                                .profile = NG112_PROFILE_ETSI_LONG)),
                   requoted("{'state':'down'}"));
}

static const struct {
  ng112_state state;
  const char *words;
} unwritable[] = {
    {{.type = 0}, "type 0 is unknown"},
    {{.type = NG112_STATE_ELEMENT}, "needs state"},
    {{.type = NG112_STATE_ELEMENT, .state = "down", .profile = 4}, "profile"},
    {{.type = NG112_STATE_ELEMENT, .state = "down", .reason = "\xFF"}, "not UTF-8"},
    {{.type = NG112_STATE_ELEMENT, .state = "down", .queue_length = 1}, "this type has none"},
    {{.type = NG112_STATE_SECURITY_POSTURE}, "needs posture"},
    {{.type = NG112_STATE_QUEUE, .state = "full", .queue_uri = "north"}, "queueUri"},
    {{.type = NG112_STATE_QUEUE, .state = "full", .queue_uri = "sip:a", .queue_length = -1},
     "negative"},
    {{.type = NG112_STATE_ABANDONED_CALL, .invite = "x", .invite_time = 1}, "cancelTime"}};

TEST_EACH(what_is_wrong_is_not_written, unwritable) {
  ng112_state state = unwritable[_i].state;
  state.size = sizeof state;
  assert_fails(try_encode(NEW(ng112_message, .state = &state)), NG112_ERR_INVALID,
               unwritable[_i].words);
}

static const char *const echoes[][3] = {
    {"{" SHORT_QUEUE("full") "}", "{" LONG_ECHO ",'DequeueRegistrationDequeuePreference':2}",
     "{" SHORT_QUEUE("full") "," LONG_ECHO "}"},
    {"{" SHORT_QUEUE("full") "}", "{'queueUri':" QUEUE_URI "," SHORT_ECHO "}",
     "{" SHORT_QUEUE("full") "," SHORT_ECHO "}"},
    {"{" LONG_QUEUE "}", "{'queueUri':'sip:q@b'," SHORT_ECHO "}",
     "{" LONG_QUEUE ",'queueUri':'sip:q@b'," SHORT_ECHO "}"}};

TEST_EACH(a_registration_is_echoed_beside_the_state, echoes) {
  const ng112_dequeue *echo = decode(requoted(echoes[_i][1]))->dequeue;
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  assert_ok(ngi_state_write(context, decode(requoted(echoes[_i][0]))->state, echo, &out));
  ck_assert_str_eq(ngi_buffer_text(&out), requoted(echoes[_i][2]));
  ng112_dequeue *again;
  assert_ok(ng112_dequeue_decode(context, out.data, out.len, &again));
  ck_assert_str_eq(again->queue_uri, echo->queue_uri);
  ng112_dequeue_free(again);
  ngi_buffer_release(&out);
}

static const char *const packages[][3] = {
    {"ElementState", "elementstate", "application/EmergencyCallData.ElementState+json"},
    {"ServiceState", "servicestate", "application/EmergencyCallData.ServiceState+json"},
    {"SecurityPosture", "securityposture", "application/vnd.emergency.securityposture+json"},
    {"QueueState", "queuestate", "application/EmergencyCallData.QueueState+json"},
    {"AbandonedCall", "abandonedcall", "application/EmergencyCallData.AbandonedCall+json"}};

TEST_EACH(each_package_has_its_event_and_media_types, packages) {
  ng112_state_type type = _i + 1;
  const char *const *names = packages[_i];
  ck_assert_str_eq(ng112_state_event(type), format("emergency-%s", names[0]));
  ck_assert_str_eq(ng112_state_media_type(type, NG112_PROFILE_DEFAULT),
                   format("application/vnd.emergency.%s+json", names[1]));
  ck_assert_str_eq(ng112_state_media_type(type, NG112_PROFILE_NENA), names[2]);
  ck_assert_int_eq(
      ngi_state_type_of_event(ngi_slice_of(format("emergency-%s ;min-rate=1", names[1]))), type);
  ck_assert_int_eq(ngi_state_type_of_event(ngi_slice_of(format("nena-%s", names[0]))), type);
}

TEST(other_packages_are_unknown) {
  ck_assert_int_eq(ngi_state_type_of_event(ngi_slice_of("presence")), 0);
  ck_assert_int_eq(ngi_state_type_of_event(ngi_slice_of(NULL)), 0);
  ck_assert(!ng112_state_event(0) && !ng112_state_media_type(6, NG112_PROFILE_NENA));
}

static int read_and_write(ng112_context *own, const void *wire) {
  ng112_message *message;
  ng112_bytes *json = NULL;
  int error = ng112_message_decode(own, wire, strlen(wire), &message);
  if (!error && !(error = ng112_message_encode(own, message, &json)))
    ck_assert_str_eq(json->data, wire);
  ng112_bytes_free(json);
  ng112_message_free(message);
  return error;
}

TEST(each_allocation_may_fail) {
  for (size_t i = 0; i < COUNT(profiles); i++)
    fail_each_allocation(read_and_write, requoted(profiles[i].wire));
  fail_each_allocation(read_and_write, requoted("{" LONG_ECHO "}"));
}
