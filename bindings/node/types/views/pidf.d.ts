// PIDF-LO (RFC 4119, RFC 5491).
import type { Attribute, Extension, Text, Time } from './base';
import type { Civic } from './civic';
import type { DataBlock, DataReference } from './data-block';
import type { Shape } from './shape';

/** How likely it is that the target is inside the shape (RFC 7459). */
export interface Confidence {
  percent?: number;
  pdf?: 'unknown' | 'normal' | 'rectangular';
}

/** Movement (RFC 5962), in metres per second and degrees. */
export interface Dynamic {
  speed?: number;
  heading?: number;
  headingElevation?: number;
  orientation?: number;
  orientationElevation?: number;
  extensions?: Extension[];
  attributes?: Attribute[];
}

/** One <geopriv>. It is usable when it has a shape or an address. */
export interface Location {
  shape?: Shape;
  civic?: Civic;
  confidence?: Confidence;
  dynamic?: Dynamic;
  /** Such as "GPS" or "Cell". */
  method?: string;
  methodLang?: string;
  /** Why a shape was left out. */
  error?: string;
  extraShapes?: Shape[];
  extraCivics?: Civic[];
  civicFirst?: boolean;
  retransmissionAllowed?: boolean;
  retentionExpiry?: Time;
  externalRuleset?: string;
  noteWell?: Text;
  dataReferences?: DataReference[];
  dataBlocks?: DataBlock[];
  infoExtensions?: Extension[];
  usageExtensions?: Extension[];
  dataExtensions?: Extension[];
  providerExtensions?: Extension[];
  extensions?: Extension[];
}

export interface ComponentBase {
  id?: string;
  locations?: Location[];
  /** When its locations were found. */
  timestamp?: Time;
  notes?: Text[];
  extensions?: Extension[];
}

export interface TupleComponent extends ComponentBase {
  type: 'tuple';
  basic?: 'open' | 'closed';
  deviceId?: string;
  contact?: string;
  contactPriority?: string;
  statusExtensions?: Extension[];
}

export interface DeviceComponent extends ComponentBase {
  type: 'device';
  deviceId?: string;
}

export interface PersonComponent extends ComponentBase {
  type: 'person';
}

export type Component = TupleComponent | DeviceComponent | PersonComponent;

export interface Pidf {
  entity?: string;
  components?: Component[];
  notes?: Text[];
  extensions?: Extension[];
}
