"""What all roles have: attaching to a node, and events."""

import asyncio
import weakref
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, Self, TypeAlias, TypeVar

from ._convert import Arena, CData, from_c
from ._engine import Results
from ._errors import Error
from ._node import Node
from ._types import ErrorCode

E = TypeVar("E")
Handler: TypeAlias = Callable[[E], object] | None


class Attached:
    """A role or client. It lives as long as its node, and keeps that alive."""

    def __init__(self, node: Node) -> None:
        if not isinstance(node, Node):
            raise TypeError(f"expected Node, not {type(node).__name__}")
        node._engine.check_thread()
        self.node = node
        self._engine = node._engine
        self._results = Results(self._engine)

    def _attach(self, function: CData, cls: type, settings: object,
                **callbacks: tuple[Callable[..., Any], object] | None) -> None:
        """Each callback comes with what the library is to get if it raises."""
        arena = Arena()
        struct = arena.struct(cls, cls() if settings is None else settings)
        for name, callback in callbacks.items():
            if callback:
                self._engine.set_callback(struct, name, *callback)
        self._pointer = self._engine.fetch(None, function, struct)

    def _call(self, function: CData, *arguments: object) -> None:
        self._engine.call(self._pointer, function, *arguments)

    def _fetch(self, function: CData, *arguments: object) -> Any:
        return self._engine.fetch(self._pointer, function, *arguments)

    def _tell(self, function: CData, *arguments: object) -> None:
        self._engine.tell(self._pointer, function, *arguments)


class EventStream(Generic[E]):
    """A role's events in order, for `async for` or anext(). It ends when the node is closed."""

    def __init__(self, role: "Role[E]", max_waiting: int) -> None:
        self._role, self._max_waiting = role, max_waiting
        self._waiting: deque[E] = deque()
        self._has_overflowed = False

    def _put(self, event: E) -> None:
        self._has_overflowed |= len(self._waiting) >= self._max_waiting
        if not self._has_overflowed:
            self._waiting.append(event)

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> E:
        self._role._engine.check_thread()
        while not self._waiting:
            if self._has_overflowed:
                raise Error(ErrorCode.LIMIT, f"more than {self._max_waiting} events were unread, "
                            "and the later ones are lost")
            if self._role.node.is_closed:
                raise StopAsyncIteration
            await self._role._changed.wait()
        return self._waiting.popleft()


class Role(Attached, Generic[E]):
    """A role with events. Each goes to `on_event`, and to every stream from events().

    The loop calls `on_event` soon after the event, and runs what an async one returns as a task.
    """

    def __init__(self, node: Node, on_event: Handler[E]) -> None:
        super().__init__(node)
        self.on_event = on_event
        self._streams: weakref.WeakSet[EventStream[E]] = weakref.WeakSet()
        self._changed = asyncio.Event()
        self._engine.closers.append(self._changed.set)

    def events(self, max_waiting: int = 100_000) -> EventStream[E]:
        """The events from now on. Past `max_waiting` unread ones, the stream ends with an Error."""
        self._engine.check_thread()
        stream = EventStream(self, max_waiting)
        self._streams.add(stream)
        return stream

    def _emit(self, event: CData) -> None:
        if self.on_event is None and not self._streams:
            return
        copy = from_c(event)
        if self.on_event is not None:
            self._engine.deliver(self.on_event, copy)
        for stream in self._streams:
            stream._put(copy)
        self._changed.set()
        if not self.node.is_closed:
            self._changed.clear()
