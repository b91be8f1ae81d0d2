"""HTTP on real sockets, by aiohttp."""

import asyncio
import logging
import ssl
from collections.abc import Collection
from types import SimpleNamespace
from typing import Literal

from . import _types as t
from ._connections import Address, Connection, Pool, listen
from ._errors import Error
from ._links import HttpLink, Link
from ._node import Node
from ._tls import Tls, check_options, require_choice

try:
    import aiohttp
    from aiohttp import web
    from yarl import URL
except ImportError as error:
    raise ImportError("ng112.http needs aiohttp: install ng112[http], or Debian's python3-aiohttp",
                      name=error.name) from error

__all__ = ["HttpClient", "HttpServer"]

_VERIFY_MODES = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL,
                 "none": ssl.CERT_NONE}
_MAX_BACKLOG = 1 << 20

# aiohttp would log a bad request's line, which may have a caller's number.
_silent_log = logging.Logger("ng112.http")
_silent_log.disabled = True


async def _read(content: aiohttp.StreamReader, limit: int) -> bytes | None:
    """None past the limit."""
    body = bytearray()
    while chunk := await content.readany():
        body += chunk
        if len(body) > limit:
            return None
    return bytes(body)


class HttpServer(Link):
    """Serves the node at `address`, whose port may be 0. It needs `tls` or `plain`.

    `client_certificate` is "optional" for PEMEA, which refuses strangers itself, and "none" for
    handsets; that needs `paths`, the only ones that then reach the node. A request must arrive,
    and its answer be taken, within `request_timeout_s`.
    """

    def __init__(self, address: Address, *, tls: Tls | None = None, plain: bool = False,
                 client_certificate: Literal["required", "optional", "none"] = "required",
                 paths: Collection[str] | None = None, max_body: int = 1 << 20,
                 max_connections: int | None = None, request_timeout_s: float = 10,
                 idle_timeout_s: float = 60) -> None:
        require_choice(tls, plain)
        if client_certificate not in _VERIFY_MODES:
            raise ValueError(f"client_certificate is one of {', '.join(_VERIFY_MODES)}")
        if isinstance(paths, str):
            raise TypeError("paths is a list of paths")
        if client_certificate == "none" and paths is None:
            raise ValueError('a server for anybody needs paths, such as ["/aml"]')
        context = tls.server_context(_VERIFY_MODES[client_certificate]) if tls else None
        self._pool = Pool(listen(address), context, max_connections, request_timeout_s)
        self.address: Address = self._pool.listener.getsockname()[:2]
        self._scheme = "https" if tls else "http"
        self._has_strangers = bool(tls) and client_certificate == "optional"
        self._paths, self._max_body, self._idle_timeout_s = paths, max_body, idle_timeout_s

    @property
    def url(self) -> str:
        """The scheme, address and port that it listens at."""
        host, port = self.address
        return f"{self._scheme}://{f'[{host}]' if ':' in host else host}:{port}"

    def open(self, node: Node) -> None:
        self._pool.start(lambda: _Exchanges(self, node))

    async def close(self) -> None:
        await self._pool.close(_Exchanges.finish)


