/* The presence package (RFC 3856, RFC 6442): a subscription follows one device's location. */
#include "base/datetime.h"
#include "codec/pidf/pidf.h"
#include "role/lis/held_query.h"

/* Of looks in a row. After that, what was last sent may no longer be the latest. */
enum { MOST_FAILURES = 3 };

typedef struct follower {
  ngi_watcher watcher;
  ng112_lis *lis;
  ngi_store_call call; /* for the location URI */
  ngi_lookup lookup;
  ngi_buffer keys; /* that the lookup points into */
  ngi_timer next_look;
  bool is_admitted, is_looking, is_outdated;
  unsigned failures;
  char pseudonym[NGI_TOKEN_SIZE];
  ngi_buffer pidf; /* empty while no location is known */
} follower;

#define FOLLOWER(pointer, member) NGI_CONTAINER(pointer, follower, member)

static void look(ngi_timer *timer) {
  follower *f = FOLLOWER(timer, next_look);
  if (f->watcher.ending)
    return;
  f->is_looking = true;
  f->is_outdated = false;
  ngi_lookup_start(&f->lookup);
}

static void look_after(follower *f, ng112_ticks delay) {
  ng112_node *node = f->lis->node;
  ngi_node_after(node, &f->next_look, delay, look);
}

static void on_changed(ngi_lookup *lookup) {
  follower *f = FOLLOWER(lookup, lookup);
  f->is_outdated = true;
  if (!f->is_looking)
    look_after(f, 0);
}

/* In case word of a change from another LIS was lost. */
static void refreshed(ngi_watcher *watcher) {
  on_changed(&FOLLOWER(watcher, watcher)->lookup);
}

static int write_pidf(const follower *f, ngi_buffer *out) {
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, out->allocator);
  ng112_location location;
  ngi_lis_document document;
  bool is_known = ngi_lookup_location(&f->lookup, arena, &location);
  if (is_known)
    ngi_lis_document_of(&f->lookup, &location, f->pseudonym, arena, &document);
  int error = arena->failed ? NG112_ERR_NOMEM
              : is_known
                  ? ngi_document_write(f->lis->node->context, &ngi_pidf_record, &document.pidf, out)
                  : 0;
  ngi_arena_clear(arena);
  return error;
}

static void fail(follower *f) {
  if (!f->is_admitted)
    ngi_watcher_refuse(&f->watcher, 500);
  else if (++f->failures < MOST_FAILURES)
    look_after(f, NGI_SECOND);
  else
    ngi_watcher_end(&f->watcher, "probation");
}

static void plan_next_look(follower *f) {
  const ngi_found *found = &f->lookup.found;
  ng112_lis *lis = f->lis;
  if (f->is_outdated) {
    look_after(f, 0);
  } else if (found->kind >= NGI_FOUND_FIX) {
    /* Nothing is written when a fix is forgotten. */
    ng112_time age = ngi_node_utc(lis->node) - found->stamp.arrived;
    ng112_ticks left = lis->settings.retention_s * NGI_SECOND - age;
    look_after(f, left > 0 ? left : 0);
  }
}

static void on_found(ngi_lookup *lookup, int error) {
  follower *f = FOLLOWER(lookup, lookup);
  ngi_buffer pidf = ngi_buffer_empty(f->pidf.allocator);
  f->is_looking = false;
  ngi_timer_stop(&f->lis->node->timers, &f->next_look);
  if (error || write_pidf(f, &pidf)) {
    ngi_buffer_release(&pidf);
    fail(f);
    return;
  }
  bool is_same =
      ngi_sip_same_text((ngi_slice){pidf.data, pidf.len}, (ngi_slice){f->pidf.data, f->pidf.len});
  ngi_buffer_release(&f->pidf);
  f->pidf = pidf;
  f->failures = 0;
  plan_next_look(f);
  if (!f->is_admitted) {
    f->is_admitted = true;
    ngi_watcher_admit(&f->watcher);
  } else if (!is_same) {
    ngi_watcher_changed(&f->watcher);
  }
}

/* `keys` are separated by spaces. */
static void follow(follower *f, ngi_slice keys) {
  ngi_lookup *lookup = &f->lookup;
  for (ngi_slice key;
       lookup->identity_count < NGI_MAX_IDENTITIES && (key = ngi_next_word(&keys)).len;
       lookup->identity_count++) {
    ngi_buffer_add(&f->keys, key.data, key.len);
    ngi_buffer_add_char(&f->keys, '\0');
  }
  if (f->keys.failed || !lookup->identity_count) {
    fail(f);
    return;
  }
  const char *key = f->keys.data;
  for (size_t i = 0; i < lookup->identity_count; i++, key += strlen(key) + 1)
    lookup->identities[i] = key;
  look(&f->next_look);
}

