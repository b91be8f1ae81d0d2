"""The UE, the BCF, the ESRP, the PSAP, chat and the subscriber, on loopback."""

import asyncio
from dataclasses import replace

import pytest

import ng112
from ng112 import ChatEventType, ErrorCode, EsrpEventType, PsapEventType, Right, UeEventType
from ng112.http import HttpClient, HttpServer
from support import (AUDIO, BLOIS, CALLER, HERON, LOCAL, TOURS, WILLOW, Ims, Silent, fails,
                     next_event, pidf, start, start_ecrf, start_lis, start_sip, until)


def call(proxy, location=TOURS):
    ue = ng112.Ue(start_sip("phone")[0], ng112.UeSettings(proxy=proxy, public_id=CALLER))
    ue.place_call(ng112.UeEmergency(media=AUDIO, pidf=pidf(location)))
    return ue, ue.events()


async def test_a_call_passes_the_bcf_and_the_esrp_to_the_right_psap():
    _, ecrf_url = start_ecrf()
    psap_node, psap_uri = start_sip("psap")
    psap = ng112.Psap(psap_node)
    esrp_node, esrp_uri = start_sip("esrp", HttpClient(plain=True))
    esrp = ng112.Esrp(esrp_node, ng112.EsrpSettings(routing=ng112.RouterSettings(
        ecrf_urls=[ecrf_url], default_route=esrp_uri, deadline_ms=60_000)))
    esrp.set_queue(ng112.EsrpQueue(uri=HERON, targets=[psap_uri]))
    bcf_node, bcf_uri = start_sip("bcf")
    bcf = ng112.Bcf(bcf_node, ng112.BcfSettings(next_hops=[esrp_uri]))
    at_bcf, at_esrp, at_psap = bcf.events(), esrp.events(), psap.events()

    ue, at_ue = call(bcf_uri, BLOIS)
    forwarded = await next_event(at_bcf, ng112.BcfEventType.FORWARDED)
    assert (await next_event(at_esrp, EsrpEventType.ROUTED)).route.targets[0] == HERON
    offered = (await next_event(at_psap, PsapEventType.OFFERED)).call
    assert (offered.call.call_id, offered.best.location.shape) == (forwarded.call_id, BLOIS.shape)
    psap.queue(offered.id)
    assert psap.get_call(offered.id).state is ng112.PsapCallState.QUEUED
    psap.accept(offered.id, replace(AUDIO, audio_port=5000, text_port=5002))
    assert (await next_event(at_ue, UeEventType.ESTABLISHED)).media.audio.port == 5000
    await next_event(at_psap, PsapEventType.ESTABLISHED)
    assert (bcf.get_stats().calls, esrp.get_stats().calls, psap.get_stats().answered) == (1, 1, 1)

    psap.change_media(offered.id, replace(AUDIO, audio_port=6000))
    assert (await next_event(at_ue, UeEventType.MEDIA)).media.audio.port == 6000
    await next_event(at_psap, PsapEventType.MEDIA)
    psap.hang_up(offered.id)
    await next_event(at_ue, UeEventType.ENDED)
    assert not ue.is_busy()

    bcf.set_blocked(forwarded.source_id)
    ue.place_call(ng112.UeEmergency(media=AUDIO))
    await next_event(at_bcf, ng112.BcfEventType.BLOCKED)


async def test_the_psap_asks_the_lis_and_the_ecrf():
    (lis, lis_url), (_, ecrf_url) = start_lis(), start_ecrf()
    lis.set_location(ng112.Identity(value=CALLER), BLOIS)
    node, uri = start_sip("psap", HttpClient(plain=True))
    psap = ng112.Psap(node, ng112.PsapSettings(lis_url=lis_url, ecrf_url=ecrf_url))
    events = psap.events()
    ue, at_ue = call(uri)
    id = (await next_event(events, PsapEventType.OFFERED)).call.id
    assert (await psap.find_service(id)).mapping.uris == [WILLOW]
    assert (await psap.locate(id)).location.location.shape == BLOIS.shape
    with fails(ErrorCode.REFUSED):
        await psap.locate(identity="tel:+33639980002")

    events = psap.events()
    with pytest.raises(ng112.Error, match="no SIP location URI"):
        psap.follow_location(id)
    psap.refresh_location(id)
    assert (await next_event(events, PsapEventType.LOCATION)).location.uri == CALLER
    psap.accept(id, replace(AUDIO, text_port=5002))
    await next_event(at_ue, UeEventType.ESTABLISHED)
    ue.change_media(replace(AUDIO, text_port=4002))
    while not (event := await next_event(events, PsapEventType.MEDIA)).call.media.text:
        pass
    assert event.call.media.text.port == 4002


@pytest.mark.parametrize("end", [lambda psap, id, ue: psap.reject(id, 480),
                                 lambda psap, id, ue: psap.hang_up(id),
                                 lambda psap, id, ue: ue.hang_up()],
                         ids=["rejected", "hung up", "by the caller"])
async def test_the_end_of_a_call_ends_its_queries(end):
    link = Silent()
    node, uri = start_sip("psap", link)
    psap = ng112.Psap(node, ng112.PsapSettings(lis_url="https://lis.example/",
                                               fetch_timeout_ms=10**6))
    events = psap.events()
    ue, _ = call(uri)
    id = (await next_event(events, PsapEventType.OFFERED)).call.id
    query, other = (asyncio.create_task(psap.locate(each, CALLER)) for each in (id, 0))
    await link.asked.wait()
    end(psap, id, ue)
    with fails(ErrorCode.NOT_FOUND, "the call has ended"):
        await query
    assert other.cancel()


