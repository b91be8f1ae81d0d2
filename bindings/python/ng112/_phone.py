"""The roles of a phone: the handset that sends AML, and the UE that places calls."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from datetime import datetime
from functools import partial
from inspect import isawaitable
from typing import TypeAlias

from . import _types as t
from ._convert import CData, from_c, time_to_c
from ._library import lib
from ._node import Node
from ._role import Handler, Role

Sim: TypeAlias = Callable[[t.SimChallenge], Awaitable[t.SimAnswer] | t.SimAnswer]


class Handset(Role[t.HandsetEvent]):
    """On an emergency call or SMS it waits for a good fix, then sends it as AML."""

    def __init__(self, node: Node, settings: t.HandsetSettings, *,
                 on_event: Handler[t.HandsetEvent] = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_handset_attach, t.HandsetSettings, settings,
                     on_event=(self._emit, None))

    def start_emergency(self, details: t.Aml) -> None:
        """`details` has the trigger, the number dialled, and the handset's identifiers."""
        self._call(lib.ng112_handset_start_emergency, details)

    def add_fix(self, fix: t.AmlFix, time: datetime | None = None) -> None:
        """A fix found at `time`, or now."""
        self._call(lib.ng112_handset_add_fix, fix, time_to_c(time))


class Ipsec(ABC):
    """The host's IPsec. The library waits for these two methods, so they cannot call the node."""

    @abstractmethod
    def install(self, security: t.UeSecurity) -> None:
        """Installs the associations and listens at their local ports, or raises."""

    @abstractmethod
    def remove(self, id: int) -> None:
        """Closing the node removes nothing."""


class Ue(Role[t.UeEvent]):
    """Places emergency calls, one at a time: through IMS with a `sim`, or through a plain proxy."""

    def __init__(self, node: Node, settings: t.UeSettings, *, on_event: Handler[t.UeEvent] = None,
                 sim: Sim | None = None, ipsec: Ipsec | None = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_ue_attach, t.UeSettings, settings, on_event=(self._on_event, None),
                     ask_sim=(partial(self._ask_sim, sim), None) if sim else None,
                     install_security=(partial(_install, ipsec), 1) if ipsec else None,
                     remove_security=(ipsec.remove, None) if ipsec else None)

    def _on_event(self, event: CData) -> None:
        if event.type == t.UeEventType.SMS_ENDED:
            self._results.finish(event.sms, event)
        self._emit(event)

    def _ask_sim(self, sim: Sim, id: int, challenge: CData) -> None:
        async def ask(challenge: t.SimChallenge) -> None:
            try:
                answer = sim(challenge)
                self._tell(lib.ng112_ue_answer_challenge, id,
                           await answer if isawaitable(answer) else answer)
            except Exception as exception:
                self._engine.report(exception)
                failed = t.SimAnswer(result=t.SimResult.FAILED)
                self._tell(lib.ng112_ue_answer_challenge, id, failed)

        self._engine.spawn(ask(from_c(challenge)))

    def place_call(self, emergency: t.UeEmergency) -> None:
        self._call(lib.ng112_ue_place_call, emergency)

    def change_media(self, media: t.LocalMedia) -> None:
        """Offers other media, such as to add text, once the call is established."""
        self._call(lib.ng112_ue_change_media, media)

    def hang_up(self) -> None:
        self._call(lib.ng112_ue_hang_up)

    def register(self) -> None:
        """The normal registration, which an emergency call does not need."""
        self._call(lib.ng112_ue_register)

    def unregister(self) -> None:
        self._call(lib.ng112_ue_unregister)

    def set_access_network(self, value: str | None) -> None:
        """Replaces the value of P-Access-Network-Info."""
        self._call(lib.ng112_ue_set_access_network, value)

    async def send_sms(self, sms: t.Sms) -> t.UeEvent:
        """Returns with the submission report. Cancelling this does not withdraw the SMS."""
        event: t.UeEvent = await self._results.wait(self._fetch(lib.ng112_ue_send_sms, sms))
        return event

    def is_busy(self) -> bool:
        """Whether a call, an SMS or unregister() is under way."""
        return bool(self._engine.invoke(self._pointer, lib.ng112_ue_is_busy))


def _install(ipsec: Ipsec, security: CData) -> int:
    ipsec.install(from_c(security))
    return 0
