'use strict';

const { Builder } = require('./builder');
const checks = require('./checks');
const { Context, freeing } = require('./context');
const { native, read, readPointers, readTexts } = require('./library');
const { civicView, diagnosticsOf, present, withLocation } = require('./views');

/** @import { Pointer } from './library' */
/** @import * as api from '../types' */

const checkAreaOptions = checks.members({ limits: checks.object });
const checkGeoJsonOptions = checks.members({ limits: checks.object, templates: checks.object });

/** @type {(context: Context, pointer: Pointer) => api.Area} */
function areaView(context, pointer) {
  const area = read('ng112_area', pointer);
  return present({
    uri: area.uri,
    service: area.service,
    id: area.id,
    displayName: area.display_name,
    lang: area.lang,
    serviceNumber: area.service_number,
    civic: area.civic ? civicView(context, area.civic) : null,
    extraUris: area.extra_uri_count ? readTexts(area.extra_uris, area.extra_uri_count) : null,
  });
}

/** @type {(context: Context, pointer: Pointer) => api.Match} */
function matchView(context, pointer) {
  const match = read('ng112_match', pointer);
  return {
    area: areaView(context, match.area),
    share: match.share,
    substituted: match.substituted !== 0,
    byCivic: match.by_civic !== 0,
    candidates: readPointers(match.candidates, match.candidate_count).map((candidate) => {
      const { area, share } = read('ng112_candidate', candidate);
      return { area: areaView(context, area), share };
    }),
  };
}

class Boundaries {
  #context;
  #set;

  /**
   * @param {Builder} builder
   * @param {unknown} limits
   */
  constructor(builder, limits) {
    if (!(builder instanceof Builder))
      throw new TypeError('use Boundaries.load, Boundaries.fromGeoJson or Boundaries.fromAreas');
    this.#context = new Context('the boundary set', limits);
    try {
      this.#set = this.#context.adopt(builder.finish(), 'boundaries_free');
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /**
   * @param {string | URL | readonly (string | URL)[]} paths
   * @param {api.GeoJsonOptions} options
   */
  static async load(paths, options = {}) {
    const { limits, templates } = checkGeoJsonOptions(options, 'options');
    const builder = new Builder(limits);
    try {
      for (const path of [paths].flat()) await builder.addFile(path, templates);
      return new Boundaries(builder, limits);
    } finally {
      builder.close();
    }
  }

  /**
   * @param {api.Bytes | object} geoJson
   * @param {api.GeoJsonOptions} options
   */
  static fromGeoJson(geoJson, options = {}) {
    const { limits, templates } = checkGeoJsonOptions(options, 'options');
    return Boundaries.#build(limits, (builder) => builder.addGeoJson(geoJson, templates));
  }

  /**
   * @param {readonly api.NewArea[]} areas
   * @param {api.BoundariesOptions} options
   */
  static fromAreas(areas, options = {}) {
    const { limits } = checkAreaOptions(options, 'options');
    return Boundaries.#build(limits, (builder) =>
      checks.listOf((area, name) => builder.addArea(area, name))(areas, 'areas'),
    );
  }

  /**
   * @param {unknown} limits
   * @param {(builder: Builder) => void} fill
   */
  static #build(limits, fill) {
    const builder = new Builder(limits);
    try {
      fill(builder);
      return new Boundaries(builder, limits);
    } finally {
      builder.close();
    }
  }

  /**
   * @param {api.Location} location
   * @param {string} [service]
   */
  find(location, service) {
    const context = this.#context;
    const urn = service === undefined ? null : checks.text(service, 'service');
    return withLocation(context, location, (struct) => {
      const match = context.make('boundaries_find', context.pointer, this.#set, urn, struct);
      return freeing(match, 'match_free', () => matchView(context, match));
    });
  }

  /** @returns {api.BoundariesInfo} */
  getInfo() {
    const context = this.#context;
    context.checkOpen();
    const info = read('ng112_boundaries_info', native.boundaries_get_info(this.#set));
    return {
      areas: readPointers(info.areas, info.area_count).map((area) => areaView(context, area)),
      vertexCount: info.vertex_count,
      services: readTexts(info.services, info.service_count),
      diagnostics: diagnosticsOf(info),
    };
  }

  close() {
    this.#context.close();
  }
}

module.exports = { Boundaries };
