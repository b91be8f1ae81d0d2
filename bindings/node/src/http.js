// One outgoing HTTP request, by fetch or by something like it.
'use strict';

const checks = require('./checks');

/** @import { IncomingMessage } from 'node:http' */
/** @import * as api from '../types' */

/**
 * @typedef {{name: string, value: string}} Header
 * @typedef {{method: string, url: string, headers: Header[], body: Buffer<ArrayBuffer>}} Request
 * @typedef {{status: number, headers: Header[], body: Buffer}} Response
 * @typedef {object} HttpOptions
 * @property {api.Fetch} [fetch]
 * @property {api.TlsOptions} [tls]
 * @property {boolean} [plain]
 * @property {number} [maxResponseSize]
 */

/** A failure whose message holds no URL, and so may go into a step's outcome. */
class Refusal extends Error {}

/** @param {unknown} error */
function codeOf(error) {
  const { code } = /** @type {{code?: unknown}} */ (error ?? {});
  return typeof code === 'string' && /^[A-Z]\w+$/.test(code) ? code : undefined;
}

/**
 * Words for a failure that a network causes, or undefined. Messages of other people's errors are
 * not used, since they may quote a location URI.
 * @param {unknown} error
 */
function reasonOf(error) {
  if (error instanceof Refusal) return error.message;
  return codeOf(/** @type {{cause?: unknown}} */ (error)?.cause) ?? codeOf(error);
}

/** @type {checks.Check<unknown>} */
function pem(value, name) {
  for (const item of [value].flat())
    if (!Buffer.from(checks.bytes(item, name)).includes('-----BEGIN '))
      throw new TypeError(`${name} must be the content of a PEM file`);
  return value;
}

// Node.js passes over an unknown member, and a `ca` that is not PEM, such as a path. With `ca`
// misspelt it would trust the public authorities.
const checkTls = checks.members({
  cert: pem,
  key: pem,
  passphrase: checks.text,
  pfx: checks.bytes,
  ca: pem,
  crl: pem,
  ciphers: checks.text,
  minVersion: checks.text,
});

/**
 * As much of fetch as is needed, on node:https, since fetch takes no certificates.
 * @param {api.TlsOptions} tls
 */
function makeTlsClient(tls) {
  const https = require('node:https');
  const secureContext = require('node:tls').createSecureContext(tls);
  const agent = new https.Agent({ keepAlive: true, secureContext });

  /** @type {(url: string, init: api.FetchInit) => Promise<IncomingMessage>} */
  const send = (url, init) =>
    new Promise((resolve, reject) => {
      const { method, headers, signal } = init;
      const request = https.request(url, { agent, method, headers, signal }, resolve);
      let isAnswered = false;
      request.on('response', () => (isAnswered = true));
      request.on('error', (error) => {
        // The server may close an idle connection just as it is used again.
        const isStale = request.reusedSocket && codeOf(error) === 'ECONNRESET';
        if (isStale && !isAnswered && !signal.aborted) resolve(send(url, init));
        else reject(error);
      });
      request.end(init.body);
    });

  /** @type {api.Fetch} */
  async function fetchWithTls(url, init) {
    if (!/^https:/i.test(url)) return fetch(url, init);
    const body = await send(url, init);
    const headers = new Map(Object.entries(body.headers).map(([key, text]) => [key, `${text}`]));
    return { status: body.statusCode ?? 0, headers, body };
  }
  return { fetch: fetchWithTls, close: () => agent.destroy() };
}

class HttpClient {
  #fetch;
  #tlsClient;
  #isPlainAllowed;
  #maxSize;

  /** @param {HttpOptions} options */
  constructor(options) {
    if (options.fetch && options.tls) throw new TypeError('give either fetch or tls, not both');
    this.#tlsClient = options.tls && makeTlsClient(options.tls);
    this.#fetch = options.fetch ?? this.#tlsClient?.fetch;
    this.#isPlainAllowed = options.plain;
    this.#maxSize = options.maxResponseSize ?? 4 * 1024 * 1024;
  }

  /** @param {string} url */
  needsPlain(url) {
    return !this.#isPlainAllowed && /^http:/i.test(url);
  }

  /**
   * @param {Request} request
   * @param {AbortSignal} signal which the caller aborts after a failure
   * @returns {Promise<Response>}
   */
  async send({ method, url, headers, body }, signal) {
    if (this.needsPlain(url)) throw new Refusal('a URL without TLS needs the option plain');
    const send = this.#fetch ?? /** @type {api.Fetch} */ (fetch);
    const response = await send(url, {
      method,
      headers: Object.fromEntries(headers.map(({ name, value }) => [name, value])),
      body: body.length ? body : undefined,
      redirect: 'manual',
      signal,
    });
    if (response.redirected) throw new Refusal('the HTTP client followed a redirect');
    /** @type {Header[]} */
    const received = [];
    response.headers.forEach((value, name) =>
      received.push({ name: checks.text(name, 'a header'), value: checks.text(value, name) }),
    );
    return {
      status: checks.integer(100, 999)(response.status, 'the status'),
      headers: received,
      body: await this.#readBody(response.body ?? ''),
    };
  }

  close() {
    this.#tlsClient?.close();
  }

  /** @param {unknown} body */
  async #readBody(body) {
    const stream = checks.isBytes(body) ? [body] : /** @type {AsyncIterable<unknown>} */ (body);
    const chunks = [];
    let size = 0;
    for await (const chunk of stream) {
      const bytes = checks.bytes(chunk, 'the body');
      size += bytes.length;
      if (size > this.#maxSize)
        throw new Refusal(`the answer has more than ${this.#maxSize} bytes (maxResponseSize)`);
      chunks.push(bytes);
    }
    return Buffer.concat(chunks);
  }
}

module.exports = { HttpClient, checkTls, reasonOf };
