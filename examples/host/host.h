/* The I/O that every program shares: one libevent loop that feeds one node, with an HTTP server
 * and client, SIP, TLS, metrics, reloading and draining. A function that fails has logged why.
 *
 * A server:
 *
 *   host_options options = {.role = "ecrf"};
 *   host_options_parse_server(&options, &command_line, argc, argv);
 *   struct host *host = host_new(&options);
 *   ng112_ecrf_attach(host_node(host), ...);
 *   host_load(host, &files);
 *   status = host_serve(host);
 *
 * A client, with no listener and no signal handlers:
 *
 *   host_options options = {.role = "client"};
 *   Put HOST_CLIENT_LONG_OPTIONS in the table of getopt_long(), and offer each option to
 *   host_options_take(). Then host_options_check() and host_options_check_url().
 *   struct host *host = host_new(&options);
 *   ng112_lost_client_attach(host_node(host), ...), and start a query.
 *   host_run(host);  returns once the result's callback has called host_stop()
 *
 * A client that speaks SIP has HOST_SIP_LONG_OPTIONS too, reads its command line with
 * host_options_parse_client(), and ends the loop with host_stop_when_sent().
 *
 * All end with host_free() and host_options_clear(). */
#ifndef EXAMPLES_HOST_HOST_H
#define EXAMPLES_HOST_HOST_H

#include "host/metrics.h"
#include "host/options.h"

#include <ng112/node.h>

struct host;

/* Reads the certificates, binds --http and --sip if given, and makes the node with its peers and
 * their rights. From here on the process ignores SIGPIPE. `options` must outlive the host. */
struct host *host_new(const host_options *options);
void host_free(struct host *host);

ng112_context *host_context(struct host *host);
ng112_node *host_node(struct host *host);
const char *host_name(const struct host *host);
struct metrics *host_metrics(struct host *host);

/* A node with the same name and addresses that sends nothing, to try settings on before they are
 * put to use. The caller frees it. NULL after an error, which is in the context. */
ng112_node *host_trial_node(struct host *host);

/* Whether a refusal may be logged. A peer can provoke any number, so it is 20 a second. */
bool host_may_log_refusal(struct host *host);

/* Logs, if it may, that `what` got `status`. `link`, such as "from", stands before `whose`. That
 * and `reason` may be NULL. */
void host_log_refusal(struct host *host, const char *what, const char *link, const char *whose,
                      int status, const char *reason);

/* Logs a proxy's final response to a request, and counts it in `responses` by its class. */
void host_report_answer(struct host *host, const struct metric *responses, const char *request,
                        int status, const char *sender);

/* Has `refresh` set its gauges before each GET /metrics is answered. */
void host_before_metrics(struct host *host, void (*refresh)(void *user), void *user);

/* GET /health is 503, with the text that `why_unwell` gives, unless that is NULL. */
void host_health_depends_on(struct host *host, const char *(*why_unwell)(void *user), void *user);

/* Draining waits, within its time, while this is true too: for calls in progress, say. */
void host_drain_waits_for(struct host *host, bool (*is_busy)(void *user), void *user);

/* Has `begin` called when draining starts. */
void host_before_draining(struct host *host, void (*begin)(void *user), void *user);

/* The host and port at which peers reach --sip. */
const struct endpoint *host_sip_address(const struct host *host);

enum { MAX_ORIGIN_SIZE = MAX_NAME_SIZE + 16 };

/* The scheme, address and port that --http bound, with the name in place of a wildcard address. */
void host_origin(const struct host *host, char origin[MAX_ORIGIN_SIZE]);

/* How many connections each listener may have, once all have been added. */
size_t host_connection_limit(const struct host *host);

/* The loop calls `run` after `ms`, unless the host is freed first. It may feed the node. */
bool host_after(struct host *host, int64_t ms, void (*run)(void *user, uint64_t id), void *user,
                uint64_t id);

/* The end of an outgoing request: `failure` says why there is no response. It may feed the node. */
typedef void host_fetched(void *user, uint64_t id, const ng112_http_response *response,
                          const char *failure);

/* Starts a request of the program's own, under the same rules as the node's. It fails after the
 * request's timeout_ms. */
bool host_fetch(struct host *host, const ng112_http_request *request, host_fetched *done,
                void *user, uint64_t id);

/* Runs the loop until host_stop(), which may come first. */
bool host_run(struct host *host);
void host_stop(struct host *host);
/* Stops once the SIP that the node has sent is on the wire, or has failed. */
void host_stop_when_sent(struct host *host);

typedef struct listener_settings {
  const char *address; /* HOST:PORT */
  /* Asks for no client certificate, and has neither /health nor /metrics. */
  bool anonymous;
  /* The only paths that reach the node, ending with NULL. NULL: all of them. */
  const char *const *paths;
  size_t max_body; /* bytes; default 1 MiB */
} listener_settings;

/* Adds a listener besides that of --http. Neither can use up the connections of the other. The
 * texts of `settings` must outlive the host. */
bool host_listen(struct host *host, const listener_settings *settings);

/* Adds a host that host_serve() runs on a thread of its own, and that takes its share of the
 * connections to --http. Attach the role to its node too. It is freed with the first. */
struct host *host_add_thread(struct host *first);

/* Runs the task for the first host and each added one in turn, each time on that host's thread. */
typedef void host_task(struct host *host, void *user);
void host_on_each_thread(struct host *first, host_task *task, void *user);

/* What a server reads from files. */
typedef struct host_files {
  /* Returns what it read, or NULL after logging why not. It may run on another thread, so it must
   * leave the host, its context and its node alone. */
  void *(*load)(void *user);
  /* Puts that to use on the loop's thread, and owns it whether or not it succeeds. */
  bool (*use)(void *user, void *loaded);
  void *user;
} host_files;

/* Loads the files now, and again on each SIGHUP while the old data goes on serving. */
bool host_load(struct host *host, const host_files *files);

/* Logs where it listens, and serves until SIGTERM or SIGINT has drained it. Returns the exit
 * status. */
int host_serve(struct host *host);

#endif
