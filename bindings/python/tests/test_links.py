"""The links on real sockets: TLS, limits, and bad input."""

import asyncio
import contextlib
import socket
import ssl
import subprocess
from functools import partial

import pytest

import ng112
from ng112 import ErrorCode, PsapEventType, SipSockets, UeEventType
from ng112.http import HttpClient, HttpServer
from support import (AUDIO, BLOIS, BUILD, CALLER, CERTIFICATES, DEMO, LOCAL, TOURS, WILLOW, fails,
                     next_event, start, start_client, start_ecrf, start_lis, start_sip, tls, until)

OPTIONS = (b"OPTIONS sip:a@127.0.0.1 SIP/2.0\r\n"
           b"Via: SIP/2.0/%s 127.0.0.1;rport;branch=z9hG4bK%d\r\n"
           b"From: <sip:b@b.example>;tag=1\r\nTo: <sip:a@a.example>\r\nCall-ID: 1\r\n"
           b"CSeq: 1 OPTIONS\r\nMax-Forwards: 70\r\nContent-Length: 0\r\n\r\n")


@contextlib.asynccontextmanager
async def connect(link, data=b"", **options):
    reader, writer = await asyncio.open_connection(*link.address, **options)
    try:
        writer.write(data)
        yield reader, writer
    finally:
        writer.transport.abort()


async def rest_of(reader):
    with contextlib.suppress(ConnectionResetError):
        return await reader.read()
    return b""


@contextlib.asynccontextmanager
async def canned_server(*answers):
    """Gives each request the next answer; None closes. Yields its URL and the requests' heads."""
    answers, heads, tasks = list(answers), [], []

    async def serve(reader, writer):
        tasks.append(asyncio.current_task())
        with contextlib.closing(writer):
            while answers:
                heads.append(await reader.readuntil(b"\r\n\r\n"))
                if (answer := answers.pop(0)) is None:
                    break
                writer.write(answer)

    async with await asyncio.start_server(serve, *LOCAL) as server:
        yield "http://%s:%d" % server.sockets[0].getsockname(), heads
    await asyncio.gather(*tasks)


def get(client, url):
    return client.http_send(ng112.HttpRequest(method="GET", target=url))


@pytest.mark.parametrize("link", [SipSockets, HttpServer])
def test_a_listener_needs_a_choice_and_its_files(link):
    for options, text in [({}, "either tls"), ({"tls": tls("server"), "plain": True}, "either tls"),
                          ({"tls": tls(None)}, "needs a cert"),
                          ({"tls": ng112.Tls(cert=CERTIFICATES / "server.pem",
                                             key=CERTIFICATES / "server.key")}, "needs a ca")]:
        with pytest.raises(ValueError, match=text):
            link(LOCAL, **options)
    with pytest.raises(OSError, match="absent.pem"):
        link(LOCAL, tls=tls("absent"))


@pytest.mark.parametrize("make", [partial(SipSockets, LOCAL), partial(HttpServer, LOCAL),
                                  HttpClient], ids=["sip", "server", "client"])
def test_only_true_turns_tls_off(make):
    for options in {"plain": None}, {"plain": "false"}, {"tls": "server.pem"}:
        with pytest.raises(TypeError):
            make(**options)


async def test_a_link_of_another_node_is_refused_and_goes_on_serving():
    (ecrf, url), client = start_ecrf(), start_client()
    finder = ng112.LostClient(client)
    await finder.find(url, BLOIS)
    for node in ecrf.node, client:
        spare = SipSockets(LOCAL, plain=True)
        with pytest.raises(ValueError, match="serves one node"):
            ng112.Node("other.example", *node._links, spare)
        await until(lambda: spare._udp.fileno() < 0)
    assert (await finder.find(url, TOURS)).mapping.uris == [WILLOW]


def test_a_server_for_anybody_needs_paths():
    with pytest.raises(ValueError, match="needs paths"):
        HttpServer(LOCAL, tls=tls("server"), client_certificate="none")


async def test_https_is_mutual():
    _, url = start_ecrf(tls=tls("server"))

    def find(files):
        return ng112.LostClient(start("client", HttpClient(tls=files))).find(url, TOURS)

    assert (await find(tls("client"))).mapping.uris == [WILLOW]
    for files in tls(None), tls("stranger"), tls("client", "other-ca"):
        with fails(ErrorCode.TRANSPORT):
            await find(files)
    _, url = start_ecrf(tls=tls("client"))
    with fails(ErrorCode.TRANSPORT, "mismatch"):
        await find(tls("client"))


