"""The exceptions."""

from typing import Any

from ._library import ffi, lib
from ._types import ErrorCode


class Error(Exception):
    """A failure, with the library's `code` and `message`.

    Where it ends an awaited call, `result` has all that is known, such as a server's LoST errors.
    """

    __module__ = "ng112"

    def __init__(self, code: int, message: str | None = None, result: Any = None) -> None:
        self.code = ErrorCode(code)
        self.message: str = message or ffi.string(lib.ng112_strerror(code)).decode()
        self.result = result
        super().__init__(self.code, self.message)

    def __str__(self) -> str:
        return self.message


class ClosedError(Error):
    """The object was used after it was closed, or was closed while a call waited."""

    __module__ = "ng112"


def closed(what: str) -> ClosedError:
    return ClosedError(ErrorCode.ARGUMENT, f"the {what} is closed")
