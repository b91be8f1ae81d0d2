// Between the library's structs and their JSON views. Only a whole message has a view, so a part
// travels inside one.
'use strict';

const { constants } = require('./abi');
const checks = require('./checks');
const { freeing } = require('./context');
const { codeOf } = require('./error');
const { read, readBytes, readPointers, sized } = require('./library');

/** @import { Context } from './context' */
/** @import { Pointer } from './library' */
/** @import * as api from '../types' */

/**
 * Without the members that are null.
 * @template {object} T
 * @param {{[Member in keyof T]: T[Member] | null}} members
 * @returns {T}
 */
function present(members) {
  const entries = Object.entries(members).filter(([, value]) => value !== null);
  return /** @type {T} */ (Object.fromEntries(entries));
}

/** @param {Pointer} bytes an ng112_bytes, which it frees */
function takeBytes(bytes) {
  return freeing(bytes, 'bytes_free', readBytes);
}

/** @type {(pointer: Pointer) => api.Diagnostic} */
function diagnosticView(pointer) {
  const { error, line, message } = read('ng112_diagnostic', pointer);
  return present({ code: error ? codeOf(error) : null, line: line || null, message });
}

/** @param {{diagnostics: Pointer, diagnostic_count: number}} struct */
function diagnosticsOf(struct) {
  return readPointers(struct.diagnostics, struct.diagnostic_count).map(diagnosticView);
}

/**
 * @param {Context} context
 * @param {Pointer | object} message
 */
function messageView(context, message) {
  const style = constants.NG112_JSON_COMPACT;
  const json = takeBytes(context.make('message_to_json', context.pointer, message, style));
  return JSON.parse(json.toString());
}

/** @type {(context: Context, pidf: Pointer | object) => api.Pidf} */
function pidfView(context, pidf) {
  return messageView(context, sized('ng112_message', { pidf })).pidf;
}

/** @type {(context: Context, civic: Pointer) => api.Civic} */
function civicView(context, civic) {
  return messageView(context, sized('ng112_message', { civic })).civic;
}

/** @type {(context: Context, location: Pointer) => api.Location} */
function locationView(context, location) {
  const component = sized('ng112_component', { locations: [location], location_count: 1 });
  const pidf = sized('ng112_pidf', { components: [component], component_count: 1 });
  return messageView(context, sized('ng112_message', { pidf })).pidf.components[0].locations[0];
}

/** @type {(context: Context, mapping: Pointer) => api.LostMapping} */
function mappingView(context, mapping) {
  const type = constants.NG112_LOST_FIND_SERVICE_RESPONSE;
  const lost = sized('ng112_lost', { type, mappings: [mapping], mapping_count: 1 });
  return messageView(context, sized('ng112_message', { lost })).lost.mappings[0];
}

/**
 * Makes an ng112_message, which the caller frees.
 * @param {Context} context
 * @param {unknown} view
 */
function makeMessage(context, view) {
  const json = checks.json(view, 'the message');
  return context.make('message_from_json', context.pointer, json, json.length);
}

/**
 * Lends the struct of one format.
 * @template T
 * @param {Context} context
 * @param {'aml' | 'civic' | 'pidf' | 'sip'} format
 * @param {unknown} view
 * @param {(struct: Pointer) => T} use
 */
function withStruct(context, format, view, use) {
  const message = makeMessage(context, { [format]: checks.object(view, format) });
  return freeing(message, 'message_free', () => use(read('ng112_message', message)[format]));
}

/** @type {<T>(context: Context, view: unknown, use: (location: Pointer) => T) => T} */
function withLocation(context, view, use) {
  const components = [{ locations: [checks.object(view, 'location')] }];
  return withStruct(context, 'pidf', { components }, (pidf) => {
    const [component] = componentsOf(pidf);
    return use(locationsOf(component)[0]);
  });
}

/** @type {<T>(context: Context, bytesOrView: unknown, use: (sip: Pointer) => T) => T} */
function withSip(context, bytesOrView, use) {
  if (!checks.isBytes(bytesOrView)) return withStruct(context, 'sip', bytesOrView, use);
  const bytes = checks.bytes(bytesOrView, 'request');
  return freeing(context.make('sip_decode', context.pointer, bytes, bytes.length), 'sip_free', use);
}

/** @param {Pointer} pidf */
function componentsOf(pidf) {
  const { components, component_count } = read('ng112_pidf', pidf);
  return readPointers(components, component_count);
}

/** @param {Pointer} component */
function locationsOf(component) {
  const { locations, location_count } = read('ng112_component', component);
  return readPointers(locations, location_count);
}

module.exports = {
  present,
  takeBytes,
  diagnosticView,
  diagnosticsOf,
  messageView,
  pidfView,
  civicView,
  locationView,
  mappingView,
  makeMessage,
  withStruct,
  withLocation,
  withSip,
  componentsOf,
  locationsOf,
};
