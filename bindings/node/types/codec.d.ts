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

export interface Choice {
  location: Location;
  /** That holds it, with its timestamp. */
  component: Component;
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
export function signAml(aml: Aml, key: Bytes): Buffer;
/** Throws NG112_ERR_SIGNATURE unless the body ends in the right HMAC. */
export function verifyAml(body: Bytes, key: Bytes): void;

/** The location to act on, by rule 8 of RFC 5491. The result holds objects of `pidf`. */
export function chooseLocation(pidf: Pidf): Choice | undefined;

export function readCall(request: Bytes | Sip): Call;
/** Applies the edits in order, and leaves other bytes as they were. */
export function editSip(message: Bytes, edits: readonly SipEdit[]): Buffer;
/** Where the first message in the bytes of a stream lies. */
export function frameSip(stream: Bytes): Frame;

/** The functions of this package, with other limits. */
export class Codec {
  constructor(limits?: Limits);
  decode(input: Bytes): Message;
  decodeWithDiagnostics(input: Bytes): Reading;
  normalize(message: Message): Reading;
  encode(message: Message): Buffer;
  amlToPidf(aml: Aml): Pidf;
  signAml(aml: Aml, key: Bytes): Buffer;
  verifyAml(body: Bytes, key: Bytes): void;
  chooseLocation(pidf: Pidf): Choice | undefined;
  readCall(request: Bytes | Sip): Call;
  editSip(message: Bytes, edits: readonly SipEdit[]): Buffer;
  frameSip(stream: Bytes): Frame;
  close(): void;
}
