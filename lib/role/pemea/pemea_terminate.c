/* A terminating node shows a call, and chooses what it will ask the AP for. */
#include "role/pemea/pemea_role.h"

#include "codec/data/data.h"
#include "codec/sip/sip_value.h"

bool ngi_pemea_supports(const ng112_pemea_capability *own, const ng112_pemea_capability *offered) {
  return ngi_equal_nocase(own->name, offered->name) &&
         (!own->protocol || !offered->protocol ||
          ngi_equal_nocase(own->protocol, offered->protocol));
}

static bool host_supports(const ng112_pemea_node *pemea, const ng112_pemea_capability *offered) {
  for (size_t i = 0; i < pemea->settings.capability_count; i++)
    if (ngi_pemea_supports(pemea->settings.capabilities[i], offered))
      return true;
  return false;
}

/* For SIP peers. A link that cannot be published is left out of the INVITE. */
static void publish_for_sip(ngi_pemea_link *link) {
  if (link->owner->pemea->proxy)
    (void)ngi_pemea_publish(link);
}

static void add_invocation(ngi_pemea_case *call, const ng112_pemea_capability *offered) {
  bool interworks = offered->kind == NG112_PEMEA_SIP_REQUEST && call->pemea->proxy;
  if (interworks ? call->interworking != NULL : !host_supports(call->pemea, offered))
    return;
  ngi_pemea_link *link = ngi_pemea_add_link(call, NGI_LINK_INVOCATION);
  if (!link || (interworks && ngi_pemea_prepare_sip(link)))
    return;
  link->capability = offered;
  link->remote = offered->uri;
  link->is_wanted = interworks;
  if (interworks)
    call->interworking = link;
}

/* One that could not be used is not claimed. */
static void add_capabilities(ngi_pemea_case *call) {
  const ng112_pemea *eds = call->view.eds;
  ngi_pemea_link *location = ngi_pemea_add_link(call, NGI_LINK_LOCATION);
  if (location)
    publish_for_sip(location);
  for (size_t i = 0; eds->capabilities_uri && i < eds->capability_count && i < NGI_PEMEA_MAX_ITEMS;
       i++) {
    const ng112_pemea_capability *offered = eds->capabilities[i];
    if (!ngi_pemea_ap_at(call->pemea, offered->uri))
      continue;
    if (offered->kind != NG112_PEMEA_LOCATION_UPDATE) {
      add_invocation(call, offered);
    } else if (location && !location->remote && !call->pemea->settings.no_location_update) {
      location->capability = offered;
      location->remote = offered->uri;
    }
  }
}

/* NULL if there is no room for it. Its purpose will stand in headers. */
static ngi_pemea_link *add_data(ngi_pemea_case *call, const char *purpose, const char *remote) {
  size_t count = 0;
  for (const ngi_pemea_link *link = call->links; link; link = link->next) {
    if (remote && link->remote && strcmp(link->remote, remote) == 0)
      return NULL;
    count += link->kind == NGI_LINK_DATA;
  }
  ngi_pemea_link *link = count < NGI_PEMEA_MAX_ITEMS && ngi_sip_is_token(ngi_slice_of(purpose))
                             ? ngi_pemea_add_link(call, NGI_LINK_DATA)
                             : NULL;
  if (link) {
    link->purpose = purpose;
    link->remote = remote;
  }
  return link;
}

static void add_data_of(ngi_pemea_case *call, const ng112_location *location) {
  for (size_t i = 0; i < location->data_reference_count; i++) {
    const ng112_data_reference *reference = location->data_references[i];
    ngi_pemea_link *link =
        reference->ref ? add_data(call, reference->purpose, reference->ref) : NULL;
    if (link)
      publish_for_sip(link);
  }
  for (size_t i = 0; i < location->data_block_count; i++) {
    const ng112_data_block *block = location->data_blocks[i];
    ngi_arena_append(ngi_owner_arena(call), &call->view.blocks, &call->view.block_count, block);
    const char *purpose = ngi_variant_name(&ngi_data_block_record, (int32_t)block->type);
    ngi_pemea_link *link = call->pemea->proxy ? add_data(call, purpose, NULL) : NULL;
    if (link && !ngi_pemea_write(call, &ngi_data_block_record, block, &link->body))
      publish_for_sip(link);
  }
}

