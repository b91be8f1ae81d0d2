// The C callbacks. Each thread registers one set, which serves whichever host is calling the
// library: koffi has room for few, and would keep their hosts from being collected.
'use strict';

const { isMainThread } = require('node:worker_threads');
const { register, unregister } = require('./library');

/** @import { Pointer } from './library' */

/**
 * @typedef {object} Handlers
 * @property {(id: number, request: Pointer) => number} http_send
 * @property {(id: number) => void} http_cancel
 * @property {(name: string) => string | null} resolve_peer
 * @property {(url: string) => number} allow_url
 * @property {(route: Pointer) => void} on_route
 * @property {(uri: string) => string | null} get_queue_state
 * @property {(error: unknown) => void} report takes what the others throw
 */

/** @type {Handlers | undefined} */
let current;
/** @type {ReturnType<typeof registerAll> | undefined} */
let registered;

/**
 * @param {Exclude<keyof Handlers, 'report'>} name
 * @param {number | null} fallback what the library gets after an exception
 */
function forward(name, fallback) {
  return register(name, (_user, ...values) => {
    try {
      return current ? Reflect.apply(current[name], undefined, values) : fallback;
    } catch (error) {
      current?.report(error);
      return fallback;
    }
  });
}

function registerAll() {
  const all = {
    get_ticks: register('get_ticks', () => process.hrtime.bigint() / 1000n),
    get_utc: register('get_utc', () => Date.now() * 1000),
    http_send: forward('http_send', 1),
    http_cancel: forward('http_cancel', null),
    resolve_peer: forward('resolve_peer', null),
    allow_url: forward('allow_url', 0),
    on_route: forward('on_route', null),
    get_queue_state: forward('get_queue_state', null),
  };
  if (!isMainThread)
    process.once('exit', () => {
      if (current) return;
      registered = undefined;
      for (const pointer of Object.values(all)) unregister(pointer);
    });
  return all;
}

function callbacks() {
  return (registered ??= registerAll());
}

/**
 * @template T
 * @param {Handlers} handlers for the callbacks that `work` causes
 * @param {() => T} work
 */
function withHandlers(handlers, work) {
  const outer = current;
  current = handlers;
  try {
    return work();
  } finally {
    current = outer;
  }
}

module.exports = { callbacks, withHandlers };
