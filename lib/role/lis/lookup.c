#include "role/lis/lookup.h"

#include "base/datetime.h"
#include "codec/aml/aml.h"
#include "codec/pidf/pidf.h"

#define LOOKUP(call) NGI_CONTAINER(call, ngi_lookup, call)

bool ngi_lis_retains(ng112_lis *lis, ngi_stamp stamp) {
  return ngi_node_utc(lis->node) - stamp.arrived < lis->settings.retention_s * NGI_SECOND;
}

static bool is_number(const char *identity) {
  return identity[0] == '+';
}

static void stop_watching(ngi_lookup *lookup) {
  for (size_t i = 0; i < NGI_COUNT(lookup->watches); i++) {
    if (lookup->watches[i].lookup)
      ngi_table_remove(&lookup->lis->watches, &lookup->watches[i].entry);
    lookup->watches[i].lookup = NULL;
  }
}

/* Before the key is read, so that no write can fall between the two. */
static void watch(ngi_lookup *lookup, size_t slot, const char *identity) {
  if (!lookup->changed)
    return;
  lookup->watches[slot].lookup = lookup;
  ngi_table_add(&lookup->lis->watches, &lookup->watches[slot].entry,
                ngi_lis_hash(lookup->lis, identity));
}

static void tell_watcher(ngi_entry *entry) {
  ngi_lookup *lookup = NGI_CONTAINER(entry, ngi_watch, entry)->lookup;
  stop_watching(lookup);
  lookup->changed(lookup);
}

void ngi_lis_changed(ng112_lis *lis, const char *identity) {
  if (!lis->watches.count)
    return;
  uint64_t hash = ngi_lis_hash(lis, identity);
  for (ngi_entry *entry; (entry = ngi_table_find(&lis->watches, hash));)
    tell_watcher(entry);
}

int ng112_lis_store_changed(ng112_lis *lis, const char *key) {
  if (!lis)
    return NG112_ERR_ARGUMENT;
  ngi_node_enter(lis->node);
  if (key)
    ngi_lis_changed(lis, ngi_store_name_of(key));
  while (!key && lis->watches.oldest)
    tell_watcher(lis->watches.oldest);
  return ngi_node_leave(lis->node, 0);
}

static bool beats_found(const ngi_lookup *lookup, ngi_stamp stamp) {
  ngi_stamp best = lookup->found.stamp;
  if (!ngi_lis_retains(lookup->lis, stamp))
    return false;
  if (lookup->found.kind < NGI_FOUND_FIX)
    return true;
  return stamp.arrived >= best.arrived ? ngi_stamp_supersedes(stamp, best)
                                       : !ngi_stamp_supersedes(best, stamp);
}

static void replace_found(ngi_lookup *lookup, ngi_found found) {
  ngi_owner_free(lookup->found.location);
  lookup->found = found;
  lookup->found.identity = lookup->at;
}

static void offer_aml(ngi_lookup *lookup, const ngi_stored_aml *stored) {
  if (stored->has_fix && beats_found(lookup, stored->stamp))
    replace_found(lookup, (ngi_found){NGI_FOUND_AML, .stamp = stored->stamp, .fix = stored->fix});
}

static int read_location(ng112_context *context, ngi_slice json, ng112_location **location) {
  ng112_location *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return NG112_ERR_NOMEM;
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  ngi_scratch scratch;
  ngi_arena *tree = ngi_scratch_init(&scratch, &context->allocator);
  const ngi_json *root = ngi_json_parse(&report, tree, json);
  if (root)
    ngi_record_read_json(&report, &ngi_location_record, root, made);
  ngi_arena_clear(tree);
  int error = ngi_report_status(&report);
  if (!error && !made->shape && !made->civic)
    error = NG112_ERR_FORMAT;
  if (error)
    ngi_owner_free(made);
  else
    *location = made;
  return error;
}

static int offer_hosts(ngi_lookup *lookup, bool is_standing, ngi_slice value) {
  ngi_found found = {.kind = is_standing ? NGI_FOUND_STANDING : NGI_FOUND_FIX};
  ngi_slice json;
  if (!ngi_stored_location_read(value, &found.stamp, &json))
    return NG112_ERR_FORMAT;
  if (!is_standing && !beats_found(lookup, found.stamp))
    return 0;
  int error = read_location(lookup->lis->node->context, json, &found.location);
  if (!error)
    replace_found(lookup, found);
  return error;
}

/* An older or a standing location must not pass for the latest one just because the store failed,
 * so any failure ends the lookup. */
static bool has_failed(ngi_lookup *lookup, int error) {
  if (!error || error == NG112_ERR_NOT_FOUND)
    return false;
  lookup->done(lookup, error);
  return true;
}

