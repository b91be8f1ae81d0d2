// An ng112_context and what is made on it, freed together: by close(), by the garbage collector,
// or when the worker ends.
'use strict';

const { isMainThread } = require('node:worker_threads');
const { errors } = require('./abi');
const checks = require('./checks');
const { Ng112Error } = require('./error');
const { native, sized } = require('./library');

/** @import { FunctionName, Pointer } from './library' */

const checkLimits = checks.members({
  maxMessageSize: checks.integer(1),
  maxDepth: checks.integer(1),
  maxAttributes: checks.integer(1),
  maxVertices: checks.integer(1),
});

/** What a context owns. It holds no reference to the context, or that would never be collected. */
class Holdings {
  /** @type {Set<Holdings>} */
  static open = new Set();

  /** @type {[FunctionName, Pointer][]} */
  items = [];
  isClosed = false;
  /** Calls into the library that have not returned. */
  depth = 0;

  close() {
    this.isClosed = true;
    if (this.depth) return;
    for (const [free, pointer] of this.items.splice(0).reverse()) native[free](pointer);
    Holdings.open.delete(this);
  }
}

const collector = new FinalizationRegistry((/** @type {Holdings} */ holdings) => holdings.close());

if (!isMainThread) process.once('exit', () => Holdings.open.forEach((held) => held.close()));

class Context {
  #holdings = new Holdings();
  #owner;
  /** @type {Pointer} */
  #pointer;

  /**
   * @param {string} owner its name in messages
   * @param {unknown} limits
   */
  constructor(owner, limits = {}) {
    const given = checkLimits(limits, 'limits');
    const settings = sized('ng112_context_settings', {
      max_message_size: given.maxMessageSize,
      max_depth: given.maxDepth,
      max_attributes: given.maxAttributes,
      max_vertices: given.maxVertices,
    });
    const made = [null];
    const errno = native.context_new(settings, made);
    if (errno) throw new Ng112Error(errno, `limits: ${native.strerror(errno)}`);
    this.#owner = owner;
    this.#pointer = this.adopt(made[0], 'context_free');
    Holdings.open.add(this.#holdings);
    collector.register(this, this.#holdings);
  }

  /** For tests: how many this thread has not freed. */
  static get openCount() {
    return Holdings.open.size;
  }

  get isClosed() {
    return this.#holdings.isClosed;
  }

  get isBusy() {
    return this.#holdings.depth > 0;
  }

  get pointer() {
    this.checkOpen();
    return this.#pointer;
  }

  checkOpen() {
    if (this.isClosed) throw new Ng112Error(errors.NG112_ERR_ARGUMENT, `${this.#owner} is closed`);
  }

  /**
   * @param {Pointer} pointer to free before the context
   * @param {FunctionName} free
   */
  adopt(pointer, free) {
    this.#holdings.items.push([free, pointer]);
    return pointer;
  }

  /**
   * Runs `work`, and puts off any freeing until it has ended.
   * @template T
   * @param {() => T} work
   */
  hold(work) {
    this.checkOpen();
    this.#holdings.depth++;
    try {
      return work();
    } finally {
      this.#holdings.depth--;
      if (this.isClosed) this.close();
    }
  }

  /**
   * Calls a function that leaves its error in this context, and throws that.
   * @param {FunctionName} name
   * @param {unknown[]} inputs
   */
  call(name, ...inputs) {
    this.checkOpen();
    const errno = native[name](...inputs);
    if (errno) throw new Ng112Error(errno, native.context_error(this.#pointer));
  }

  /**
   * The same for a function whose last parameter receives a pointer.
   * @param {FunctionName} name
   * @param {unknown[]} inputs
   * @returns {Pointer}
   */
  make(name, ...inputs) {
    const made = [null];
    this.call(name, ...inputs, made);
    return made[0];
  }

  close() {
    this.#holdings.close();
  }
}

/**
 * Frees `pointer` after `use`.
 * @template T
 * @param {Pointer} pointer
 * @param {FunctionName} free
 * @param {(pointer: Pointer) => T} use
 */
function freeing(pointer, free, use) {
  try {
    return use(pointer);
  } finally {
    native[free](pointer);
  }
}

module.exports = { Context, freeing };
