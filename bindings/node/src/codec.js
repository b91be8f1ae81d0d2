'use strict';

const { constants } = require('./abi');
const { callView } = require('./call');
const checks = require('./checks');
const { Context, freeing } = require('./context');
const { native, read, sized } = require('./library');
const views = require('./views');

/** @import { Pointer } from './library' */
/** @import * as api from '../types' */

const editTypes = new Map([
  ['prepend', constants.NG112_SIP_PREPEND],
  ['append', constants.NG112_SIP_APPEND],
  ['set', constants.NG112_SIP_SET],
  ['remove', constants.NG112_SIP_REMOVE],
  ['removeFirst', constants.NG112_SIP_REMOVE_FIRST],
  ['setUri', constants.NG112_SIP_SET_URI],
  ['setBody', constants.NG112_SIP_SET_BODY],
  ['addPart', constants.NG112_SIP_ADD_PART],
]);

const checkEdit = checks.members({
  type: checks.text,
  name: checks.text,
  value: checks.text,
  body: checks.bytes,
});

/** @type {checks.Check<object>} */
function editStruct(given, name) {
  const edit = checkEdit(given, name);
  const type = editTypes.get(edit.type ?? '');
  if (!type) throw new TypeError(`${name}.type must be one of ${[...editTypes.keys()].join(', ')}`);
  return sized('ng112_sip_edit', { ...edit, type, body_len: edit.body?.length });
}

class Codec {
  #context;

  /** @param {api.Limits} [limits] */
  constructor(limits) {
    this.#context = new Context('the codec', limits);
  }

  /**
   * @param {api.Bytes} input
   * @returns {api.Message}
   */
  decode(input) {
    return this.decodeWithDiagnostics(input).message;
  }

  /** @param {api.Bytes} input */
  decodeWithDiagnostics(input) {
    const context = this.#context;
    const bytes = checks.bytes(input, 'input');
    return this.#take(context.make('message_decode', context.pointer, bytes, bytes.length));
  }

  /** @param {api.Message} message */
  normalize(message) {
    return this.#take(views.makeMessage(this.#context, message));
  }

  /** @param {api.Message} message */
  encode(message) {
    const context = this.#context;
    return freeing(views.makeMessage(context, message), 'message_free', (made) =>
      views.takeBytes(context.make('message_encode', context.pointer, made)),
    );
  }

  /** @param {api.Aml} aml */
  amlToPidf(aml) {
    const context = this.#context;
    return views.withStruct(context, 'aml', aml, (struct) =>
      freeing(context.make('aml_to_pidf', context.pointer, struct), 'pidf_free', (pidf) =>
        views.pidfView(context, pidf),
      ),
    );
  }

  /**
   * @param {api.Aml} aml
   * @param {api.Bytes} key
   */
  amlSign(aml, key) {
    const context = this.#context;
    return views.withStruct(context, 'aml', aml, (struct) => {
      const secret = checks.bytes(key, 'key');
      const body = context.make('aml_sign', context.pointer, struct, secret, secret.length);
      return views.takeBytes(body);
    });
  }

  /**
   * @param {api.Bytes} body
   * @param {api.Bytes} key
   */
  amlVerify(body, key) {
    const context = this.#context;
    const bytes = checks.bytes(body, 'body');
    const secret = checks.bytes(key, 'key');
    context.call('aml_verify', context.pointer, bytes, bytes.length, secret, secret.length);
  }

  /** @param {api.Pidf} pidf */
  pidfChoose(pidf) {
    return this.#choose(pidf)?.location;
  }

  /** @param {api.Pidf} pidf */
  pidfChooseComponent(pidf) {
    return this.#choose(pidf)?.component;
  }

  /** @param {api.Bytes | api.Sip} request */
  callRead(request) {
    const context = this.#context;
    return views.withSip(context, request, (sip) =>
      freeing(context.make('call_read', context.pointer, sip), 'call_free', (call) =>
        callView(context, call),
      ),
    );
  }

  /**
   * @param {api.Bytes} message
   * @param {readonly api.SipEdit[]} edits
   */
  sipApply(message, edits) {
    const context = this.#context;
    const structs = checks.listOf(editStruct)(edits, 'edits');
    const bytes = checks.bytes(message, 'message');
    return views.takeBytes(
      context.make('sip_apply', context.pointer, bytes, bytes.length, structs, structs.length),
    );
  }

  /** @param {api.Bytes} stream */
  sipFrame(stream) {
    const context = this.#context;
    const bytes = checks.bytes(stream, 'stream');
    const skip = [0];
    const length = [0];
    context.call('sip_frame', context.pointer, bytes, bytes.length, skip, length);
    return { skip: skip[0], length: length[0] };
  }

  close() {
    this.#context.close();
  }

  /** @param {api.Pidf} pidf */
  #choose(pidf) {
    return views.withStruct(this.#context, 'pidf', pidf, (struct) => {
      const holder = [null];
      const chosen = native.pidf_choose(struct, holder);
      if (!chosen) return undefined;
      const component = pidf.components?.[views.componentsOf(struct).indexOf(holder[0])];
      const location = component?.locations?.[views.locationsOf(holder[0]).indexOf(chosen)];
      if (!location) throw new TypeError('"components" and "locations" must be in lower case');
      return { location, component };
    });
  }

  /**
   * @param {Pointer} made an ng112_message, which it frees
   * @returns {api.Reading}
   */
  #take(made) {
    return freeing(made, 'message_free', () => ({
      message: views.messageView(this.#context, made),
      diagnostics: views.diagnosticsOf(read('ng112_message', made)),
    }));
  }
}

module.exports = { Codec };
