"""The ECRF, the LIS, the handset, PEMEA and their clients, on loopback."""

import asyncio
from datetime import datetime, timezone

import pytest

import ng112
from ng112 import ErrorCode, HandsetEventType, LisEventType, PemeaEventType, PemeaRole
from ng112.http import HttpClient, HttpServer
from support import (BLOIS, CALLER, HERON, LOCAL, SEA, SOURCE, TOURS, WILLOW, Silent, fails,
                     load_areas, next_event, pidf, sample, start, start_client, start_ecrf,
                     start_lis, tls)

IDENTITY = ng112.Identity(value=CALLER)


async def test_the_lost_client_asks_the_ecrf():
    ecrf, url = start_ecrf()
    events, client = ecrf.events(), ng112.LostClient(start_client())
    tours, blois = await asyncio.gather(client.find(url, TOURS), client.find(url, BLOIS))
    assert (tours.mapping.uris, blois.mapping.uris) == ([WILLOW], [HERON])
    assert tours.mapping.expires > datetime.now(timezone.utc)
    assert {(await anext(events)).area.uri for _ in range(2)} == {WILLOW, HERON}
    listed = await client.query(url, ng112.Lost(type=ng112.LostType.LIST_SERVICES))
    assert listed.response.services == ["urn:service:sos"]
    with fails(ErrorCode.REFUSED) as caught:
        await client.find(url, SEA)
    assert caught.value.result.response.problems[0].type is ng112.LostProblemType.NOT_FOUND


async def test_a_redirect_is_followed_only_by_leave():
    _, parent_url = start_ecrf()
    http = HttpServer(LOCAL, plain=True)
    builder = ng112.BoundariesBuilder()
    builder.add(ng112.Area(uri="sip:a@example.org", civic=ng112.Civic(country="DE")))
    ng112.Ecrf(start("child", http), ng112.EcrfSettings(parent_name="ecrf.example")
               ).set_boundaries(builder.finish())
    with fails(ErrorCode.POLICY):
        await ng112.LostClient(start_client()).find(http.url + "/service", TOURS)
    hooked = start("hooked", HttpClient(plain=True), resolve_peer={"ecrf.example": parent_url}.get)
    told = start_client()
    told.add_peer("ecrf.example", parent_url)
    for node in hooked, told:
        found = await ng112.LostClient(node).find(http.url + "/service", TOURS)
        assert (found.redirects, found.mapping.uris) == (1, [WILLOW])


async def test_timers_run_on_the_loop():
    link = Silent()
    client = ng112.LostClient(start("client", link), ng112.LostClientSettings(timeout_ms=20))
    with fails(ErrorCode.TIMEOUT):
        await client.find("https://ecrf.example/", TOURS)
    await link.cancelled.wait()


@pytest.mark.parametrize("ask", [
    lambda node: ng112.LostClient(node, ng112.LostClientSettings(timeout_ms=10**6)).find(
        "https://ecrf.example/", TOURS),
    lambda node: ng112.HeldClient(node).locate("https://lis.example/", IDENTITY, 10**6),
    lambda node: ng112.Router(node, ng112.RouterSettings(
        default_route=HERON, ecrf_urls=["https://ecrf.example/"], deadline_ms=10**6)).route(
            ng112.decode(sample("sip-invite.sip"), ng112.Sip))], ids=["lost", "held", "router"])
async def test_cancelling_the_task_cancels_the_query(ask):
    link = Silent()
    node = start("client", link)
    task = asyncio.create_task(ask(node))
    await link.asked.wait()
    assert node.get_stats().http_pending == 1
    task.cancel()
    await link.cancelled.wait()
    assert task.cancelled() and node.get_stats().http_pending == 0


