"""Copies between the dataclasses and the C structs, by the table in _layout.py."""

from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from numbers import Real
from operator import index
from typing import Any, TypeAlias

from ._base import Member
from ._layout import STRUCTS
from ._library import ffi
from ._types import ShapeType

CData: TypeAlias = Any
Buffer: TypeAlias = bytes | bytearray | memoryview

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_MICROSECOND = timedelta(microseconds=1)
_TEXT = ffi.typeof("char *")
_POINTERS = {cls: ffi.typeof(f"{c_name} *") for cls, (c_name, _) in STRUCTS.items()}
_CLASSES = {pointer: cls for cls, pointer in _POINTERS.items()}


def _is_absent(member: Member, holder: Any) -> bool:
    """A shape made of vertices has no `lat` and `lon`, where C has 0."""
    return member.kind == "centre" and holder.type in (ShapeType.POLYGON, ShapeType.PRISM)


def _wrong_type(wanted: str, value: object) -> TypeError:
    return TypeError(f"expected {wanted}, not {type(value).__name__}")


def time_to_c(time: datetime | None) -> int:
    if time is None:
        return 0
    if not isinstance(time, datetime):
        raise _wrong_type("datetime", time)
    if time.utcoffset() is None:
        raise ValueError("a datetime needs a time zone")
    return (time - _EPOCH) // _MICROSECOND or 1


def _time_from_c(time: int) -> datetime | None:
    return _EPOCH + (0 if time == 1 else time) * _MICROSECOND if time else None


def text_from_c(text: CData) -> str | None:
    # A SIP header may have any bytes, which this keeps.
    return ffi.string(text).decode("utf-8", "surrogateescape") if text else None


def buffer_to_c(data: Buffer) -> tuple[CData, int]:
    """The pointer and length. Only bytes are not copied, as no other thread can change them."""
    if not isinstance(data, (bytes, bytearray, memoryview)):
        raise _wrong_type("bytes", data)
    pointer = ffi.from_buffer(bytes(data))
    return pointer, len(pointer)


def new_struct(pointer_type: CData) -> CData:
    struct = ffi.new(pointer_type)
    if hasattr(struct, "size"):
        struct.size = ffi.sizeof(struct[0])
    return struct


class Arena:
    """Makes C values, which last as long as it does."""

    def __init__(self) -> None:
        self._kept: list[CData] = []

    def keep(self, value: CData) -> CData:
        self._kept.append(value)
        return value

    def text(self, text: str | None) -> CData:
        if text is None:
            return ffi.NULL
        if not isinstance(text, str):
            raise _wrong_type("str", text)
        if "\0" in text:
            raise ValueError("a text cannot hold NUL")
        return self.keep(ffi.new("char[]", text.encode("utf-8", "surrogateescape")))

    def struct(self, cls: type, value: object) -> CData:
        if value is None:
            return ffi.NULL
        if issubclass(cls, tuple) and type(value) is tuple:
            value = cls(*value)
        if not isinstance(value, cls):
            raise _wrong_type(cls.__name__, value)
        struct = self.keep(new_struct(_POINTERS[cls]))
        for member in STRUCTS[cls][1]:
            try:
                attribute = getattr(value, member.name)
                # A latitude of None must not become 0.
                if attribute is not None or (member.item is float and not member.partner
                                             and not _is_absent(member, value)):
                    self._set(struct, member, attribute)
            except TypeError as error:
                raise TypeError(f"{cls.__name__}.{member.name}: {error}") from None
            except (ValueError, OverflowError) as error:
                raise ValueError(f"{cls.__name__}.{member.name}: {error}") from None
        return struct

    def array(self, cls: type, values: Iterable[object]) -> tuple[CData, int]:
        """The pointer and count. Structs that cannot grow lie in it, and others are pointed to."""
        if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
            raise _wrong_type(f"a list of {cls.__name__}", values)
        items: list[Any] = list(values)
        if not items:
            return ffi.NULL, 0
        if any(item is None for item in items):
            raise _wrong_type(cls.__name__, None)
        if cls is str:
            array = ffi.new("char *[]", [self.text(item) for item in items])
        elif issubclass(cls, tuple):
            array = ffi.new(f"{STRUCTS[cls][0]}[]", [self.struct(cls, item)[0] for item in items])
        else:
            array = ffi.new(f"{STRUCTS[cls][0]} *[]", [self.struct(cls, item) for item in items])
        return self.keep(array), len(items)

    def argument(self, c_type: CData, value: Any) -> CData:
        if isinstance(value, ffi.CData):
            return value
        if c_type is _TEXT:
            return self.text(value)
        if c_type in _CLASSES:
            return self.struct(_CLASSES[c_type], value)
        if c_type.kind == "pointer":
            # cffi would take a list for the memory of any struct.
            raise _wrong_type(c_type.cname, value)
        return value

    def _set(self, struct: CData, member: Member, value: Any) -> None:
        _, c_name, kind, item, partner = member
        partner_value = 1
        if kind == "text":
            value = self.text(value)
        elif kind == "list":
            value, partner_value = self.array(item, value)
        elif kind == "struct":
            value = self.struct(item, value)
        elif kind == "time":
            value = time_to_c(value)
        elif kind == "bytes":
            value, partner_value = buffer_to_c(value)
            value = self.keep(value) if partner_value else ffi.NULL
        elif kind == "array":
            value, partner_value = buffer_to_c(value)
            value, room = ffi.buffer(value)[:], len(getattr(struct, c_name))
            if len(value) > room or (not partner and 0 < len(value) < room):
                raise ValueError(f"there is room for {room} bytes, not {len(value)}")
        elif item is float:
            if not isinstance(value, Real):
                raise _wrong_type("a number", value)
        else:
            value = index(value)
        setattr(struct, c_name, value)
        if partner:
            setattr(struct, partner, partner_value)


def _get(struct: CData, member: Member) -> Any:
    _, c_name, kind, item, partner = member
    value = getattr(struct, c_name)
    if kind == "text":
        return text_from_c(value)
    if kind == "list":
        return [text_from_c(value[i]) if item is str else _struct_from_c(item, value[i])
                for i in range(getattr(struct, partner))]
    if kind == "number":
        return value if not partner or value or getattr(struct, partner) else None
    if kind == "centre":
        return None if _is_absent(member, struct) else value
    if kind == "struct":
        return _struct_from_c(item, value) if value else None
    if kind == "time":
        return _time_from_c(value)
    if kind == "enum":
        return item(value) if value or 0 in item._value2member_map_ else None
    if kind == "flag":
        return bool(value)
    length = getattr(struct, partner) if partner else len(value)
    return ffi.buffer(value, length)[:] if length else b""


def _struct_from_c(cls: type, struct: CData) -> Any:
    return cls(**{member.name: _get(struct, member) for member in STRUCTS[cls][1]})


def from_c(value: CData) -> Any:
    """A Python value that owes nothing to the library's memory. A handle stays as it is."""
    if not isinstance(value, ffi.CData):
        return value
    c_type = ffi.typeof(value)
    if c_type is _TEXT:
        return text_from_c(value)
    if c_type in _CLASSES:
        return _struct_from_c(_CLASSES[c_type], value) if value else None
    if c_type is ffi.typeof("ng112_bytes *"):
        return ffi.buffer(value.data, value.len)[:]
    return value
