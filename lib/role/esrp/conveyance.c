/* Passes on a location that the router looked up (RFC 6442 section 4.1, RFC 8787). */
#include <stdio.h>

#include "codec/pidf/pidf.h"
#include "node/ip_address.h"
#include "role/esrp/esrp.h"

/* RFC 6442 leaves the usage rules to the application, and section 3.4 expects an intermediary to
 * give the PSAP what it knows. They hold for any other request. */
static bool may_pass_on(const ng112_route *route) {
  return route->is_emergency || (route->location && route->location->retransmission_allowed);
}

static bool is_named(const ng112_call *call, const char *uri) {
  for (size_t i = 0; call && i < call->geolocation_count; i++)
    if (call->geolocations[i]->uri && strcmp(call->geolocations[i]->uri, uri) == 0)
      return true;
  return false;
}

void ngi_conveyance_keep(ngi_conveyance *kept, ng112_context *context, const ng112_route *route) {
  const char *uri = route->location_uri;
  if (!may_pass_on(route))
    return;
  if (route->fetched)
    (void)ng112_pidf_encode(context, route->fetched, &kept->pidf);
  if (ngi_sip_is_uri(ngi_slice_of(uri)) && !is_named(route->call, uri))
    kept->uri = ngi_strdup(&context->allocator, uri);
}

void ngi_conveyance_write(const ngi_conveyance *kept, ng112_node *node, ngi_sip_editor *editor) {
  const char *name = node->settings.name;
  ngi_ip address;
  bool is_address = ngi_ip_read(ngi_slice_of(name), &address);
  const char *parameter = is_address ? "" : ";loc-src=", *source = is_address ? "" : name;
  if (kept->pidf) {
    char token[NGI_TOKEN_SIZE], id[NGI_TOKEN_SIZE + 256];
    ngi_sip_token(node, token);
    snprintf(id, sizeof id, "%s@%s", token, name);
    ngi_sip_add_part(editor, &(ngi_sip_part){.type = NGI_PIDF_MEDIA_TYPE,
                                             .id = id,
                                             .body = {kept->pidf->data, kept->pidf->len}});
    ngi_sip_append(editor, "Geolocation", "<cid:%s>%s%s", id, parameter, source);
  }
  if (kept->uri)
    ngi_sip_append(editor, "Geolocation", "<%s>%s%s", kept->uri, parameter, source);
}

void ngi_conveyance_release(ngi_conveyance *kept, ng112_context *context) {
  ng112_bytes_free(kept->pidf);
  ngi_release(&context->allocator, kept->uri);
  *kept = (ngi_conveyance){0};
}
