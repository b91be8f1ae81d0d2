"""Exceptions in callbacks, garbage, use after close, and threads."""

import asyncio
import copy
import gc
import itertools
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

import ng112
from ng112 import ClosedError, ErrorCode
from support import (AUDIO, CALLER, DEMO, HERON, TOURS, WILLOW, Ims, Silent, fails, load_areas,
                     next_event, pidf, run_python, sample, start, take_reported, until)

IDENTITY = ng112.Identity(value=CALLER)
URL = "https://lis.example/1"
REQUEST = ng112.HttpRequest(
    method="POST", target="/service", headers=[("Content-Type", "application/lost+xml")],
    body=ng112.encode(ng112.Lost(type=ng112.LostType.FIND_SERVICE, service="urn:service:sos",
                                 locations=[ng112.LostLocation(id="a", shape=TOURS.shape)])))


def explode(*arguments):
    raise ZeroDivisionError


async def explode_later(*arguments):
    await asyncio.sleep(0)
    explode()


class Hooked(ng112.SipLink):
    def __init__(self, hook):
        self.hook = hook

    def sip_send(self, packet):
        return self.hook(packet)


def call_through(hook):
    """A UE whose INVITE goes to `hook`, from inside the library."""
    return ng112.Ue(start("phone", Hooked(hook)), ng112.UeSettings(proxy="sip:proxy.example"))


@pytest.fixture(autouse=True)
def quick_collections():
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.mark.parametrize("handler", [explode, explode_later])
async def test_a_handler_that_raises_is_reported_and_harms_nothing(handler):
    ecrf = ng112.Ecrf(start("ecrf"), on_event=handler)
    ecrf.set_boundaries(load_areas())
    for _ in range(2):
        assert WILLOW.encode() in (await ecrf.node.http_request(REQUEST)).body
        assert isinstance(await take_reported(), ZeroDivisionError)


@pytest.mark.parametrize("hook, kind", [
    (explode, ZeroDivisionError), (lambda url: "no", TypeError)], ids=["raises", "no bool"])
async def test_a_policy_that_fails_has_refused(hook, kind):
    with fails(ErrorCode.POLICY):
        await ng112.HeldClient(start("client", Silent(), allow_url=hook)).dereference(URL)
    assert isinstance(await take_reported(), kind)


@pytest.mark.parametrize("hook", [explode, len])
async def test_a_call_is_routed_whatever_the_queue_hook_does(hook):
    router = ng112.Router(start("router", Silent()), ng112.RouterSettings(
        default_route=HERON, fixed_route=WILLOW), get_queue_state=hook)
    assert (await router.route(ng112.decode(sample("sip-invite.sip")).sip)).targets[0] == WILLOW
    for _ in range(2):
        assert isinstance(await take_reported(), (ZeroDivisionError, TypeError))


@pytest.mark.parametrize("send", [explode_later, lambda request: asyncio.sleep(0, "text")],
                         ids=["raises", "no response"])
async def test_a_link_that_fails_fails_the_request(send):
    link = Silent()
    link.http_send = send
    with fails(ErrorCode.TRANSPORT):
        await ng112.HeldClient(start("client", link)).locate(URL, IDENTITY)
    assert isinstance(await take_reported(), (ZeroDivisionError, TypeError))


async def test_a_sip_link_that_raises_fails_the_call():
    ue = call_through(explode)
    events = ue.events()
    ue.place_call(ng112.UeEmergency(media=AUDIO))
    assert (await next_event(events, ng112.UeEventType.ENDED)).error is ErrorCode.TRANSPORT
    assert isinstance(await take_reported(), ZeroDivisionError)


async def test_a_store_that_raises_has_failed():
    lis = ng112.Lis(start("lis"), store=explode_later)
    lis.set_location(IDENTITY, TOURS)
    assert (await anext(lis.events())).outcome == "storeFailed"
    assert isinstance(await take_reported(), ZeroDivisionError)


async def test_a_sim_that_raises_has_failed():
    ims = Ims()
    ue = ng112.Ue(start("ue", ims), ng112.UeSettings(
        proxy="sip:pcscf.example", imsi="001010123456789"), sim=explode)
    ue.register()
    assert "SIM" in (await next_event(ue.events(), ng112.UeEventType.UNREGISTERED)).reason
    assert isinstance(await take_reported(), ZeroDivisionError)


