#include <ng112/base.h>

#include "base/memory.h"

const char *ng112_strerror(int error) {
  static const char *const texts[] = {
      [-NG112_OK] = "no error",
      [-NG112_ERR_NOMEM] = "out of memory",
      [-NG112_ERR_ARGUMENT] = "wrong use of the API",
      [-NG112_ERR_SYNTAX] = "not well-formed",
      [-NG112_ERR_FORMAT] = "another kind of message",
      [-NG112_ERR_INVALID] = "wrong or missing value",
      [-NG112_ERR_LIMIT] = "over a limit",
      [-NG112_ERR_UNSUPPORTED] = "not supported",
      [-NG112_ERR_CRS] = "unknown coordinate system",
      [-NG112_ERR_NOT_FOUND] = "not found",
      [-NG112_ERR_AMBIGUOUS] = "ambiguous",
      [-NG112_ERR_NO_SERVICE] = "service not offered",
      [-NG112_ERR_REENTRY] = "called from inside a callback",
      [-NG112_ERR_TIMEOUT] = "timed out",
      [-NG112_ERR_TRANSPORT] = "peer not reached",
      [-NG112_ERR_PEER] = "bad answer from the peer",
      [-NG112_ERR_REFUSED] = "refused by the peer",
      [-NG112_ERR_POLICY] = "not a configured peer",
      [-NG112_ERR_LOOP] = "loop",
      [-NG112_ERR_INTERNAL] = "internal failure",
      [-NG112_ERR_SIGNATURE] = "missing or wrong signature",
      [-NG112_ERR_CONFLICT] = "changed meanwhile",
  };
  return error <= 0 && error > -(int)NGI_COUNT(texts) ? texts[-error] : "unknown error";
}

const char *ng112_version(void) {
  return PACKAGE_VERSION;
}
