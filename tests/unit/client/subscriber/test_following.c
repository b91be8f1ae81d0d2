/* Starting, hearing and refreshing: RFC 6665 section 4.1. */
#include "listener.h"

NETWORK_TEST(a_subscribe_names_the_event_its_types_and_an_hour) {
  const char *text = FOLLOW()->text;
  ck_assert_str_eq(sip_start_line(text), "SUBSCRIBE " QUEUE_URI " SIP/2.0");
  assert_header(text, "To", "<" QUEUE_URI ">");
  ck_assert_str_eq(sip_uri_in(sip_header(text, "From")), "sip:esrp.example");
  assert_header(text, "Contact", "<sip:esrp.example:5060>");
  assert_header(text, "CSeq", "1 SUBSCRIBE");
  assert_header(text, "Event", QUEUE_EVENT);
  assert_header(text, "Expires", "3600");
  assert_header(text, "Accept",
                "application/vnd.emergency.queuestate+json, "
                "application/EmergencyCallData.QueueState+json, application/json");
  assert_header(FOLLOW(.event = "dialog")->text, "Accept", NULL);
  assert_header(FOLLOW(.accept = "text/plain")->text, "Accept", "text/plain");
  assert_heard("");
}

NETWORK_TEST(each_notify_is_heard_once) {
  packet *subscribe = FOLLOW();
  grant(subscribe, 3600);
  ck_assert_int_eq(open_dialogs(), 1);
  sip_send_again(send_notify(subscribe, "active", NULL, QUEUE_IS("Full")));
  sip_expect_status(listener.psap, 200);
  assert_header(sip_expect_status(listener.psap, 200)->text, "Contact", "<sip:esrp.example:5060>");
  notify(subscribe, "active", NULL);
  notify(subscribe, "pending", QUEUE_IS("active"));
  notify(subscribe, "active", "{\"state\":");
  notify(subscribe, "active", QUEUE_IS("standby"));
  assert_heard("full - - rubbish! standby");
}

NETWORK_TEST(a_location_is_followed_at_a_pres_uri) {
  packet *subscribe = FOLLOW(.uri = "pres:abc@psap.example?Subject=x", .event = "presence");
  ck_assert_str_eq(sip_request_uri(subscribe->text), "sip:abc@psap.example");
  assert_header(subscribe->text, "Accept", "application/pidf+xml");
  notify(subscribe, "active",
         "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:a@b.example'><tuple id='a'>"
         "<status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>"
         "<Point xmlns='http://www.opengis.net/gml' srsName='urn:ogc:def:crs:EPSG::4326'>"
         "<pos>45.76 4.83</pos></Point></location-info><usage-rules/></geopriv></status></tuple>"
         "</presence>");
  notify(subscribe, "active", "<presence");
  assert_heard("45.76 rubbish!");
}

static const int late_answers[] = {200, 408, 0};

NETWORK_TEST_EACH(a_notify_before_the_answer_makes_the_subscription, late_answers) {
  packet *subscribe = FOLLOW();
  notify(subscribe, "active;expires=600", QUEUE_IS("full"));
  assert_heard("full");
  if (late_answers[_i])
    sip_answer(subscribe, late_answers[_i], "Expires: 3600\n", NULL);
  network_wait(40000);
  sip_discard(listener.psap);
  assert_header(subscribe_after(600000 - 64000 - 40000)->text, "CSeq", "2 SUBSCRIBE");
  assert_heard("");
}

NETWORK_TEST(timer_n_ends_a_subscription_that_has_no_notify) {
  packet *subscribe = FOLLOW();
  sip_answer(subscribe, 200, "Expires: 3600\n", NULL);
  network_wait(31999);
  assert_heard("");
  network_wait(1);
  assert_heard("timeout!.");
  send_notify(subscribe, "active", NULL, QUEUE_IS("full"));
  sip_expect_status(listener.psap, 481);
  assert_heard("");
}

NETWORK_TEST(the_first_fork_to_notify_wins) {
  packet *subscribe = FOLLOW();
  notify(subscribe, "active", QUEUE_IS("full"));
  const char *first = listener.psap->tag;
  listener.psap->tag = "second";
  sip_answer(subscribe, 200, "Expires: 10\n", NULL);
  send_notify(subscribe, "active", NULL, QUEUE_IS("active"));
  sip_expect_status(listener.psap, 481);
  packet *refresh = subscribe_after(3600000 - 64000);
  ck_assert_str_eq(sip_parameter(sip_header(refresh->text, "To"), "tag"), first);
  assert_heard("full");
}

static const struct {
  const char *headers;
  int status;
} strays[] = {{"Call-ID: other\n", 481},
              {"To: <sip:esrp.example>;tag=guess\n", 481},
              {"To: <sip:esrp.example>\n", 481},
              {"From: <" QUEUE_URI ">;tag=other\n", 481},
              {"Event: " QUEUE_EVENT ";id=1\n", 481},
              {"Event: presence\n", 489},
              {"CSeq: 0 NOTIFY\n", 500},
              {"Require: magic\n", 420}};