static void ask(ngi_lookup *lookup, ng112_store_pool pool, ngi_store_done *done) {
  ngi_store_get(lookup->lis, &lookup->call, pool, lookup->identities[lookup->at], done);
}

static void on_standing(ngi_store_call *call, int error, ngi_slice value) {
  ngi_lookup *lookup = LOOKUP(call);
  if (has_failed(lookup, error ? error : offer_hosts(lookup, true, value)))
    return;
  if (!lookup->found.kind && ++lookup->at < lookup->identity_count)
    ask(lookup, NG112_STORE_STANDING, on_standing);
  else
    lookup->done(lookup, 0);
}

static void on_fix(ngi_store_call *call, int error, ngi_slice value);

static void next_identity(ngi_lookup *lookup) {
  if (++lookup->at < lookup->identity_count) {
    ask(lookup, NG112_STORE_FIXES, on_fix);
  } else if (lookup->found.kind) {
    lookup->done(lookup, 0);
  } else {
    lookup->at = 0;
    ask(lookup, NG112_STORE_STANDING, on_standing);
  }
}

static int read_aml(int error, ngi_slice value, ngi_stored_aml *stored) {
  *stored = (ngi_stored_aml){0};
  return error || ngi_stored_aml_read(value, stored) ? error : NG112_ERR_FORMAT;
}

/* The partner's fix counts if its report named no other caller, and the partner still names this
 * one. Cloned handsets share an IMEI. */
static void on_partner(ngi_store_call *call, int error, ngi_slice value) {
  ngi_lookup *lookup = LOOKUP(call);
  ngi_stored_aml stored;
  if (has_failed(lookup, read_aml(error, value, &stored)))
    return;
  if (!error && !stored.fix_had_partner &&
      ngi_slice_is(stored.partner, lookup->identities[lookup->at]))
    offer_aml(lookup, &stored);
  next_identity(lookup);
}

/* Where a number is asked for too, the IMEI adds only what no other number has a claim on. A fix
 * that came with the right number is found under that. */
static void drop_other_callers(const ngi_lookup *lookup, ngi_stored_aml *by_imei) {
  bool has_number = false, is_theirs = !by_imei->partner.len;
  for (size_t i = 0; i < lookup->identity_count; i++) {
    has_number |= is_number(lookup->identities[i]);
    is_theirs |= ngi_slice_is(by_imei->partner, lookup->identities[i]);
  }
  if (has_number && (!is_theirs || by_imei->fix_had_partner))
    *by_imei = (ngi_stored_aml){0};
}

static void on_aml(ngi_store_call *call, int error, ngi_slice value) {
  ngi_lookup *lookup = LOOKUP(call);
  ngi_stored_aml stored;
  if (has_failed(lookup, read_aml(error, value, &stored)))
    return;
  if (!is_number(lookup->identities[lookup->at]))
    drop_other_callers(lookup, &stored);
  offer_aml(lookup, &stored);
  if (!stored.partner.len) {
    next_identity(lookup);
    return;
  }
  ngi_identity_key partner = {""};
  memcpy(partner.text, stored.partner.data, stored.partner.len);
  watch(lookup, NGI_MAX_IDENTITIES + lookup->at, partner.text);
  ngi_store_get(lookup->lis, call, NG112_STORE_AML, partner.text, on_partner);
}

static void on_fix(ngi_store_call *call, int error, ngi_slice value) {
  ngi_lookup *lookup = LOOKUP(call);
  const char *identity = lookup->identities[lookup->at];
  if (has_failed(lookup, error ? error : offer_hosts(lookup, false, value)))
    return;
  if (is_number(identity) || ngi_starts_nocase(ngi_slice_of(identity), "imei:"))
    ask(lookup, NG112_STORE_AML, on_aml);
  else
    next_identity(lookup);
}

void ngi_lookup_release(ngi_lookup *lookup) {
  stop_watching(lookup);
  ngi_store_cancel(&lookup->call);
  replace_found(lookup, (ngi_found){0});
}

void ngi_lookup_start(ngi_lookup *lookup) {
  ngi_lookup_release(lookup);
  lookup->at = 0;
  for (size_t i = 0; i < lookup->identity_count; i++)
    watch(lookup, i, lookup->identities[i]);
  ask(lookup, NG112_STORE_FIXES, on_fix);
}

bool ngi_lookup_location(const ngi_lookup *lookup, ngi_arena *arena, ng112_location *location) {
  if (lookup->found.kind == NGI_FOUND_AML)
    return ngi_aml_location(arena, &lookup->found.fix, location);
  if (lookup->found.location)
    *location = *lookup->found.location;
  return lookup->found.location;
}
