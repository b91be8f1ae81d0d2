"""The roles inside the emergency network: ECRF, LIS, ESRP and BCF."""

from collections.abc import Awaitable, Callable
from datetime import datetime
from functools import partial
from typing import TypeAlias

from . import _types as t
from ._boundaries import Boundaries, lend
from ._convert import Buffer, CData, buffer_to_c, from_c, time_to_c
from ._errors import Error
from ._library import ffi, lib
from ._node import Node
from ._role import Handler, Role

Store: TypeAlias = Callable[[t.StoreRequest], Awaitable[bytes | None]]


class Ecrf(Role[t.EcrfEvent]):
    """A LoST server. Until it has boundaries it answers internalError."""

    def __init__(self, node: Node, settings: t.EcrfSettings | None = None, *,
                 on_event: Handler[t.EcrfEvent] = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_ecrf_attach, t.EcrfSettings, settings, on_event=(self._emit, None))

    def set_boundaries(self, boundaries: Boundaries, last_updated: datetime | None = None) -> None:
        """Serves from this set from now on, even if the set is closed."""
        with lend(boundaries) as pointer:
            self._call(lib.ng112_ecrf_set_boundaries, pointer, time_to_c(last_updated))


class Lis(Role[t.LisEvent]):
    """Learns callers' locations from the host and from AML, and serves them by HELD and SIP.

    `store` replaces the store in memory. For a GET it returns the value, or None if there is none;
    for a SWAP that finds another value it raises Error(ErrorCode.CONFLICT).
    """

    def __init__(self, node: Node, settings: t.LisSettings | None = None, *,
                 on_event: Handler[t.LisEvent] = None, store: Store | None = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_lis_attach, t.LisSettings, settings, on_event=(self._emit, None),
                     store=(partial(self._ask_store, store), 1) if store else None)

    def _ask_store(self, store: Store, id: int, request: CData) -> int:
        async def ask(request: t.StoreRequest) -> None:
            code, found = t.ErrorCode.OK, (ffi.NULL, 0)
            try:
                value = await store(request)
                if request.operation == t.StoreOperation.GET:
                    if value is None:
                        code = t.ErrorCode.NOT_FOUND
                    else:
                        found = buffer_to_c(value)
            except Exception as exception:
                self._engine.explain(exception)
                code = exception.code if isinstance(exception, Error) else t.ErrorCode.TRANSPORT
            self._tell(lib.ng112_lis_store_done, id, code, *found)

        self._engine.spawn(ask(from_c(request)))
        return 0

    def set_location(self, identity: t.Identity, location: t.Location,
                     time: datetime | None = None) -> None:
        """With a time this is a fix, which expires. Without, it stands until it is removed."""
        self._call(lib.ng112_lis_set_location, identity, location, time_to_c(time))

    def remove_location(self, identity: t.Identity) -> None:
        """Forgets all that is kept under this identity."""
        self._call(lib.ng112_lis_remove_location, identity)

    def remove_standing(self, identity: t.Identity) -> None:
        """Forgets its standing location, and keeps the fixes."""
        self._call(lib.ng112_lis_remove_standing, identity)

    def set_hmac_key(self, key: Buffer | None) -> None:
        """None ends the checking of handsets' posts."""
        pointer, length = (ffi.NULL, 0) if key is None else buffer_to_c(key)
        self._call(lib.ng112_lis_set_hmac_key, pointer, length)

    def store_changed(self, key: str | None) -> None:
        """Another LIS has written this key of the store. None stands for every key."""
        self._call(lib.ng112_lis_store_changed, key)

    def get_stats(self) -> t.LisStats:
        stats: t.LisStats = self._fetch(lib.ng112_lis_get_stats)
        return stats


class Esrp(Role[t.EsrpEvent]):
    """A SIP proxy that sends each emergency call to the queue that serves the caller."""

    def __init__(self, node: Node, settings: t.EsrpSettings, *,
                 on_event: Handler[t.EsrpEvent] = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_esrp_attach, t.EsrpSettings, settings, on_event=(self._emit, None))

    def set_queue(self, queue: t.EsrpQueue) -> None:
        """Adds the queue, or replaces its settings and keeps its registrations."""
        self._call(lib.ng112_esrp_set_queue, queue)

    def remove_queue(self, uri: str) -> None:
        self._call(lib.ng112_esrp_remove_queue, uri)

    def set_account(self, account: t.EsrpAccount) -> None:
        """Adds a user who may REGISTER for one queue, or replaces that of the same username."""
        self._call(lib.ng112_esrp_set_account, account)

    def remove_account(self, username: str) -> None:
        self._call(lib.ng112_esrp_remove_account, username)

    def get_stats(self) -> t.EsrpStats:
        stats: t.EsrpStats = self._fetch(lib.ng112_esrp_get_stats)
        return stats


class Bcf(Role[t.BcfEvent]):
    """The SIP proxy at the border of the emergency network."""

    def __init__(self, node: Node, settings: t.BcfSettings, *,
                 on_event: Handler[t.BcfEvent] = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_bcf_attach, t.BcfSettings, settings, on_event=(self._emit, None))

    def set_blocked(self, source_id: str, blocked: bool = True) -> None:
        """Blocks a source as a bad-actor report does, or lifts that."""
        self._call(lib.ng112_bcf_set_blocked, source_id, blocked)

    def get_stats(self) -> t.BcfStats:
        stats: t.BcfStats = self._fetch(lib.ng112_bcf_get_stats)
        return stats
