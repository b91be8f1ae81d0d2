"""SIP on real sockets: one port, with UDP and TCP, or with mutual TLS."""

import asyncio
import errno
import ipaddress
import itertools
import socket
from typing import Any

from . import _types as t
from ._connections import Address, Connection, Pool, listen, log, peer_address
from ._errors import ClosedError, Error
from ._links import SipLink
from ._node import Node
from ._tls import Tls, certificate_names, require_choice

_UDP_FLOW = 1
_MAX_DATAGRAM = 65536
_UDP_BUFFER_SIZE = 8 << 20  # the system may grant less
_MAX_OUTPUT = 2 << 20  # bytes that wait on one connection
_MAX_LOOKUPS = 256  # datagrams that wait for their host's address


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


def _bind_udp(listener: socket.socket) -> socket.socket:
    udp = socket.socket(listener.family, socket.SOCK_DGRAM)
    try:
        if listener.family == socket.AF_INET6:
            udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY,
                           listener.getsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY))
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _UDP_BUFFER_SIZE)
        udp.setblocking(False)
        udp.bind(listener.getsockname())
    except OSError:
        udp.close()
        raise
    return udp


def _bind_both(address: Address, attempts: int = 20) -> tuple[socket.socket, socket.socket]:
    listener = listen(address)
    try:
        return listener, _bind_udp(listener)
    except OSError as error:
        listener.close()
        # The free TCP port that port 0 gave may be taken for UDP.
        if address[1] or error.errno != errno.EADDRINUSE or attempts == 1:
            raise
    return _bind_both(address, attempts - 1)


class SipSockets(SipLink):
    """Listens at `address`, whose port may be 0, and connects to peers. It needs `tls` or `plain`.

    A connection must open, and later close, within `request_timeout_s`.
    """

    def __init__(self, address: Address, *, tls: Tls | None = None, plain: bool = False,
                 max_connections: int | None = None, request_timeout_s: float = 10,
                 idle_timeout_s: float = 3600) -> None:
        require_choice(tls, plain)
        self._client_tls = tls.client_context() if tls else None
        server_tls = tls.server_context() if tls else None
        listener, self._udp = (listen(address), None) if tls else _bind_both(address)
        self.address: Address = listener.getsockname()[:2]
        self._pool = Pool(listener, server_tls, max_connections, request_timeout_s)
        self._idle_timeout_s = idle_timeout_s
        self._stream_transport = t.Transport.TLS if tls else t.Transport.TCP
        self._flow_ids = itertools.count(_UDP_FLOW + 1)
        self._by_flow: dict[int, _Stream] = {}
        self._by_peer: dict[Address, _Stream] = {}
        self._lookups: set[asyncio.Task[None]] = set()
        self._is_open = False

    @property
    def uri(self) -> str:
        """A SIP URI of the address that it listens at."""
        host, port = self.address
        suffix = ";transport=tls" if self._client_tls else ""
        return f"sip:[{host}]:{port}{suffix}" if ":" in host else f"sip:{host}:{port}{suffix}"

    def describe(self, settings: t.NodeSettings) -> None:
        host, port = self.address
        # Under TLS the node's name is better, since peers look for it in the certificate.
        if not self._client_tls and not ipaddress.ip_address(host).is_unspecified:
            settings.sip_host = settings.sip_host or host
        settings.sip_port = settings.sip_port or port
        settings.sip_tls_port = settings.sip_tls_port or port
        settings.sip_tls_only |= bool(self._client_tls)

    def open(self, node: Node) -> None:
        self._pool.start(lambda: _Stream(self))
        self._node, self._is_open = node, True
        if self._udp:
            self._pool.loop.add_reader(self._udp, self._read_datagram, self._udp)

    async def close(self) -> None:
        try:
            await self._pool.close(_Stream.finish)
        finally:
            for lookup in self._lookups:
                lookup.cancel()
            if self._udp and self._udp.fileno() >= 0:
                if self._is_open:
                    self._pool.loop.remove_reader(self._udp)
                self._udp.close()

    def sip_send(self, packet: t.Packet) -> int | None:
        host = (packet.host or "").lower()
        peer = host, packet.port or (5061 if packet.transport == t.Transport.TLS else 5060)
        if packet.local_port:
            raise OSError("SipSockets has no ports that IPsec protects")
        if packet.transport == t.Transport.UDP and self._udp:
            self._send_datagram(self._udp, packet, peer)
            return None
        if packet.transport != self._stream_transport:
            raise OSError(f"this link has no {packet.transport.name}")
        for stream in self._by_flow.get(packet.flow), self._by_peer.get(peer):
            if stream and stream.can_send:
                break
        else:
            # To OpenSSL, a name that starts with a dot stands for all under it.
            if host[:1] in ("", "."):
                raise OSError("the packet names no host")
            stream = _Stream(self, peer)
        stream.send(packet)
        return stream.id

    def sip_close(self, flow: int, reason: str) -> None:
        if stream := self._by_flow.get(flow):
            stream.close_when_sent()

    def _deliver(self, flow: t.Flow, data: bytes) -> None:
        try:
            self._node.sip_receive(flow, data)
        except ClosedError:
            pass
        except Error as error:
            # Not the message, which may quote a caller's number.
            log.debug("SIP from %s was dropped or refused: %s", flow.address, error.code.name)

    def _read_datagram(self, udp: socket.socket) -> None:
        try:
            data, name = udp.recvfrom(_MAX_DATAGRAM)
        except OSError:
            return
        address, port = peer_address(name)
        self._deliver(t.Flow(id=_UDP_FLOW, address=address, port=port), data)

    def _send_datagram(self, udp: socket.socket, packet: t.Packet, peer: Address) -> None:
        hints: dict[str, Any] = dict(family=udp.family, type=udp.type, flags=socket.AI_V4MAPPED)

        def send(found: list[Any]) -> None:
            try:
                udp.sendto(packet.bytes, found[0][4])
            except BlockingIOError:
                pass  # as if the network had lost it

        async def look_up_and_send() -> None:
            try:
                send(await self._pool.loop.getaddrinfo(*peer, **hints))
            except (OSError, ValueError) as error:
                self._node.sip_failure(packet.id, str(error))

        if _is_address(peer[0]):
            send(socket.getaddrinfo(*peer, **hints))
        elif len(self._lookups) < _MAX_LOOKUPS:
            lookup = self._pool.loop.create_task(look_up_and_send())
            self._lookups.add(lookup)
            lookup.add_done_callback(self._lookups.discard)
        else:
            raise OSError("too many names are being looked up")


