// Drives an ng112_node from the event loop: its timer and its HTTP requests.
'use strict';

const { errors } = require('./abi');
const { callbacks, withHandlers } = require('./callbacks');
const checks = require('./checks');
const { Ng112Error } = require('./error');
const { reasonOf } = require('./http');
const { copyBytes, native, read, readHeaders, sized } = require('./library');

/** @import { Handlers } from './callbacks' */
/** @import { Context } from './context' */
/** @import { HttpClient, Request } from './http' */
/** @import { Pointer } from './library' */

/**
 * @typedef {object} HostOptions
 * @property {string} [name]
 * @property {number} [maxHttpPending]
 * @property {Function} [resolvePeer]
 * @property {Function} [allowUrl]
 * @property {Function} [onError]
 *
 * @typedef {Pick<Handlers, 'on_route' | 'get_queue_state'> & {isAwaited(): boolean}} Role
 */

/** @param {unknown} error */
function warn(error) {
  process.emitWarning(error instanceof Error ? error : require('node:util').inspect(error));
}

class Host {
  #context;
  #client;
  #role;
  #onError;
  #node;
  /** @type {Handlers} */
  #handlers;
  /** @type {Map<number, AbortController>} */
  #requests = new Map();
  /** @type {NodeJS.Timeout | undefined} */
  #timer;
  /** @type {NodeJS.Immediate | undefined} */
  #immediate;

  /**
   * @param {Context} context
   * @param {HttpClient} client
   * @param {HostOptions} options
   * @param {Role} role
   */
  constructor(context, client, options, role) {
    const { name, maxHttpPending, resolvePeer, allowUrl, onError = warn } = options;
    this.#context = context;
    this.#client = client;
    this.#role = role;
    this.#onError = onError;
    this.#handlers = {
      ...role,
      http_send: (id, request) => this.#start(id, request),
      http_cancel: (id) => this.#cancel(id),
      resolve_peer: (peer) => this.askText(resolvePeer, peer, 'resolvePeer'),
      allow_url: (url) => Number(checks.boolean(this.#ask(allowUrl, url) ?? false, 'allowUrl()')),
      report: (error) => this.report(error),
    };
    const { get_ticks, get_utc, http_send, http_cancel, resolve_peer, allow_url } = callbacks();
    const table = { get_ticks, get_utc, http_send, http_cancel, resolve_peer, allow_url };
    const node = context.make(
      'node_new',
      context.pointer,
      sized('ng112_node_settings', { name, max_http_pending: maxHttpPending }),
      sized('ng112_node_callbacks', table),
      null,
    );
    this.#node = context.adopt(node, 'node_free');
  }

  /**
   * Every call that takes the node or its role goes through here.
   * @template T
   * @param {(node: Pointer) => T} work
   */
  enter(work) {
    const context = this.#context;
    if (context.isBusy)
      throw new Ng112Error(errors.NG112_ERR_REENTRY, 'a callback may not change its own router');
    try {
      return context.hold(() => withHandlers(this.#handlers, () => work(this.#node)));
    } finally {
      this.#schedule();
    }
  }

  /**
   * The answer of a user's callback that gives a text or nothing.
   * @param {Function | undefined} callback
   * @param {string} question
   * @param {string} name
   */
  askText(callback, question, name) {
    const answer = this.#ask(callback, question) ?? null;
    return answer === null ? null : checks.text(answer, `${name}()`);
  }

  /** @param {unknown} error which no caller waits for */
  report(error) {
    Promise.resolve()
      .then(() => this.#onError.call(undefined, error))
      .catch(warn);
  }

  close() {
    this.#context.close();
    this.#schedule();
    for (const id of this.#requests.keys()) this.#cancel(id);
    this.#client.close();
  }

  /**
   * @param {Function | undefined} callback
   * @param {string} question
   * @returns {unknown}
   */
  #ask(callback, question) {
    const answer = this.#context.isClosed ? undefined : callback?.(question);
    // The library cannot wait, so a promise is a wrong answer. Its rejection must not end Node.js.
    if (answer instanceof Promise) answer.catch((error) => this.report(error));
    return answer;
  }

  #schedule() {
    clearTimeout(this.#timer);
    clearImmediate(this.#immediate);
    this.#timer = this.#immediate = undefined;
    const wait = this.#context.isClosed ? -1 : native.node_timeout(this.#node);
    if (wait < 0) return;
    const tick = () => this.enter((node) => native.node_tick(node));
    if (wait === 0) {
      this.#immediate = setImmediate(tick);
    } else {
      this.#timer = setTimeout(tick, wait);
      if (!this.#role.isAwaited()) this.#timer.unref();
    }
  }

  /**
   * @param {number} id
   * @param {Pointer} pointer an ng112_http_request
   */
  #start(id, pointer) {
    if (this.#context.isClosed) return 1;
    const given = read('ng112_http_request', pointer);
    const request = {
      method: String(given.method),
      url: String(given.target),
      headers: readHeaders(given.headers, given.header_count),
      body: copyBytes(given.body, given.body_len),
    };
    const controller = new AbortController();
    this.#requests.set(id, controller);
    // The user's client runs only after the library has returned.
    queueMicrotask(() => this.#exchange(id, request, controller));
    return 0;
  }

  /** @param {number} id */
  #cancel(id) {
    const controller = this.#requests.get(id);
    this.#requests.delete(id);
    if (controller) queueMicrotask(() => controller.abort());
  }

  /**
   * @param {number} id
   * @param {Request} request
   * @param {AbortController} controller
   */
  async #exchange(id, request, controller) {
    if (!this.#requests.has(id)) return;
    try {
      const { status, headers, body } = await this.#client.send(request, controller.signal);
      const lengths = { header_count: headers.length, body_len: body.length };
      const response = sized('ng112_http_response', { status, headers, body, ...lengths });
      if (this.#requests.delete(id))
        this.enter((node) => native.node_http_response(node, id, response));
    } catch (error) {
      controller.abort();
      if (!this.#requests.delete(id)) return;
      const reason = reasonOf(error);
      if (!reason) this.report(error);
      this.enter((node) => native.node_http_failure(node, id, reason ?? 'the HTTP client failed'));
    }
  }
}

module.exports = { Host };
