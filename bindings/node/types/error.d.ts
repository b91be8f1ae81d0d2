/** See libng112(7). The last is for an error of a library that is newer than this package. */
export type ErrorCode =
  | 'NG112_ERR_NOMEM'
  | 'NG112_ERR_ARGUMENT'
  | 'NG112_ERR_SYNTAX'
  | 'NG112_ERR_FORMAT'
  | 'NG112_ERR_INVALID'
  | 'NG112_ERR_LIMIT'
  | 'NG112_ERR_UNSUPPORTED'
  | 'NG112_ERR_CRS'
  | 'NG112_ERR_NOT_FOUND'
  | 'NG112_ERR_AMBIGUOUS'
  | 'NG112_ERR_NO_SERVICE'
  | 'NG112_ERR_REENTRY'
  | 'NG112_ERR_TIMEOUT'
  | 'NG112_ERR_TRANSPORT'
  | 'NG112_ERR_PEER'
  | 'NG112_ERR_REFUSED'
  | 'NG112_ERR_POLICY'
  | 'NG112_ERR_LOOP'
  | 'NG112_ERR_INTERNAL'
  | 'NG112_ERR_SIGNATURE'
  | 'NG112_ERR_CONFLICT'
  | 'NG112_ERR_UNKNOWN';

/** A failure that the library reports. Its message names place and cause. */
export class Ng112Error extends Error {
  constructor(errno: number, message: string);
  readonly code: ErrorCode;
  /** The negative number that the code has in C. */
  readonly errno: number;
}

/** Something that a reader has to say about its input. */
export interface Diagnostic {
  /** Absent in a warning. Otherwise why a location was left out. */
  code?: ErrorCode;
  line?: number;
  /** It may quote the input. */
  message: string;
}
