/* The PEMEA nodes' security and routing: ETSI's 2019 Plugtests, clauses 7.1 and 7.2. Where the plan
 * gives no steps, the test follows the objective. */
#include "conformance/pemea_steps.h"

#define EDS "emergencyDataSend"
#define FROM_AP_2_BY_ASP "ap-2>psp-2 EDR ASP asp-1, psp-2>asp-1 EDR PSP psp-1, asp-1"
#define FROM_AP_2_BY_PSP "ap-2>psp-2 EDR PSP psp-1, psp-2"
#define FROM_AP_2_BY_TWO_ASPS \
  "ap-2>psp-2 EDR ASP asp-2, psp-2>asp-2 EDR ASP asp-1, asp-2>asp-1 EDR PSP psp-1, asp-1"
#define LOOP_AT_ASP_2 \
  "ap-1>psp-1 EDR ASP asp-1, psp-1>asp-1 EDR ASP asp-2, asp-1>asp-2 circularRouting"

#define assert_no_data_at(name) ck_assert_uint_eq(stats_at(name).calls, 0)

/* `poster` told the AP, which took it. */
static void assert_error_posted(const char *poster, const char *ap, const char *token,
                                const char *route) {
  const transfer *post = posted(poster, ap, "error");
  assert_status(post, 200);
  ck_assert_str_eq(post->url, uri_for("onErrorPost"));
  assert_pemea(post->body, "/p:error/@reason", token);
  if (strcmp(token, "httpError") == 0)
    assert_pemea(post->body, "/p:error/p:message", "403 Forbidden");
  ck_assert_str_eq(route_of(post->body), route);
  assert_contains(events_at(ap), format("failed %s %s\n", poster, token));
}

/* The hop is as the receiver must see it: by HTTPS with a certificate, with this route and ttl. */
static void assert_sent(const char *from, const char *to, const char *route, const char *ttl) {
  const transfer *sent = posted(from, to, EDS);
  assert_status(sent, 200);
  ck_assert_str_eq(sent->url, url_at(to));
  ck_assert_str_eq(sent->peer_name, format("%s.example", from));
  ck_assert_str_eq(route_of(sent->body), route);
  assert_pemea(sent->body, "/*/@ttl", ttl);
  assert_pemea(sent->answer, "/*/p:route/@msgSeq", pemea_xpath(sent->body, "/*/p:route/@msgSeq"));
  ck_assert_str_eq(route_of(sent->answer), format("%s %s", route, to));
}

static const char *answer_of(const char *node, const char *sender) {
  return answer_to(ask_as(sender, url_at(node), literal_eds("ttl='5'", "")));
}

static void load_with_psaps(const char *configuration) {
  start_members(AT_PSAP);
  load_configuration(configuration);
}

DESCRIPTION(TD_BSC_1, "BLS_1B") {
  assert_fails(try_call("ap-1", emergency_in(AREA_1)), NG112_ERR_NOT_FOUND, "PSP");
  ck_assert_uint_eq(network.requests, 0);
  assert_no_data_at(terminator(AREA_1));
}

DESCRIPTION(TD_BSC_2, "BLS_1C") {
  assert_fails(try_call("ap-1", emergency_in(AREA_1)), NG112_ERR_NOT_FOUND, "neighbour PSP");
  set_entities("ap-1", "ap-1 psp-2 asp-1+ psap-1+");
  assert_fails(try_call("ap-1", emergency_in(AREA_1)), NG112_ERR_NOT_FOUND, "neighbour PSP");
  ck_assert_uint_eq(network.requests, 0);
}

DESCRIPTION(TD_BSC_3, "BLS_1A") {
  call_from("ap-1", AREA_1);
  assert_delivered(AREA_1, "ap-1");
  assert_sent("ap-1", "psp-1", "ap-1", "10");
}

