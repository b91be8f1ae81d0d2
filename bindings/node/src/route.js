// Copies an ng112_route.
'use strict';

const { callView } = require('./call');
const { codeOf } = require('./error');
const { native, read, readPointers, readTexts } = require('./library');
const { locationView, mappingView, pidfView, present } = require('./views');

/** @import { Context } from './context' */
/** @import { Pointer, Struct } from './library' */
/** @import * as api from '../types' */

/** @type {(pointer: Pointer) => api.Step} */
function stepView(pointer) {
  const step = read('ng112_step', pointer);
  return present({
    type: native.step_type_name(step.type),
    code: step.error ? codeOf(step.error) : null,
    startMs: step.start_us / 1000,
    tookMs: step.took_us / 1000,
    peer: step.peer,
    outcome: step.outcome,
  });
}

/**
 * @param {Context} context
 * @param {Struct<'ng112_route'>} route
 * @param {(error: unknown) => void} report
 * @returns {api.Route}
 */
function routeView(context, route, report) {
  /**
   * A part that cannot be copied, as for lack of memory, must not cost the call its targets.
   * @type {<T>(view: (context: Context, part: Pointer) => T, part: Pointer) => T | null}
   */
  const detail = (view, part) => {
    try {
      return part ? view(context, part) : null;
    } catch (error) {
      report(error);
      return null;
    }
  };
  return present({
    targets: readTexts(route.targets, route.target_count),
    reason: native.route_reason_name(route.reason),
    why: route.why,
    service: route.service,
    isEmergency: route.is_emergency !== 0,
    call: detail(callView, route.call),
    location: detail(locationView, route.location),
    fetched: detail(pidfView, route.fetched),
    locationUri: route.location_uri,
    mapping: detail(mappingView, route.mapping),
    steps: readPointers(route.steps, route.step_count).map(stepView),
    tookMs: route.took_us / 1000,
  });
}

module.exports = { routeView };