async def test_the_c_tool_asks_a_python_ecrf():
    _, url = start_ecrf(tls=tls("server"))
    tool = await asyncio.to_thread(
        subprocess.run, [BUILD / "examples/ng112", "route", "--ecrf", url, "--cert", "client.pem",
                         "--key", "client.key", "--ca", "ca.pem", DEMO / "caller.xml"],
        cwd=CERTIFICATES, capture_output=True, text=True)
    assert tool.stdout.startswith(WILLOW + "\n"), tool.stderr


async def test_the_client_refuses_plain_http():
    _, url = start_ecrf()
    with fails(ErrorCode.TRANSPORT, "needs plain=True"):
        await ng112.LostClient(start("client", HttpClient())).find(url, TOURS)


async def test_rights_go_by_the_certificate_and_a_stranger_has_no_address():
    http = HttpServer(LOCAL, tls=tls("server"), client_certificate="optional")
    lis, _ = start_lis(http, held_needs_right=True)
    identity = ng112.Identity(value=CALLER)
    lis.set_location(identity, TOURS)

    def locate(name):
        client = ng112.HeldClient(start("client", HttpClient(tls=tls(name))))
        return client.locate(http.url + "/location", identity)

    for granted, name in ("other.example", "client"), ("127.0.0.1", None):
        lis.node.grant(granted, ng112.Right.LOCATION)
        with pytest.raises(ng112.Error, match="403"):
            await locate(name)
    lis.node.grant("127.0.0.1", ng112.Right(0))
    lis.node.grant("client.example", ng112.Right.LOCATION)
    assert (await locate("client")).location.shape == TOURS.shape


@pytest.mark.parametrize("sent, status", [
    (b"POST /location HTTP/1.1\r\nContent-Length: 0\r\n\r\n", b"404"),
    (b"POST /aml/../location HTTP/1.1\r\nContent-Length: 0\r\n\r\n", b"404"),
    (b"POST /aml HTTP/1.1\r\nContent-Length: 101\r\nExpect: 100-continue\r\n\r\n", b"413"),
    (b"POST /aml HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n65\r\n%s\r\n0\r\n\r\n" % bytes(101),
     b"413"),
    (b"POST /aml HTTP/1.1\r\nContent-Length: 100\r\nExpect: 100-continue\r\n\r\n", b"100"),
    (b"POST /aml HTTP/1.1\r\nA: \0\r\n\r\n", b"400"),
    (b"POST /aml?from=+33639980001 nonsense\r\n\r\n", b"400")],
    ids=["path", "dots", "length", "chunks", "continue", "nul", "nonsense"])
async def test_the_server_refuses_what_it_must(sent, status, caplog):
    http = HttpServer(LOCAL, plain=True, paths=["/aml"], max_body=100)
    start_lis(http)
    async with connect(http, sent) as (reader, _):
        assert (await reader.readline()).split()[1] == status
    assert caplog.text == ""


async def test_slow_and_idle_connections_are_closed():
    slow = HttpServer(LOCAL, plain=True, request_timeout_s=0.02, idle_timeout_s=1000)
    idle = HttpServer(LOCAL, plain=True, request_timeout_s=1000, idle_timeout_s=0.02)
    no_handshake = SipSockets(LOCAL, tls=tls("server"), request_timeout_s=0.02)
    idle_sip = SipSockets(LOCAL, plain=True, idle_timeout_s=0.02)
    start("a", slow, idle, no_handshake)
    start("b", idle_sip)
    for link, sent in [(slow, b"GET / HT"),
                       (slow, b"POST / HTTP/1.1\r\nContent-Length: 2\r\n\r\n1"),
                       (no_handshake, b""), (idle_sip, b"")]:
        async with connect(link, sent) as (reader, _):
            assert await rest_of(reader) == b""
    async with connect(idle, b"GET / HTTP/1.1\r\n\r\n") as (reader, _):
        assert (await rest_of(reader)).startswith(b"HTTP/1.1 404")


async def test_silent_connections_make_room_and_cost_no_other():
    sip = SipSockets(LOCAL, plain=True, max_connections=3)
    start("a", sip)
    async with connect(sip, OPTIONS % (b"TCP", 1)) as (heard, writer):
        await heard.readuntil(b"\r\n\r\n")
        async with connect(sip) as (first, _), connect(sip), connect(sip):
            assert await rest_of(first) == b""
            writer.write(OPTIONS % (b"TCP", 2))
            assert await heard.readline() == b"SIP/2.0 200 OK\r\n"