DESCRIPTION(TD_BSC_4, "PSPC_1A") {
  call_from("ap-1", AREA_1);
  ck_assert_str_eq(eds_path(), "ap-1>psp-1 403");
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_FAILED);
  ck_assert_str_eq(answer_of("psp-1", NULL), "403");
  assert_no_data_at(terminator(AREA_1));
}

DESCRIPTION(TD_BSC_5, "PSPC_1D") {
  call_from("ap-2", AREA_1);
  ck_assert_str_eq(eds_path(), FROM_AP_2_BY_PSP ">psp-1 403");
  assert_error_posted("psp-2", "ap-2", "httpError", "ap-2 psp-2");
  assert_no_data_at(terminator(AREA_1));
}

DESCRIPTION(TD_BSC_6, "PSPC_1A") {
  call_from("ap-2", AREA_1);
  ck_assert_str_eq(eds_path(), FROM_AP_2_BY_ASP ">psp-1 403");
  assert_error_posted("asp-1", "ap-2", "httpError", "ap-2 psp-2 asp-1");
  assert_no_data_at(terminator(AREA_1));
}

DESCRIPTION(TD_BSC_7, "PSPC_1B") {
  set_entities("psp-1", "ap-1 ap-2** psp-1 asp-1 psap-1+");
  call_from("ap-1", AREA_1);
  ck_assert_str_eq(eds_path(), "ap-1>psp-1 403");
  assert_no_data_at(terminator(AREA_1));
}

DESCRIPTION(TD_BSC_8, "BLS_1A") {
  transfer *sent = ask_as("ap-1", url_at("psp-1"), literal_eds("ttl='5'", ""));
  ck_assert_str_eq(answer_to(sent), "EDR PSAP psap-1");
  assert_pemea(sent->answer, "/p:emergencyDataReceived/p:route/@msgSeq", "call-1");
  ck_assert_str_eq(route_of(sent->answer), "ap-1 psp-1");
  ck_assert_str_eq(position_at(terminator(AREA_1)), "48.5 16.5");
}

/* The steps have the PSAP refuse; the title has the PSP decline. */
PURPOSE(TD_BSC_9) {
  load_with_psaps("BLS_1D");
  call_from("ap-1", AREA_1);
  ck_assert_str_eq(eds_path(), "ap-1>psp-1 EDR PSAP psap-1, psp-1>psap-1 403");
  assert_error_posted("psp-1", "ap-1", "httpError", "ap-1 psp-1");
  assert_no_data_at("psap-1");

  load_with_psaps("BLS_1A");
  set_entities("psp-1", "ap-1+ psp-1 psap-1");
  call_from("ap-1", AREA_1);
  ck_assert_str_eq(eds_path(), "ap-1>psp-1 noRoute");
}

DESCRIPTION(TD_BSC_10, "PSPC_1B") {
  call_from("ap-2", AREA_1);
  assert_delivered(AREA_1, FROM_AP_2_BY_ASP);
}

DESCRIPTION(TD_BSC_11, "PSPC_1C") {
  call_from("ap-2", AREA_1);
  assert_delivered(AREA_1, FROM_AP_2_BY_PSP);
}

PURPOSE(TD_BSC_12) {
  static const char *const rows[][5] = {
      {"PSPC_1B", "psp-2", "ap-2+ psp-2", "ap-2", "ap-2>psp-2 noRoute"},
      {"PSPC_1C", "psp-2", "ap-2+ psp-2", "ap-2", "ap-2>psp-2 noRoute"},
      {"BLS_1D", "psp-1", "ap-1+ psp-1", "ap-1", "ap-1>psp-1 noRoute"}};
  for (size_t i = 0; i < COUNT(rows); i++) {
    load_with_psaps(rows[i][0]);
    set_entities(rows[i][1], rows[i][2]);
    call_from(rows[i][3], AREA_1);
    ck_assert_str_eq(eds_path(), rows[i][4]);
  }
}