async def test_an_interrupt_in_a_hook_is_raised_afterwards():
    def interrupt(url):
        raise KeyboardInterrupt

    node = start("client", Silent(), allow_url=interrupt)
    with pytest.raises(KeyboardInterrupt):
        await ng112.HeldClient(node).dereference(URL)
    assert node.get_stats().http_pending == 0


async def test_a_hook_cannot_call_its_node_but_can_use_the_codecs():
    def allow(url):
        assert ng112.decode(ng112.encode(pidf(TOURS))).pidf
        return bool(node.get_stats())

    node = start("client", Silent(), allow_url=allow)
    with fails(ErrorCode.POLICY):
        await ng112.HeldClient(node).dereference(URL)
    assert (await take_reported()).code is ErrorCode.REENTRY


async def test_a_hook_can_close_its_node_and_collect():
    def allow(url):
        node.close()
        gc.collect()
        return True

    node = start("client", Silent(), allow_url=allow)
    with pytest.raises(ClosedError):
        await ng112.HeldClient(node).dereference(URL)


async def test_a_hook_can_drop_the_last_references():
    held = []

    def send(packet):
        held.clear()
        gc.collect()
        raise OSError("no route")

    for name in "phone", "other":
        held.append(ng112.Ue(ng112.Node(f"{name}.example", Hooked(send)),
                             ng112.UeSettings(proxy="sip:proxy.example")))
    other, ended = weakref.ref(held[1].node), []
    held[0].on_event = ended.append
    held[0].place_call(ng112.UeEmergency(media=AUDIO))
    await until(lambda: ended and ended[-1].type is ng112.UeEventType.ENDED)
    assert other() is None


async def test_a_handler_can_close_its_node():
    seen = []

    async def handle(event):
        seen.append(event)
        async with lis.node:
            pass
        seen.append("closed")

    lis = ng112.Lis(start("lis"), on_event=handle)
    lis.set_location(IDENTITY, TOURS)
    await until(lambda: "closed" in seen)


@pytest.mark.parametrize("order", itertools.permutations(["areas", "ecrf", "node"]), ids="-".join)
async def test_garbage_goes_in_any_order(order):
    held = {"areas": load_areas(), "node": ng112.Node("ecrf.example")}
    held["ecrf"] = ng112.Ecrf(held["node"])
    held["ecrf"].set_boundaries(held["areas"])
    frees = [held["node"]._engine._handle._free, held["areas"]._handle._free]
    for name in order:
        del held[name]
        gc.collect()
        if "node" in held or "ecrf" in held:
            response = await (held.get("node") or held["ecrf"].node).http_request(REQUEST)
            assert WILLOW.encode() in response.body
        if "areas" in held:
            assert held["areas"].find(TOURS).area.uri == WILLOW
    await asyncio.sleep(0)
    gc.collect()
    assert not any(free.alive for free in frees)


async def test_a_finalizer_finds_its_node_closed():
    outcomes = []

    class Owner:
        def __del__(self):
            with pytest.raises(ClosedError):
                self.lis.get_stats()
            outcomes.append("refused")

    owner = Owner()
    owner.lis, owner.cycle = ng112.Lis(ng112.Node("lis.example")), owner
    del owner
    gc.collect()
    assert outcomes == ["refused"]


async def test_closing_ends_calls_streams_and_tasks():
    link = Silent()
    node = start("lis", link)
    lis, client = ng112.Lis(node, on_event=lambda event: asyncio.Future()), ng112.HeldClient(node)
    events = lis.events()
    lis.set_location(IDENTITY, TOURS)
    waiting = asyncio.create_task(client.locate(URL, IDENTITY))
    await link.asked.wait()
    for _ in range(2):
        node.close()
    with pytest.raises(ClosedError, match="the node is closed"):
        await waiting
    assert [event.outcome async for event in events] == ["stored"]
    await node.wait_closed()
    assert link.cancelled.is_set() and asyncio.all_tasks() == {asyncio.current_task()}
    for use in lis.get_stats, copy.copy(lis).get_stats, node.drain, lambda: ng112.Ecrf(node):
        with pytest.raises(ClosedError):
            use()
    with pytest.raises(ClosedError):
        await node.http_request(REQUEST)


