import hashlib
import hmac
import json
import pickle
import subprocess
from dataclasses import fields, replace
from datetime import datetime, timedelta, timezone

import pytest

import ng112
from ng112 import ErrorCode, Shape, ShapeType
from support import BUILD, MESSAGES, TOURS, fails, pidf, sample

NAMES = sorted(path.name for path in MESSAGES.iterdir())
SQUARE = [(47.0, 1.0), (47.0, 1.2), (47.2, 1.2), (47.2, 1.0)]


def run_tool(command, name):
    return subprocess.run([BUILD / "examples/ng112", command, name], cwd=MESSAGES,
                          capture_output=True)


@pytest.mark.parametrize("name", [name for name in NAMES if not name.startswith("bad-")])
def test_through_the_objects_it_is_what_the_tool_prints(name):
    tool = run_tool("decode", name)
    message = ng112.decode(sample(name))
    assert tool.returncode == 0 and ng112.to_json(message, indent=True).encode() == tool.stdout
    assert all(each.message.encode() in tool.stderr for each in message.diagnostics)
    assert message.diagnostics or not name.startswith("warning-")
    # The view's notes on what was left out are not read back.
    assert ng112.encode(ng112.from_json(tool.stdout)) == ng112.encode(message)
    assert pickle.loads(pickle.dumps(message)) == message

    (member,) = (value for each in fields(message) if each.name != "diagnostics"
                 and (value := getattr(message, each.name)))
    assert ng112.to_json(ng112.decode(sample(name), type(member))) == ng112.to_json(member)
    tool = run_tool("encode", name)
    assert tool.returncode == 0 and ng112.encode(member) == tool.stdout


@pytest.mark.parametrize("name", [name for name in NAMES if name.startswith("bad-")])
def test_a_bad_message_fails_as_in_the_tool(name):
    tool = run_tool("decode", name)
    with pytest.raises(ng112.Error) as caught:
        ng112.decode(sample(name))
    said = tool.stderr.decode().removesuffix("\n").removesuffix("; ng112 --help lists the formats")
    assert (tool.returncode, said) == (1, f"ng112: {name}: {caught.value}")


def test_a_pidf_has_its_values():
    document = ng112.decode(sample("pidf.xml"), ng112.Pidf)
    tuple_, device = document.components
    assert tuple_.timestamp == datetime(2026, 2, 7, 18, 15, 30, 250000, timezone.utc)
    address = tuple_.locations[0]
    assert address.retention_expiry == datetime(2026, 2, 7, 23, tzinfo=timezone.utc)
    assert (address.civic.a1, address.retransmission_allowed) == ("Île-de-France", True)
    assert ng112.pidf_choose(document) is device.locations[0]
    assert ng112.pidf_choose_component(document) is device
    assert device.locations[0].shape == Shape(
        type=ShapeType.CIRCLE, lat=48.01, lon=2.5, radius=2500)
    assert device.locations[0].dynamic == ng112.Dynamic(
        orientation=3, orientation_elevation=4, speed=2, heading=90)
    assert ng112.pidf_choose(ng112.Pidf()) is None


def test_zero_differs_from_absent():
    for altitude, position in (None, b">47 1<"), (0, b">47 1 0<"):
        data = ng112.encode(Shape(type=ShapeType.POINT, lat=47, lon=1, altitude=altitude))
        assert position in data and ng112.decode(data, Shape).altitude == altitude


def test_a_coordinate_is_zero_only_where_one_was_given():
    zero = Shape(type=ShapeType.POINT, lat=0, lon=0)
    assert ng112.decode(ng112.encode(zero), Shape) == zero
    for name in "shape-polygon.xml", "shape-prism.xml":
        shape = ng112.decode(sample(name), Shape)
        assert (shape.lat, shape.lon) == (None, None)
    with pytest.raises(TypeError, match="lon"):
        ng112.AmlFix(lat=47)