DESCRIPTION(TD_BSC_13, "PSPC_1C") {
  call_from("ap-2", AREA_1);
  assert_sent("psp-2", "psp-1", "ap-2 psp-2", "9");
}

DESCRIPTION(TD_BSC_14, "PSPC_1B") {
  call_from("ap-2", AREA_1);
  assert_sent("psp-2", "asp-1", "ap-2 psp-2", "9");
}

PURPOSE(TD_BSC_15) {
  load_with_psaps("BLS_1A");
  call_from("ap-1", AREA_1);
  assert_sent("psp-1", "psap-1", "ap-1 psp-1", "9");
}

PURPOSE(TD_BSC_16) {
  load_with_psaps("BLS_1A");
  ck_assert_str_eq(answer_of("psap-1", "psp-9"), "403");
  ck_assert_str_eq(answer_of("psap-1", NULL), "403");
  assert_no_data_at("psap-1");
  ck_assert_str_eq(answer_of("psap-1", "psp-1"), "EDR PSAP psap-1");
}

PURPOSE(TD_BSC_17) {
  load_with_psaps("BLS_1A");
  set_entities("psap-1", "ap-1+ asp-1+ psp-1+ psap-2+");
  ck_assert_str_eq(answer_of("psap-1", "ap-1"), "403");
  ck_assert_str_eq(answer_of("psap-1", "asp-1"), "403");
  assert_no_data_at("psap-1");
  ck_assert_str_eq(answer_of("psap-1", "psp-1"), "EDR PSAP psap-1");
  ck_assert_str_eq(answer_of("psap-1", "psap-2"), "EDR PSAP psap-1");
}

PURPOSE(TD_BSC_18) {
  load_with_psaps("BLS_1A");
  set_entities("psap-1", "psp-1+ psp-2 psap-2 psap-3+");
  ck_assert_str_eq(answer_of("psap-1", "psp-2"), "403");
  ck_assert_str_eq(answer_of("psap-1", "psap-2"), "403");
  assert_no_data_at("psap-1");
  ck_assert_str_eq(answer_of("psap-1", "psp-1"), "EDR PSAP psap-1");
  ck_assert_str_eq(answer_of("psap-1", "psap-3"), "EDR PSAP psap-1");
}

DESCRIPTION(TD_BSC_19, "ASP_1A") {
  call_from("ap-1", AREA_2);
  ck_assert_str_eq(eds_path(), "ap-1>psp-1 EDR ASP asp-1, psp-1>asp-1 403");
  ck_assert_str_eq(answer_of("asp-1", "asp-2"), "403");
  assert_no_data_at("psp-2");
}

DESCRIPTION(TD_BSC_20, "ASP_1B") {
  call_from("ap-1", AREA_2);
  ck_assert_str_eq(eds_path(), "ap-1>psp-1 EDR ASP asp-1, psp-1>asp-1 403");
  set_entities("asp-1", "ap-1+ psp-1 asp-2");
  ck_assert_str_eq(answer_of("asp-1", "ap-1"), "403");
  assert_no_data_at("psp-2");
}

DESCRIPTION(TD_BSC_21, "ASP_1B") {
  call_from("ap-2", AREA_1);
  ck_assert_str_eq(eds_path(),
                   "ap-2>psp-2 EDR ASP asp-2, psp-2>asp-2 EDR ASP asp-1, asp-2>asp-1 403");
  assert_error_posted("asp-2", "ap-2", "httpError", "ap-2 psp-2 asp-2");
  assert_no_data_at("psp-1");
}

DESCRIPTION(TD_BSC_22, "PSPC_1B") {
  ck_assert_str_eq(answer_of("asp-1", "psp-2"), "EDR PSP psp-1");
  ck_assert_str_eq(position_at(terminator(AREA_1)), "48.5 16.5");
}

