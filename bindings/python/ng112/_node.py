"""The node that roles run on, under asyncio."""

import asyncio
import itertools
import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Self, TypeVar

from . import _types as t
from ._convert import Buffer, CData, buffer_to_c, from_c, new_struct
from ._engine import Engine, Results
from ._errors import Error
from ._library import ffi, lib
from ._links import HttpLink, Link, SipLink, SmsLink

L = TypeVar("L", bound=Link)


class Node:
    """Joins roles to the running loop's timers, and through `links` to the network.

    `settings` may be just the node's domain name. The node belongs to the loop's thread, and
    owns the links. Two hooks widen what it may contact beyond its peers: `resolve_peer` gives the
    URL of a server that the network named, and `allow_url` lets it fetch a URL from the network.
    """

    def __init__(self, settings: str | t.NodeSettings, *links: Link,
                 resolve_peer: Callable[[str], str | None] | None = None,
                 allow_url: Callable[[str], bool] | None = None,
                 limits: t.ContextSettings | None = None) -> None:
        self._engine = engine = Engine()
        self._links = [link for link in links if isinstance(link, Link) and _claim(link)]
        self._timer: asyncio.TimerHandle | None = None
        self._responses = Results(engine)
        self._request_ids = itertools.count(1)
        self._exchanges: dict[int, asyncio.Task[None]] = {}
        self._closing: asyncio.Task[None] | None = None
        self._has_closed = asyncio.Event()
        try:
            if not all(isinstance(link, Link) for link in links):
                raise TypeError("each argument after the settings must be a Link")
            if len(self._links) < len(links):
                raise ValueError("a link serves one node")
            settings = t.NodeSettings(name=settings) if isinstance(settings, str) else settings
            settings = replace(settings)
            for link in links:
                link.describe(settings)
            engine.make_node(settings, self._make_callbacks(resolve_peer, allow_url), limits)
            for link in links:
                link.open(self)
        except BaseException:
            self.close()
            raise

    def _find_link(self, kind: type[L]) -> L | None:
        found = [link for link in self._links if isinstance(link, kind)]
        if len(found) > 1:
            raise ValueError(f"a node takes one {kind.__name__}")
        return found[0] if found else None

    def _make_callbacks(self, resolve_peer: Callable[[str], str | None] | None,
                        allow_url: Callable[[str], bool] | None) -> CData:
        engine, callbacks = self._engine, new_struct("ng112_node_callbacks *")
        provide = partial(engine.set_callback, callbacks)
        provide("get_ticks", lambda: int(engine.loop.time() * 1e6), -1)
        provide("get_utc", lambda: time.time_ns() // 1000, 0)
        provide("get_random", _get_random, 1)
        provide("set_timeout", self._set_timeout)
        provide("http_respond", self._responses.finish)
        if resolve_peer is not None:
            resolve = resolve_peer
            provide("resolve_peer", lambda name: engine.answers.text(resolve(from_c(name))),
                    ffi.NULL)
        if allow_url is not None:
            allow = allow_url
            # Not any true value: the coroutine of an async function would allow everything.
            provide("allow_url", lambda url: int(_must_be_bool(allow(from_c(url)))), 0)
        if http := self._find_link(HttpLink):  # type: ignore[type-abstract]
            provide("http_send", partial(self._http_send, http), 1)
            provide("http_cancel", self._http_cancel)
        if sms := self._find_link(SmsLink):  # type: ignore[type-abstract]
            provide("sms_send", partial(self._sms_send, sms), 1)
        if sip := self._find_link(SipLink):  # type: ignore[type-abstract]
            close_flow = sip.sip_close
            provide("sip_send", partial(self._sip_send, sip), 1)
            provide("sip_close", lambda flow, reason: close_flow(flow, from_c(reason) or ""))
        return callbacks

    def _set_timeout(self, timeout_ms: int) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None if timeout_ms < 0 else self._engine.loop.call_later(
            timeout_ms / 1000, self._engine.tell, None, lib.ng112_node_tick)

    def _http_send(self, link: HttpLink, id: int, request: CData) -> int:
        async def exchange(request: t.HttpRequest) -> None:
            try:
                response = await link.http_send(request)
                del self._exchanges[id]
                self._engine.tell(None, lib.ng112_node_http_response, id, response)
            except Exception as exception:
                self._exchanges.pop(id, None)
                self._engine.tell(None, lib.ng112_node_http_failure, id,
                                  self._engine.explain(exception))

        self._exchanges[id] = self._engine.spawn(exchange(from_c(request)))
        return 0

    def _http_cancel(self, id: int) -> None:
        if task := self._exchanges.pop(id, None):
            task.cancel()

    def _sms_send(self, link: SmsLink, id: int, sms: CData) -> int:
        async def send(sms: t.Sms) -> None:
            failure = None
            try:
                await link.sms_send(sms)
            except Exception as exception:
                failure = self._engine.explain(exception)
            self._engine.tell(None, lib.ng112_node_sms_sent, id, failure)

        self._engine.spawn(send(from_c(sms)))
        return 0

    def _sip_send(self, link: SipLink, packet: CData) -> int:
        try:
            flow = link.sip_send(from_c(packet))
        except (OSError, Error):
            return 1
        if flow is not None:
            lib.ng112_node_sip_sent(self._engine.node, packet.id, flow)
        return 0

    def add_peer(self, name: str, url: str) -> None:
        """Lets the node follow a redirect to `name`, and fetch or subscribe at `url`'s host."""
        self._engine.call(None, lib.ng112_node_add_peer, name, url)

    def grant(self, peer: str, rights: t.Right) -> None:
        """`peer` is a certificate's name, "*" for any verified one, or an IP address or prefix."""
        self._engine.call(None, lib.ng112_node_grant, peer, rights)

    def publish(self, state: t.State) -> None:
        """Tells those who subscribe by SIP, now or later."""
        self._engine.call(None, lib.ng112_node_publish, state)

    def drain(self) -> None:
        """From now on, SIP requests outside a dialog get 503."""
        self._engine.call(None, lib.ng112_node_drain)

    def get_stats(self) -> t.NodeStats:
        stats: t.NodeStats = self._engine.fetch(None, lib.ng112_node_get_stats)
        return stats

    async def http_request(self, request: t.HttpRequest) -> t.HttpResponse:
        """A request arrived. Cancel this if its sender goes."""
        self._engine.check_thread()
        id = next(self._request_ids)
        answer = self._responses.expect(id)
        try:
            self._engine.call(None, lib.ng112_node_http_request, id, request)
        except BaseException:
            self._responses.forget(id)
            if not answer.cancel():
                answer.exception()
            raise
        response: t.HttpResponse = await self._responses.wait(
            id, lambda: self._engine.tell(None, lib.ng112_node_http_abandon, id))
        return response

    def sms_receive(self, sms: t.Sms) -> None:
        """An SMS arrived. Raises Error if no role can use it."""
        self._engine.call(None, lib.ng112_node_sms_receive, sms)

    def sip_receive(self, flow: t.Flow, data: Buffer) -> None:
        """A datagram or a piece of a stream arrived. An Error costs only that message."""
        self._engine.call(None, lib.ng112_node_sip_receive, flow, *buffer_to_c(data))

    def sip_sent(self, id: int, flow: int) -> None:
        """The packet `id` goes on a connection that was chosen after sip_send had returned."""
        self._engine.tell(None, lib.ng112_node_sip_sent, id, flow)

    def sip_closed(self, flow: int) -> None:
        """The connection has ended, for whatever reason."""
        self._engine.tell(None, lib.ng112_node_sip_closed, flow)

    def sip_failure(self, id: int, reason: str) -> None:
        """The packet `id` did not get out."""
        self._engine.tell(None, lib.ng112_node_sip_failure, id, reason)

    @property
    def is_closed(self) -> bool:
        return self._engine.is_closed

    def close(self) -> None:
        """Frees the node and its roles, and starts closing the links. Peers are told nothing."""
        self._engine.check_thread()
        if self._closing:
            return
        self._set_timeout(-1)
        tasks = self._engine.close()
        if not self._engine.loop.is_closed():
            self._closing = self._engine.loop.create_task(self._finish_closing(tasks))

    async def _finish_closing(self, tasks: list["asyncio.Task[None]"]) -> None:
        try:
            await asyncio.gather(*tasks, return_exceptions=True)
            for outcome in await asyncio.gather(*(link.close() for link in self._links),
                                                return_exceptions=True):
                if isinstance(outcome, Exception):
                    self._engine.report(outcome)
        finally:
            self._has_closed.set()

    async def wait_closed(self) -> None:
        """Returns once close() was called and the links are closed. A server can idle in it."""
        await self._has_closed.wait()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        self.close()
        await self.wait_closed()


def _claim(link: Link) -> bool:
    """False if it was given to a node before. That one closes it, and no other may."""
    is_free = "_ng112_is_claimed" not in vars(link)
    vars(link)["_ng112_is_claimed"] = True
    return is_free


def _get_random(memory: CData, length: int) -> int:
    ffi.memmove(memory, os.urandom(length), length)
    return 0


def _must_be_bool(answer: object) -> bool:
    if not isinstance(answer, bool):
        raise TypeError(f"allow_url must return a bool, not {type(answer).__name__}")
    return answer
