// Civic addresses (RFC 5139, RFC 6848).
import type { Attribute, Extension } from './base';

export type CivicName =
  | 'country'
  | 'A1'
  | 'A2'
  | 'A3'
  | 'A4'
  | 'A5'
  | 'A6'
  | 'PRM'
  | 'PRD'
  | 'RD'
  | 'STS'
  | 'POD'
  | 'POM'
  | 'RDSEC'
  | 'RDBR'
  | 'RDSUBBR'
  | 'HNO'
  | 'HNS'
  | 'LMK'
  | 'LOC'
  | 'FLR'
  | 'NAM'
  | 'PC'
  | 'BLD'
  | 'UNIT'
  | 'ROOM'
  | 'SEAT'
  | 'PLC'
  | 'PCN'
  | 'POBOX'
  | 'ADDCODE'
  | 'PN'
  | 'MP'
  | 'STP'
  | 'HNP';

export interface CivicElement {
  ns?: string;
  name?: string;
  value?: string;
  lang?: string;
}

export interface Civic extends Partial<Record<CivicName, string>> {
  lang?: string;
  extraElements?: CivicElement[];
  /** Of elements in another language than the address. */
  elementLangs?: CivicLang[];
  extensions?: Extension[];
  attributes?: Attribute[];
}

export interface CivicLang {
  name?: string;
  lang?: string;
}
