import type { Call } from './call';
import type { Diagnostic } from './error';
import type { Aml } from './views/aml';
import type { Message } from './views/message';
import type { Component, Location, Pidf } from './views/pidf';
import type { Sip } from './views/sip';

/** A string stands for its UTF-8. */
export type Bytes = ArrayBufferView | ArrayBufferLike | string;

export interface Limits {
  /** Bytes in one message, or in its JSON view; default 4 MiB. */
  maxMessageSize?: number;
  /** Nesting of XML and JSON; default 64, at most 120. */
  maxDepth?: number;
  /** Of one element; default 128. */
  maxAttributes?: number;
  /** In one ring of a message; default 100,000. */
  maxVertices?: number;
}

export interface Reading {
  message: Message;
  diagnostics: Diagnostic[];
}

export type SipEdit =
  /** A header: above the others of its name, below them, or in their place. */
  | { type: 'prepend' | 'append' | 'set'; name: string; value: string }
  /** All of that name, or the first value. */
  | { type: 'remove' | 'removeFirst'; name: string }
  | { type: 'setUri'; value: string }
  /** `value` is the media type. */
  | { type: 'setBody'; value?: string; body?: Bytes }
  /** `name` is the Content-ID, without <>. */
  | { type: 'addPart'; name?: string; value: string; body: Bytes };

export interface Frame {
  /** Bytes of keep-alives before the message. */
  skip: number;
  /** 0 if more bytes are needed. */
  length: number;
}

/** Finds out the format from the bytes. */
export function decode(input: Bytes): Message;
export function decodeWithDiagnostics(input: Bytes): Reading;
/** Checks and tidies a view, as every function that takes one does. */
export function normalize(message: Message): Reading;
export function encode(message: Message): Buffer;

/** Throws NG112_ERR_NOT_FOUND if the report has no location. */
export function amlToPidf(aml: Aml): Pidf;
/** Encodes the HTTPS form with an HMAC as its last field. */
export function amlSign(aml: Aml, key: Bytes): Buffer;
/** Throws NG112_ERR_SIGNATURE unless the body ends in the right HMAC. */
export function amlVerify(body: Bytes, key: Bytes): void;

/** The location to act on, by rule 8 of RFC 5491. It is an object of `pidf`. */
export function pidfChoose(pidf: Pidf): Location | undefined;
/** The tuple, device or person that holds that location, with its timestamp. */
export function pidfChooseComponent(pidf: Pidf): Component | undefined;

export function callRead(request: Bytes | Sip): Call;
/** Applies the edits in order, and leaves other bytes as they were. */
export function sipApply(message: Bytes, edits: readonly SipEdit[]): Buffer;
/** Where the first message in the bytes of a stream lies. */
export function sipFrame(stream: Bytes): Frame;

/** The functions of this package, with other limits. */
export class Codec {
  constructor(limits?: Limits);
  decode(input: Bytes): Message;
  decodeWithDiagnostics(input: Bytes): Reading;
  normalize(message: Message): Reading;
  encode(message: Message): Buffer;
  amlToPidf(aml: Aml): Pidf;
  amlSign(aml: Aml, key: Bytes): Buffer;
  amlVerify(body: Bytes, key: Bytes): void;
  pidfChoose(pidf: Pidf): Location | undefined;
  pidfChooseComponent(pidf: Pidf): Component | undefined;
  callRead(request: Bytes | Sip): Call;
  sipApply(message: Bytes, edits: readonly SipEdit[]): Buffer;
  sipFrame(stream: Bytes): Frame;
  close(): void;
}
