"""What joins a node to the network. Subclass these to bring your own transport."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from . import _types as t

if TYPE_CHECKING:
    from ._node import Node


class Link:
    """A part of a node's I/O. The node that it is given to opens and closes it.

    Sending reports an everyday failure by raising OSError or Error. Any other exception is a
    failure too, and also goes to the loop's exception handler.
    """

    def describe(self, settings: t.NodeSettings) -> None:
        """Before the node is made: fills in the settings that the link knows, such as its port."""

    def open(self, node: "Node") -> None:
        """From now on the link feeds `node` with what arrives."""

    async def close(self) -> None:
        """The node is closed, or could not be made."""


class SipLink(Link, ABC):
    """Moves SIP bytes. The library waits for these two methods, so they cannot call the node."""

    @abstractmethod
    def sip_send(self, packet: t.Packet) -> int | None:
        """Sends without blocking. Returns the id of the connection, if one is chosen by now."""

    def sip_close(self, flow: int, reason: str) -> None:
        """Closes that connection once what was sent on it has gone out."""


class HttpLink(Link, ABC):
    """Makes the node's HTTP requests."""

    @abstractmethod
    async def http_send(self, request: t.HttpRequest) -> t.HttpResponse:
        """Follows no redirect. It is cancelled when the node no longer waits."""


class SmsLink(Link, ABC):
    """Sends a handset's SMS."""

    @abstractmethod
    async def sms_send(self, sms: t.Sms) -> None:
        """Returns once the network has taken it."""