async def test_a_psap_registers_both_ways():
    http = HttpServer(LOCAL, plain=True)
    node, esrp_uri = start_sip("esrp", http)
    node.grant("127.0.0.1", Right.REGISTER | Right.STATE)
    esrp = ng112.Esrp(node, ng112.EsrpSettings(routing=ng112.RouterSettings(default_route=HERON)))
    for queue in WILLOW, HERON:
        esrp.set_queue(ng112.EsrpQueue(uri=queue))
    esrp.set_account(ng112.EsrpAccount(username="willow", password="secret", address=WILLOW))
    psap = ng112.Psap(start_sip("psap", HttpClient(plain=True))[0])
    events = esrp.events()
    psap.register(ng112.PsapRegistration(registrar=esrp_uri, address=WILLOW, password="secret"))
    psap.join_queue(ng112.PsapDequeuer(url=http.url + "/dqregrequest", queue_uri=HERON))
    for type in EsrpEventType.REGISTERED, EsrpEventType.UNREGISTERED:
        assert {(await next_event(events, type)).queue for _ in range(2)} == {WILLOW, HERON}
        if type is EsrpEventType.REGISTERED:
            psap.unregister()
            psap.leave_queue(HERON)
    esrp.remove_account("willow")
    esrp.remove_queue(WILLOW)
    assert (esrp.get_stats().queues, esrp.get_stats().registrations) == (1, 0)


async def test_the_subscriber_follows_a_state():
    node, uri = start_sip("psap")
    psap = ng112.Psap(node)
    subscriber = ng112.Subscriber(start_sip("watcher")[0])
    queue = ng112.Subscription(uri=uri, event=ng112.state_event(ng112.StateType.QUEUE))
    with fails(ErrorCode.REFUSED, "403"):
        await subscriber.fetch(queue)
    node.grant("127.0.0.0/8", Right.STATE)
    psap.set_mode(ng112.PsapMode.DISABLED)
    while (state := (await subscriber.fetch(queue)).state.state) == "active":
        pass
    assert state == "disabled"

    events = subscriber.events()
    id = subscriber.start(replace(queue, event=ng112.state_event(ng112.StateType.ELEMENT)))
    assert (await anext(events)).state.state == "normal"
    node.publish(ng112.State(type=ng112.StateType.ELEMENT, state="goingDown"))
    notification = await anext(events)
    assert (notification.id, notification.state.state) == (id, "goingDown")
    subscriber.stop(id)
    await until(lambda: not node.get_stats().subscriptions)
    node.drain()
    with fails(ErrorCode.REFUSED, "503"):
        await subscriber.fetch(queue)


async def test_a_chat():
    async def answer(event):
        if event.type is ChatEventType.OFFERED:
            psap.accept(event.record.id)
        elif event.type is ChatEventType.MESSAGE and event.text == "Ça brûle":
            await psap.send(event.record.id, "Where?")

    node, uri = start_sip("psap")
    psap = ng112.Chat(node, ng112.ChatSettings(takes_chats=True), on_event=answer)
    caller = ng112.Chat(start_sip("phone")[0])
    at_psap, at_caller = psap.events(), caller.events()
    id = caller.start(ng112.ChatOpening(uri=uri, from_=CALLER))
    caller.set_background(True)
    assert (await caller.send(id, "Ça brûle")).type is ChatEventType.DELIVERED
    while (await next_event(at_caller, ChatEventType.MESSAGE)).text != "Where?":
        pass
    caller.set_location(id, pidf(TOURS))
    record = (await next_event(at_psap, ChatEventType.LOCATION)).record
    assert psap.get_record(record.id).location.shape == TOURS.shape
    caller.stop(id)
    await next_event(at_psap, ChatEventType.ENDED)

    psap.set_busy(True)
    with pytest.raises(ng112.Error):
        await caller.send(caller.start(ng112.ChatOpening(uri=uri)), "Hello?")
    assert psap.get_stats().offered == 1

    id = caller.start(ng112.ChatOpening(uri=uri))
    asyncio.get_running_loop().call_soon(caller.drop, id)
    with fails(ErrorCode.NOT_FOUND, "the chat has ended"):
        await caller.send(id, "Never mind")


async def test_the_ue_registers_with_its_sim_and_ipsec(monkeypatch):
    sim = ng112.SoftSim(k=bytes.fromhex("465b5ce8b199b49faa5f0a2ee238a6bc"),
                        op=bytes.fromhex("cdc202d5123e20f62b6d676ac72cb318"))

    async def ask_sim(challenge):
        return ng112.soft_sim_answer(sim, challenge)

    ims = Ims()
    ue = ng112.Ue(start("ue", ims), ng112.UeSettings(
        proxy="sip:pcscf.example", imsi="001010123456789", protected_port=5100,
        sms_centre="+15555550100"), sim=ask_sim, ipsec=ims)
    events = ue.events()
    ue.set_access_network("IEEE-802.11")
    ue.register()
    assert (await anext(events)).type is UeEventType.REGISTERED
    assert ims.keys == ["84482895f8d02f2fd15dde4bb80d7b85"]
    assert ng112.sip_header(ims.requests[-1], "P-Access-Network-Info") == "IEEE-802.11"
    with fails(ErrorCode.REFUSED) as caught:
        await ue.send_sms(ng112.Sms(to="112", body=b"help"))
    assert caught.value.result.status == 403
    ue.unregister()
    await next_event(events, UeEventType.UNREGISTERED)
    assert ims.sets
    # The node's clock is the loop's, and the set is kept for 30 s.
    clock = asyncio.get_running_loop().time
    monkeypatch.setattr(asyncio.get_running_loop(), "time", lambda: clock() + 31)
    await until(lambda: not ims.sets)
