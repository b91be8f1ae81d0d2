'use strict';

const { errors } = require('./abi');

/** @import { ErrorCode } from '../types' */

const codes = new Map(Object.entries(errors).map(([code, errno]) => [errno, code]));

/** @param {number} errno */
function codeOf(errno) {
  return /** @type {ErrorCode} */ (codes.get(errno) ?? 'NG112_ERR_UNKNOWN');
}

class Ng112Error extends Error {
  /**
   * @param {number} errno
   * @param {string} message
   */
  constructor(errno, message) {
    super(message);
    this.code = codeOf(errno);
    this.errno = errno;
  }
}
Ng112Error.prototype.name = 'Ng112Error';

module.exports = { Ng112Error, codeOf };
