"""Calls the library, and owns what it returns."""

import threading
import weakref
from collections.abc import Callable
from typing import Any

from ._convert import Arena, CData, from_c, new_struct, text_from_c
from ._errors import Error, closed
from ._library import ffi, lib
from ._types import ContextSettings, ErrorCode


def invoke(function: CData, *arguments: object) -> Any:
    """What the function returns, as a Python value."""
    arena, types = Arena(), ffi.typeof(function).args
    return from_c(function(*[arena.argument(*pair) for pair in zip(types, arguments, strict=True)]))


def call(context: CData, function: CData, *arguments: object) -> None:
    """Calls a function that returns an error, whose message is in `context` unless that is NULL."""
    if code := invoke(function, *arguments):
        raise Error(code, text_from_c(lib.ng112_context_error(context)) if context else None)


def fetch(context: CData, function: CData, *arguments: object, free: CData = None) -> Any:
    """The same for a function with one output, which it returns. `free` releases that."""
    output_type = ffi.typeof(function).args[-1]
    output = new_struct(output_type)
    try:
        call(context, function, *arguments, output)
        return from_c(output if output_type.item.kind == "struct" else output[0])
    finally:
        if free:
            free(output[0])


def new_context(limits: ContextSettings | None) -> CData:
    return fetch(ffi.NULL, lib.ng112_context_new, limits)


class Context:
    """A context for the length of a `with`. Each call has its own, so threads share nothing."""

    def __init__(self, limits: ContextSettings | None = None) -> None:
        self._limits = limits

    def __enter__(self) -> CData:
        self._context = new_context(self._limits)
        return self._context

    def __exit__(self, *exception: object) -> None:
        lib.ng112_context_free(self._context)


def compute(function: CData, *arguments: object, free: CData = None,
            limits: ContextSettings | None = None) -> Any:
    """fetch(), for a function that takes a context first."""
    with Context(limits) as context:
        return fetch(context, function, context, *arguments, free=free)


class Handle:
    """Owns an object of the library. `with` lends its pointer, and holds off freeing meanwhile."""

    def __init__(self, what: str, pointer: CData, free: Callable[[CData], None],
                 is_shared: bool = False) -> None:
        self._what, self._pointer, self._is_shared = what, pointer, is_shared
        self._users, self._is_closed = 0, False
        self._lock = threading.RLock()  # a finalizer may interrupt the thread that holds it
        self._free = weakref.finalize(self, free, pointer)
        self._free.atexit = False  # a daemon thread may still be using it

    @property
    def is_closed(self) -> bool:
        # The collector frees it before it runs the __del__ of other garbage, which may use it.
        return self._is_closed or not self._free.alive

    def __enter__(self) -> CData:
        with self._lock:
            self._users += 1
            if not self.is_closed and (self._users == 1 or self._is_shared):
                return self._pointer
            self.__exit__()
        if self.is_closed:
            raise closed(self._what)
        raise Error(ErrorCode.REENTRY, f"the {self._what} is in the middle of another call")

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if self._is_closed and not self._users:
                self._free()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            if not self._users:
                self._free()


def own_with_context(what: str, context: CData, make: Callable[[], CData], free: CData) -> Handle:
    """A handle that also owns `context`, which must outlive the object."""
    free_context = lib.ng112_context_free

    def free_both(pointer: CData) -> None:
        free(pointer)
        free_context(context)

    try:
        pointer = make()
    except BaseException:
        free_context(context)
        raise
    return Handle(what, pointer, free_both)


# The first context initialises libxml2, which must happen before threads compete for it.
with Context():
    pass