async def test_a_client_that_goes_is_abandoned_and_one_that_waits_is_told_of_the_close():
    lis, url = start_lis(max_wait_ms=10**6)
    client = ng112.HeldClient(start_client())
    asking = asyncio.create_task(client.locate(url, ng112.Identity(value=CALLER), 10**6))
    await until(lambda: lis.get_stats().waiting)
    asking.cancel()
    await until(lambda: not lis.get_stats().waiting)
    asking = asyncio.create_task(client.locate(url, ng112.Identity(value=CALLER), 10**6))
    await until(lambda: lis.get_stats().waiting)
    lis.node.close()
    with pytest.raises(ng112.Error, match="503"):
        await asking


async def test_a_client_cannot_pile_up_input_behind_a_request_that_waits():
    http = HttpServer(LOCAL, plain=True, max_body=1000, request_timeout_s=1000)
    lis, _ = start_lis(http, max_wait_ms=10**6)
    body = ng112.encode(ng112.Held(
        type=ng112.HeldType.LOCATION_REQUEST, response_time_ms=10**6,
        device=ng112.Device(identities=[ng112.Identity(value=CALLER)])))
    head = b"POST /location HTTP/1.1\r\nContent-Type: application/held+xml\r\n"
    async with connect(http, head + b"Content-Length: %d\r\n\r\n%s" % (len(body), body)) as pair:
        await until(lambda: lis.get_stats().waiting)
        pair[1].write((head + b"A: %s\r\n\r\n" % (b"a" * 8000)) * 300)
        await until(lambda: not lis.get_stats().waiting)


