"""TCP and TLS connections with deadlines and a limit on their number, for SIP and HTTP."""

import asyncio
import logging
import resource
import socket
import ssl
from collections.abc import Callable, Coroutine
from typing import Any, TypeAlias, cast

from ._tls import certificate_names

Address: TypeAlias = tuple[str, int]

log = logging.getLogger("ng112")

_ACCEPT_PAUSE_S = 0.1
_CLOSE_TIMEOUT_S = 2.0


def listen(address: Address) -> socket.socket:
    family, _, _, _, resolved = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)[0]
    listener = socket.create_server(resolved, family=family, backlog=socket.SOMAXCONN,
                                    dualstack_ipv6=resolved[0] == "::")
    listener.setblocking(False)
    return listener


def peer_address(name: tuple[Any, ...]) -> Address:
    """An IPv4 peer of a socket for both versions is named as an IPv4 socket would."""
    host = name[0].partition("%")[0]
    return host.removeprefix("::ffff:") if "." in host else host, name[1]


class Connection(asyncio.Protocol):
    """Is open from connection_made() to on_end(), which is called once, also if it never opened."""

    def __init__(self, pool: "Pool") -> None:
        self.pool = pool
        self.transport: asyncio.Transport | None = None
        self.peer: Address = "", 0
        self.certificate: dict[str, Any] | None = None  # the peer's, if verified
        self.peer_name: str | None = None
        self.has_ended = False
        self._opening: asyncio.Task[None] | None = None
        self._timer: asyncio.TimerHandle | None = None
        pool.add(self)
        self.expire_in(pool.request_timeout_s)

    def open(self, opening: Callable[[], Coroutine[Any, Any, object]],
             accepted: socket.socket | None = None) -> None:
        async def run() -> None:
            nonlocal accepted
            accepted = None  # asyncio closes it from here on
            try:
                await opening()
            except (OSError, ValueError) as error:
                self.end(str(error) or type(error).__name__)

        self._opening = self.pool.loop.create_task(run())
        self._opening.add_done_callback(lambda task: accepted.close() if accepted else None)

    def expire_in(self, seconds: float | None) -> None:
        if self._timer:
            self._timer.cancel()
        if seconds is not None and not self.has_ended:
            self._timer = self.pool.loop.call_later(seconds, self.end, "the connection timed out")

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        name = transport.get_extra_info("peername")
        if self.has_ended or not name:
            self.transport.abort()
            self.end("the peer closed the connection")
            return
        self.peer = peer_address(name)
        self.certificate = transport.get_extra_info("peercert") or None
        names = certificate_names(self.certificate or {})
        # A name with a NUL in it could pass for a shorter one.
        self.peer_name = names[0] if names and "\0" not in names[0] else None
        self.on_open(self.transport)

    def connection_lost(self, error: Exception | None) -> None:
        self.transport = None
        self.end(str(error or "") or "the connection was closed")

    def close_when_sent(self) -> None:
        if self.transport and not self.transport.is_closing():
            self.transport.close()
            self.expire_in(self.pool.request_timeout_s)

    def end(self, reason: str) -> None:
        if self.has_ended:
            return
        self.has_ended = True
        self.expire_in(None)
        if self.transport:
            self.transport.abort()
        elif self._opening and self._opening is not asyncio.current_task():
            self._opening.cancel()
        self.pool.remove(self)
        self.on_end(reason)

    def on_open(self, transport: asyncio.Transport) -> None:
        pass

    def on_end(self, reason: str) -> None:
        pass


class Pool:
    """A listener and its connections. At the limit, the one that was quiet longest makes room."""

    loop: asyncio.AbstractEventLoop

    def __init__(self, listener: socket.socket, tls: ssl.SSLContext | None,
                 max_connections: int | None, request_timeout_s: float) -> None:
        self.listener, self.request_timeout_s, self._tls = listener, request_timeout_s, tls
        files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        self._limit = max_connections or (files // 4 if 0 < files < 40_000 else 10_000)
        # Apart, so that a flood of one kind costs only that kind its connections.
        self._silent: dict[Connection, None] = {}
        self._heard: dict[Connection, None] = {}
        self._emptied = asyncio.Event()
        self._make: Callable[[], Connection] | None = None

    def start(self, make: Callable[[], Connection]) -> None:
        self.loop, self._make = asyncio.get_running_loop(), make
        self._resume()

    def _resume(self) -> None:
        if self.listener.fileno() >= 0:
            self.loop.add_reader(self.listener, self._accept, self._make)

    def _accept(self, make: Callable[[], Connection]) -> None:
        try:
            accepted, _ = self.listener.accept()
        except (BlockingIOError, ConnectionError):
            return
        except OSError as error:
            log.warning("cannot accept: %s", error)
            self.loop.remove_reader(self.listener)
            self.loop.call_later(_ACCEPT_PAUSE_S, self._resume)
            return
        connection = make()
        connection.open(lambda: self.loop.connect_accepted_socket(
            lambda: connection, accepted, ssl=self._tls), accepted)

    def add(self, connection: Connection) -> None:
        if len(self._silent) + len(self._heard) >= self._limit:
            larger = self._heard if len(self._heard) > len(self._silent) else self._silent
            next(iter(larger)).end("there are too many connections")
        self._silent[connection] = None

    def note_input(self, connection: Connection) -> None:
        self._silent.pop(connection, None)
        self._heard.pop(connection, None)
        self._heard[connection] = None

    def remove(self, connection: Connection) -> None:
        self._silent.pop(connection, None)
        self._heard.pop(connection, None)
        if not self._silent and not self._heard:
            self._emptied.set()

    async def close(self, finish: Callable[[Any], None]) -> None:
        """Stops listening, and gives the connections a moment to `finish`."""
        if self._make and self.listener.fileno() >= 0:
            self.loop.remove_reader(self.listener)
        self.listener.close()
        if not self._silent and not self._heard:
            return
        self._emptied.clear()
        try:
            for connection in [*self._silent, *self._heard]:
                finish(connection)
            await asyncio.wait_for(self._emptied.wait(), _CLOSE_TIMEOUT_S)
        except TimeoutError:
            pass
        finally:
            for connection in [*self._silent, *self._heard]:
                connection.end("the node is closed")
        # An opening that was cancelled closes its socket in the loop's next turns.
        for _ in range(3):
            await asyncio.sleep(0)
