"""The PSAP, and emergency chat for both sides."""

from . import _types as t
from ._convert import CData
from ._errors import Error
from ._library import lib
from ._node import Node
from ._role import Handler, Role


class Psap(Role[t.PsapEvent]):
    """Takes emergency calls, and gathers what is known about each. `id` is a call's."""

    def __init__(self, node: Node, settings: t.PsapSettings | None = None, *,
                 on_event: Handler[t.PsapEvent] = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_psap_attach, t.PsapSettings, settings,
                     on_event=(self._on_event, None))

    def _on_event(self, event: CData) -> None:
        self._results.finish(event.query, event)
        if event.type == t.PsapEventType.ENDED:
            self._end_queries(event.call.id)
        self._emit(event)

    def _end_queries(self, id: int) -> None:
        self._results.fail(lambda: Error(t.ErrorCode.NOT_FOUND, "the call has ended"), id)

    def accept(self, id: int, media: t.LocalMedia) -> None:
        self._call(lib.ng112_psap_accept, id, media)

    def queue(self, id: int) -> None:
        """Tells the caller that the call waits."""
        self._call(lib.ng112_psap_queue, id)

    def reject(self, id: int, status: int = 0) -> None:
        """`status` is 400 to 699; the default is 486."""
        self._call(lib.ng112_psap_reject, id, status)
        self._end_queries(id)

    def hang_up(self, id: int) -> None:
        self._call(lib.ng112_psap_hang_up, id)
        self._end_queries(id)

    def change_media(self, id: int, media: t.LocalMedia) -> None:
        """Offers other media, such as to hold the call or to add text."""
        self._call(lib.ng112_psap_change_media, id, media)

    def get_call(self, id: int) -> t.PsapCall:
        call: t.PsapCall = self._fetch(lib.ng112_psap_get_call, id)
        return call

    def refresh_location(self, id: int) -> None:
        """Asks each source of the call's location again. Each answer is an event."""
        self._call(lib.ng112_psap_refresh_location, id)

    def follow_location(self, id: int, follow: bool = True) -> None:
        """Subscribes to the call's SIP location URIs, or ends that."""
        self._call(lib.ng112_psap_follow_location, id, follow)

    async def locate(self, id: int = 0, identity: str | None = None) -> t.PsapEvent:
        """Asks the LIS about the caller, or about `identity`. With `id` 0 there is no call."""
        query = self._fetch(lib.ng112_psap_locate, id, identity)
        event: t.PsapEvent = await self._results.wait(query, owner=id)
        return event

    async def find_service(self, id: int = 0, service: str | None = None,
                           location: t.Location | None = None) -> t.PsapEvent:
        """Asks the ECRF who offers `service` at the call's best location, or at `location`."""
        query = self._fetch(lib.ng112_psap_find_service, id, service, location)
        event: t.PsapEvent = await self._results.wait(query, owner=id)
        return event

    def set_mode(self, mode: t.PsapMode) -> None:
        self._call(lib.ng112_psap_set_mode, mode)

    def register(self, registration: t.PsapRegistration) -> None:
        """Registers by SIP, and stays registered until unregister()."""
        self._call(lib.ng112_psap_register, registration)

    def unregister(self) -> None:
        self._call(lib.ng112_psap_unregister)

    def join_queue(self, dequeuer: t.PsapDequeuer) -> None:
        """Makes a dequeue registration, and renews it until leave_queue()."""
        self._call(lib.ng112_psap_join_queue, dequeuer)

    def leave_queue(self, queue_uri: str) -> None:
        self._call(lib.ng112_psap_leave_queue, queue_uri)

    def get_stats(self) -> t.PsapStats:
        stats: t.PsapStats = self._fetch(lib.ng112_psap_get_stats)
        return stats


class Chat(Role[t.ChatEvent]):
    """Emergency chats, on the caller's side or the PSAP's. `id` is a chat's."""

    def __init__(self, node: Node, settings: t.ChatSettings | None = None, *,
                 on_event: Handler[t.ChatEvent] = None) -> None:
        super().__init__(node, on_event)
        self._attach(lib.ng112_chat_attach, t.ChatSettings, settings,
                     on_event=(self._on_event, None))

    def _on_event(self, event: CData) -> None:
        if event.type in (t.ChatEventType.DELIVERED, t.ChatEventType.UNDELIVERED):
            self._results.finish((event.record.id, event.number), event)
        elif event.type == t.ChatEventType.ENDED:
            self._end_messages(event.record.id)
        self._emit(event)

    def _end_messages(self, id: int) -> None:
        self._results.fail(lambda: Error(t.ErrorCode.NOT_FOUND, "the chat has ended"), id)

    def start(self, opening: t.ChatOpening) -> int:
        """The caller's side: starts a chat, and returns its id."""
        id: int = self._fetch(lib.ng112_chat_start, opening)
        return id

    def set_location(self, id: int, pidf: t.Pidf) -> None:
        """The caller's side: it goes out now, and with every later message."""
        self._call(lib.ng112_chat_set_location, id, pidf)

    def set_background(self, is_in_background: bool) -> None:
        """The caller's side: what heartbeats say from now on."""
        self._call(lib.ng112_chat_set_background, is_in_background)

    def accept(self, id: int, text: str | None = None) -> None:
        """The PSAP's side: opens the chat, with any greeting."""
        self._call(lib.ng112_chat_accept, id, text)

    def set_busy(self, is_busy: bool) -> None:
        """The PSAP's side: while it is busy, new chats are refused."""
        self._call(lib.ng112_chat_set_busy, is_busy)

    async def send(self, id: int, text: str) -> t.ChatEvent:
        """Returns once the peer has the text. Cancelling this does not withdraw it."""
        number = self._fetch(lib.ng112_chat_send, id, text)
        event: t.ChatEvent = await self._results.wait((id, number), owner=id)
        return event

    def stop(self, id: int, text: str | None = None) -> None:
        """Ends the chat after the messages that wait. An ENDED event follows."""
        self._call(lib.ng112_chat_stop, id, text)

    def drop(self, id: int) -> None:
        """Forgets the chat without a word to the peer."""
        self._call(lib.ng112_chat_drop, id)
        self._end_messages(id)

    def get_record(self, id: int) -> t.ChatRecord:
        record: t.ChatRecord = self._fetch(lib.ng112_chat_get_record, id)
        return record

    def get_stats(self) -> t.ChatStats:
        stats: t.ChatStats = self._fetch(lib.ng112_chat_get_stats)
        return stats
