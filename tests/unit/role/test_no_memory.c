/* Each allocation fails in turn, in nodes that share one context. */
#include "support/allocator.h"
#include "support/lost_wire.h"

#define RIGHT "sip:right@example.org"
#define WRONG "sip:wrong@example.org"
#define IN_LYON ",\"civic\":{\"country\":\"FR\",\"A3\":\"Lyon\"}"

typedef struct tally {
  int results, errors;
} tally;

static int start_ecrf(ng112_context *own, const char *name, ng112_ecrf_settings settings,
                      const char *feature) {
  site *host;
  ng112_ecrf *ecrf = NULL;
  ng112_boundaries *set = boundaries_of(feature);
  settings.size = sizeof settings;
  int error = network_add_with(
      own, &(ng112_node_settings){sizeof(ng112_node_settings), .name = name}, &host);
  error = error ? error : ng112_node_add_peer(host->node, "c.example", URL_OF("c.example"));
  error = error ? error : ng112_ecrf_attach(host->node, &settings, &ecrf);
  error = error ? error : ng112_ecrf_set_boundaries(ecrf, set, 0);
  ng112_boundaries_free(set);
  return error;
}

/* a recurses to b, which redirects it to c, which knows. */
static int start_chain(ng112_context *own) {
  const char *elsewhere = AREA(SOS, WRONG, BOX(8, 8, 9, 9));
  int error = start_ecrf(own, "a.example", (ng112_ecrf_settings){.parent_url = URL_OF("b.example")},
                         elsewhere);
  error = error ? error
                : start_ecrf(own, "b.example", (ng112_ecrf_settings){.parent_name = "c.example"},
                             elsewhere);
  return error ? error
               : start_ecrf(own, "c.example", (ng112_ecrf_settings){0},
                            FEATURE(SOS, RIGHT, IN_LYON,
                                    GROUND(BOX(0, 0, 1, 1) "," BOX(0.1, 0.1, 0.2, 0.2))));
}

static const char *const questions[][2] = {
    {FIND_SERVICE(RECURSIVE " " BY_VALUE, GEODETIC(CIRCLE("0.5 0.5", "99")) SERVICE(FIRE)),
     RIGHT " serviceSubstitution"},
    {FIND_SERVICE(RECURSIVE " validateLocation='true'",
                  CIVIC("<country>FR</country><A3>Lyon</A3><HNO>3</HNO>") SERVICE(SOS)),
     RIGHT},
    {LIST_BY_LOCATION(RECURSIVE, AT_POINT("0.5 0.5")), SOS},
    {FIND_SERVICE(RECURSIVE, GEODETIC(CIRCLE("5 5", "99")) SERVICE(SOS)), "error notFound"}};

typedef struct exchange {
  const char *request, *answer;
} exchange;

/* The answer is whole, or says that it is none. The network fails the test on a second one. */
static int ask_chain(ng112_context *own, const void *user) {
  const exchange *unhindered = user;
  int error = start_chain(own);
  if (!error) {
    const transfer *sent = network_send("POST", URL_OF("a.example"), unhindered->request);
    ck_assert_int_ne(sent->status, 0);
    error = strcmp(sent->answer, unhindered->answer) == 0 ? 0 : NG112_ERR_NOMEM;
    if (error && sent->status != 500)
      assert_contains("[error internalError] [redirect b.example]",
                      format("[%s]", gist(sent->answer)));
  }
  network_clear();
  return error;
}

TEST_EACH(a_recursive_request_gets_one_answer_and_never_a_wrong_one, questions) {
  assert_ok(start_chain(context));
  exchange unhindered = {questions[_i][0], ask("a.example", questions[_i][0])};
  assert_gist(unhindered.answer, questions[_i][1]);
  network_clear();
  fail_each_allocation(ask_chain, &unhindered);
}

static void count(void *user, const ng112_lost_result *result) {
  tally *seen = user;
  seen->results++;
  seen->errors += result->error != 0;
  if (!result->error)
    ck_assert_str_eq(result->mapping->uris[0], RIGHT);
}

/* The second query may come from the cache. */
static int query_chain_twice(ng112_context *own, const void *url) {
  site *host = NULL;
  tally seen = {0};
  ng112_lost_client *client = NULL;
  ng112_node_settings named = {sizeof named, .name = "client.example"};
  ng112_lost_client_settings settings = {sizeof settings, .on_result = count, .user = &seen};
  ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = 0.5, .lon = 0.5};
  ng112_location location = {sizeof location, .shape = &point};
  int error = start_chain(own);
  error = error ? error : network_add_with(own, &named, &host);
  error = error ? error : ng112_node_add_peer(host->node, "c.example", URL_OF("c.example"));
  error = error ? error : ng112_lost_client_attach(host->node, &settings, &client);
  for (int queries = 0; !error && queries < 2;) {
    error = ng112_lost_client_find(client, url, NULL, &location, NULL);
    queries += !error;
    network_run();
    ck_assert_int_eq(seen.results, queries);
  }
  network_clear();
  ck_assert_int_le(seen.errors, 1);
  return error ? error : seen.errors ? NG112_ERR_NOMEM : 0;
}

static const char *const first_servers[] = {URL_OF("a.example"), URL_OF("b.example")};

TEST_EACH(a_query_gets_one_result_and_never_a_wrong_one, first_servers) {
  fail_each_allocation(query_chain_twice, first_servers[_i]);
}
