"""What the generated types stand on."""

from dataclasses import fields
from enum import IntEnum
from typing import Any, NamedTuple


class OpenEnum(IntEnum):
    """An enum that also takes the values which a newer library has added."""

    @classmethod
    def _missing_(cls, value: object) -> "OpenEnum | None":
        if not isinstance(value, int):
            return None
        member = int.__new__(cls, value)
        member._name_, member._value_ = f"VALUE_{value}", value
        return member

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[int]]:
        """By value, for pickle and copy. Some versions of Python go by name."""
        return type(self), (int(self),)


class Struct:
    """A copy of one of the library's structs. Its repr leaves out defaults and secrets."""

    __slots__ = ()

    def __repr__(self) -> str:
        values = ((each, getattr(self, each.name)) for each in fields(self) if each.repr)
        shown = (f"{each.name}={value!r}" for each, value in values
                 if value not in (each.default, []))
        return f"{type(self).__name__}({', '.join(shown)})"


class Member(NamedTuple):
    """How one attribute lies in its C struct."""

    name: str
    c_name: str
    kind: str
    item: Any  # its Python type, or that of a list's items
    partner: str  # the C member that has its length, or says that it is there
