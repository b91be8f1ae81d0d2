// Loads libng112, and moves values between its memory and JavaScript. The types given to koffi
// have no names, since those are shared with every other user of koffi in the process.
'use strict';

const koffi = require('koffi');
const { version } = require('../package.json');
const abi = require('./abi');

/** @typedef {bigint | null} Pointer */
/** @typedef {keyof typeof abi.structs} StructName */
/** @typedef {keyof typeof abi.functions} FunctionName */
/**
 * A struct as it is read.
 * @template {StructName} Name
 * @typedef {{[Member in keyof typeof abi.structs[Name]]: Value<typeof abi.structs[Name][Member]>}}
 *   Struct
 */
/**
 * @template C
 * @typedef {C extends 'const char *' ? string | null : C extends `${string}*` ? Pointer : number}
 *   Value
 */

const SONAME = 'libng112.so.0';
const RTLD_NOW = 2;

/** @type {Map<string, koffi.TypeObject>} */
const structTypes = new Map();

/**
 * @param {string} c a type of C
 * @returns {koffi.TypeObject}
 */
function typeOf(c) {
  if (c === 'callback') return koffi.pointer('void');
  if (c === 'const char *') return koffi.types.str;
  if (c.endsWith('*')) return koffi.pointer(targetOf(c.replace(/ ?(const )?\*$/, '')));
  return koffi.type(c.startsWith('ng112_') ? 'int32_t' : c);
}

/**
 * @param {string} c what a pointer points to
 * @returns {koffi.TypeObject}
 */
function targetOf(c) {
  if (c.endsWith('*')) return typeOf(c);
  const name = c.replace(/^const /, '');
  if (name in abi.structs) return structType(/** @type {StructName} */ (name));
  return koffi.type(name.startsWith('ng112_') ? 'void' : name);
}

/** @param {StructName} name */
function structType(name) {
  let type = structTypes.get(name);
  if (!type) {
    const members = Object.entries(abi.structs[name]).map(([member, c]) => [member, typeOf(c)]);
    type = koffi.struct(Object.fromEntries(members));
    structTypes.set(name, type);
  }
  return type;
}

/** @param {string} c the type of a function */
function signatureOf(c) {
  const [result, parameters] = c.slice(0, -1).split('(');
  return {
    result: typeOf(result.trim()),
    parameters: (parameters ? parameters.split(', ') : []).map((parameter) =>
      /(\*|_t )\*$/.test(parameter) ? koffi.out(typeOf(parameter)) : typeOf(parameter),
    ),
  };
}

const program = koffi.load(null);
const memcpy = program.func('void *memcpy(void *, const void *, size_t)');

/** @type {(one: string, other: string) => boolean} */
function isOlder(one, other) {
  const [ones, others] = [one, other].map((text) => text.match(/\d+/g)?.map(Number) ?? []);
  return ([0, 1, 2].map((i) => ones[i] - others[i]).find(Boolean) ?? 0) < 0;
}

function load() {
  const path = process.env.NG112_LIBRARY || SONAME;
  try {
    const library = koffi.load(path);
    // The structs of an older one may be shorter than those that are read here.
    const found = library.func('const char *ng112_version()')();
    if (isOlder(found, version)) throw new Error(`it is ${found}, older than this package`);
    const functions = Object.entries(abi.functions).map(([name, c]) => {
      const { result, parameters } = signatureOf(c);
      return [name, library.func(`ng112_${name}`, result, parameters)];
    });
    // Never closed, or one worker's end could unload libxml2 while another's runs its clean-up.
    program.func('void *dlopen(const char *, int)')(path, RTLD_NOW);
    return Object.fromEntries(functions);
  } catch (cause) {
    const why = cause instanceof Error ? cause.message : cause;
    throw new Error(
      `ng112 cannot load ${path} (${why}). ` +
        `Install libng112 ${version} or later, or set NG112_LIBRARY to the path of ${SONAME}.`,
      { cause },
    );
  }
}

/** @type {Record<FunctionName, ReturnType<koffi.LibraryHandle['func']>>} */
const native = load();

/**
 * A struct to pass to the library. Members that are left out are zero.
 * @template {StructName} Name
 * @param {Name} name
 * @param {{[Member in keyof Struct<Name>]?: unknown}} members
 */
function sized(name, members) {
  return { size: structType(name).size, ...members };
}

/**
 * @template {StructName} Name
 * @param {Name} name
 * @param {Pointer} pointer
 * @returns {Struct<Name>}
 */
function read(name, pointer) {
  return koffi.decode(pointer, structType(name));
}

/**
 * @param {koffi.TypeObject} type
 * @param {Pointer} array
 * @param {number} count
 */
function readArray(type, array, count) {
  return Array.from({ length: count }, (_, i) => koffi.decode(array, i * type.size, type));
}

const pointerType = koffi.pointer('void');

/** @type {(array: Pointer, count: number) => Pointer[]} */
const readPointers = (array, count) => readArray(pointerType, array, count);

/** @type {(array: Pointer, count: number) => string[]} */
const readTexts = (array, count) => readArray(koffi.types.str, array, count);

/** @type {(array: Pointer, count: number) => {name: string, value: string}[]} */
const readHeaders = (array, count) => readArray(structType('ng112_header'), array, count);

/**
 * @param {Pointer} pointer
 * @param {number} length
 */
function copyBytes(pointer, length) {
  const copy = Buffer.alloc(length);
  if (length) memcpy(copy, pointer, length);
  return copy;
}

/** @param {Pointer} bytes an ng112_bytes, whose data may hold NULs */
function readBytes(bytes) {
  const length = koffi.decode(bytes, koffi.offsetof(structType('ng112_bytes'), 'len'), 'size_t');
  return copyBytes(koffi.decode(bytes, pointerType), length);
}

/**
 * @param {keyof typeof abi.callbacks} name
 * @param {(...values: never[]) => unknown} callback
 */
function register(name, callback) {
  const { result, parameters } = signatureOf(abi.callbacks[name]);
  return koffi.register(callback, koffi.pointer(koffi.proto(result, parameters)));
}

module.exports = {
  native,
  structType,
  sized,
  read,
  readPointers,
  readTexts,
  readHeaders,
  readBytes,
  copyBytes,
  register,
  unregister: koffi.unregister,
};
