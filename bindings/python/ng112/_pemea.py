"""The PEMEA roles."""

from collections.abc import Iterable
from datetime import datetime

from . import _types as t
from ._boundaries import Boundaries, lend
from ._convert import Arena, time_to_c
from ._library import lib
from ._node import Node
from ._role import Handler, Role


class PemeaNode(Role[t.PemeaEvent]):
    """An AP, PSP, ASP or PSAP. Until it has entities it refuses everybody. `id` is a call's."""

    def __init__(self, node: Node, settings: t.PemeaNodeSettings, *,
                 on_event: Handler[t.PemeaEvent] = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_pemea_node_attach, t.PemeaNodeSettings, settings,
                     on_event=(self._emit, None))

    def set_entities(self, entities: Iterable[t.PemeaEntity]) -> None:
        """Replaces the whole list."""
        arena = Arena()
        self._call(lib.ng112_pemea_node_set_entities, *arena.array(t.PemeaEntity, entities))

    def set_routes(self, boundaries: Boundaries | None, default_route: str | None = None) -> None:
        """For a PSP or ASP: an EDS goes to the URI of its area, or else to `default_route`."""
        with lend(boundaries) as pointer:
            self._call(lib.ng112_pemea_node_set_routes, pointer, default_route)

    def check_route(self, uri: str) -> None:
        """Raises Error unless an EDS can take that route, by the present list of entities."""
        self._call(lib.ng112_pemea_node_check_route, uri)

    def place_call(self, emergency: t.PemeaEmergency) -> int:
        """At an AP: sends the EDS, and returns the call's id."""
        id: int = self._fetch(lib.ng112_pemea_node_place_call, emergency)
        return id

    def set_location(self, id: int, location: t.Location, time: datetime | None = None) -> None:
        """At an AP: what location updates give from now on."""
        self._call(lib.ng112_pemea_node_set_location, id, location, time_to_c(time))

    def refresh_location(self, id: int) -> None:
        """At a terminating node: asks the AP. A LOCATION or ENDED event follows."""
        self._call(lib.ng112_pemea_node_refresh_location, id)

    def invoke(self, id: int, capability: t.PemeaCapability, invocation: t.PemeaInvocation) -> None:
        """At a terminating node: tells the app where to connect. An INVOKED event follows."""
        self._call(lib.ng112_pemea_node_invoke, id, capability, invocation)

    def end_call(self, id: int) -> None:
        self._call(lib.ng112_pemea_node_end_call, id)

    def get_call(self, id: int) -> t.PemeaCall:
        call: t.PemeaCall = self._fetch(lib.ng112_pemea_node_get_call, id)
        return call

    def get_stats(self) -> t.PemeaNodeStats:
        stats: t.PemeaNodeStats = self._fetch(lib.ng112_pemea_node_get_stats)
        return stats