async def test_the_router_decides():
    _, url = start_ecrf()
    states = {}
    router = ng112.Router(start_client(), ng112.RouterSettings(
        default_route="sip:default@example.org", ecrf_urls=[url]), get_queue_state=states.get)
    invite = ng112.Sip(method="INVITE", uri="urn:service:sos", body=ng112.encode(pidf(TOURS)),
                       headers=[("Content-Type", "application/pidf+xml")])
    route = await router.route(invite)
    assert (route.reason, route.targets[0]) == (ng112.RouteReason.MAPPED, WILLOW)
    states[WILLOW] = "full"
    router.set_diversion(WILLOW, HERON)
    route = await router.route(invite)
    assert (route.reason, route.targets[0]) == (ng112.RouteReason.DIVERTED, HERON)
    assert router.get_stats().cache_used > 0
    route = await router.route((SOURCE / "examples/minimal/invite.sip").read_bytes())
    assert route.targets[0] == "sip:vineyard@psap.example.org"


async def test_the_held_client_asks_the_lis():
    lis, url = start_lis()
    allowed = []
    node = start("client", HttpClient(plain=True), allow_url=allowed.__contains__)
    client = ng112.HeldClient(node)
    now = datetime.now(timezone.utc).replace(microsecond=0)
    lis.set_location(IDENTITY, TOURS)
    lis.set_location(IDENTITY, BLOIS, now)
    lis.remove_standing(IDENTITY)
    found = await client.locate(url, IDENTITY)
    assert (found.location.shape, found.time) == (BLOIS.shape, now)
    assert (lis.get_stats().fixes, lis.get_stats().standing) == (1, 0)

    (uri,) = (await client.query(url, ng112.Held(
        type=ng112.HeldType.LOCATION_REQUEST, wants_uri=True, exact=True,
        device=ng112.Device(identities=[IDENTITY])))).response.uris
    with fails(ErrorCode.POLICY):
        await client.dereference(uri)
    allowed.append(uri)
    assert (await client.dereference(uri)).location.shape == BLOIS.shape
    lis.remove_location(IDENTITY)
    with fails(ErrorCode.REFUSED) as caught:
        await client.locate(url, IDENTITY)
    assert caught.value.result.response.code == "locationUnknown"


async def test_two_lis_share_a_store():
    kept = {}

    async def store(request):
        await asyncio.sleep(0)
        if request.operation is ng112.StoreOperation.GET:
            return kept.get(request.key)
        if request.operation is ng112.StoreOperation.SWAP:
            if kept.get(request.key, b"") != request.expected:
                raise ng112.Error(ErrorCode.CONFLICT)
        kept[request.key] = request.value

    (writer, _), (reader, url) = (start_lis(store=store, store_timeout_ms=60_000) for _ in range(2))
    asking = asyncio.create_task(ng112.HeldClient(start_client()).locate(url, IDENTITY, 30_000))
    while not reader.get_stats().waiting:
        await asyncio.sleep(0.005)
    events = writer.events()
    writer.set_location(IDENTITY, TOURS, datetime.now(timezone.utc))
    assert (await next_event(events, LisEventType.UPDATE)).error is ErrorCode.OK
    for key in list(kept):
        reader.store_changed(key)
    assert (await asking).location.shape == TOURS.shape


async def test_the_handset_sends_aml_both_ways():
    anonymous = HttpServer(LOCAL, tls=tls("server"), client_certificate="none", paths=["/aml"])
    lis, url = start_lis(anonymous)
    lis.set_hmac_key(b"secret")

    class Gateway(ng112.SmsLink):
        async def sms_send(self, sms):
            assert sms.to == "112"
            lis.node.sms_receive(ng112.Sms(from_="+33639980001", body=sms.body))

    def on_event(event):
        if event.type is HandsetEventType.START_LOCATING:
            handset.add_fix(ng112.AmlFix(lat=47.39, lon=0.68, radius=10))

    handset = ng112.Handset(
        start("phone", Gateway(), HttpClient(tls=tls(None))), ng112.HandsetSettings(
            sms_number="112", https_url=anonymous.url + "/aml", hmac_key=b"secret"),
        on_event=on_event)
    reports, events = lis.events(), handset.events()
    handset.start_emergency(ng112.Aml(trigger=ng112.AmlTrigger.CALL, emergency_number="112",
                                      number="+33639980001", imei="353456789012348"))
    while (event := await anext(events)).type is not HandsetEventType.DONE:
        assert not event.error, event
    assert {(await anext(reports)).aml.type for _ in range(2)} == {
        ng112.AmlType.SMS_V1, ng112.AmlType.HTTPS}
    found = await ng112.HeldClient(start_client()).locate(url, IDENTITY)
    assert (found.location.shape.lat, found.location.shape.radius) == (47.39, 10)


