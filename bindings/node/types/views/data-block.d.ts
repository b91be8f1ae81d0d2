// Additional call data (RFC 7852).
import type { Extension, Text } from './base';

export interface VcardValue {
  name?: string;
  text?: string;
}

export interface VcardParameter {
  name?: string;
  values?: VcardValue[];
}

export interface VcardProperty {
  name?: string;
  group?: string;
  parameters?: VcardParameter[];
  values?: VcardValue[];
}

export interface Vcard {
  properties?: VcardProperty[];
  extensions?: Extension[];
}

export interface DataBlockBase {
  dataProviderReference?: string;
  extensions?: Extension[];
}

export interface ProviderInfo extends DataBlockBase {
  type: 'EmergencyCallData.ProviderInfo';
  dataProviderString?: string;
  providerId?: string;
  providerIdSeries?: string;
  typeOfProvider?: string;
  contactUri?: string;
  languages?: string[];
  vcards?: Vcard[];
  subcontractorPrincipal?: string;
  subcontractorPriority?: string;
}

export interface ServiceInfo extends DataBlockBase {
  type: 'EmergencyCallData.ServiceInfo';
  serviceEnvironment?: string;
  serviceTypes?: string[];
  serviceMobility?: string;
}

export interface DeviceId {
  /** Such as "IMEI". */
  type?: string;
  value?: string;
}

export interface DeviceInfo extends DataBlockBase {
  type: 'EmergencyCallData.DeviceInfo';
  deviceClassification?: string;
  deviceMfgr?: string;
  deviceModelNr?: string;
  deviceIds?: DeviceId[];
  deviceSpecificData?: string;
  deviceSpecificType?: string;
}

export interface SubscriberInfo extends DataBlockBase {
  type: 'EmergencyCallData.SubscriberInfo';
  privacyRequested?: boolean;
  vcards?: Vcard[];
}

export interface Comment extends DataBlockBase {
  type: 'EmergencyCallData.Comment';
  comments?: Text[];
}

export type DataBlock = ProviderInfo | ServiceInfo | DeviceInfo | SubscriberInfo | Comment;

/** A block that can be fetched. The library never fetches it. */
export interface DataReference {
  purpose?: string;
  ref?: string;
  extensions?: Extension[];
}