@pytest.mark.parametrize("time, text", [
    (datetime(2026, 7, 1, 0, 30, 0, 1, timezone(timedelta(hours=2))),
     "2026-06-30T22:30:00.000001Z"),
    (datetime(1970, 1, 1, tzinfo=timezone.utc), "1970-01-01T00:00:00"),
    (datetime(1969, 12, 31, 23, 59, 59, tzinfo=timezone.utc), "1969-12-31T23:59:59Z"),
    (datetime(9999, 12, 31, 23, 59, 59, 999999, timezone.utc), "9999-12-31T23:59:59.999999Z")])
def test_times_are_exact(time, text):
    document = pidf(TOURS)
    document.components[0].timestamp = time
    data = ng112.encode(document)
    assert text.encode() in data and ng112.decode(data).pidf.components[0].timestamp == time


@pytest.mark.parametrize("value, kind, text", [
    (ng112.Aml(time=datetime(2026, 1, 1)), ValueError, "Aml.time: a datetime needs a time zone"),
    (ng112.Aml(time=5), TypeError, "Aml.time: expected datetime, not int"),
    (ng112.Civic(a3="a\0b"), ValueError, "Civic.a3: a text cannot hold NUL"),
    (ng112.Civic(hno=1), TypeError, "Civic.hno: expected str, not int"),
    (ng112.Civic(extensions="<a/>"), TypeError, "Civic.extensions: expected a list of str"),
    (Shape(lat="47"), TypeError, "Shape.lat: expected a number"),
    (Shape(type=ShapeType.POINT, lat=None, lon=1), TypeError, "Shape.lat: expected a number"),
    (Shape(type=ShapeType.POINT, lat=47), TypeError, "Shape.lon: expected a number"),
    (Shape(type=ShapeType.POLYGON, vertices=[(1, 2, 3)]), TypeError, "Shape.vertices"),
    (Shape(type=ShapeType.POLYGON, vertices=[(None, 2)]), TypeError, "Position.lat"),
    (ng112.Sip(status=2**40), ValueError, "Sip.status"),
    (ng112.Sip(status=200.5), TypeError, "Sip.status"),
    (ng112.Sip(body="text"), TypeError, "Sip.body: expected bytes"),
    (ng112.Pidf(components=[None]), TypeError, "expected Component, not NoneType"),
    (ng112.Pidf(components=[TOURS]), TypeError, "expected Component, not Location"),
    (TOURS, TypeError, "Location is no message")],
    ids=lambda each: each if type(each) is str else "")
def test_a_wrong_value_is_named(value, kind, text):
    with pytest.raises(kind, match=text):
        ng112.encode(value)


def test_wrong_arguments_never_reach_the_library():
    for call in (lambda: ng112.decode("<a/>"), lambda: ng112.decode(b"", ng112.Location),
                 lambda: ng112.shape_centroid([]), lambda: ng112.shape_centroid(TOURS),
                 lambda: ng112.sip_header(ng112.Sip(), b"Via")):
        with pytest.raises(TypeError):
            call()
    with fails(ErrorCode.ARGUMENT):
        ng112.shape_centroid(None)


def test_errors_have_the_code_and_survive_pickling():
    with fails(ErrorCode.CRS) as caught:
        ng112.decode(sample("bad-crs.xml"))
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.code, str(copy)) == (ErrorCode.CRS, caught.value.message)
    for kind in ng112.Lost, ng112.Civic:
        with fails(ErrorCode.FORMAT):
            ng112.decode(sample("pidf.xml"), kind)
    with fails(ErrorCode.INVALID, "raduis"):
        ng112.from_json('{"shape": {"type": "Circle", "lat": 1, "lon": 2, "raduis": 3}}')


def test_limits_can_be_set():
    with fails(ErrorCode.LIMIT):
        ng112.decode(sample("pidf.xml"), limits=ng112.ContextSettings(max_message_size=100))


def test_any_buffer_will_do():
    data = sample("shape-point.xml")
    assert ng112.decode(bytearray(data)) == ng112.decode(memoryview(data)) == ng112.decode(data)


def test_shapes():
    square = Shape(type=ShapeType.POLYGON, vertices=SQUARE)
    assert ng112.shape_centroid(square) == pytest.approx((47.1, 1.1), abs=1e-3)
    assert ng112.decode(ng112.encode(square), Shape).vertices == SQUARE + SQUARE[:1]
    circle = Shape(type=ShapeType.CIRCLE, lat=0, lon=9, radius=1113.2)
    (ring,) = ng112.shape_outline(circle).polygons
    assert max(vertex.lon for vertex in ring.vertices) == pytest.approx(9.01, abs=1e-4)