/* Whatever fails here, the call is shown. */
void ngi_pemea_terminate(ngi_pemea_case *call, const char *psap) {
  const ng112_pidf *pidf = call->view.eds->pidf;
  call->view.state = NG112_PEMEA_CALL_ARRIVED;
  call->view.psap = psap;
  add_capabilities(call);
  for (size_t i = 0; pidf && i < pidf->component_count; i++)
    for (size_t j = 0; j < pidf->components[i]->location_count; j++)
      add_data_of(call, pidf->components[i]->locations[j]);
  ngi_pemea_make_call(call);
  ngi_pemea_tell_of(call, (ng112_pemea_event){.type = NG112_PEMEA_ARRIVED,
                                              .peer = call->sender,
                                              .message = call->view.eds});
  ngi_pemea_post_capabilities(call);
}

/* The link of a capability that can be used now, or will be once the call is bound. */
static int find_capability(ng112_pemea_node *pemea, uint64_t id,
                           const ng112_pemea_capability *wanted, ngi_pemea_link_kind kind,
                           ngi_pemea_link **found) {
  ng112_context *context = pemea->node->context;
  if (pemea->settings.role == NG112_PEMEA_AP)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "only a terminating node reaches back");
  ngi_pemea_case *call = ngi_pemea_find_call(pemea, id);
  if (!call)
    return NG112_ERR_NOT_FOUND;
  for (*found = call->links; *found && call->view.state != NG112_PEMEA_CALL_UNBOUND;
       *found = (*found)->next) {
    const ng112_pemea_capability *offered = (*found)->capability;
    if ((*found)->kind == kind && offered &&
        (!wanted || (wanted->name ? ngi_pemea_supports(wanted, offered)
                                  : wanted->kind && wanted->kind == offered->kind)))
      return 0;
  }
  return ngi_fail(context, NG112_ERR_UNSUPPORTED, "the call has no such capability");
}

static int want(ngi_pemea_link *link) {
  ngi_pemea_case *call = ngi_pemea_hold(link->owner);
  ng112_node *node = call->pemea->node;
  int error = 0;
  ngi_node_enter(node);
  ngi_pemea_touch(call);
  link->is_wanted = call->view.state == NG112_PEMEA_CALL_ARRIVED;
  if (!link->is_wanted && (error = ngi_pemea_reach_back(link)))
    ngi_set_error(node->context, "the capability's URI is at no listed AP");
  ngi_pemea_let_go(call);
  return ngi_node_leave(node, error);
}

int ng112_pemea_node_refresh_location(ng112_pemea_node *pemea, uint64_t id) {
  ngi_pemea_link *link;
  if (!pemea)
    return ngi_fail_argument(NULL);
  int error = find_capability(pemea, id, NULL, NGI_LINK_LOCATION, &link);
  return error ? error : want(link);
}

int ng112_pemea_node_invoke(ng112_pemea_node *pemea, uint64_t id,
                            const ng112_pemea_capability *capability,
                            const ng112_pemea_invocation *invocation) {
  ng112_pemea_capability wanted;
  ngi_pemea_link *link;
  ng112_bytes *body;
  if (!pemea || !capability || !ngi_copy_padded(&wanted, capability))
    return ngi_fail_argument(pemea ? pemea->node->context : NULL);
  int error = find_capability(pemea, id, &wanted, NGI_LINK_INVOCATION, &link);
  if (error)
    return error;
  if (link->is_busy || link->is_wanted)
    return ngi_fail(pemea->node->context, NG112_ERR_ARGUMENT,
                    "an invocation of this capability is still open");
  if ((error = ng112_pemea_invocation_encode(pemea->node->context, invocation, &body)))
    return error;
  ng112_bytes_free(link->invocation);
  link->invocation = body;
  return want(link);
}
