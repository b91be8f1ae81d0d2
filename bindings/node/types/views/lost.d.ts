// LoST (RFC 5222).
import type { Extension, Text, Time } from './base';
import type { Civic } from './civic';
import type { Shape } from './shape';

export interface LostLocation {
  id?: string;
  profile?: string;
  shape?: Shape;
  civic?: Civic;
  /** Why a shape was left out. */
  error?: string;
  extensions?: Extension[];
}

export interface LostVia {
  source?: string;
  extensions?: Extension[];
}

export interface LostBoundary {
  profile?: string;
  shapes?: Shape[];
  civics?: Civic[];
  extensions?: Extension[];
}

export interface LostReference {
  source?: string;
  key?: string;
  extensions?: Extension[];
}

export interface LostMapping {
  uris?: string[];
  service?: string;
  serviceNumber?: string;
  displayNames?: Text[];
  boundaries?: LostBoundary[];
  boundaryReference?: LostReference;
  /** In place of `expires`. */
  caching?: 'NO-CACHE' | 'NO-EXPIRATION';
  expires?: Time;
  lastUpdated?: Time;
  source?: string;
  sourceId?: string;
  message?: string;
  lang?: string;
  extensions?: Extension[];
}

export interface LostValidation {
  valid?: string[];
  invalid?: string[];
  unchecked?: string[];
  extensions?: Extension[];
}

export interface LostProblemBase {
  message?: string;
  lang?: string;
  extensions?: Extension[];
}

export interface LostPlainProblem extends LostProblemBase {
  type:
    | 'badRequest'
    | 'forbidden'
    | 'internalError'
    | 'locationInvalid'
    | 'SRSInvalid'
    | 'loop'
    | 'notFound'
    | 'serverError'
    | 'serverTimeout'
    | 'serviceNotImplemented'
    | 'locationValidationUnavailable'
    | 'serviceSubstitution'
    | 'defaultMappingReturned';
}

export interface LostProfileProblem extends LostProblemBase {
  type: 'locationProfileUnrecognized';
  unsupportedProfiles?: string;
}

/** An error or a warning, by where it stands. */
export type LostProblem = LostPlainProblem | LostProfileProblem;

export interface LostWarnings {
  source?: string;
  problems?: LostProblem[];
  extensions?: Extension[];
}

export interface LostRequestBase {
  service?: string;
  path?: LostVia[];
  extensions?: Extension[];
}

export interface LostResponseBase {
  warnings?: LostWarnings[];
  path?: LostVia[];
  extensions?: Extension[];
}

export interface FindService extends LostRequestBase {
  type: 'findService';
  locations?: LostLocation[];
  recursive?: boolean;
  validateLocation?: boolean;
  boundaryByValue?: boolean;
}

export interface ListServices extends LostRequestBase {
  type: 'listServices';
}

export interface ListServicesByLocation extends LostRequestBase {
  type: 'listServicesByLocation';
  locations?: LostLocation[];
  recursive?: boolean;
}

export interface GetServiceBoundary {
  type: 'getServiceBoundary';
  key?: string;
  extensions?: Extension[];
}

export interface FindServiceResponse extends LostResponseBase {
  type: 'findServiceResponse';
  mappings?: LostMapping[];
  validation?: LostValidation;
  locationUsed?: string;
}

export interface ListServicesResponse extends LostResponseBase {
  type: 'listServicesResponse';
  services?: string[];
}

export interface ListServicesByLocationResponse extends LostResponseBase {
  type: 'listServicesByLocationResponse';
  services?: string[];
  locationUsed?: string;
}

export interface GetServiceBoundaryResponse extends LostResponseBase {
  type: 'getServiceBoundaryResponse';
  boundaries?: LostBoundary[];
}

export interface LostErrors extends LostWarnings {
  type: 'errors';
}

export interface LostRedirect {
  type: 'redirect';
  target?: string;
  source?: string;
  message?: string;
  lang?: string;
  extensions?: Extension[];
}

export type Lost =
  | FindService
  | ListServices
  | ListServicesByLocation
  | GetServiceBoundary
  | FindServiceResponse
  | ListServicesResponse
  | ListServicesByLocationResponse
  | GetServiceBoundaryResponse
  | LostErrors
  | LostRedirect;
