import type { Aml } from './aml';
import type { Civic } from './civic';
import type { DataBlock } from './data-block';
import type { Device, Held } from './held';
import type { Lost } from './lost';
import type { Pemea, PemeaInvocation } from './pemea';
import type { Pidf } from './pidf';
import type { Shape } from './shape';
import type { Sip } from './sip';
import type { Dequeue, State } from './state';

/** The JSON view of a message. Exactly one member is set. */
export interface Message {
  aml?: Aml;
  sip?: Sip;
  pidf?: Pidf;
  lost?: Lost;
  held?: Held;
  device?: Device;
  dataBlock?: DataBlock;
  civic?: Civic;
  shape?: Shape;
  state?: State;
  dequeue?: Dequeue;
  pemea?: Pemea;
  pemeaInvocation?: PemeaInvocation;
}
