"""What a node and its roles share: the way into the library, and the way back to the loop.

The library is never re-entered. Its callbacks copy what they are given and leave the rest to the
loop, except for the few hooks whose answer it waits for.
"""

import asyncio
import threading
from collections.abc import Awaitable, Callable, Coroutine, Hashable
from inspect import isawaitable
from types import TracebackType
from typing import Any

from ._calls import Handle, call, fetch, invoke, new_context, own_with_context
from ._convert import Arena, CData, from_c
from ._errors import ClosedError, Error, closed
from ._library import ffi, lib
from ._types import ContextSettings, ErrorCode, NodeSettings


class Engine:
    _handle: Handle
    node: CData  # only for callbacks, during which it cannot be freed

    def __init__(self) -> None:
        self.loop = asyncio.get_running_loop()
        self.closers: list[Callable[[], None]] = []
        self.answers = Arena()  # what hooks have returned during the present call
        self._thread = threading.current_thread()
        self._callbacks: list[CData] = []
        self._tasks: set[asyncio.Task[None]] = set()
        self._interrupt: BaseException | None = None
        self._is_closing = False

    def make_node(self, settings: NodeSettings, callbacks: CData,
                  limits: ContextSettings | None) -> None:
        self.limits = limits
        self._context = context = new_context(limits)
        self._handle = own_with_context(
            "node", context,
            lambda: fetch(context, lib.ng112_node_new, context, settings, callbacks, ffi.NULL),
            lib.ng112_node_free)

    @property
    def is_closed(self) -> bool:
        return self._is_closing or self._handle.is_closed

    def check_thread(self) -> None:
        if threading.current_thread() is not self._thread:
            raise RuntimeError("a node belongs to the thread of its loop; use "
                               "loop.call_soon_threadsafe() or asyncio.run_coroutine_threadsafe()")

    def _enter(self, action: Callable[[CData], Any]) -> Any:
        self.check_thread()
        with self._handle as node:
            try:
                self.node = node
                return action(node)
            finally:
                self.answers = Arena()
                interrupt, self._interrupt = self._interrupt, None
                if interrupt:
                    raise interrupt

    # In these three, `role` is the function's first argument, or None for the node.

    def invoke(self, role: CData, function: CData, *arguments: object) -> Any:
        return self._enter(lambda node: invoke(function, role or node, *arguments))

    def call(self, role: CData, function: CData, *arguments: object) -> None:
        self._enter(lambda node: call(self._context, function, role or node, *arguments))

    def fetch(self, role: CData, function: CData, *arguments: object) -> Any:
        return self._enter(lambda node: fetch(self._context, function, role or node, *arguments))

    def tell(self, role: CData, function: CData, *arguments: object) -> None:
        """Reports the end of something that the library may no longer care about."""
        try:
            self.call(role, function, *arguments)
        except Error as error:
            if error.code != ErrorCode.NOT_FOUND and not isinstance(error, ClosedError):
                raise

    def set_callback(self, struct: CData, name: str, function: Callable[..., Any],
                     failure: object = None) -> None:
        """`function` gets the arguments after `user`. The library gets `failure` if it raises;
        None is for a callback that returns nothing."""
        def run(user: CData, *arguments: CData) -> Any:
            result = failure if self._is_closing else function(*arguments)
            return None if failure is None else result

        callback = ffi.callback(ffi.typeof(getattr(struct, name)), run, failure, self._on_exception)
        self._callbacks.append(callback)
        setattr(struct, name, callback)

    def _on_exception(self, kind: type, exception: BaseException,
                      traceback: TracebackType | None) -> None:
        exception = exception.with_traceback(traceback)
        if isinstance(exception, (KeyboardInterrupt, SystemExit)):
            self._interrupt = exception
        else:
            self.report(exception)

    def report(self, exception: BaseException) -> None:
        if not self.loop.is_closed():
            self.loop.call_soon(self.loop.call_exception_handler, {
                "message": "exception in a callback of an ng112 node", "exception": exception})

    def explain(self, exception: Exception) -> str:
        """The reason for a failed delivery. An exception that is a bug is reported too."""
        if not isinstance(exception, (OSError, Error)):
            self.report(exception)
        return str(exception).replace("\0", " ") or type(exception).__name__

    def spawn(self, work: Coroutine[Any, Any, None]) -> "asyncio.Task[None]":
        """A task that ends with the node."""
        task = self.loop.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._on_task_done)
        return task

    def _on_task_done(self, task: "asyncio.Task[None]") -> None:
        self._tasks.discard(task)
        if not task.cancelled() and (exception := task.exception()):
            self.report(exception)

    def deliver(self, handler: Callable[[Any], object], event: object) -> None:
        def run() -> None:
            if not self.is_closed and isawaitable(result := handler(event)):
                self.spawn(result if asyncio.iscoroutine(result) else _wait(result))

        self.loop.call_soon(run)

    def close(self) -> list["asyncio.Task[None]"]:
        """Returns the tasks that it has cancelled."""
        self._is_closing = True
        if hasattr(self, "_handle"):
            self._handle.close()
        if self.loop.is_closed():
            return []
        for close in self.closers:
            close()
        tasks = [task for task in self._tasks if task is not asyncio.current_task(self.loop)]
        for task in tasks:
            task.cancel()
        return tasks


async def _wait(awaitable: Awaitable[object]) -> None:
    await awaitable


class Results:
    """The calls that wait for a result, by the library's id. `owner` is their call or chat."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._waiting: dict[Hashable, tuple[int, asyncio.Future[Any]]] = {}
        engine.closers.append(lambda: self.fail(lambda: closed("node")))

    def __contains__(self, key: Hashable) -> bool:
        return key in self._waiting

    def expect(self, key: Hashable, owner: int = 0) -> "asyncio.Future[Any]":
        future = self._engine.loop.create_future()
        if self._engine.is_closed:  # by a hook, during the call that gave the key
            future.set_exception(closed("node"))
        self._waiting[key] = owner, future
        return future

    def forget(self, key: Hashable) -> None:
        self._waiting.pop(key, None)

    async def wait(self, key: Hashable, cancel: Callable[[], None] | None = None,
                   owner: int = 0) -> Any:
        """The result, or its error as an exception. `cancel` runs if the task is cancelled."""
        if key not in self._waiting:
            self.expect(key, owner)
        try:
            result = await self._waiting[key][1]
        except asyncio.CancelledError:
            if cancel:
                cancel()
            raise
        finally:
            self.forget(key)
        if getattr(result, "error", 0):
            raise Error(result.error, result.reason, result)
        return result

    def finish(self, key: Hashable, result: CData) -> None:
        if key in self._waiting and not (future := self._waiting[key][1]).done():
            try:
                future.set_result(from_c(result))
            except Exception as exception:
                future.set_exception(exception)

    def fail(self, make_error: Callable[[], Error], owner: int | None = None) -> None:
        for its_owner, future in self._waiting.values():
            if owner in (None, its_owner) and not future.done():
                future.set_exception(make_error())