static void on_uri_read(ngi_store_call *call, int error, ngi_slice value) {
  follower *f = FOLLOWER(call, call);
  ng112_node *node = f->lis->node;
  ng112_time expires = 0, utc = ngi_node_utc(node);
  ngi_slice keys = ngi_slice_of(NULL);
  if (error ? error != NG112_ERR_NOT_FOUND : !ngi_stored_uri_read(value, &expires, &keys)) {
    fail(f);
  } else if (expires <= utc) {
    ngi_watcher_refuse(&f->watcher, 404);
  } else {
    f->watcher.limit = ngi_node_now(node) + (expires - utc);
    follow(f, keys);
  }
}

static bool read_identity(const ng112_lis *lis, ngi_slice text, ngi_identity_key *key) {
  char copy[2 * sizeof *key] = "";
  ngi_sip_uri uri;
  if (text.len >= sizeof copy || ngi_starts_nocase(text, "urn:service:") ||
      (ngi_sip_read_uri(text, &uri) && !uri.user.len))
    return false;
  memcpy(copy, text.data, text.len);
  return !ngi_identity_key_of(&lis->numbering, NG112_IDENTITY_URI, copy, key);
}

/* What a SUBSCRIBE can ask for. */
typedef struct subject {
  enum { NOBODY, OWN_USER, IDENTITY, TOKEN } kind;
  ngi_identity_key key; /* or the token */
} subject;

static subject subject_of(const ng112_lis *lis, ngi_slice text) {
  subject s = {NOBODY, {""}};
  ngi_sip_uri uri;
  if (ngi_sip_read_uri(text, &uri) && ngi_lis_read_token(uri.user, s.key.text))
    s.kind = TOKEN;
  else if (read_identity(lis, text, &s.key))
    s.kind = s.key.text[0] != '+' && ngi_sip_is_own(lis->node, text) ? OWN_USER : IDENTITY;
  return s;
}

/* A user at this node, as in sip:lis@NAME, may be only the way here. */
static subject choose_subject(const ng112_lis *lis, const ngi_sip *subscribe) {
  subject first = subject_of(lis, ngi_slice_of(subscribe->view.uri));
  subject to = subject_of(lis, subscribe->to.uri);
  return first.kind >= IDENTITY || first.kind >= to.kind ? first : to;
}

static void begin(ngi_watcher *watcher, const ngi_sip *subscribe) {
  follower *f = FOLLOWER(watcher, watcher);
  ng112_lis *lis = f->lis = NGI_CONTAINER(watcher->package, ng112_lis, presence);
  f->lookup = (ngi_lookup){.lis = lis, .done = on_found, .changed = on_changed};
  f->keys = f->pidf = ngi_buffer_empty(&lis->node->context->allocator);
  ngi_sip_token(lis->node, f->pseudonym);
  subject asked = choose_subject(lis, subscribe);
  if (asked.kind == TOKEN)
    ngi_store_get(lis, &f->call, NG112_STORE_URIS, asked.key.text, on_uri_read);
  else if (asked.kind != NOBODY)
    follow(f, ngi_slice_of(asked.key.text));
  else
    ngi_watcher_refuse(watcher, 404);
}

static void release(ngi_watcher *watcher) {
  follower *f = FOLLOWER(watcher, watcher);
  if (!f->lis)
    return;
  ngi_timer_stop(&f->lis->node->timers, &f->next_look);
  ngi_store_cancel(&f->call);
  ngi_lookup_release(&f->lookup);
  ngi_buffer_release(&f->keys);
  ngi_buffer_release(&f->pidf);
}

static bool write_latest(ngi_watcher *watcher, ngi_buffer *body) {
  const follower *f = FOLLOWER(watcher, watcher);
  ngi_buffer_add(body, f->pidf.data, f->pidf.len);
  return true;
}

static bool is_named(const ngi_package *package, ngi_slice name) {
  return ngi_slice_is_nocase(name, package->event);
}

void ngi_lis_offer_presence(ng112_lis *lis) {
  static const ngi_package_kind kind = {.watcher_size = sizeof(follower),
                                        .is_named = is_named,
                                        .begin = begin,
                                        .write = write_latest,
                                        .release = release,
                                        .refreshed = refreshed};
  lis->presence = (ngi_package){.kind = &kind,
                                .event = "presence",
                                .right = NG112_RIGHT_LOCATION,
                                .types = {NGI_PIDF_MEDIA_TYPE}};
  ngi_package_offer(lis->node, &lis->presence);
}
