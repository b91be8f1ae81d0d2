"""Loads the shared library."""

import os
import re
from typing import Any

from ._ffi import ffi as ffi
from ._layout import VERSION

SONAME = "libng112.so.0"


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]


def _has(library: Any, name: str) -> bool:
    try:
        getattr(library, name)
    except ffi.error:
        return False
    return True


def _load() -> Any:
    path = os.environ.get("NG112_LIBRARY") or SONAME
    advice = f"Install libng112 {VERSION} or later, or set NG112_LIBRARY to the path of {SONAME}."
    try:
        # It stays mapped, since a daemon thread may be inside it while Python exits.
        library = ffi.dlopen(path, os.RTLD_NOW | os.RTLD_NODELETE)
    except OSError as error:
        raise ImportError(f"{error}. {advice}", name="ng112", path=path) from None
    if not _has(library, "ng112_version"):
        raise ImportError(f"{path} is not libng112. {advice}", name="ng112", path=path)
    found = ffi.string(library.ng112_version()).decode()
    if _numbers(found) < _numbers(VERSION):
        raise ImportError(f"{path} is libng112 {found}, which is older than this package. {advice}",
                          name="ng112", path=path)
    for name in dir(library):
        if not _has(library, name):
            raise ImportError(f"{path} has no {name}, so it is older than this package. {advice}",
                              name="ng112", path=path)
    return library


lib: Any = _load()


def library_version() -> str:
    """The version of the library that is running."""
    return str(ffi.string(lib.ng112_version()).decode())
