import type { SecureContextOptions } from 'node:tls';
import type { Call } from './call';
import type { Bytes, Limits } from './codec';
import type { ErrorCode } from './error';
import type { LostMapping } from './views/lost';
import type { Location, Pidf } from './views/pidf';
import type { Sip } from './views/sip';

export interface FetchInit {
  method: string;
  headers: Record<string, string>;
  body: ReturnType<typeof Buffer.alloc> | undefined;
  redirect: 'manual';
  /** Aborted when the router no longer waits for the answer. */
  signal: AbortSignal;
}

export interface FetchResponse {
  status: number;
  /** Such as a Headers or a Map. */
  headers: { forEach(take: (value: string, name: string) => void): void };
  body?: Bytes | AsyncIterable<Uint8Array> | ReadableStream | null;
  /** Such an answer is refused. */
  redirected?: boolean;
}

/** As much of fetch as a router uses. */
export type Fetch = (url: string, init: FetchInit) => Promise<FetchResponse>;

/** The content of a PEM file, or of several. */
export type Pem = string | Buffer | (string | Buffer)[];

/** As tls.createSecureContext takes them. Without `ca`, the public authorities are trusted. */
export interface TlsOptions
  extends Pick<SecureContextOptions, 'passphrase' | 'ciphers' | 'minVersion'> {
  cert?: Pem;
  key?: Pem;
  pfx?: Buffer;
  ca?: Pem;
  crl?: Pem;
}

export interface RouterOptions {
  /** This element's domain name, with at least one dot. */
  name: string;
  /** The SIP URI that is among the targets of every route. */
  defaultRoute: string;
  /** It stands in for every mapping, and nothing is looked up. */
  fixedRoute?: string;
  /** Each server is tried when those before it have failed or are slow. */
  ecrfUrls?: readonly string[];
  lisUrls?: readonly string[];
  /** Such as "112", which is the default, or "17=urn:service:sos.police". */
  dialStrings?: readonly string[];
  /** Uses an emergency call's own location only with "Geolocation-Routing: yes". */
  obeyRoutingHeader?: boolean;

  /** For the whole decision; default 3,000. */
  deadlineMs?: number;
  /** Before the next server is asked as well; default a quarter of the deadline. */
  serverTimeoutMs?: number;
  /** That a LIS may wait for AML; default a third of the deadline. */
  locationWaitMs?: number;
  /** Bytes of mappings and boundaries that are kept; default 64 MiB. */
  cacheSize?: number;
  /** Decisions at once; default 10,000. A further one gets the default route. */
  maxPending?: number;
  /** HTTP requests at once; default 10,000. */
  maxHttpPending?: number;
  /** Bytes in the body of an answer; default 4 MiB. */
  maxResponseSize?: number;
  limits?: Limits;

  /** Allows http: URLs. */
  plain?: boolean;
  tls?: TlsOptions;
  /** An HTTP client of your own, in place of `tls`. */
  fetch?: Fetch;

  /** Such as "full". A queue with no state, or "active" or "standby", takes calls. */
  getQueueState?: (uri: string) => string | null | undefined;
  /** The URL of a LoST server that the network named and that is no peer, if it may be asked. */
  resolvePeer?: (name: string) => string | null | undefined;
  /** Whether to fetch a URL that is from the network and at no peer. */
  allowUrl?: (url: string) => boolean;
  /** Takes what the callbacks throw. The default is process.emitWarning. */
  onError?: (error: unknown) => void;
}

export interface RouteOptions {
  signal?: AbortSignal;
}

export type StepType = 'value' | 'reference' | 'held' | 'cache' | 'lost' | 'queue';

export interface Step {
  type: StepType;
  /** If it failed. */
  code?: ErrorCode;
  /** From the start of the decision. */
  startMs: number;
  tookMs: number;
  /** The server's host, or the queue's URI. */
  peer?: string;
  /** One line for people, with no position, number or location URI. */
  outcome: string;
}

/** From "noLocation" on, the first target is the default route. */
export type RouteReason =
  | 'mapped'
  | 'fixed'
  | 'diverted'
  | 'noLocation'
  | 'noMapping'
  | 'deadline'
  | 'notPermitted'
  | 'overload';

export interface Route {
  /** SIP URIs to try in order. There is at least one. */
  targets: string[];
  reason: RouteReason;
  /** The reason in a line for people. */
  why: string;
  /** That was routed. */
  service: string;
  isEmergency: boolean;
  /** Absent only under overload. */
  call?: Call;
  /** That was used. */
  location?: Location;
  /** Its document, if the request did not carry it: pass it on. */
  fetched?: Pidf;
  /** One that a LIS gave with it. */
  locationUri?: string;
  mapping?: LostMapping;
  steps: Step[];
  tookMs: number;
}

/** The routing decision: here is a request, where does it go? */
export class Router {
  constructor(options: RouterOptions);
  /** Decisions that are open. */
  readonly pending: number;
  /** Whatever the servers do, it gives a route by the deadline. */
  route(request: Bytes | Sip, options?: RouteOptions): Promise<Route>;
  /** Where calls for `uri` go when that queue does not take them; null removes it. */
  setDiversion(uri: string, diversion: string | null): void;
  /** Allows LoST redirects to the server `name`, and any URL with the same origin as `url`. */
  addPeer(name: string, url: string): void;
  /** Rejects the decisions that are open. */
  close(): void;
}