NETWORK_TEST_EACH(a_notify_is_believed_only_in_its_dialog_and_in_order, strays) {
  packet *subscribe = FOLLOW();
  grant(subscribe, 3600);
  send_notify(subscribe, "terminated", strays[_i].headers, QUEUE_IS("full"));
  sip_expect_status(listener.psap, strays[_i].status);
  assert_heard("");
  ck_assert_int_eq(open_dialogs(), 1);
}

NETWORK_TEST(the_id_is_matched_and_other_parameters_are_not) {
  packet *subscribe = FOLLOW(.event = QUEUE_EVENT ";id=7;min-rate=1");
  send_notify(subscribe, "active", "Event: " QUEUE_EVENT "\n", QUEUE_IS("active"));
  sip_expect_status(listener.psap, 481);
  send_notify(subscribe, "active", "o: " QUEUE_EVENT "; x=y; id=7\nX-Event: none\n",
              QUEUE_IS("full"));
  sip_expect_status(listener.psap, 200);
  assert_heard("full");
}

NETWORK_TEST(a_refresh_follows_the_route_and_contact_of_the_notify) {
  packet *subscribe = FOLLOW();
  sip_answer(subscribe, 200, "Expires: 100\nRecord-Route: <sip:wrong.example;lr>\n", NULL);
  send_notify(subscribe, "active",
              "Record-Route: <sip:psap.example;lr>, <sip:far.example;lr>\n"
              "Contact: <sip:desk@inner.example>\n",
              NULL);
  sip_expect_status(listener.psap, 200);
  const char *text = subscribe_after(50000)->text;
  ck_assert_str_eq(sip_request_uri(text), "sip:desk@inner.example");
  assert_header(text, "Route", "<sip:psap.example;lr>, <sip:far.example;lr>");
  assert_header(text, "Call-ID", sip_header(subscribe->text, "Call-ID"));
  assert_header(text, "From", sip_header(subscribe->text, "From"));
  assert_header(text, "Expires", "3600");
}

NETWORK_TEST(it_is_refreshed_again_and_again) {
  packet *subscribe = FOLLOW(.expires_s = 60);
  for (int i = 0; i < 5; i++) {
    grant(subscribe, 600); /* which cannot lengthen it */
    subscribe = subscribe_after(30000);
    assert_header(subscribe->text, "CSeq", format("%d SUBSCRIBE", i + 2));
  }
}

NETWORK_TEST(notifies_do_not_put_off_the_refresh) {
  packet *subscribe = FOLLOW();
  grant(subscribe, 60);
  network_wait(29000);
  notify(subscribe, "active;expires=30", NULL);
  subscribe_after(1000);
}

NETWORK_TEST(a_423_is_followed_but_not_for_ever) {
  packet *first = FOLLOW(.expires_s = 10), *subscribe = first;
  for (int i = 1; i <= 2; i++) {
    sip_answer(subscribe, 423, format("Min-Expires: %d\n", 60 * i), NULL);
    subscribe = subscribe_after(0);
    assert_header(subscribe->text, "Expires", format("%d", 60 * i));
    assert_header(subscribe->text, "CSeq", format("%d SUBSCRIBE", i + 1));
    assert_header(subscribe->text, "To", "<" QUEUE_URI ">");
    assert_header(subscribe->text, "Call-ID", sip_header(first->text, "Call-ID"));
  }
  assert_heard("");
  sip_answer(subscribe, 423, "Min-Expires: 999\n", NULL);
  sip_answer(FOLLOW(), 423, "Min-Expires: 60\n", NULL);
  assert_heard("refused!. refused!.");
}

NETWORK_TEST(a_refresh_that_gets_a_500_is_tried_again_until_the_time_is_up) {
  grant(FOLLOW(), 64);
  for (int64_t wait = 32000; wait >= 500; wait /= 2)
    sip_answer(subscribe_after(wait), 500, NULL, NULL);
  for (int i = 0; i < 10; i++)
    sip_answer(subscribe_after(500), 500, NULL, NULL);
  assert_heard("");
  network_wait(500);
  assert_heard("timeout!.");
  ck_assert_int_eq(open_dialogs(), 0);
}

static const int fatal[] = {404, 405, 408, 410, 416, 480, 481, 485, 489, 501, 604};

NETWORK_TEST_EACH(some_answers_to_a_refresh_end_it, fatal) {
  grant(FOLLOW(), 60);
  sip_answer(subscribe_after(30000), fatal[_i], NULL, NULL);
  assert_heard("refused!.");
  assert_contains(listener.reason, format("%d", fatal[_i]));
}

NETWORK_TEST(a_refresh_needs_a_notify_too) {
  grant(FOLLOW(), 600);
  sip_answer(subscribe_after(536000), 200, "Expires: 600\n", NULL);
  network_wait(32000);
  assert_heard("timeout!.");
}