async def test_an_sms_that_fails_is_told():
    class NoSignal(ng112.SmsLink):
        async def sms_send(self, sms):
            raise OSError("no signal")

    handset = ng112.Handset(start("phone", NoSignal()),
                            ng112.HandsetSettings(sms_number="112", t1_ms=1, max_retries=-1))
    handset.start_emergency(ng112.Aml(trigger=ng112.AmlTrigger.CALL))
    event = await next_event(handset.events(), HandsetEventType.SMS_ENDED)
    assert event.error is ErrorCode.TRANSPORT and "no signal" in event.reason


async def test_a_pemea_call_goes_from_the_ap_to_the_psp_and_back():
    chat = ng112.PemeaCapability(name="RTT", protocol="PEMEA")

    def start_pemea(name, certificate, role, **settings):
        http = HttpServer(LOCAL, tls=tls(certificate), client_certificate="optional")
        node = start(name, http, HttpClient(tls=tls(certificate)))
        return ng112.PemeaNode(node, ng112.PemeaNodeSettings(
            role=role, url=http.url + "/", timeout_ms=60_000, **settings)), http.url + "/"

    ap, ap_url = start_pemea("ap", "ap", PemeaRole.AP, provider=ng112.DataBlock(
        type=ng112.DataBlockType.PROVIDER_INFO, data_provider_string="Example",
        provider_id="urn:eena:pemea:ap:example", provider_id_series="EENA",
        type_of_provider="Other", contact_uri="tel:+15555550100"))
    psp, psp_url = start_pemea("psp", "psp", PemeaRole.PSP, capabilities=[chat])
    for role in ap, psp:
        role.set_entities([
            ng112.PemeaEntity(role=PemeaRole.AP, name="ap.example", url=ap_url, is_neighbour=True),
            ng112.PemeaEntity(role=PemeaRole.PSP, name="psp.example", url=psp_url,
                              is_neighbour=True)])
    psp.set_routes(load_areas())
    with fails(ErrorCode.NOT_FOUND):
        psp.check_route("https://unlisted.example/")
    at_ap, at_psp = ap.events(), psp.events()
    placed = ap.place_call(ng112.PemeaEmergency(
        caller_ids=[ng112.PemeaCallerId(type="MSISDN", uri=CALLER)], location=TOURS,
        capabilities=[chat, ng112.PemeaCapability(kind=ng112.PemeaCapabilityKind.LOCATION_UPDATE)]))
    arrival = await next_event(at_psp, PemeaEventType.ARRIVED)
    assert (arrival.peer, arrival.call.psap) == ("ap.example", WILLOW)
    await next_event(at_psp, PemeaEventType.BOUND)

    ap.set_location(placed, BLOIS)
    psp.refresh_location(arrival.call.id)
    await next_event(at_psp, PemeaEventType.LOCATION)
    assert psp.get_call(arrival.call.id).location.shape == BLOIS.shape
    psp.invoke(arrival.call.id, chat, ng112.PemeaInvocation(uri="https://room.example/1"))
    assert (await next_event(at_ap, PemeaEventType.INVOKED)).invocation.uri.endswith("/1")
    ap.end_call(placed)
    assert (ap.get_stats().calls, psp.get_stats().calls) == (0, 1)

    stranger = HttpClient(tls=tls(None))
    start("stranger", stranger)
    assert (await stranger.http_send(ng112.HttpRequest(
        method="POST", target=psp_url, body=sample("pemea-send.xml")))).status == 403