class _Exchanges(Connection):
    """Stands before aiohttp's protocol, which does the framing, to keep the deadlines."""

    def __init__(self, server: HttpServer, node: Node) -> None:
        super().__init__(server._pool)
        self._server, self._node = server, node
        self._http: web.RequestHandler | None = None
        self._handling: asyncio.Task[object] | None = None
        self._is_idle = False
        # aiohttp would queue any number of requests behind one that waits. So this counts the
        # bytes that came, less the bodies that were answered, and a long-used connection retires.
        self._backlog = 0

    def on_open(self, transport: asyncio.Transport) -> None:
        self._http = web.Server(self._handle, access_log=None, logger=_silent_log,
                                auto_decompress=False, lingering_time=1,
                                keepalive_timeout=self._server._idle_timeout_s)()
        self._http.connection_made(transport)

    def data_received(self, data: bytes) -> None:
        if self.has_ended or not self._http:
            return
        self.pool.note_input(self)
        if self._is_idle:
            self._is_idle = False
            self.expire_in(self.pool.request_timeout_s)
        self._backlog += len(data)
        if self._backlog > 2 * (self._server._max_body + _MAX_BACKLOG):
            self.end("the peer does not wait for its answers")
        else:
            self._http.data_received(data)

    def pause_writing(self) -> None:
        if self._http:
            self._http.pause_writing()

    def resume_writing(self) -> None:
        if self._http:
            self._http.resume_writing()

    def finish(self) -> None:
        if not self._handling:
            self.end("the node is closed")

    def on_end(self, reason: str) -> None:
        if self._handling:
            self._handling.cancel()
        http, self._http = self._http, None
        if http:
            http.connection_lost(None)

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        self._handling, self._is_idle = asyncio.current_task(), False
        try:
            response = await self._answer(request)
            self.expire_in(self.pool.request_timeout_s)
            self._backlog -= request.content.total_bytes
            if self._node.is_closed or self._backlog > _MAX_BACKLOG:
                response.force_close()
            await response.prepare(request)
            await response.write_eof()
        finally:
            self._handling = None
        self._is_idle = True
        self.expire_in(self._server._idle_timeout_s)
        return response

    async def _answer(self, request: web.BaseRequest) -> web.Response:
        server, target = self._server, request.rel_url.raw_path_qs
        if server._paths is not None and target.partition("?")[0] not in server._paths:
            return _refusal(404, "not found")
        body = None
        if (request.content_length or 0) <= server._max_body:
            if request.headers.get("Expect", "").lower() == "100-continue" and self.transport:
                self.transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
            body = await _read(request.content, server._max_body)
        if body is None:
            return _refusal(413, "the body is too large")
        self.expire_in(None)
        # The address of one who was asked for a certificate and has none must give it no right.
        is_stranger = server._has_strangers and not self.certificate
        try:
            answer = await self._node.http_request(t.HttpRequest(
                method=request.method, target=target, body=body, peer_name=self.peer_name,
                headers=[t.Header(*header) for header in request.headers.items()],
                peer_address=None if is_stranger else self.peer[0]))
        except Error as error:
            return _refusal(503, "the server is stopping" if self._node.is_closed
                            else str(Error(error.code)))
        except ValueError:
            return _refusal(400, "the request has a NUL in its head")
        response = web.Response(status=answer.status, body=answer.body)
        response.headers.extend(answer.headers)
        response.headers.setdefault("Server", "ng112")
        return response


def _refusal(status: int, text: str) -> web.Response:
    response = web.Response(status=status, text=text + "\n", headers={"Server": "ng112"})
    response.force_close()
    return response


class HttpClient(HttpLink):
    """Makes the node's requests: by HTTPS only, unless `plain`, and never through a proxy."""

    def __init__(self, *, tls: Tls | None = None, plain: bool = False,
                 max_body: int = 4 << 20) -> None:
        check_options(tls, plain)
        self._tls, self._plain, self._max_body = tls or Tls(), plain, max_body
        # The system's authorities are slow to load, so that waits until they are needed.
        self._context = tls.client_context() if tls else None
        self._session: aiohttp.ClientSession | None = None

    async def close(self) -> None:
        if self._session:
            await self._session.close()

    def _get_session(self) -> aiohttp.ClientSession:
        if not self._session:
            trace = aiohttp.TraceConfig()
            trace.on_connection_reuseconn.append(_note_reuse)
            # The node has its own deadlines, and its own limit on requests.
            self._session = aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(limit=0), timeout=aiohttp.ClientTimeout(),
                cookie_jar=aiohttp.DummyCookieJar(), auto_decompress=False, trace_configs=[trace],
                skip_auto_headers=["Accept", "Accept-Encoding", "Content-Type", "User-Agent"])
        return self._session

    async def http_send(self, request: t.HttpRequest) -> t.HttpResponse:
        try:
            url = URL(request.target or "", encoded=True)
        except ValueError:
            raise OSError("the URL is malformed") from None
        if url.scheme != "https" and not (url.scheme == "http" and self._plain):
            raise OSError("a URL without TLS needs plain=True")
        if url.scheme == "https" and not self._context:
            self._context = self._tls.client_context()
        while True:
            attempt = SimpleNamespace(may_repeat=False)
            try:
                return await self._exchange(request, url, attempt)
            except (aiohttp.ServerDisconnectedError, aiohttp.ClientOSError) as error:
                # A server may close a kept connection just as it is used again.
                if not attempt.may_repeat:
                    raise OSError(str(error)) from None
            except (aiohttp.ClientError, ValueError) as error:
                # Its text has the URL, and a location URI is a secret.
                raise OSError(f"the exchange failed: {type(error).__name__}") from None

    async def _exchange(self, request: t.HttpRequest, url: URL,
                        attempt: SimpleNamespace) -> t.HttpResponse:
        async with self._get_session().request(
                request.method or "GET", url, headers=request.headers, data=request.body or None,
                ssl=self._context, allow_redirects=False, trace_request_ctx=attempt) as response:
            attempt.may_repeat = False
            body = await _read(response.content, self._max_body)
            if body is None:
                raise OSError(f"the answer is larger than {self._max_body} bytes")
            return t.HttpResponse(status=response.status, body=body,
                                  headers=[t.Header(*each) for each in response.headers.items()])


async def _note_reuse(session: object, context: SimpleNamespace, details: object) -> None:
    context.trace_request_ctx.may_repeat = True