async def test_the_client_takes_no_redirect_cookie_proxy_or_large_body(monkeypatch):
    client = HttpClient(plain=True, max_body=4)
    start("client", client)
    async with canned_server(
            b"HTTP/1.1 302 Found\r\nLocation: /b\r\nSet-Cookie: a=b\r\nContent-Length: 0\r\n\r\n",
            b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n12345") as (url, heads):
        # aiohttp would take no cookie from an address anyway.
        url = url.replace("127.0.0.1", "localhost")
        monkeypatch.setenv("http_proxy", url)
        monkeypatch.setenv("no_proxy", "")
        assert (await get(client, url + "/a%2Fb")).status == 302
        with pytest.raises(OSError, match="larger than 4 bytes"):
            await get(client, url + "/a%2Fb")
    assert heads == [b"GET /a%%2Fb HTTP/1.1\r\nHost: %s\r\n\r\n" % url[7:].encode()] * 2


async def test_only_a_kept_connection_is_tried_again():
    client, fine = HttpClient(plain=True), b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"
    start("client", client)
    async with canned_server(None, fine, None, fine, b"nonsense\r\n\r\n") as (url, _):
        with pytest.raises(OSError):
            await client.http_send(ng112.HttpRequest(method="POST", target=url))
        assert [(await get(client, url)).status for _ in range(2)] == [200, 200]
        with pytest.raises(OSError) as caught:
            await get(client, url + "/secret")
        assert "secret" not in str(caught.value)


async def test_bad_sip_costs_only_its_message_or_connection():
    sip = SipSockets(LOCAL, plain=True)
    start("a", sip)
    loop = asyncio.get_running_loop()
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.setblocking(False)
        udp.connect(sip.address)
        for datagram in b"", b"\xff nonsense", OPTIONS % (b"UDP", 1):
            udp.send(datagram)
        assert (await loop.sock_recv(udp, 4096)).startswith(b"SIP/2.0 200 OK")
    unframed = (OPTIONS % (b"TCP", 3)).replace(b"Length: 0", b"Length: x")
    async with connect(sip, OPTIONS % (b"TCP", 2) + unframed) as (reader, _):
        assert (await rest_of(reader)).startswith(b"SIP/2.0 200 OK")


def start_secure(name, files):
    sip = SipSockets(LOCAL, tls=files)
    return start(ng112.NodeSettings(name=f"{name}.example", sip_host="127.0.0.1"), sip), sip


def place_call(node, proxy):
    ue = ng112.Ue(node, ng112.UeSettings(proxy=proxy))
    ue.place_call(ng112.UeEmergency(media=AUDIO))
    return ue, ue.events()


@pytest.mark.parametrize("form", ["{}", "{};transport=tcp", "name", "name;transport=tcp", "tls"])
async def test_a_call_and_a_last_bye_go_by_each_transport(form):
    if form == "tls":
        (node, sip), (phone, _) = (start_secure(name, tls("server")) for name in ("psap", "phone"))
        proxy = sip.uri
    else:
        (node, uri), (phone, _) = start_sip("psap"), start_sip("phone")
        proxy = form.format(uri).replace("name", uri.replace("127.0.0.1", "localhost"))
    psap = ng112.Psap(node)
    events = psap.events()
    ue, at_ue = place_call(phone, proxy)
    offered = (await next_event(events, PsapEventType.OFFERED)).call
    expected = form[-3:].upper() if form[-3:] in ("tcp", "tls") else "UDP"
    assert ng112.sip_header(offered.request, "Via").startswith(f"SIP/2.0/{expected} ")
    psap.accept(offered.id, AUDIO)
    await next_event(at_ue, UeEventType.ESTABLISHED)
    ue.hang_up()
    phone.close()
    await next_event(events, PsapEventType.ENDED)


@pytest.mark.parametrize("server, client", [
    (("server",), ("stranger",)), (("stranger",), ("client",)), (("client",), ("client",))],
    ids=["untrusted client", "untrusted server", "wrong name"])
async def test_sip_by_tls_is_mutual(server, client):
    node, sip = start_secure("psap", tls(*server))
    psap = ng112.Psap(node)
    _, events = place_call(start_secure("phone", tls(*client))[0], sip.uri)
    assert (await next_event(events, UeEventType.ENDED)).error is ErrorCode.TRANSPORT
    assert psap.get_stats().offered == 0


async def test_sip_takes_no_wildcard_certificate(monkeypatch):
    async def find_loopback(host, port, **hints):
        return socket.getaddrinfo("127.0.0.1", port, **hints)

    monkeypatch.setattr(asyncio.get_running_loop(), "getaddrinfo", find_loopback)
    node, sip = start_secure("psap", tls("wildcard"))
    ng112.Psap(node)
    _, events = place_call(start_secure("phone", tls("client"))[0],
                           sip.uri.replace("127.0.0.1", "psap.test.example"))
    assert "does not have its name" in (await next_event(events, UeEventType.ENDED)).reason


async def test_sip_rights_go_by_the_certificate():
    node, sip = start_secure("psap", tls("server"))
    ng112.Psap(node)
    subscriber = ng112.Subscriber(start_secure("watcher", tls("psp"))[0])
    subscription = ng112.Subscription(uri=sip.uri, event="emergency-ElementState")
    with fails(ErrorCode.REFUSED, "403"):
        await subscriber.fetch(subscription)
    node.grant("psp.example", ng112.Right.STATE)
    assert (await subscriber.fetch(subscription)).state.state == "normal"

    anonymous = tls(None).client_context()
    with contextlib.suppress(ssl.SSLError):
        async with connect(sip, OPTIONS % (b"TLS", 1), ssl=anonymous) as (reader, _):
            assert await rest_of(reader) == b""


async def test_a_plain_link_sends_nothing_that_needs_protection():
    sip = SipSockets(LOCAL, plain=True)
    start("a", sip)
    host, port = sip.address
    for options in {"transport": ng112.Transport.TLS}, {"local_port": port}:
        with pytest.raises(OSError):
            sip.sip_send(ng112.Packet(host=host, port=port, bytes=b"\r\n", **options))


async def test_a_sip_connection_holds_only_so_much():
    sip = SipSockets(LOCAL, plain=True)
    start("a", sip)
    with socket.create_server(LOCAL) as deaf:
        host, port = deaf.getsockname()
        packet = ng112.Packet(transport=ng112.Transport.TCP, host=host, port=port,
                              bytes=bytes(1 << 20))
        assert len({sip.sip_send(packet) for _ in range(3)}) == 1
        with pytest.raises(OSError, match="does not keep up"):
            sip.sip_send(packet)


@pytest.mark.parametrize("flow", [7, None], ids=["named at once", "named later"])
async def test_a_request_on_a_lost_connection_is_sent_again(flow):
    packets = asyncio.Queue()

    class Own(ng112.SipLink):
        def sip_send(self, packet):
            packets.put_nowait(packet)
            return flow

    node = start("phone", Own())
    place_call(node, "sip:proxy.example;transport=tcp")
    first = await packets.get()
    if flow is None:
        node.sip_sent(first.id, 7)
    node.sip_closed(7)
    assert (await packets.get()).bytes == first.bytes


async def test_a_refused_connection_fails_the_call_at_once():
    with socket.socket() as unused:
        unused.bind(LOCAL)
        proxy = "sip:%s:%d;transport=tcp" % unused.getsockname()
        _, events = place_call(start_sip("phone")[0], proxy)
        assert (await next_event(events, UeEventType.ENDED)).error is ErrorCode.TRANSPORT


async def test_closing_or_failing_to_start_frees_the_ports():
    sip, http = SipSockets(LOCAL, plain=True), HttpServer(LOCAL, plain=True)
    with fails(ErrorCode.INVALID):
        ng112.Node("no dot", sip, http)
    await until(lambda: sip._udp.fileno() < 0)
    for _ in range(2):
        async with ng112.Node("a.example", SipSockets(sip.address, plain=True),
                              HttpServer(http.address, plain=True)):
            pass
