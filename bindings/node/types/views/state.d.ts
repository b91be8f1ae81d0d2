// The JSON bodies of the state event packages, and of dequeue registration.
import type { Time } from './base';

export interface Profiled {
  /** The spelling that was read, or is to be written. */
  profile?: 'default' | 'etsiLong' | 'etsiShort' | 'nena';
}

export interface ElementState extends Profiled {
  type: 'element';
  state?: string;
  reason?: string;
  elementId?: string;
}

export interface ServiceState extends Profiled {
  type: 'service';
  state?: string;
  reason?: string;
  serviceName?: string;
  serviceDomain?: string;
  serviceId?: string;
  posture?: string;
}

export interface SecurityPosture extends Profiled {
  type: 'securityPosture';
  posture?: string;
}

export interface QueueState extends Profiled {
  type: 'queue';
  state?: string;
  queueUri?: string;
  queueLength?: number;
  queueMaxLength?: number;
}

export interface AbandonedCall extends Profiled {
  type: 'abandonedCall';
  invite?: string;
  inviteTime?: Time;
  cancelTime?: Time;
}

export type State = ElementState | ServiceState | SecurityPosture | QueueState | AbandonedCall;

export interface DequeueRequest extends Profiled {
  type: 'request';
  queueUri?: string;
  dequeuerUri?: string;
  /** In seconds. Without it the request deregisters. */
  expiration?: number;
  preference?: number;
}

export interface DequeueResponse extends Profiled {
  type: 'response';
  expiration?: number;
  status?: number;
}

export type Dequeue = DequeueRequest | DequeueResponse;
