/* An AP turns what an app has said into an EDS. */
#include "role/pemea/pemea_role.h"

#include "codec/data/data.h"
#include "codec/pidf/pidf.h"

#define SUBSCRIBER_INFO "EmergencyCallData.SubscriberInfo"

typedef struct placing {
  ngi_pemea_case *call;
  ngi_report report;
  ng112_pemea *eds;
  ng112_location *location;
  const char
      *provider_reference; /* RFC 7852 section 4: one for all blocks that are added together */
} placing;

static bool succeeds(placing *p, int error) {
  if (error && !p->report.error)
    p->report.error = error;
  return !ngi_report_status(&p->report);
}

static ngi_pemea_link *add_link(placing *p, ngi_pemea_link_kind kind) {
  ngi_pemea_link *link = ngi_pemea_add_link(p->call, kind);
  return succeeds(p, link ? ngi_pemea_publish(link) : 0) ? link : NULL;
}

static const char *add_url(placing *p, ngi_pemea_link_kind kind) {
  const ngi_pemea_link *link = add_link(p, kind);
  return link ? link->url : NULL;
}

static void add_data(placing *p, const char *purpose, const ngi_record *record, const void *data) {
  ngi_pemea_link *link = add_link(p, NGI_LINK_DATA);
  if (!link || !succeeds(p, ngi_pemea_write(p->call, record, data, &link->body)))
    return;
  link->purpose = purpose;
  ng112_data_reference reference = {.size = sizeof reference, .purpose = purpose, .ref = link->url};
  ngi_arena_append(p->report.arena, &p->location->data_references,
                   &p->location->data_reference_count,
                   ngi_arena_copy(p->report.arena, &reference, sizeof reference));
}

static void add_subscriber(placing *p, const ng112_data_block *given) {
  ng112_data_block *block = ngi_record_copy(&p->report, &ngi_data_block_record, given);
  if (!block)
    return;
  if (block->type != NG112_DATA_SUBSCRIBER_INFO)
    ngi_report_failure(&p->report, NG112_ERR_INVALID, 0, "subscriber is not SubscriberInfo");
  if (!block->data_provider_reference)
    block->data_provider_reference = p->provider_reference;
  add_data(p, SUBSCRIBER_INFO, &ngi_data_block_record, block);
}

static void add_user_info(placing *p, const ng112_pemea *given) {
  ng112_pemea *user = ngi_record_copy(&p->report, &ngi_pemea_record, given);
  if (!user)
    return;
  if (user->type != NG112_PEMEA_USER_INFO)
    ngi_report_failure(&p->report, NG112_ERR_INVALID, 0, "user_info is not UserInfo");
  if (!user->data_provider_reference)
    user->data_provider_reference = p->provider_reference;
  add_data(p, NGI_PEMEA_USER_INFO, &ngi_pemea_record, user);
}

static void add_provider(placing *p) {
  ng112_data_block provider = *p->call->pemea->settings.provider;
  if (provider.data_provider_reference)
    p->provider_reference = provider.data_provider_reference;
  provider.data_provider_reference = p->provider_reference;
  ngi_arena_append(p->report.arena, &p->location->data_blocks, &p->location->data_block_count,
                   ngi_arena_copy(p->report.arena, &provider, sizeof provider));
}

/* A list of one. */
static const void *only(ngi_arena *arena, const void *item, size_t size) {
  const void *copy = ngi_arena_copy(arena, item, size);
  return ngi_arena_copy(arena, &copy, sizeof copy);
}

