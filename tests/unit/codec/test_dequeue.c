/* Dequeue registration, in each spelling that is known. JSON here has ' for ". */
#include "unit/codec/messages.h"

#include "codec/state/state.h"

#define LONG(name) "'DequeueRegistration" name "':"
#define QUEUE "'sip:north@esrp.example.org'"
#define DESK "'sip:desk@psap.example.org'"
#define SHORT_PAIR "'queueUri':" QUEUE ",'dequeuerUri':" DESK
#define LONG_PAIR LONG("QueueUri") QUEUE "," LONG("Dequeuer") DESK
#define REQUEST(profile, rest) "'type':'request','profile':'" profile "'," SHORT_PAIR rest

static const struct {
  const char *wire, *view;
  bool is_written;
} spellings[] = {
    {"{" LONG_PAIR "," LONG("ExpirationTime") "1800," LONG("DequeuePreference") "3}",
     REQUEST("etsiLong", ",'expiration':1800,'preference':3"), true},
    {"{" SHORT_PAIR ",'expirationTime':1800,'dequeuePreference':5}",
     REQUEST("etsiShort", ",'expiration':1800,'preference':5"), true},
    {"{" SHORT_PAIR ",'expirationTime':0}", REQUEST("etsiShort", ""), true},
    {"{" LONG("ExpirationTime") "900," LONG("StatusCode") "200}",
     "'type':'response','profile':'etsiLong','expiration':900,'status':200", true},
    {"{'expirationTime':900}", "'type':'response','profile':'etsiShort','expiration':900", true},
    {"{" LONG("QueueUri") QUEUE "," LONG("Dequeueer") DESK "," LONG("ExpirationTime") "'0'}",
     REQUEST("etsiLong", ""), false},
    {"{'body':{'QUEUEURI':" QUEUE ",'dequeuerURI':" DESK ",'ExpirationTime':'60','x':{'y':1},"
     "'dequeuePreference':null}}",
     REQUEST("etsiShort", ",'expiration':60"), false},
    {"{" SHORT_PAIR ",'expirationTime':1e12}", REQUEST("etsiShort", ",'expiration':2147483647"),
     false},
    {"{" LONG("StatusCode") "'456'}", "'type':'response','profile':'etsiLong','status':456",
     false}};

TEST_EACH(each_spelling_is_read, spellings) {
  const ng112_message *message = decode(requoted(spellings[_i].wire));
  ck_assert_str_eq(to_json(message), requoted(format("{'dequeue':{%s}}", spellings[_i].view)));
  const char *written = assert_stable(message);
  if (spellings[_i].is_written)
    ck_assert_str_eq(written, requoted(spellings[_i].wire));
}

#define DEQUEUE(...) NEW(ng112_message, .dequeue = NEW(ng112_dequeue, __VA_ARGS__))

TEST(the_default_is_etsis_long_spelling_and_nena_has_no_status) {
  ck_assert_str_eq(
      encode(DEQUEUE(.type = NG112_DEQUEUE_RESPONSE, .expiration_s = 900, .status = 200)),
      requoted(spellings[3].wire));
  ck_assert_str_eq(encode(DEQUEUE(.type = NG112_DEQUEUE_RESPONSE, .expiration_s = 900,
                                  .status = 200, .profile = NG112_PROFILE_NENA)),
                   requoted(spellings[4].wire));
}

TEST(what_is_wrong_is_not_written) {
  assert_fails(try_encode(DEQUEUE(.type = NG112_DEQUEUE_REQUEST, .dequeuer_uri = "sip:a")),
               NG112_ERR_INVALID, "the queue");
  assert_fails(try_encode(DEQUEUE(.type = NG112_DEQUEUE_REQUEST, .queue_uri = "sip:a",
                                  .dequeuer_uri = "sip:b", .preference = 6)),
               NG112_ERR_INVALID, "preference");
  assert_fails(try_encode(DEQUEUE(.type = NG112_DEQUEUE_RESPONSE, .status = 7)), NG112_ERR_INVALID,
               "status");
}

#define WITH_QUEUE(uri) "{'queueUri':" uri ",'dequeuerUri':" DESK ",'expirationTime':60}"
#define WITH_PREFERENCE(value) "{" SHORT_PAIR ",'expirationTime':60,'dequeuePreference':" value "}"

static const struct {
  const char *wire;
  int status;
  bool is_short;
} requests[] = {
    {WITH_PREFERENCE("1"), 200, true},
    {"{" LONG_PAIR "," LONG("ExpirationTime") "0}", 200, false},
    {"", 400, false},
    {"{}", 400, false},
    {"<a/>", 400, false},
    {"{'expirationTime':60}", 400, true},
    {"{" SHORT_PAIR "}", 400, true},
    {"{" SHORT_PAIR ",'expirationTime':-1}", 400, true},
    {"{" SHORT_PAIR ",'expirationTime':'soon'}", 400, true},
    {"{" SHORT_PAIR ",'expirationTime':0,'expirationTime':60}", 400, true},
    {"{'dequeuerUri':" DESK ",'expirationTime':60}", 400, true},
    {"{'queueUri':" QUEUE ",'dequeuerUri':'desk','expirationTime':60}", 400, true},
    {WITH_QUEUE("7"), 400, true},
    {WITH_QUEUE("''"), 456, true},
    {WITH_QUEUE("'tel:112'"), 456, true},
    {WITH_QUEUE("'sip:a@b\\r\\nX: y'"), 456, true},
    {"{" LONG("QueueUri") "'x'," LONG("Dequeuer") DESK "," LONG("ExpirationTime") "1}", 456, false},
    {WITH_PREFERENCE("0"), 457, true},
    {WITH_PREFERENCE("6"), 457, true},
    {WITH_PREFERENCE("2.5"), 457, true},
    {WITH_PREFERENCE("'high'"), 457, true}};

TEST_EACH(a_request_gets_the_status_of_its_fault_in_its_own_spelling, requests) {
  ng112_profile profile;
  ng112_dequeue *request;
  ngi_slice wire = ngi_slice_of(requoted(requests[_i].wire));
  ck_assert_int_eq(ngi_dequeue_read_request(context, wire, &profile, &request),
                   requests[_i].status);
  ck_assert_int_eq(request != NULL, requests[_i].status == 200);
  ck_assert_int_eq(profile,
                   requests[_i].is_short ? NG112_PROFILE_ETSI_SHORT : NG112_PROFILE_ETSI_LONG);
  ng112_dequeue_free(request);
}
