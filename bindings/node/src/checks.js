// Checks of what callers pass. C would cut a text at a NUL and wrap a number round, and JSON would
// make NaN an absent member, all without a word.
'use strict';

const { isAnyArrayBuffer } = require('node:util').types;

/**
 * @template T
 * @typedef {(value: unknown, name: string) => T} Check
 */

/** @type {Check<string>} */
function text(value, name) {
  if (typeof value !== 'string' || value.includes('\0'))
    throw new TypeError(`${name} must be a string with no NUL`);
  return value;
}

/** @type {Check<boolean>} */
function boolean(value, name) {
  if (typeof value !== 'boolean') throw new TypeError(`${name} must be true or false`);
  return value;
}

/** @type {Check<Function>} */
function callback(value, name) {
  if (typeof value !== 'function') throw new TypeError(`${name} must be a function`);
  return value;
}

/** @type {Check<object>} */
function object(value, name) {
  if (typeof value !== 'object' || !value || Array.isArray(value) || isBytes(value))
    throw new TypeError(`${name} must be an object`);
  return value;
}

/** @type {(least: number, most?: number) => Check<number>} */
function integer(least, most = 2 ** 31 - 1) {
  return (value, name) => {
    if (typeof value !== 'number' || !Number.isInteger(value) || value < least || value > most)
      throw new RangeError(`${name} must be a whole number from ${least} to ${most}`);
    return value;
  };
}

/** @type {<T>(check: Check<T>) => Check<T[]>} */
function listOf(check) {
  return (value, name) => {
    if (!Array.isArray(value)) throw new TypeError(`${name} must be an array`);
    return Array.from(value, (item, i) => check(item, `${name}[${i}]`));
  };
}

/**
 * Every member may be absent. An unknown one is an error, so that a misspelt one loses nothing.
 * @template {Record<string, Check<unknown>>} Checks
 * @param {Checks} checks
 * @returns {Check<{[Member in keyof Checks]?: ReturnType<Checks[Member]>}>}
 */
function members(checks) {
  return (value, name) => {
    const checked = Object.entries(object(value, name)).flatMap(([key, member]) => {
      if (!Object.hasOwn(checks, key)) throw new TypeError(`${name} has no member "${key}"`);
      return member === undefined ? [] : [[key, checks[key](member, `${name}.${key}`)]];
    });
    return Object.fromEntries(checked);
  };
}

/** @param {unknown} value */
function isBytes(value) {
  return typeof value === 'string' || ArrayBuffer.isView(value) || isAnyArrayBuffer(value);
}

/** @type {Check<Uint8Array>} */
function bytes(value, name) {
  if (typeof value === 'string') return Buffer.from(value);
  if (ArrayBuffer.isView(value))
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (isAnyArrayBuffer(value)) return new Uint8Array(value);
  throw new TypeError(`${name} must be a Buffer, a Uint8Array, an ArrayBuffer or a string`);
}

/** @type {Check<Buffer>} */
function json(value, name) {
  return Buffer.from(
    JSON.stringify(object(value, name), function (key, member) {
      const given = this[key];
      if ((typeof given === 'number' || given instanceof Date) && !Number.isFinite(Number(given)))
        throw new RangeError(`"${key}" in ${name} is ${given}`);
      if (typeof member === 'string' && /\p{Surrogate}/u.test(member))
        throw new RangeError(`"${key}" in ${name} has half a character`);
      return member;
    }),
  );
}

module.exports = {
  text,
  boolean,
  callback,
  object,
  integer,
  listOf,
  members,
  isBytes,
  bytes,
  json,
};