static void add_pidf(placing *p, const ng112_pemea_emergency *emergency) {
  ng112_node *node = p->call->pemea->node;
  ngi_arena *arena = p->report.arena;
  const char *id = ngi_arena_join(arena, p->eds->sequence, "@", node->settings.name);
  p->location = emergency->location
                    ? ngi_record_copy(&p->report, &ngi_location_record, emergency->location)
                    : ngi_arena_sized(arena, sizeof *p->location);
  if (!id || !p->location)
    return;
  p->provider_reference = id;
  add_provider(p);
  if (emergency->subscriber)
    add_subscriber(p, emergency->subscriber);
  if (emergency->user_info)
    add_user_info(p, emergency->user_info);
  ng112_component tuple = {.size = sizeof tuple,
                           .id = "app",
                           .locations = ngi_arena_copy(arena, &p->location, sizeof(void *)),
                           .location_count = 1,
                           .timestamp = emergency->location_time ? emergency->location_time
                                                                 : ngi_node_utc(node)};
  ng112_pidf pidf = {.size = sizeof pidf,
                     .entity = ngi_arena_join(arena, "pres:", id, ""),
                     .components = only(arena, &tuple, sizeof tuple),
                     .component_count = 1};
  p->eds->pidf = ngi_arena_copy(arena, &pidf, sizeof pidf);
  if (p->location->shape || p->location->civic) {
    p->call->view.location = p->location;
    p->call->view.location_time = tuple.timestamp;
  }
}

static void add_capabilities(placing *p) {
  for (size_t i = 0; i < p->eds->capability_count; i++) {
    ng112_pemea_capability *offered = (ng112_pemea_capability *)p->eds->capabilities[i];
    ngi_pemea_link *link = add_link(
        p, offered->kind == NG112_PEMEA_LOCATION_UPDATE ? NGI_LINK_LOCATION : NGI_LINK_INVOCATION);
    if (!link)
      return;
    link->capability = offered;
    offered->uri = link->url;
  }
}

static int make_eds(ngi_pemea_case *call, const ng112_pemea_emergency *emergency) {
  ng112_pemea_node *pemea = call->pemea;
  ngi_arena *arena = ngi_owner_arena(call);
  char sequence[NGI_PEMEA_TOKEN_SIZE];
  if (!ngi_node_random_token(pemea->node, sequence, NGI_PEMEA_TOKEN_SIZE))
    return ngi_fail(pemea->node->context, NG112_ERR_INTERNAL, "get_random gave nothing");
  ng112_pemea_hop hop = {
      .size = sizeof hop, .time = ngi_node_utc(pemea->node), .node = pemea->settings.url};
  ng112_pemea given = {.size = sizeof given,
                       .type = NG112_PEMEA_EDS,
                       .ttl = pemea->settings.ttl,
                       .sequence = sequence,
                       .hops = (const ng112_pemea_hop *const[]){&hop},
                       .hop_count = 1,
                       .caller_ids = emergency->caller_ids,
                       .caller_id_count = emergency->caller_id_count,
                       .capabilities = emergency->capabilities,
                       .capability_count = emergency->capability_count,
                       .access_data = emergency->access_data};
  placing p = {.call = call, .report = ngi_report_start(pemea->node->context, arena)};
  if (!(p.eds = ngi_record_copy(&p.report, &ngi_pemea_record, &given)))
    return ngi_report_status(&p.report);
  call->view.eds = p.eds;
  call->hops = p.eds->hops;
  call->hop_count = p.eds->hop_count;
  p.eds->error_uri = emergency->no_error_post ? NULL : add_url(&p, NGI_LINK_ERROR);
  p.eds->capabilities_uri = emergency->no_capabilities_post ? NULL : add_url(&p, NGI_LINK_POST);
  add_capabilities(&p);
  add_pidf(&p, emergency);
  return succeeds(&p, 0) ? ngi_pemea_write(call, &ngi_pemea_record, p.eds, &call->outgoing)
                         : ngi_report_status(&p.report);
}

static int choose_psps(ngi_pemea_case *call) {
  const ngi_pemea_entities *list = call->pemea->entities;
  ng112_context *context = call->pemea->node->context;
  size_t count = 0;
  for (size_t i = 0; list && i < list->count; i++)
    count += ngi_pemea_may_send_to(call->pemea, &list->all[i]);
  if (!count)
    return ngi_fail(context, NG112_ERR_NOT_FOUND, "no neighbour PSP is in the entity list");
  for (const ng112_pemea_entity *psp = list->all; call->target_count < count; psp++)
    if (ngi_pemea_may_send_to(call->pemea, psp) &&
        !ngi_pemea_add_target(call, (ngi_pemea_target){psp->name, psp->url, psp->role}, count))
      return ngi_fail_nomem(context);
  return 0;
}

