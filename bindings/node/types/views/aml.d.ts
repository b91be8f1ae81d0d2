// Advanced Mobile Location.
import type { Time } from './base';
import type { Position } from './shape';

/** In metres, degrees and metres per second. */
export interface AmlFix extends Position {
  radius?: number;
  /** Percent. */
  confidence?: number;
  /** Over the WGS84 ellipsoid. */
  altitude?: number;
  verticalAccuracy?: number;
  /** Over mean sea level. */
  altitudeMsl?: number;
  verticalAccuracyMsl?: number;
  bearing?: number;
  speed?: number;
  floor?: string;
  method?: 'unknown' | 'gnss' | 'wifi' | 'cell' | 'fused';
}

/** How the text of an SMS is wrapped. */
export interface AmlEnvelope {
  packing?: 'text' | 'packed' | 'packedLegacy';
  hasPort?: boolean;
  port?: number;
  sourcePort?: number;
  isPdu?: boolean;
  hasSmsc?: boolean;
  smsc?: string;
  smscTime?: Time;
  armour?: 'raw' | 'hex' | 'base64';
}

/** A key that has no member of its own. */
export interface AmlItem {
  key?: string;
  value?: string;
}

export interface Aml {
  type?: 'smsV1' | 'smsV2' | 'https';
  trigger?: 'unknown' | 'call' | 'sms';
  fix?: AmlFix;
  /** Why a position was left out. */
  error?: string;
  time?: Time;
  callTime?: Time;
  number?: string;
  emergencyNumber?: string;
  imsi?: string;
  imei?: string;
  iccid?: string;
  mcc?: string;
  mnc?: string;
  homeMcc?: string;
  homeMnc?: string;
  languages?: string;
  model?: string;
  version?: string;
  /** As received, and unchecked. */
  hmac?: string;
  envelope?: AmlEnvelope;
  extraItems?: AmlItem[];
}