def test_aml():
    aml = ng112.decode(sample("aml-form.txt"), ng112.Aml)
    assert ng112.pidf_choose(ng112.aml_to_pidf(aml)).shape.radius == 25.5
    signed = ng112.aml_sign(aml, b"k\0y")
    body, _, signature = signed.partition(b"&hmac=")
    assert signature.decode().lower() == hmac.new(b"k\0y", body, hashlib.sha1).hexdigest()
    ng112.aml_verify(signed, b"k\0y")
    with fails(ErrorCode.SIGNATURE):
        ng112.aml_verify(signed, b"k")
    with fails(ErrorCode.NOT_FOUND):
        ng112.aml_to_pidf(replace(aml, fix=None))


def test_sip():
    data = sample("sip-invite.sip")
    invite = ng112.decode(data, ng112.Sip)
    assert [ng112.sip_header(invite, "i", index) for index in (0, 1)] == ["1@a.example", None]
    call = ng112.call_read(invite)
    assert call == ng112.call_read(data)
    assert (call.from_name, call.asserted) == ('Anna "A"', ["tel:+33639980001"])
    assert call.parts[-1].body == b"hello"
    assert ng112.sip_frame(b"\r\n" + data + b"INV") == (2, len(data))
    assert ng112.sip_frame(data[:-1])[1] == 0
    edit = ng112.SipEdit(type=ng112.SipEditType.SET, name="Max-Forwards", value="69")
    assert ng112.sip_apply(data, [edit]) == data.replace(b"Forwards: 70", b"Forwards: 69")


def test_a_header_keeps_bytes_that_are_not_utf_8():
    data = sample("sip-invite.sip").replace(b"Anna", b"Ann\xe9")
    assert b'"Ann\xe9 ' in ng112.encode(ng112.decode(data))


def test_names_and_states():
    assert ng112.name_of(ShapeType.ARC_BAND) == "ArcBand"
    assert ng112.name_of(ng112.LostProblemType.NOT_FOUND) == "notFound"
    assert ng112.name_of(ng112.Pdf.NORMAL) is None
    assert ng112.state_event(ng112.StateType.QUEUE) == "emergency-QueueState"
    assert ng112.state_media_type(ng112.StateType.QUEUE).endswith("json")
    state = ng112.decode_state(sample("state-queue.json"), ng112.StateType.QUEUE)
    assert json.loads(ng112.encode(state)) == json.loads(sample("state-queue.json"))


def test_a_card():
    card = ng112.Vcard(properties=[ng112.VcardProperty(name="adr", values=[
        ng112.VcardValue(name="locality", text="Tours"),
        ng112.VcardValue(name="code", text="37")])])
    assert (ng112.vcard_get(card, "adr", "code"), ng112.vcard_get(card, "fn")) == ("37", None)


def test_the_soft_sim_gives_test_set_1_of_ts_35_208():
    sim = ng112.SoftSim(k=bytes.fromhex("465b5ce8b199b49faa5f0a2ee238a6bc"),
                        op=bytes.fromhex("cdc202d5123e20f62b6d676ac72cb318"), sqn=0xff9bb4d0b600)
    challenge = ng112.SimChallenge(rand=bytes.fromhex("23553cbe9637a89d218ae64dae47bf35"),
                                   autn=bytes.fromhex("55f328b43577b9b94a9ffac354dfafb3"))
    assert ng112.soft_sim_answer(sim, challenge).res.hex() == "a54211d5e3ba50bf"
    assert sim.sqn == 0xff9bb4d0b607
    assert ng112.soft_sim_answer(sim, challenge).result is ng112.SimResult.OUT_OF_STEP
    for length in 15, 17:
        with pytest.raises(ValueError, match="SoftSim.k"):
            ng112.soft_sim_answer(replace(sim, k=bytes(length)), challenge)


def test_repr_leaves_out_defaults_and_secrets():
    assert repr(ng112.EsrpAccount(username="a", password="b")) == "EsrpAccount(username='a')"
