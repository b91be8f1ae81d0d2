// Collects areas for a boundary set.
'use strict';

const { createReadStream } = require('node:fs');
const { Readable, pipeline } = require('node:stream');
const { createGunzip } = require('node:zlib');
const { errors } = require('./abi');
const checks = require('./checks');
const { Context } = require('./context');
const { Ng112Error } = require('./error');
const { native, read, sized } = require('./library');
const { makeMessage, withStruct } = require('./views');

/** @import { Pointer } from './library' */

const areaChecks = {
  uri: checks.text,
  service: checks.text,
  id: checks.text,
  displayName: checks.text,
  lang: checks.text,
  serviceNumber: checks.text,
  civic: checks.object,
  extraUris: checks.listOf(checks.text),
};
const checkTemplates = checks.members(areaChecks);
const checkArea = checks.members({ ...areaChecks, shapes: checks.listOf(checks.object) });

/**
 * The bytes of a file or pipe, unpacked if they are gzipped.
 * @param {string | URL} path
 * @returns {AsyncGenerator<Buffer>}
 */
async function* chunksOf(path) {
  const file = createReadStream(path);
  try {
    const chunks = file[Symbol.asyncIterator]();
    const first = await chunks.next();
    if (first.done) return;
    const all = (async function* () {
      yield first.value;
      yield* chunks;
    })();
    const isGzip = first.value[0] === 0x1f;
    // A failure reaches the reader of the last stream.
    yield* isGzip ? pipeline(Readable.from(all), createGunzip(), () => {}) : all;
  } catch (error) {
    const { code, message } = /** @type {NodeJS.ErrnoException} */ (error);
    if (code !== 'Z_BUF_ERROR' && code !== 'Z_DATA_ERROR') throw error;
    throw new Ng112Error(errors.NG112_ERR_SYNTAX, `damaged gzip data: ${message}`);
  } finally {
    file.destroy();
  }
}

/**
 * Puts the name of its source before an error's message.
 * @param {unknown} error
 * @param {string} source
 */
function named(error, source) {
  if (error instanceof Error && !error.message.includes(source))
    error.message = `${source}: ${error.message}`;
  return error;
}

class Builder {
  #context;
  #pointer;

  /** @param {unknown} limits */
  constructor(limits) {
    const context = (this.#context = new Context('the builder', limits));
    try {
      const made = context.make('boundaries_builder_new', context.pointer);
      this.#pointer = context.adopt(made, 'boundaries_builder_free');
    } catch (error) {
      context.close();
      throw error;
    }
  }

  /** @type {checks.Check<void>} */
  addArea(given, name) {
    const area = checkArea(given, name);
    /** @type {Pointer[]} */
    const messages = [];
    try {
      for (const shape of area.shapes ?? []) messages.push(makeMessage(this.#context, { shape }));
      const shapes = messages.map((message) => read('ng112_message', message).shape);
      this.#withArea(area, (struct) =>
        this.#context.call('boundaries_builder_add', this.#pointer, struct, shapes, shapes.length),
      );
    } catch (error) {
      throw named(error, name);
    } finally {
      for (const message of messages) native.message_free(message);
    }
  }

  /**
   * @param {unknown} geoJson
   * @param {unknown} templates
   */
  addGeoJson(geoJson, templates) {
    this.#begin(templates);
    this.#feed((checks.isBytes(geoJson) ? checks.bytes : checks.json)(geoJson, 'geoJson'));
    this.#end();
  }

  /**
   * @param {string | URL} path
   * @param {unknown} templates
   */
  async addFile(path, templates) {
    this.#begin(templates);
    try {
      for await (const chunk of chunksOf(path)) this.#feed(chunk);
      this.#end();
    } catch (error) {
      throw named(error, String(path));
    }
  }

  /** Makes an ng112_boundaries, which the caller frees. */
  finish() {
    return this.#context.make('boundaries_builder_finish', this.#pointer);
  }

  close() {
    this.#context.close();
  }

  /** @param {unknown} templates */
  #begin(templates = {}) {
    this.#withArea(checkTemplates(templates, 'templates'), (struct) =>
      this.#context.call('boundaries_builder_begin_geojson', this.#pointer, struct),
    );
  }

  /** @param {Uint8Array} bytes */
  #feed(bytes) {
    this.#context.call('boundaries_builder_feed', this.#pointer, bytes, bytes.length);
  }

  #end() {
    this.#context.call('boundaries_builder_end_geojson', this.#pointer);
  }

  /**
   * @param {ReturnType<typeof checkTemplates>} area
   * @param {(struct: object) => void} use
   */
  #withArea(area, use) {
    const struct = sized('ng112_area', {
      uri: area.uri,
      service: area.service,
      id: area.id,
      display_name: area.displayName,
      lang: area.lang,
      service_number: area.serviceNumber,
      extra_uris: area.extraUris,
      extra_uri_count: area.extraUris?.length,
    });
    if (area.civic)
      withStruct(this.#context, 'civic', area.civic, (civic) => use({ ...struct, civic }));
    else use(struct);
  }
}

module.exports = { Builder };
