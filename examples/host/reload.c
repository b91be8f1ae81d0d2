#include "host/reload.h"

#include "common/log.h"
#include "host/connection.h"
#include "host/sip_streams.h"
#include "host/tls.h"

#include <pthread.h>
#include <stdlib.h>

struct reloader {
  struct host *host;
  host_files files;
  struct event *loaded; /* the thread's way back into the loop */
  pthread_t thread;
  bool busy;
  bool again; /* the files may have changed since the thread read them */
};

static const struct metric reloads = {
    .name = "ng112_reloads_total",
    .help = "Reloads of the certificates and of the data, each counted.",
    .label = "result"};

static void report(struct host *host, const char *what, bool done) {
  metrics_add(host->metrics, &reloads, done ? "ok" : "failed", 1);
  if (done)
    log_line("reloaded the %s", what);
  else
    log_line("reload failed; keeping the old %s", what);
}

/* Each thread has its own. After a failure the rest do not try. */
static void renew_certificates(struct host *host, void *user) {
  bool *ok = user;
  struct tls *fresh = *ok ? tls_load(host->options) : NULL;
  *ok = fresh != NULL;
  if (!fresh)
    return;
  tls_free(host->tls);
  host->tls = fresh;
  /* Or a peer whose authority is gone could stay for good. */
  connections_retire(host->connections);
  if (host->sip)
    sip_streams_verify_again(host->sip->streams);
}

static void reload_certificates(struct host *host) {
  bool ok = true;
  host_on_each_thread(host, renew_certificates, &ok);
  report(host, "certificates", ok);
}

static void *load_on_thread(void *user) {
  struct reloader *reloader = user;
  void *loaded = reloader->files.load(reloader->files.user);
  event_active(reloader->loaded, 0, 0);
  return loaded;
}

static void start_thread(struct reloader *reloader) {
  reloader->again = false;
  reloader->busy = pthread_create(&reloader->thread, NULL, load_on_thread, reloader) == 0;
  if (!reloader->busy) {
    log_line("cannot start a thread");
    report(reloader->host, "data", false);
  }
}

static void on_loaded(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct reloader *reloader = user;
  void *loaded = NULL;
  pthread_join(reloader->thread, &loaded);
  reloader->busy = false;
  report(reloader->host, "data", loaded && reloader->files.use(reloader->files.user, loaded));
  if (reloader->again && !reloader->host->draining)
    start_thread(reloader);
}

void reloader_start(struct reloader *reloader) {
  log_line("reloading");
  if (reloader->host->options->cert || reloader->host->options->ca)
    reload_certificates(reloader->host);
  if (reloader->busy)
    reloader->again = true;
  else if (reloader->files.load)
    start_thread(reloader);
}

bool reloader_is_busy(const struct reloader *reloader) {
  return reloader->busy;
}

bool host_load(struct host *host, const host_files *files) {
  host->reloader->files = *files;
  void *loaded = files->load(files->user);
  return loaded && files->use(files->user, loaded);
}

struct reloader *reloader_new(struct host *host) {
  struct reloader *reloader = calloc(1, sizeof *reloader);
  if (!reloader || !(reloader->loaded = event_new(host->loop, -1, 0, on_loaded, reloader))) {
    free(reloader);
    return NULL;
  }
  reloader->host = host;
  metrics_set(host->metrics, &reloads, "ok", 0);
  metrics_set(host->metrics, &reloads, "failed", 0);
  return reloader;
}

void reloader_free(struct reloader *reloader) {
  if (reloader)
    event_free(reloader->loaded);
  free(reloader);
}
