#include "host/resolver.h"

#include <event2/dns.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_NAMES = 1024, KEEP_S = 30, RETRY_S = 2, SIP_PORT = 5060, SIP_TLS_PORT = 5061 };

struct name {
  TAILQ_ENTRY(name) link;
  struct evdns_getaddrinfo_request *request;
  bool is_asking;
  ng112_ticks ask_again;
  resolution result;
  TAILQ_HEAD(, lookup) lookups;
  char text[MAX_NAME_SIZE];
};

struct resolver {
  struct host *host;
  struct evdns_base *dns;        /* made for the first name that needs it */
  TAILQ_HEAD(names, name) names; /* the one used last is first */
  size_t count;
};

struct resolver *resolver_new(struct host *host) {
  struct resolver *resolver = calloc(1, sizeof *resolver);
  if (resolver) {
    resolver->host = host;
    TAILQ_INIT(&resolver->names);
  }
  return resolver;
}

void resolver_free(struct resolver *resolver) {
  if (!resolver)
    return;
  for (struct name *each = TAILQ_FIRST(&resolver->names), *next; each; each = next) {
    next = TAILQ_NEXT(each, link);
    if (each->is_asking)
      evdns_getaddrinfo_cancel(each->request);
    free(each);
  }
  if (resolver->dns) {
    /* libevent frees a cancelled request from the loop. */
    event_base_loop(resolver->host->loop, EVLOOP_NONBLOCK);
    evdns_base_free(resolver->dns, 0);
  }
  free(resolver);
}

static unsigned port_or_usual(unsigned port, bool secure) {
  return port ? port : secure ? SIP_TLS_PORT : SIP_PORT;
}

static resolution with_port(resolution result, unsigned port) {
  for (size_t i = 0; i < result.count; i++)
    socket_address_set_port(&result.addresses[i], port);
  return result;
}

void lookup_cancel(struct lookup *lookup) {
  if (lookup->name)
    TAILQ_REMOVE(&lookup->name->lookups, lookup, link);
  lookup->name = NULL;
}

/* At most half of each family, since the machine may have no route for the other. */
static resolution collect(const struct evutil_addrinfo *found) {
  resolution result = {0};
  size_t counts[2] = {0};
  for (; found; found = found->ai_next)
    if (counts[found->ai_family == AF_INET6]++ < MAX_ADDRESSES / 2)
      socket_address_copy(&result.addresses[result.count++], found->ai_addr, found->ai_addrlen);
  return result;
}

static void on_answer(int error, struct evutil_addrinfo *found, void *user) {
  if (error == EVUTIL_EAI_CANCEL)
    return;
  struct name *name = user;
  name->ask_again = monotonic_ticks() + (found ? KEEP_S : RETRY_S) * INT64_C(1000000);
  /* An old address is better than none while the name server is away. */
  if (found) {
    name->result = collect(found);
    evutil_freeaddrinfo(found);
  } else if (!name->result.count) {
    name->result.failure = "the name cannot be resolved";
  }
  /* `is_asking` keeps the name from being evicted by what `done` sends. */
  for (struct lookup *lookup; (lookup = TAILQ_FIRST(&name->lookups));) {
    resolution result = with_port(name->result, lookup->port);
    lookup_cancel(lookup);
    lookup->done(lookup->user, &result);
  }
  name->is_asking = false;
}

static bool start_dns(struct resolver *resolver) {
  const char *server = resolver->host->options->sip.name_server;
  if (resolver->dns)
    return true;
  resolver->dns =
      evdns_base_new(resolver->host->loop, server ? 0 : EVDNS_BASE_INITIALIZE_NAMESERVERS);
  if (resolver->dns && server && evdns_base_nameserver_ip_add(resolver->dns, server)) {
    evdns_base_free(resolver->dns, 0);
    resolver->dns = NULL;
  }
  if (!resolver->dns)
    return false;
  if (server)
    evdns_base_load_hosts(resolver->dns, "/etc/hosts");
  /* A call cannot wait for libevent's 5 s, or for its 3 s for the second family. */
  evdns_base_set_option(resolver->dns, "timeout:", "1");
  evdns_base_set_option(resolver->dns, "getaddrinfo-allow-skew:", "0.1");
  return true;
}

static struct name *evict(struct resolver *resolver) {
  struct name *name = TAILQ_LAST(&resolver->names, names);
  while (name && name->is_asking)
    name = TAILQ_PREV(name, names, link);
  if (name)
    TAILQ_REMOVE(&resolver->names, name, link);
  return name;
}

static struct name *find_or_add(struct resolver *resolver, const char *text) {
  struct name *name = TAILQ_FIRST(&resolver->names);
  while (name && strcasecmp(name->text, text) != 0)
    name = TAILQ_NEXT(name, link);
  if (name) {
    TAILQ_REMOVE(&resolver->names, name, link);
  } else {
    bool has_room = resolver->count < MAX_NAMES;
    if (!(name = has_room ? malloc(sizeof *name) : evict(resolver)))
      return NULL;
    resolver->count += has_room;
    *name = (struct name){0};
    TAILQ_INIT(&name->lookups);
    snprintf(name->text, sizeof name->text, "%s", text);
  }
  TAILQ_INSERT_HEAD(&resolver->names, name, link);
  return name;
}

static bool fail(resolution *result, const char *failure) {
  *result = (resolution){.failure = failure};
  return true;
}

bool resolve_now(struct resolver *resolver, const char *text, unsigned port, bool secure,
                 resolution *result) {
  *result = (resolution){.count = 1};
  if (socket_address_read(text, port_or_usual(port, secure), result->addresses))
    return true;
  struct endpoint fixed;
  if (host_options_resolve(resolver->host->options, text, &fixed) &&
      socket_address_read(fixed.host, port_or_usual(port ? port : fixed.port, secure),
                          result->addresses))
    return true;
  /* RFC 6761: no name server need be asked. Phones put such names in Contact. */
  if (strlen(text) >= MAX_NAME_SIZE || name_fits("*.invalid", text))
    return fail(result, "there is no such name");
  struct name *name = start_dns(resolver) ? find_or_add(resolver, text) : NULL;
  if (!name)
    return fail(result, "no look-up can be started");
  if (!name->is_asking && monotonic_ticks() >= name->ask_again) {
    name->is_asking = true;
    name->result.failure = NULL;
    /* For a name in /etc/hosts, on_answer() is called at once. Nobody waits for it yet. */
    name->request =
        evdns_getaddrinfo(resolver->dns, text, NULL,
                          &(struct evutil_addrinfo){.ai_socktype = SOCK_STREAM}, on_answer, name);
  }
  *result = with_port(name->result, port_or_usual(port, secure));
  return result->count || result->failure;
}

void resolve_later(struct resolver *resolver, unsigned port, bool secure, struct lookup *lookup) {
  lookup->port = port_or_usual(port, secure);
  lookup->name = TAILQ_FIRST(&resolver->names);
  TAILQ_INSERT_TAIL(&lookup->name->lookups, lookup, link);
}