static int check_emergency(const ng112_pemea_node *pemea, const ng112_pemea_emergency *emergency) {
  ng112_context *context = pemea->node->context;
  if (pemea->settings.role != NG112_PEMEA_AP)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "only an AP places calls");
  if (emergency->capability_count && emergency->no_capabilities_post)
    return ngi_fail(context, NG112_ERR_ARGUMENT,
                    "capabilities cannot be agreed without their post");
  if (emergency->capability_count > NGI_PEMEA_MAX_ITEMS)
    return ngi_fail(context, NG112_ERR_LIMIT, "a call has at most %d capabilities",
                    NGI_PEMEA_MAX_ITEMS);
  if (pemea->cases.count >= pemea->settings.max_calls)
    return ngi_fail(context, NG112_ERR_LIMIT, "max_calls are open");
  return 0;
}

int ng112_pemea_node_place_call(ng112_pemea_node *pemea, const ng112_pemea_emergency *emergency,
                                uint64_t *id) {
  ng112_pemea_emergency own;
  if (id)
    *id = 0;
  if (!pemea || !emergency || !ngi_copy_sized(&own, sizeof own, emergency))
    return ngi_fail_argument(pemea ? pemea->node->context : NULL);
  ng112_node *node = pemea->node;
  int error = check_emergency(pemea, &own);
  if (error)
    return error;
  ngi_pemea_case *call = ngi_pemea_case_new(pemea);
  if (!call)
    return ngi_fail_nomem(node->context);
  ngi_node_enter(node);
  if ((error = choose_psps(call)) || (error = make_eds(call, &own))) {
    ngi_pemea_end(call, 0, NULL);
  } else {
    if (id)
      *id = call->view.id;
    call->view.state = NG112_PEMEA_CALL_SENT;
    ngi_pemea_make_call(call);
    ngi_pemea_send(call);
  }
  ngi_pemea_let_go(call);
  return ngi_node_leave(node, error);
}

/* A location that cannot be written must fail now, and not when the PSAP asks. */
static int copy_location(ng112_context *context, ngi_arena *arena, const ng112_location *given,
                         const ng112_location **copy) {
  ngi_report report = ngi_report_start(context, arena);
  if (!(*copy = ngi_record_copy(&report, &ngi_location_record, given)))
    return ngi_report_status(&report);
  if (!(*copy)->shape && !(*copy)->civic)
    return ngi_fail(context, NG112_ERR_INVALID, "the location has no shape and no address");
  ngi_buffer trial = ngi_buffer_empty(&context->allocator);
  int error = ngi_document_write(context, &ngi_location_record, *copy, &trial);
  ngi_buffer_release(&trial);
  return error;
}

int ng112_pemea_node_set_location(ng112_pemea_node *pemea, uint64_t id,
                                  const ng112_location *location, ng112_time time) {
  if (!pemea || !location)
    return ngi_fail_argument(pemea ? pemea->node->context : NULL);
  ng112_node *node = pemea->node;
  if (pemea->settings.role != NG112_PEMEA_AP)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "only an AP sets a call's location");
  if (!ngi_time_in_range(time))
    return ngi_fail(node->context, NG112_ERR_INVALID, "the time is not in the years 1 to 9999");
  ngi_pemea_case *call = ngi_pemea_find_call(pemea, id);
  if (!call)
    return NG112_ERR_NOT_FOUND;
  const ng112_location *copy = NULL;
  void *owner = ngi_owner_new(&node->context->allocator, sizeof(size_t));
  int error = owner ? copy_location(node->context, ngi_owner_arena(owner), location, &copy)
                    : ngi_fail_nomem(node->context);
  ngi_owner_free(error ? owner : call->location_owner);
  if (error)
    return error;
  call->location_owner = owner;
  call->view.location = copy;
  call->view.location_time = time ? time : ngi_node_utc(node);
  ngi_node_enter(node);
  ngi_pemea_touch(call);
  return ngi_node_leave(node, 0);
}
