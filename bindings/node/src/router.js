'use strict';

const { errors } = require('./abi');
const { callbacks } = require('./callbacks');
const checks = require('./checks');
const { Context } = require('./context');
const { Ng112Error } = require('./error');
const { Host } = require('./host');
const { HttpClient, checkTls } = require('./http');
const { native, read, sized } = require('./library');
const { routeView } = require('./route');
const { withSip } = require('./views');

/** @import { Pointer } from './library' */
/** @import * as api from '../types' */

/**
 * @typedef {object} Decision
 * @property {(route: api.Route) => void} resolve
 * @property {(reason: unknown) => void} reject
 * @property {() => void} forgetSignal
 */

const checkOptions = checks.members({
  name: checks.text,
  defaultRoute: checks.text,
  fixedRoute: checks.text,
  ecrfUrls: checks.listOf(checks.text),
  lisUrls: checks.listOf(checks.text),
  dialStrings: checks.listOf(checks.text),
  deadlineMs: checks.integer(1),
  serverTimeoutMs: checks.integer(1),
  locationWaitMs: checks.integer(0),
  obeyRoutingHeader: checks.boolean,
  cacheSize: checks.integer(0, Number.MAX_SAFE_INTEGER),
  maxPending: checks.integer(1),
  maxHttpPending: checks.integer(1),
  maxResponseSize: checks.integer(1),
  limits: checks.object,
  plain: checks.boolean,
  tls: /** @type {checks.Check<api.TlsOptions>} */ (checkTls),
  fetch: /** @type {checks.Check<api.Fetch>} */ (checks.callback),
  getQueueState: checks.callback,
  resolvePeer: checks.callback,
  allowUrl: checks.callback,
  onError: checks.callback,
});

const checkRouteOptions = checks.members({
  signal(value, name) {
    if (!(value instanceof AbortSignal)) throw new TypeError(`${name} must be an AbortSignal`);
    return value;
  },
});

/** @param {number | undefined} amount which in C is the default if 0, and none if negative */
const zeroAsNone = (amount) => (amount === 0 ? -1 : amount);

/** @param {ReturnType<typeof checkOptions>} options */
function settingsOf(options) {
  return sized('ng112_router_settings', {
    default_route: options.defaultRoute,
    fixed_route: options.fixedRoute,
    ecrf_urls: options.ecrfUrls,
    ecrf_url_count: options.ecrfUrls?.length,
    lis_urls: options.lisUrls,
    lis_url_count: options.lisUrls?.length,
    dial_strings: options.dialStrings,
    dial_string_count: options.dialStrings?.length,
    on_route: callbacks().on_route,
    get_queue_state: options.getQueueState && callbacks().get_queue_state,
    deadline_ms: options.deadlineMs,
    server_timeout_ms: options.serverTimeoutMs,
    location_wait_ms: zeroAsNone(options.locationWaitMs),
    obey_routing_header: options.obeyRoutingHeader ? 1 : 0,
    cache_size: zeroAsNone(options.cacheSize),
    max_pending: options.maxPending,
  });
}

class Router {
  #context;
  #client;
  /** @type {Host} */
  #host;
  #router;
  /** @type {Map<number, Decision>} */
  #decisions = new Map();

  /** @param {api.RouterOptions} given */
  constructor(given) {
    const options = checkOptions(given, 'options');
    checks.text(options.name, 'options.name');
    checks.text(options.defaultRoute, 'options.defaultRoute');
    this.#client = new HttpClient(options);
    for (const url of [options.ecrfUrls ?? [], options.lisUrls ?? []].flat()) this.#checkUrl(url);
    const context = (this.#context = new Context('the router', options.limits));
    try {
      this.#host = new Host(context, this.#client, options, {
        on_route: (route) => this.#deliver(route),
        get_queue_state: (uri) => this.#host.askText(options.getQueueState, uri, 'getQueueState'),
        isAwaited: () => this.#decisions.size > 0,
      });
      const settings = settingsOf(options);
      this.#router = this.#host.enter((node) => context.make('router_attach', node, settings));
    } catch (error) {
      context.close();
      throw error;
    }
  }

  get pending() {
    return this.#decisions.size;
  }

  /**
   * @param {api.Bytes | api.Sip} request
   * @param {api.RouteOptions} options
   * @returns {Promise<api.Route>}
   */
  async route(request, options = {}) {
    const { signal } = checkRouteOptions(options, 'options');
    const context = this.#context;
    if (context.isBusy) await undefined;
    return new Promise((resolve, reject) =>
      withSip(context, request, (sip) => {
        signal?.throwIfAborted();
        this.#host.enter(() => {
          const id = Number(context.make('router_route', this.#router, sip, null));
          const cancel = () => this.#cancel(id, signal?.reason);
          signal?.addEventListener('abort', cancel);
          const forgetSignal = () => signal?.removeEventListener('abort', cancel);
          this.#decisions.set(id, { resolve, reject, forgetSignal });
        });
      }),
    );
  }

  /**
   * @param {string} uri
   * @param {string | null} diversion
   */
  setDiversion(uri, diversion) {
    checks.text(uri, 'uri');
    if (diversion !== null) checks.text(diversion, 'diversion');
    this.#host.enter(() =>
      this.#context.call('router_set_diversion', this.#router, uri, diversion),
    );
  }

  /**
   * @param {string} name
   * @param {string} url
   */
  addPeer(name, url) {
    checks.text(name, 'name');
    this.#checkUrl(checks.text(url, 'url'));
    this.#host.enter((node) => this.#context.call('node_add_peer', node, name, url));
  }

  close() {
    this.#host.close();
    for (const id of this.#decisions.keys())
      this.#end(id)?.reject(new Ng112Error(errors.NG112_ERR_ARGUMENT, 'the router is closed'));
  }

  /** @param {string} url */
  #checkUrl(url) {
    if (this.#client.needsPlain(url))
      throw new TypeError(`${url}: a URL without TLS needs the option plain`);
  }

  /** @param {number} id */
  #end(id) {
    const decision = this.#decisions.get(id);
    this.#decisions.delete(id);
    decision?.forgetSignal();
    return decision;
  }

  /** @param {Pointer} pointer an ng112_route */
  #deliver(pointer) {
    const route = read('ng112_route', pointer);
    const report = (/** @type {unknown} */ error) => this.#host.report(error);
    const decision = this.#end(route.id);
    try {
      decision?.resolve(routeView(this.#context, route, report));
    } catch (error) {
      decision?.reject(error);
    }
  }

  /**
   * @param {number} id
   * @param {unknown} reason
   */
  #cancel(id, reason) {
    this.#end(id)?.reject(reason);
    // Later, since a callback of the library's may be what aborted the signal.
    queueMicrotask(() => {
      if (!this.#context.isClosed) this.#host.enter(() => native.router_cancel(this.#router, id));
    });
  }
}

module.exports = { Router };
