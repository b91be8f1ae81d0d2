// SIP (RFC 3261). A member whose bytes are not text has "Base64" after its name.

export interface SipHeader {
  name: string;
  value?: string;
  valueBase64?: string;
}

/** A request has a method and a URI; a response has a status. */
export interface Sip {
  method?: string;
  uri?: string;
  status?: number;
  reason?: string;
  reasonBase64?: string;
  /** One for each line, in order. */
  headers: SipHeader[];
  body?: string;
  bodyBase64?: string;
}
