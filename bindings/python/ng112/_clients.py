"""The clients. A call that is awaited raises Error for a failure, and can be cancelled."""

from collections.abc import Callable
from dataclasses import replace

from . import _types as t
from ._codecs import as_sip
from ._convert import Buffer, CData, from_c
from ._library import ffi, lib
from ._node import Node
from ._role import Attached, Handler, Role


class _Client(Attached):
    def _on_result(self, result: CData) -> None:
        self._results.finish(result.id, result)


class LostClient(_Client):
    """Asks an ECRF, follows its redirects to the node's peers, and reuses mappings."""

    def __init__(self, node: Node, settings: t.LostClientSettings | None = None) -> None:
        super().__init__(node)
        self._attach(lib.ng112_lost_client_attach, t.LostClientSettings, settings,
                     on_result=(self._on_result, None))

    async def query(self, url: str, request: t.Lost) -> t.LostResult:
        """Sends any of the four requests."""
        return await self._wait(self._fetch(lib.ng112_lost_client_query, url, request))

    async def find(self, url: str, location: t.Location | None,
                   service: str | None = None) -> t.LostResult:
        """Asks who serves the location's shape or, failing that, its address."""
        return await self._wait(self._fetch(lib.ng112_lost_client_find, url, service, location))

    async def _wait(self, id: int) -> t.LostResult:
        result: t.LostResult = await self._results.wait(
            id, lambda: self._tell(lib.ng112_lost_client_cancel, id))
        return result


class HeldClient(_Client):
    """Asks a LIS where a device is."""

    def __init__(self, node: Node, settings: t.HeldClientSettings | None = None) -> None:
        super().__init__(node)
        self._attach(lib.ng112_held_client_attach, t.HeldClientSettings, settings,
                     on_result=(self._on_result, None))

    async def query(self, url: str, request: t.Held) -> t.HeldResult:
        """Posts a locationRequest."""
        return await self._wait(self._fetch(lib.ng112_held_client_query, url, request))

    async def locate(self, url: str, identity: t.Identity,
                     response_time_ms: int = 0) -> t.HeldResult:
        """Asks for a location of any type. The LIS may wait `response_time_ms` for one."""
        return await self._wait(
            self._fetch(lib.ng112_held_client_locate, url, identity, response_time_ms))

    async def dereference(self, uri: str, request: t.Held | None = None) -> t.HeldResult:
        """Fetches a location URI. It came from the network, so it must pass the node's policy."""
        return await self._wait(self._fetch(lib.ng112_held_client_dereference, uri, request))

    async def _wait(self, id: int) -> t.HeldResult:
        result: t.HeldResult = await self._results.wait(
            id, lambda: self._tell(lib.ng112_held_client_cancel, id))
        return result


class Router(_Client):
    """The routing decision, for use beside another SIP stack.

    The hook `get_queue_state` gives the state of the queue at a URI, such as "full", or None.
    """

    def __init__(self, node: Node, settings: t.RouterSettings, *,
                 get_queue_state: Callable[[str], str | None] | None = None) -> None:
        super().__init__(node)

        def ask(uri: CData) -> CData:
            return self._engine.answers.text(get_queue_state and get_queue_state(from_c(uri)))

        self._attach(lib.ng112_router_attach, t.RouterSettings, settings,
                     on_route=(self._on_result, None),
                     get_queue_state=(ask, ffi.NULL) if get_queue_state else None)

    async def route(self, request: t.Sip | Buffer) -> t.Route:
        """Where an INVITE or MESSAGE goes. Any failure on the way gives the default route."""
        id = self._fetch(lib.ng112_router_route, as_sip(request, self._engine.limits), ffi.NULL)
        route: t.Route = await self._results.wait(
            id, lambda: self._tell(lib.ng112_router_cancel, id))
        return route

    def set_diversion(self, uri: str, diversion: str | None) -> None:
        """Where calls for `uri` go when that queue does not take them."""
        self._call(lib.ng112_router_set_diversion, uri, diversion)

    def get_stats(self) -> t.RouterStats:
        stats: t.RouterStats = self._fetch(lib.ng112_router_get_stats)
        return stats


class Subscriber(Role[t.Notification]):
    """Follows a location, a state or any other SIP event package."""

    def __init__(self, node: Node, *, on_event: Handler[t.Notification] = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_subscriber_attach, t.SubscriberSettings, None,
                     on_notification=(self._on_notification, None))

    def _on_notification(self, notification: CData) -> None:
        if notification.id not in self._results:
            self._emit(notification)
        elif notification.is_last or notification.error or notification.notify.body_len:
            self._results.finish(notification.id, notification)

    def start(self, subscription: t.Subscription) -> int:
        """Returns the id that its notifications have."""
        id: int = self._fetch(lib.ng112_subscriber_start, subscription)
        return id

    def stop(self, id: int) -> None:
        self._call(lib.ng112_subscriber_stop, id)

    async def fetch(self, subscription: t.Subscription) -> t.Notification:
        """Just the present state."""
        id = self.start(replace(subscription, once=True, persistent=False))
        try:
            notification: t.Notification = await self._results.wait(id)
        finally:
            self._tell(lib.ng112_subscriber_stop, id)
        return notification