/* Its last step denies the PSAP the data, though all before it succeed. */
DESCRIPTION(TD_BSC_23, "ASP_1C") {
  call_from("ap-2", AREA_1);
  assert_delivered(AREA_1, FROM_AP_2_BY_TWO_ASPS);
}

/* The plan names CFG_PSPC_1C, which has no ASP. */
DESCRIPTION(TD_BSC_24, "ASP_1C") {
  call_from("ap-2", AREA_1);
  assert_sent("asp-2", "asp-1", "ap-2 psp-2 asp-2", "8");
  assert_sent("asp-1", "psp-1", "ap-2 psp-2 asp-2 asp-1", "7");
}

DESCRIPTION(TD_BSC_25, "PSPC_1B") {
  call_from("ap-2", AREA_1);
  assert_sent("asp-1", "psp-1", "ap-2 psp-2 asp-1", "8");
}

DESCRIPTION(TD_RTE_1, "BLS_1A") {
  set_entities("psp-1", "ap-1+ psp-1 asp-1 psap-1+ psap-2+");
  set_routes("psp-1", "psap-1", "psap-2", "asp-1");
  call_from("ap-1", AREA_1);
  assert_delivered(AREA_1, "ap-1");
}

DESCRIPTION(TD_RTE_2, "ASP_1C") {
  call_from("ap-1", AREA_2);
  assert_delivered(AREA_2, "ap-1>psp-1 EDR ASP asp-1, psp-1>asp-1 EDR ASP asp-2, "
                           "asp-1>asp-2 EDR PSP psp-2, asp-2");
  assert_no_data_at(terminator(AREA_1));
  static const char *const others[][2] = {{"PSPC_1B", FROM_AP_2_BY_ASP},
                                          {"PSPC_1C", FROM_AP_2_BY_PSP}};
  for (size_t i = 0; i < COUNT(others); i++) {
    start_members(ends);
    load_configuration(others[i][0]);
    call_from("ap-2", AREA_1);
    assert_delivered(AREA_1, others[i][1]);
    assert_no_data_at("psp-2");
  }
}

DESCRIPTION(TD_RTE_3, "ASP_1D") {
  call_from("ap-1", AREA_2);
  ck_assert_str_eq(eds_path(), LOOP_AT_ASP_2);
  ck_assert_str_eq(route_of(posted("asp-1", "asp-2", EDS)->answer), "ap-1 psp-1 asp-1 asp-2");
  assert_error_posted("asp-1", "ap-1", "circularRouting", "ap-1 psp-1 asp-1 asp-2");
}

DESCRIPTION(TD_RTE_4, "ASP_1E") {
  call_from("ap-1", AREA_2);
  ck_assert_str_eq(eds_path(), FROM_AP_1_BY_ASP ">psp-2 circularRouting");
  assert_error_posted("asp-1", "ap-1", "circularRouting", "ap-1 psp-1 asp-1 psp-2");
  assert_no_data_at("psp-2");
}

DESCRIPTION(TD_RTE_5, "ASP_1D") {
  call_from("ap-1", AREA_2);
  ck_assert_str_eq(eds_path(), LOOP_AT_ASP_2);
  assert_error_posted("asp-1", "ap-1", "circularRouting", "ap-1 psp-1 asp-1 asp-2");
  ck_assert_str_eq(posted("asp-1", "ap-1", "error")->body, posted("asp-1", "asp-2", EDS)->answer);
  ck_assert_uint_eq(requests_between("psp-1", "ap-1") + requests_between("asp-2", "ap-1"), 0);
}

DESCRIPTION(TD_RTE_6, "ASP_1F") {
  call_from("ap-1", AREA_2);
  ck_assert_str_eq(eds_path(), "ap-1>psp-1 EDR ASP asp-1, psp-1>asp-1 circularRouting");
  assert_error_posted("psp-1", "ap-1", "circularRouting", "ap-1 psp-1 asp-1");
  assert_no_data_at("psp-1");
}

