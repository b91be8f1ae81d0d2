"""Service boundaries: which area serves a location."""

import gzip
import os
import zlib
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Self

from . import _types as t
from ._calls import Handle, call, compute, fetch, invoke, new_context, own_with_context
from ._convert import Arena, Buffer, CData, buffer_to_c, text_from_c
from ._errors import Error
from ._library import ffi, lib

_CHUNK_SIZE = 1 << 20


class _Closable:
    _handle: Handle

    def close(self) -> None:
        """Frees it now, rather than when it is collected. Calls under way finish first."""
        self._handle.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Boundaries(_Closable):
    """A set of areas. It never changes, and any number of threads may use it at once.

    Each text of `templates` gives that member for every feature, with {x} standing for the
    feature's property x. A member that it lacks is taken from the property of the same name.
    """

    def __init__(self, handle: Handle) -> None:
        """Use load(), from_geojson() or a BoundariesBuilder."""
        if not isinstance(handle, Handle):
            raise TypeError("use Boundaries.load(), Boundaries.from_geojson() or a builder")
        self._handle = handle

    @staticmethod
    def load(path: str | os.PathLike[str], templates: t.Area | None = None) -> "Boundaries":
        """Reads a GeoJSON file, gzipped or not."""
        with BoundariesBuilder() as builder:
            builder.add_file(path, templates)
            return builder.finish()

    @staticmethod
    def from_geojson(geojson: str | Buffer, templates: t.Area | None = None) -> "Boundaries":
        data = geojson.encode() if isinstance(geojson, str) else geojson
        return _own(compute(lib.ng112_boundaries_from_geojson, templates, *buffer_to_c(data)))

    def find(self, location: t.Location | None, service: str | None = None) -> t.Match:
        """The area that overlaps the shape most, or else the most specific one for the address.

        Raises Error with NOT_FOUND, AMBIGUOUS or NO_SERVICE, or INVALID for no usable location.
        """
        with self._handle as pointer:
            match: t.Match = compute(lib.ng112_boundaries_find, pointer, service, location,
                                     free=lib.ng112_match_free)
        return match

    def get_info(self) -> t.BoundariesInfo:
        """All areas and services, and what was repaired or skipped."""
        with self._handle as pointer:
            info: t.BoundariesInfo = invoke(lib.ng112_boundaries_get_info, pointer)
        return info

    def outline(self, area: t.Area) -> t.Outline:
        """The ground of one of the set's areas, which is known by its id."""
        with self._handle as pointer:
            if area.id not in self._areas:
                raise Error(t.ErrorCode.NOT_FOUND, "the set has no area with that id")
            outline: t.Outline = compute(lib.ng112_boundaries_outline, pointer,
                                         self._areas[area.id], free=lib.ng112_outline_free)
        return outline

    @cached_property
    def _areas(self) -> dict[str | None, CData]:
        with self._handle as pointer:
            info = lib.ng112_boundaries_get_info(pointer)
            return {text_from_c(area.id): area for area in info.areas[0:info.area_count]}


def lend(boundaries: Boundaries | None) -> AbstractContextManager[CData]:
    if boundaries is None:
        return nullcontext(ffi.NULL)
    if not isinstance(boundaries, Boundaries):
        raise TypeError(f"expected Boundaries, not {type(boundaries).__name__}")
    return boundaries._handle


def _own(pointer: CData) -> Boundaries:
    return Boundaries(Handle("boundary set", pointer, lib.ng112_boundaries_free, is_shared=True))


class BoundariesBuilder(_Closable):
    """Collects areas for a set, on one thread at a time. After bad GeoJSON it is of no more use."""

    def __init__(self, *, limits: t.ContextSettings | None = None) -> None:
        self._context = context = new_context(limits)
        self._handle = own_with_context(
            "builder", context, lambda: fetch(context, lib.ng112_boundaries_builder_new, context),
            lib.ng112_boundaries_builder_free)

    def add(self, area: t.Area, shapes: Iterable[t.Shape] = ()) -> None:
        """Adds the union of the shapes. An area with an address needs none."""
        arena = Arena()
        with self._handle as pointer:
            call(self._context, lib.ng112_boundaries_builder_add, pointer, area,
                 *arena.array(t.Shape, shapes))

    def add_geojson(self, geojson: str | Buffer | Iterable[Buffer],
                    templates: t.Area | None = None) -> None:
        """Reads one GeoJSON text, whole or in chunks of any size."""
        chunks = geojson.encode() if isinstance(geojson, str) else geojson
        with self._handle as pointer:
            call(self._context, lib.ng112_boundaries_builder_begin_geojson, pointer, templates)
            for chunk in [chunks] if isinstance(chunks, (bytes, bytearray, memoryview)) else chunks:
                call(self._context, lib.ng112_boundaries_builder_feed, pointer, *buffer_to_c(chunk))
            call(self._context, lib.ng112_boundaries_builder_end_geojson, pointer)

    def add_file(self, path: str | os.PathLike[str], templates: t.Area | None = None) -> None:
        """Reads a GeoJSON file, gzipped or not."""
        with open(path, "rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            try:
                self.add_geojson(iter(lambda: source.read(_CHUNK_SIZE), b""), templates)
            except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise Error(t.ErrorCode.SYNTAX, f"{path}: damaged gzip data: {error}") from None
            except Error as error:
                raise type(error)(error.code, f"{path}: {error}") from None

    def finish(self) -> Boundaries:
        """Makes the set, and closes the builder."""
        with self._handle as pointer:
            self.close()
            return _own(fetch(self._context, lib.ng112_boundaries_builder_finish, pointer))
