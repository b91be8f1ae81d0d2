"""What the tests share. tests/bindings/python.sh has put certificates in the working folder."""

import asyncio
import contextlib
import os
import selectors
import subprocess
import sys
import time
from pathlib import Path

import pytest

import ng112
from ng112.http import HttpClient, HttpServer

SOURCE = Path(os.environ["NG112_SRCDIR"])
BUILD = Path(os.environ["NG112_BUILDDIR"])
BINDING = SOURCE / "bindings/python"
MESSAGES = SOURCE / "tests/bindings/messages"
DEMO = SOURCE / "examples/demo"
CERTIFICATES = Path.cwd()

LOCAL = ("127.0.0.1", 0)
CALLER = "tel:+33639980001"
AUDIO = ng112.LocalMedia(address="127.0.0.1", audio_port=4000)
WILLOW, HERON = "sip:willow@psap.example.org", "sip:heron@psap.example.org"

nodes = []
reported = []


class _Selector(selectors.DefaultSelector):
    waited = 0.0

    def select(self, timeout=None):
        ready = super().select(timeout)
        self.waited += 0 if ready else timeout or 0
        return ready


class _PatientLoop(asyncio.SelectorEventLoop):
    """Its clock counts work and timed waits alone, so a busy machine makes no deadline pass."""

    def __init__(self):
        self._counting = _Selector()
        super().__init__(self._counting)

    def time(self):
        return time.process_time() + self._counting.waited


def run_patiently(main):
    with asyncio.Runner(loop_factory=_PatientLoop) as runner:
        return runner.run(main)


def point(lat, lon):
    return ng112.Location(shape=ng112.Shape(type=ng112.ShapeType.POINT, lat=lat, lon=lon))


TOURS, BLOIS, SEA = point(47.39, 0.68), point(47.587, 1.33), point(45.0, -10.0)


def pidf(location):
    return ng112.Pidf(entity="pres:caller@example.org",
                      components=[ng112.Component(locations=[location])])


def sample(name):
    return (MESSAGES / name).read_bytes()


def load_areas():
    return ng112.Boundaries.load(DEMO / "areas.geojson")


def tls(name, ca="ca"):
    files = {"cert": f"{name}.pem", "key": f"{name}.key"} if name else {}
    return ng112.Tls(ca=CERTIFICATES / f"{ca}.pem",
                     **{key: CERTIFICATES / file for key, file in files.items()})


@contextlib.contextmanager
def fails(code, text=None):
    with pytest.raises(ng112.Error, match=text) as caught:
        yield caught
    assert caught.value.code is code, caught.value


def run_python(*arguments, **environment):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True,
                          env=os.environ | environment, timeout=120)


def start(name, *links, **options):
    """A node that is closed at the end of the test."""
    name = f"{name}.example" if isinstance(name, str) else name
    nodes.append(ng112.Node(name, *links, **options))
    return nodes[-1]


def start_client():
    return start("client", HttpClient(plain=True))


def start_sip(name, *links, **settings):
    """Returns the node and its URI."""
    sip = ng112.SipSockets(LOCAL, plain=True)
    return start(ng112.NodeSettings(name=f"{name}.example", **settings), sip, *links), sip.uri


def start_ecrf(**options):
    http = HttpServer(LOCAL, **{"plain": "tls" not in options} | options)
    ecrf = ng112.Ecrf(start("ecrf", http))
    with load_areas() as areas:
        ecrf.set_boundaries(areas)
    return ecrf, http.url + "/service"


def start_lis(*links, store=None, **settings):
    http = HttpServer(LOCAL, plain=True)
    url = http.url + "/location"
    return ng112.Lis(start("lis", http, *links), ng112.LisSettings(url=url, **settings),
                     store=store), url


async def next_event(stream, type):
    async for event in stream:
        if event.type is type:
            return event
    raise AssertionError(f"the node closed before {type!r}")


async def until(condition):
    while not condition():
        await asyncio.sleep(0.005)


async def take_reported():
    await until(lambda: reported)
    return reported.pop(0)


class Silent(ng112.HttpLink):
    """A server that never answers."""

    def __init__(self):
        self.asked, self.cancelled = asyncio.Event(), asyncio.Event()

    async def http_send(self, request):
        self.asked.set()
        try:
            await asyncio.Future()
        finally:
            self.cancelled.set()


class Ims(ng112.SipLink, ng112.Ipsec):
    """A network that challenges with a vector from osmo-auc-gen, for test set 1 of TS 35.208."""

    CHALLENGE = [
        ("WWW-Authenticate", 'Digest realm="ims.example", algorithm=AKAv1-MD5, qop="auth", '
         'nonce="EREREREREREREREREREREe39kurDnLm5onU3i8XZU7Q="'),
        ("Security-Server", "ipsec-3gpp;q=0.1;alg=hmac-sha-1-96;ealg=aes-cbc;spi-c=3000;"
         "spi-s=4000;port-c=6200;port-s=6101")]

    def __init__(self):
        self.sets, self.keys, self.requests = set(), [], []

    def open(self, node):
        self.node = node

    def install(self, security):
        self.sets.add(security.id)
        self.keys.append(security.encryption_key.hex())

    def remove(self, id):
        self.sets.remove(id)

    def sip_send(self, packet):
        request = ng112.decode(packet.bytes, ng112.Sip)
        self.requests.append(request)
        headers = [each for each in request.headers
                   if each.name in ("Via", "From", "To", "Call-ID", "CSeq", "Contact")]
        status = 403 if request.method == "MESSAGE" else 200 if packet.local_port else 401
        response = ng112.Sip(status=status, headers=headers + self.CHALLENGE * (status == 401))
        flow = ng112.Flow(id=1, address="192.0.2.1", transport=packet.transport,
                          port=packet.port or 5060, local_port=packet.local_port)
        asyncio.get_running_loop().call_soon(self.node.sip_receive, flow, ng112.encode(response))
