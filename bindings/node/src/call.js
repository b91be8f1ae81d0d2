// Copies an ng112_call.
'use strict';

const { constants } = require('./abi');
const { copyBytes, read, readHeaders, readPointers, readTexts } = require('./library');
const { diagnosticView, diagnosticsOf, pidfView, present } = require('./views');

/** @import { Context } from './context' */
/** @import { Pointer } from './library' */
/** @import * as api from '../types' */

/** @type {(pointer: Pointer) => api.Part} */
function partView(pointer) {
  const part = read('ng112_part', pointer);
  return present({
    type: part.type,
    id: part.id,
    headers: readHeaders(part.headers, part.header_count),
    body: copyBytes(part.body, part.body_len),
  });
}

/** @type {(context: Context, pointer: Pointer) => api.Geolocation} */
function geolocationView(context, pointer) {
  const { uri, source, pidf, error } = read('ng112_geolocation', pointer);
  return present({
    uri,
    source,
    pidf: pidf ? pidfView(context, pidf) : null,
    error: error ? diagnosticView(error) : null,
    diagnostics: pidf ? diagnosticsOf(read('ng112_pidf', pidf)) : [],
  });
}

/** @type {(pointer: Pointer, parts: Map<Pointer, api.Part>) => api.CallInfo} */
function infoView(pointer, parts) {
  const { uri, purpose, part } = read('ng112_call_info', pointer);
  return present({ uri, purpose, part: parts.get(part) ?? null });
}

/** @type {(context: Context, pointer: Pointer) => api.Call} */
function callView(context, pointer) {
  const call = read('ng112_call', pointer);
  const parts = new Map(readPointers(call.parts, call.part_count).map((at) => [at, partView(at)]));
  const isRoutingStated = call.routing !== constants.NG112_ROUTING_UNSTATED;
  return present({
    service: call.service,
    dialled: call.dialled,
    firstDialled: call.first_dialled,
    from: call.from,
    fromName: call.from_name,
    asserted: readTexts(call.asserted, call.asserted_count),
    callId: call.call_id,
    incidentId: call.incident_id,
    sourceId: call.source_id,
    routing: isRoutingStated ? call.routing === constants.NG112_ROUTING_YES : null,
    geolocations: readPointers(call.geolocations, call.geolocation_count).map((at) =>
      geolocationView(context, at),
    ),
    infos: readPointers(call.infos, call.info_count).map((at) => infoView(at, parts)),
    parts: [...parts.values()],
    diagnostics: diagnosticsOf(call),
  });
}

module.exports = { callView };
