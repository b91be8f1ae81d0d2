// HELD (RFC 5985) and its device identities (RFC 6155).
import type { Attribute, Extension, Text, Time } from './base';
import type { Pidf } from './pidf';

export interface Identity {
  type:
    | 'uri'
    | 'msisdn'
    | 'imsi'
    | 'imei'
    | 'min'
    | 'mdn'
    | 'ip'
    | 'mac'
    | 'udpport'
    | 'tcpport'
    | 'sctpport'
    | 'dccpport'
    | 'nai'
    | 'fqdn'
    | 'duid';
  value?: string;
}

export interface Device {
  identities?: Identity[];
  extensions?: Extension[];
}

export interface HeldRequest {
  type: 'locationRequest';
  device?: Device;
  wantsGeodetic?: boolean;
  wantsCivic?: boolean;
  wantsUri?: boolean;
  civicFirst?: boolean;
  exact?: boolean;
  /** In place of `responseTimeMs`. */
  purpose?: 'emergencyRouting' | 'emergencyDispatch';
  responseTimeMs?: number;
  extensions?: Extension[];
  attributes?: Attribute[];
}

export interface HeldResponse {
  type: 'locationResponse';
  pidf?: Pidf;
  uris?: string[];
  urisExpire?: Time;
  device?: Device;
  extensions?: Extension[];
}

export interface HeldError {
  type: 'error';
  code?: string;
  messages?: Text[];
  requiredIdentifiers?: string[];
  extensions?: Extension[];
  attributes?: Attribute[];
}

export type Held = HeldRequest | HeldResponse | HeldError;
