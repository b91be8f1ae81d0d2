/* PEMEA nodes on the simulated network, with the test as their hosts and apps.
 *
 * A node has a short name, such as "psp-1" for psp-1.example, whose start is its role. */
#ifndef TESTS_SUPPORT_PEMEA_WIRE_H
#define TESTS_SUPPORT_PEMEA_WIRE_H

#include "support/network.h"
#include "support/xml.h"

#define PEMEA_NS "urn:pemea:apps:xml:ns:pemea:base"
#define PEMEA(root, attributes, content) \
  "<" root " xmlns='" PEMEA_NS "' " attributes ">" content "</" root ">"
#define CAPABILITY_POST(content) PEMEA("apMoreInformation", "", content)
#define APP_NUMBER "tel:+15555550123"
#define ROOM "https://rooms.example/r/91c4"

/* An app in area 1 is at 48.5 16.5, one in area 2 at 40.5 -3.5, and one in any other at 10 10. */
enum { AREA_1 = 1, AREA_2, NO_AREA };

typedef struct member {
  const char *name;
  site *site;
  ng112_pemea_node *role;
  uint64_t call; /* the latest */
  /* Since the last events_at(): a line for each, of its type, then what it has of peer, status,
   * error (in brackets), token, capability, purpose and invoked URI. */
  const char *events;
  void (*on_event)(struct member *at, const ng112_pemea_event *event); /* after that is noted */
} member;

typedef enum termination {
  AT_PSAP, /* PSAPs are PEMEA nodes */
  AT_PSP,  /* they are not, and are left out of all lists */
  TERMINATIONS
} termination;

/* Starts afresh, with no node. */
void start_members(termination how);
/* `settings` needs no size, role, provider or callback. A PSP or PSAP supports Audio_Video and RTT
 * unless it has capabilities. */
int try_add_member(ng112_context *own, const char *name, ng112_pemea_node_settings settings);
member *member_at(const char *name);

/* Short names with spaces between. After a name, "+" makes it a neighbour, "=asp" gives it another
 * role, and "**" lists it only for AT_PSP. */
int try_set_entities(const char *name, const char *entities);
#define set_entities(name, entities) assert_ok(try_set_entities(name, entities))
/* The short names for the two areas and the default; each may be NULL. */
int try_set_routes(const char *name, const char *area_1, const char *area_2, const char *other);
#define set_routes(...) assert_ok(try_set_routes(__VA_ARGS__))

/* Adds the nodes of a configuration of the test plan, such as "BLS_1A", with their neighbours and
 * routes. In "SIP_1", the terminating node passes SIP calls to bcf.example. */
void load_configuration(const char *name);
/* The short name of the node that terminates an area's calls. */
const char *terminator(int area);

/* With the number, SubscriberInfo, UserInfo and three capabilities: location updates, SIP_Request
 * and Audio_Video. */
ng112_pemea_emergency emergency_in(int area);
int try_call(const char *ap, ng112_pemea_emergency emergency);
#define call_from(ap, area) assert_ok(try_call(ap, emergency_in(area)))
void move_app(const char *ap, double lat, double lon);
int try_invoke(const char *name, ng112_pemea_capability_kind kind);

const char *events_at(const char *name);
/* The node's latest call, or NULL if it has none. */
const ng112_pemea_call *call_at(const char *name);
ng112_pemea_node_stats stats_at(const char *name);
/* "latitude longitude" as the node shows it. */
const char *position_at(const char *name);

/* From the wire */

/* As xpath(), where "p:" is PEMEA's namespace and "*:" is any. */
const char *pemea_xpath(const char *xml, const char *expression);
#define assert_pemea(xml, expression, expected) \
  ck_assert_str_eq(pemea_xpath(xml, expression), expected)
/* The short names of a message's hops, which must count from 0, with spaces between. */
const char *route_of(const char *xml);
/* An EDS's answer: "EDR" with the destination's type and short name, an error's token, the HTTP
 * status, or "nothing". */
const char *answer_to(const transfer *sent);
/* Each EDS that a node has sent, as "from>to answer", with ", " between. */
const char *eds_path(void);
/* The latest request between two nodes whose body has that root element, or NULL. */
transfer *posted(const char *from, const char *to, const char *root);
/* The latest request of a node for that URL, or NULL. */
transfer *requested(const char *from, const char *url);
size_t requests_between(const char *from, const char *to);
/* From the latest EDS of an AP: "onErrorPost", "onCapSupportPost", a capability's name,
 * "SubscriberInfo" or "UserInfo". */
const char *uri_for(const char *purpose);

/* The test as a node; a NULL `name` has no certificate. With a body it posts. */
transfer *ask_as(const char *name, const char *url, const char *body);
/* An EDS from ap-1 in area 1. `attributes` are those of the root, and `more` follows the caller
 * ids. */
const char *literal_eds(const char *attributes, const char *more);
const char *url_at(const char *name);

#endif
