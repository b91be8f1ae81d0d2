// PEMEA (ETSI TS 103 478).
import type { Attribute, Extension, Time } from './base';
import type { Vcard } from './data-block';
import type { Pidf } from './pidf';

export interface PemeaHop {
  position?: number;
  time?: Time;
  node?: string;
  extensions?: Extension[];
}

export interface PemeaCallerId {
  type?: string;
  uri?: string;
}

export interface PemeaCapability {
  kind?: 'other' | 'locationUpdate' | 'sipRequest' | 'audioVideo';
  name?: string;
  protocol?: string;
  uri?: string;
}

export interface PemeaBase {
  extensions?: Extension[];
  attributes?: Attribute[];
}

export interface PemeaRouted extends PemeaBase {
  sequence?: string;
  hops?: PemeaHop[];
}

export interface EmergencyDataSend extends PemeaRouted {
  type: 'emergencyDataSend';
  ttl?: number;
  errorUri?: string;
  capabilitiesUri?: string;
  callerIds?: PemeaCallerId[];
  capabilities?: PemeaCapability[];
  accessData?: string;
  pidf?: Pidf;
}

export interface EmergencyDataReceived extends PemeaRouted {
  type: 'emergencyDataReceived';
  time?: Time;
  destination?: string;
  destinationRole?: 'AP' | 'PSP' | 'ASP' | 'PSAP';
}

export interface PemeaError extends PemeaRouted {
  type: 'error';
  time?: Time;
  problem?: 'other' | 'noRoute' | 'circularRouting' | 'ttlExhausted' | 'badMessage' | 'httpError';
  token?: string;
  text?: string;
}

export interface PemeaCapabilities extends PemeaBase {
  type: 'apMoreInformation';
  capabilities?: PemeaCapability[];
}

export interface PemeaUserInfo extends PemeaBase {
  type: 'EmergencyCallData.UserInfo';
  dataProviderReference?: string;
  vcards?: Vcard[];
}

export type Pemea =
  EmergencyDataSend | EmergencyDataReceived | PemeaError | PemeaCapabilities | PemeaUserInfo;

export interface PemeaInvocation {
  uri?: string;
  token?: string;
  expires?: Time;
}
