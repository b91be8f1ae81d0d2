import type { Diagnostic } from './error';
import type { Pidf } from './views/pidf';

/** A body that is not multipart, or one such part of a multipart body at any depth. */
export interface Part {
  /** In lower case, without parameters. */
  type: string;
  /** Its Content-ID, without <>. */
  id?: string;
  headers: { name: string; value: string }[];
  /** A transfer encoding is undone. */
  body: Buffer;
}

/** One value of a Geolocation header, or a PIDF-LO in the body that none names. */
export interface Geolocation {
  /** A reference, if there is neither `pidf` nor `error`. */
  uri?: string;
  source?: string;
  pidf?: Pidf;
  /** Why a value has no PIDF-LO. */
  error?: Diagnostic;
  /** Those of the PIDF-LO. */
  diagnostics: Diagnostic[];
}

/** One value of a Call-Info header. */
export interface CallInfo {
  uri: string;
  purpose?: string;
  /** That a cid: URI names. */
  part?: Part;
}

/** What a SIP request says about an emergency. */
export interface Call {
  /** A service URN in lower case. */
  service?: string;
  /** The number or user of the Request-URI. */
  dialled?: string;
  /** The same of To, which no proxy rewrites. */
  firstDialled?: string;
  from?: string;
  fromName?: string;
  /** P-Asserted-Identity, in order. */
  asserted: string[];
  /** The emergency call's, from Call-Info, as the next two are. */
  callId?: string;
  incidentId?: string;
  sourceId?: string;
  /** Geolocation-Routing. */
  routing?: boolean;
  geolocations: Geolocation[];
  infos: CallInfo[];
  parts: Part[];
  diagnostics: Diagnostic[];
}
