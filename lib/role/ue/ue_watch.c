/* The subscription to the state of the normal registration (RFC 3680). */
#include "codec/ims/reginfo.h"
#include "role/ue/ue.h"

/* Between registrations, so that a network that ends each at once causes no storm. */
enum { SHORTEST_PAUSE_S = 1 };

/* Merging a document (section 5.2) */

static bool is_ours(const ng112_ue *ue, ngi_slice uri) {
  const ngi_buffer *own = &ue->normal.registration.contact;
  return ngi_sip_uris_equal(uri, (ngi_slice){own->data, own->len}) && !ngi_has_sos_marker(uri);
}

static void unlist(ngi_reg_watch *w, struct ngi_listing gone, bool is_whole_registration) {
  for (size_t i = w->listing_count; i--;)
    if (w->listings[i].registration == gone.registration &&
        (is_whole_registration || w->listings[i].contact == gone.contact))
      w->listings[i] = w->listings[--w->listing_count];
}

/* Gives the last row that ends this contact under some identity, or NULL. */
static const ngi_reginfo_row *merge(ng112_ue *ue, const ngi_reginfo *info) {
  ngi_reg_watch *w = &ue->watch;
  const ngi_reginfo_row *ending = NULL;
  if (info->is_full)
    w->listing_count = 0;
  for (size_t i = 0; i < info->row_count; i++) {
    const ngi_reginfo_row *row = info->rows[i];
    struct ngi_listing listing = {ngi_sip_hash(ue->node, 0, row->registration_id),
                                  ngi_sip_hash(ue->node, 0, row->id)};
    unlist(w, listing, !row->uri.len);
    if (!row->uri.len || !is_ours(ue, row->uri))
      continue;
    if (!row->is_active)
      ending = row;
    else if (w->listing_count < NGI_UE_MOST_LISTINGS)
      w->listings[w->listing_count++] = listing;
    if (row->is_active && row->event == NGI_CONTACT_SHORTENED)
      ngi_registration_shorten(&ue->normal.registration, row->seconds);
  }
  return ending;
}

static void end_registration(ng112_ue *ue, const ngi_reginfo_row *row, const ng112_sip *notify) {
  bool is_final =
      row && (row->event == NGI_CONTACT_REJECTED || row->event == NGI_CONTACT_UNREGISTERED);
  uint32_t pause_s = row && row->event == NGI_CONTACT_PROBATION ? row->seconds : 0;
  if (is_final)
    ngi_binding_drop(&ue->normal);
  else
    ngi_binding_restart(&ue->normal, pause_s > SHORTEST_PAUSE_S ? pause_s : SHORTEST_PAUSE_S);
  ngi_ue_tell(ue, (ng112_ue_event){.type = NG112_UE_UNREGISTERED,
                                   .error = NG112_ERR_REFUSED,
                                   .reason = is_final
                                                 ? "the network has ended the registration for good"
                                                 : "the network has ended the registration for now",
                                   .message = notify});
}

static void take_document(ng112_ue *ue, const ngi_reginfo *info, const ng112_sip *notify) {
  ngi_reg_watch *w = &ue->watch;
  uint64_t dialog = ngi_sip_hash(ue->node, 0, ngi_slice_of(ng112_sip_header(notify, "Call-ID", 0)));
  bool is_first = dialog != w->dialog, was_listed = w->listing_count;
  if (!is_first && info->version < w->version)
    return;
  if (!info->is_full && (is_first || info->version - w->version > 1))
    ngi_subscriber_refresh(w->subscriber, w->id);
  w->dialog = dialog;
  w->version = info->version;
  const ngi_reginfo_row *ending = merge(ue, info);
  if (!w->listing_count && (ending || was_listed))
    end_registration(ue, ending, notify);
}

/* A document that cannot be read changes nothing: the registration has timers of its own. */
static void on_notification(void *user, const ng112_notification *news) {
  ng112_ue *ue = user;
  ng112_context *context = ue->node->context;
  if (news->is_last)
    ue->watch.id = 0;
  if (!news->notify || !news->notify->body_len)
    return;
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &context->allocator);
  ngi_reginfo info;
  int error = ngi_reginfo_read(context, arena,
                               (ngi_slice){news->notify->body, news->notify->body_len}, &info);
  if (!error)
    take_document(ue, &info, news->notify);
  else if (error == NG112_ERR_NOMEM)
    ngi_subscriber_refresh(ue->watch.subscriber, ue->watch.id);
  ngi_arena_clear(arena);
}

/* The subscription */

int ngi_watch_attach(ng112_ue *ue) {
  ng112_subscriber_settings settings = {sizeof settings, on_notification, ue};
  return ng112_subscriber_attach(ue->node, &settings, &ue->watch.subscriber);
}

/* One that cannot be started is tried again after the next refresh. */
void ngi_watch_start(ng112_ue *ue) {
  ngi_reg_watch *w = &ue->watch;
  ngi_binding *b = &ue->normal;
  w->way = (ngi_subscription_way){b->address, b->routes, b->contact, &b->outbound};
  ng112_subscription wish = {.size = sizeof wish,
                             .uri = !ngi_starts_nocase(ngi_slice_of(b->identity), "tel:")
                                        ? b->identity
                                        : ue->settings.public_id,
                             .event = "reg",
                             .accept = NGI_REGINFO_MEDIA_TYPE,
                             .expires_s = NGI_IMS_EXPIRES_S,
                             .persistent = true};
  if (!w->id)
    (void)ngi_subscriber_start_by(w->subscriber, &wish, &w->way, &w->id);
}

void ngi_watch_end(ng112_ue *ue, bool unsubscribes) {
  ngi_reg_watch *w = &ue->watch;
  if (w->id && unsubscribes)
    (void)ng112_subscriber_stop(w->subscriber, w->id);
  else if (w->id)
    ngi_subscriber_drop(w->subscriber, w->id);
  w->id = 0;
  w->listing_count = 0;
}