async def test_closed_boundaries_are_refused():
    with load_areas() as areas:
        pass
    for use in (lambda: areas.find(TOURS), areas.get_info, lambda: areas.outline(ng112.Area()),
                lambda: ng112.Ecrf(start("ecrf")).set_boundaries(areas)):
        with pytest.raises(ClosedError, match="the boundary set is closed"):
            use()


async def test_a_stream_that_is_not_read_says_what_it_lost():
    lis = ng112.Lis(start("lis"))
    events = lis.events(max_waiting=2)
    for _ in range(3):
        lis.set_location(IDENTITY, TOURS)
    assert [(await anext(events)).outcome for _ in range(2)] == ["stored"] * 2
    with fails(ErrorCode.LIMIT):
        await anext(events)


async def test_a_node_refuses_other_threads():
    node = start("lis")
    lis = ng112.Lis(node)
    for use in (lis.get_stats, lis.events, node.close, lambda: ng112.Ecrf(node),
                lambda: asyncio.run(node.http_request(REQUEST))):
        with pytest.raises(RuntimeError, match="belongs to the thread of its loop"):
            await asyncio.to_thread(use)
    assert lis.get_stats().standing == 0


def test_a_node_needs_a_loop_and_can_outlive_it():
    with pytest.raises(RuntimeError, match="no running event loop"):
        ng112.Node("lis.example")

    async def make():
        return ng112.Lis(ng112.Node("lis.example"))

    with ThreadPoolExecutor(1) as pool:
        free = pool.submit(asyncio.run, make()).result().node._engine._handle._free
    lis = asyncio.run(make())
    lis.node.close()
    gc.collect()
    assert lis.node.is_closed and not free.alive


def test_threads_share_codecs_and_a_set_even_while_it_is_closed():
    areas, has_worked = load_areas(), threading.Barrier(5, timeout=60)

    def work(number):
        for round in itertools.count():
            if round == 10:
                has_worked.wait()
            if round < 10:
                with pytest.raises(ng112.Error, match=f"root{number}"):
                    ng112.decode(b"<root%d/>" % number)
            try:
                assert areas.find(TOURS).area.uri == WILLOW
            except ClosedError:
                return round

    with ThreadPoolExecutor(4) as pool:
        rounds = pool.map(work, range(4))
        has_worked.wait()
        areas.close()
        assert all(round >= 10 for round in rounds) and not areas._handle._free.alive


def test_a_builder_takes_one_call_at_a_time_and_is_freed_after_it():
    builder = ng112.BoundariesBuilder()

    def chunks():
        with ThreadPoolExecutor(1) as pool, fails(ErrorCode.REENTRY):
            pool.submit(builder.finish).result()
        builder.close()
        yield (DEMO / "areas.geojson").read_bytes()

    builder.add_geojson(chunks())
    assert not builder._handle._free.alive


def test_python_exits_cleanly_with_everything_open():
    result = run_python("-c", f"""if True:
        import asyncio, atexit, threading, time
        atexit.register(lambda: print(areas.find(place).area.uri))
        import ng112
        areas = ng112.Boundaries.load({str(DEMO / "areas.geojson")!r})
        place = ng112.Location(shape=ng112.Shape(type=3, lat=47.39, lon=0.6, radius=900))

        def find():
            while areas.find(place):
                running.set()

        class Late:
            def __del__(self):
                self.ue.node.close()

        async def main():
            node = ng112.Node("a.example", ng112.SipSockets(("127.0.0.1", 0), plain=True))
            ng112.Ecrf(node).set_boundaries(areas)
            late.ue = ng112.Ue(node, ng112.UeSettings(proxy=node._links[0].uri))
            late.ue.place_call(ng112.UeEmergency(media=ng112.{AUDIO!r}))
            await anext(late.ue.events())

        late, running = Late(), threading.Event()
        threading.Thread(target=find, daemon=True).start()
        running.wait()
        asyncio.run(main())
        """)
    assert (result.returncode, result.stdout, result.stderr) == (0, WILLOW + "\n", "")
