import type { Bytes, Limits } from './codec';
import type { Diagnostic } from './error';
import type { Civic } from './views/civic';
import type { Location } from './views/pidf';
import type { Shape } from './views/shape';

/** What an area maps to. */
export interface Area {
  /** Where calls go. */
  uri: string;
  /** By default "urn:service:sos". */
  service: string;
  /** LoST's sourceId; by default made from the area's content. */
  id: string;
  displayName?: string;
  lang?: string;
  serviceNumber?: string;
  /** The area serves each address that has all these elements. */
  civic?: Civic;
  /** In other schemes. */
  extraUris?: string[];
}

export interface NewArea extends Partial<Area> {
  uri: string;
  /** Its ground is their union. An area with an address needs none. */
  shapes?: readonly Shape[];
}

export interface BoundariesOptions {
  limits?: Limits;
}

export interface GeoJsonOptions extends BoundariesOptions {
  /**
   * Each text gives that member for every feature, with {x} standing for the feature's property x.
   * A member that is left out is taken from the property of its name.
   */
  templates?: Partial<Area>;
}

export interface Candidate {
  area: Area;
  /** Of the shape's ground that lies in the area, up to 1; 1 for a point or an address. */
  share: number;
}

export interface Match extends Candidate {
  /** The area offers a more general service than the one asked for. */
  substituted: boolean;
  /** The address decided, not the shape. */
  byCivic: boolean;
  /** Best first. */
  candidates: Candidate[];
}

export interface BoundariesInfo {
  areas: Area[];
  vertexCount: number;
  services: string[];
  /** Rings repaired, features skipped. */
  diagnostics: Diagnostic[];
}

/** A set of areas, which never changes. */
export class Boundaries {
  private constructor();
  /** Reads GeoJSON files, gzipped or not, a piece at a time. */
  static load(
    paths: string | URL | readonly (string | URL)[],
    options?: GeoJsonOptions,
  ): Promise<Boundaries>;
  static fromGeoJson(geoJson: Bytes | object, options?: GeoJsonOptions): Boundaries;
  static fromAreas(areas: readonly NewArea[], options?: BoundariesOptions): Boundaries;

  /**
   * The area that the shape overlaps most, or else the most specific one for the address. Throws
   * NG112_ERR_NOT_FOUND, NG112_ERR_AMBIGUOUS or NG112_ERR_NO_SERVICE.
   */
  find(location: Location, service?: string): Match;
  /** Copies every area, so keep the result. */
  getInfo(): BoundariesInfo;
  close(): void;
}