DESCRIPTION(TD_RTE_7, "ASP_1G") {
  call_from("ap-1", AREA_2);
  ck_assert_str_eq(eds_path(), FROM_AP_1_BY_ASP ">psp-2 circularRouting");
  assert_status(posted("asp-1", "ap-1", "error"), 403);
  ck_assert_str_eq(route_of(posted("asp-1", "ap-1", "error")->body), "ap-1 psp-1 asp-1 psp-2");
  ck_assert_str_eq(events_at("ap-1"), "acknowledged psp-1 200\nrefused asp-1 403\n");
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_ACKNOWLEDGED);
}

PURPOSE(TD_RTE_8) {
  static const char *const posters[] = {"ap-2", "psp-2", "asp-2", "psap-2"};
  load_with_psaps("ASP_1D");
  call_from("ap-1", AREA_2);
  assert_status(posted("asp-1", "ap-1", "error"), 200);
  load_with_psaps("ASP_1F");
  call_from("ap-1", AREA_2);
  assert_status(posted("psp-1", "ap-1", "error"), 200);
  set_entities("ap-1", "psp-1+ ap-2 psp-2 asp-2 psap-2");
  for (size_t i = 0; i < COUNT(posters); i++) {
    assert_status(
        ask_as(posters[i], uri_for("onErrorPost"), PEMEA("error", "reason='noRoute'", "")), 200);
    assert_contains(events_at("ap-1"), format("failed %s noRoute\n", posters[i]));
  }
}

DESCRIPTION(TD_RTE_9, "BLS_1A") {
  call_from("ap-1", AREA_1);
  assert_delivered(AREA_1, "ap-1");
  const transfer *post = posted(terminator(AREA_1), "ap-1", "apMoreInformation");
  assert_status(post, 200);
  ck_assert_str_eq(post->url, uri_for("onCapSupportPost"));
  assert_contains(events_at("ap-1"), format("bound %s\n", terminator(AREA_1)));
}

DESCRIPTION(TD_RTE_10, "CAP_1A") {
  call_from("ap-1", AREA_2);
  assert_delivered(AREA_2, FROM_AP_1_BY_ASP);
  assert_status(posted(terminator(AREA_2), "ap-1", "apMoreInformation"), 403);
  assert_contains(events_at("ap-1"), format("refused %s 403\n", terminator(AREA_2)));
  assert_shown_unbound(AREA_2);
}

DESCRIPTION(TD_RTE_11, "ASP_1C") {
  call_from("ap-1", AREA_2);
  assert_status(posted(terminator(AREA_2), "ap-1", "apMoreInformation"), 200);
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_BOUND);
  ck_assert_str_eq(call_at("ap-1")->peer, ends == AT_PSP ? "psp-2.example" : "psap-2.example");
}

DESCRIPTION(TD_RTE_12, "CAP_1B") {
  call_from("ap-1", AREA_2);
  assert_delivered(AREA_2, FROM_AP_1_BY_ASP);
  assert_status(posted(terminator(AREA_2), "ap-1", "apMoreInformation"), 403);
  ck_assert_ptr_null(call_at("ap-1")->peer);
  assert_shown_unbound(AREA_2);
}

DESCRIPTION(TD_RTE_13, "BLS_1A") {
  set_entities("ap-1", "ap-1 psp-1+ psap-1 psp-9");
  call_from("ap-1", AREA_1);
  assert_status(posted(terminator(AREA_1), "ap-1", "apMoreInformation"), 200);
  assert_status(ask_as("psp-9", uri_for("onCapSupportPost"), CAPABILITY_POST("")), 403);
  assert_status(ask_as(terminator(AREA_1), uri_for("onCapSupportPost"), CAPABILITY_POST("")), 403);
  ck_assert_str_eq(call_at("ap-1")->peer, format("%s.example", terminator(AREA_1)));
  ck_assert_uint_eq(call_at("ap-1")->capability_count, 2);
}