class _Stream(Connection):
    def __init__(self, link: SipSockets, target: Address | None = None) -> None:
        super().__init__(link._pool)
        self.id = next(link._flow_ids)
        self._link, self._target = link, target
        self._held = bytearray()  # output, until the connection is open
        self._unanswered: dict[int, None] = {}  # the ids of packets that may not have arrived
        self._flow: t.Flow | None = None
        link._by_flow[self.id] = self
        if target:
            host, port = target
            link._by_peer[target] = self
            self.open(lambda: self.pool.loop.create_connection(
                lambda: self, host, port, ssl=link._client_tls))

    @property
    def can_send(self) -> bool:
        return not (self.transport and self.transport.is_closing())

    def send(self, packet: t.Packet) -> None:
        waiting = self.transport.get_write_buffer_size() if self.transport else len(self._held)
        if waiting + 64 * len(self._unanswered) > _MAX_OUTPUT:
            if self.transport:
                self.end("the peer does not keep up")
            raise OSError("the peer does not keep up")
        if packet.id:
            self._unanswered[packet.id] = None
        if self.transport:
            self.transport.write(packet.bytes)
        else:
            self._held += packet.bytes

    def _is_named(self, host: str) -> bool:
        """OpenSSL has checked the name, but lets a wildcard pass, which RFC 5922 does not."""
        names = certificate_names(self.certificate or {})
        return _is_address(host) or host in (name.lower() for name in names)

    def on_open(self, transport: asyncio.Transport) -> None:
        link = self._link
        if link._client_tls and self._target and not self._is_named(self._target[0]):
            self.end("the peer's certificate does not have its name")
            return
        # A client's address is not the name that a request wants to see in a certificate.
        if not self._target and not link._client_tls:
            link._by_peer[self.peer] = self
        self._flow = t.Flow(id=self.id, transport=link._stream_transport, address=self.peer[0],
                            port=self.peer[1], peer_name=self.peer_name)
        self.expire_in(link._idle_timeout_s)
        transport.write(bytes(self._held))
        self._held.clear()
        if link._node.is_closed:
            self.close_when_sent()

    def data_received(self, data: bytes) -> None:
        if self._flow and self.transport and self.can_send:
            self.pool.note_input(self)
            self.expire_in(self._link._idle_timeout_s)
            # A write proves nothing: TLS 1.3 refuses our certificate only after it.
            if not self.transport.get_write_buffer_size():
                self._unanswered.clear()
            self._link._deliver(self._flow, data)

    def eof_received(self) -> None:
        self.expire_in(self.pool.request_timeout_s)

    def finish(self) -> None:
        if self.transport:
            self.close_when_sent()
        elif not self._held:
            self.end("the node is closed")

    def on_end(self, reason: str) -> None:
        link, key = self._link, self._target or self.peer
        del link._by_flow[self.id]
        if link._by_peer.get(key) is self:
            del link._by_peer[key]
        if self._target and not self._flow:
            log.info("SIP to %s port %d failed: %s", *self._target, reason)
        # This may be inside sip_send, which cannot call the node.
        self.pool.loop.call_soon(self._report_end, link._node, reason)

    def _report_end(self, node: Node, reason: str) -> None:
        # The node tries a lost connection once more, but not one that could not be opened.
        if self._flow:
            node.sip_closed(self.id)
        for id in self._unanswered:
            node.sip_failure(id, reason)
        if not self._flow:
            node.sip_closed(self.id)
