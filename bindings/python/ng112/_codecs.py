"""Messages: bytes to objects and back, the JSON view, and what can be asked of a message."""

from collections.abc import Iterable
from enum import IntEnum
from typing import Any, TypeAlias, TypeVar, overload

from . import _types as t
from ._calls import Context, call, compute, fetch, invoke
from ._convert import Arena, Buffer, CData, buffer_to_c
from ._errors import Error
from ._layout import NAME_FUNCTIONS, STRUCTS
from ._library import ffi, lib

__all__ = [
    "AnyMessage", "aml_sign", "aml_to_pidf", "aml_verify", "call_read", "decode", "decode_state",
    "encode", "from_json", "name_of", "pidf_choose", "pidf_choose_component", "shape_centroid",
    "shape_outline", "sip_apply", "sip_frame", "sip_header", "soft_sim_answer", "state_event",
    "state_media_type", "to_json", "vcard_get"]

AnyMessage: TypeAlias = (t.Message | t.Pidf | t.Lost | t.DataBlock | t.Civic | t.Shape | t.Held
                         | t.Device | t.Aml | t.Sip | t.State | t.Dequeue | t.Pemea
                         | t.PemeaInvocation)
Limits: TypeAlias = t.ContextSettings | None
M = TypeVar("M", bound=AnyMessage)

_DECODERS: dict[type, tuple[CData, CData]] = {
    t.Aml: (lib.ng112_aml_decode, lib.ng112_aml_free),
    t.DataBlock: (lib.ng112_data_block_decode, lib.ng112_data_block_free),
    t.Dequeue: (lib.ng112_dequeue_decode, lib.ng112_dequeue_free),
    t.Held: (lib.ng112_held_decode, lib.ng112_held_free),
    t.Lost: (lib.ng112_lost_decode, lib.ng112_lost_free),
    t.Message: (lib.ng112_message_decode, lib.ng112_message_free),
    t.Pemea: (lib.ng112_pemea_decode, lib.ng112_pemea_free),
    t.PemeaInvocation: (lib.ng112_pemea_invocation_decode, lib.ng112_pemea_invocation_free),
    t.Pidf: (lib.ng112_pidf_decode, lib.ng112_pidf_free),
    t.Sip: (lib.ng112_sip_decode, lib.ng112_sip_free),
}
_MEMBERS: dict[type, str] = {
    member.item: member.name for member in STRUCTS[t.Message][1] if member.kind == "struct"}


def _as_message(message: AnyMessage) -> t.Message:
    if isinstance(message, t.Message):
        return message
    for cls, name in _MEMBERS.items():
        if isinstance(message, cls):
            members: dict[str, Any] = {name: message}
            return t.Message(**members)
    raise TypeError(f"{type(message).__name__} is no message")


def _write(function: CData, *arguments: object, limits: Limits) -> bytes:
    data: bytes = compute(function, *arguments, free=lib.ng112_bytes_free, limits=limits)
    return data


@overload
def decode(data: Buffer, *, limits: Limits = None) -> t.Message: ...
@overload
def decode(data: Buffer, kind: type[M], *, limits: Limits = None) -> M: ...


def decode(data: Buffer, kind: type = t.Message, *, limits: Limits = None) -> Any:
    """Reads a message of that kind, such as Pidf. With none it finds out the format."""
    if kind in _DECODERS:
        function, free = _DECODERS[kind]
        return compute(function, *buffer_to_c(data), free=free, limits=limits)
    if kind is t.State:
        return decode_state(data, limits=limits)
    if kind not in _MEMBERS:
        raise TypeError(f"{kind!r} is no kind of message")
    if found := getattr(decode(data, limits=limits), _MEMBERS[kind]):
        return found
    raise Error(t.ErrorCode.FORMAT, f"the message is not a bare {_MEMBERS[kind]}")


def decode_state(data: Buffer, type: t.StateType | None = None, *,
                 limits: Limits = None) -> t.State:
    """`type` is what the Event header says. With none it is found out from the members."""
    state: t.State = compute(lib.ng112_state_decode, type or 0, *buffer_to_c(data),
                             free=lib.ng112_state_free, limits=limits)
    return state


def encode(message: AnyMessage, *, limits: Limits = None) -> bytes:
    """The message in its wire format."""
    return _write(lib.ng112_message_encode, _as_message(message), limits=limits)


def to_json(message: AnyMessage, *, indent: bool = False, limits: Limits = None) -> str:
    """The JSON view, as `ng112 decode` prints it."""
    style = t.JsonStyle.INDENTED if indent else t.JsonStyle.COMPACT
    return _write(lib.ng112_message_to_json, _as_message(message), style, limits=limits).decode()


def from_json(json: str | Buffer, *, limits: Limits = None) -> t.Message:
    """Reads the JSON view. An unknown member is an error."""
    data = json.encode() if isinstance(json, str) else json
    message: t.Message = compute(lib.ng112_message_from_json, *buffer_to_c(data),
                                 free=lib.ng112_message_free, limits=limits)
    return message


def name_of(value: IntEnum) -> str | None:
    """The library's word for a value, such as "ArcBand" or "findService", if it has one."""
    function = NAME_FUNCTIONS.get(type(value))
    name: str | None = invoke(getattr(lib, function), value) if function else None
    return name


def _choose(pidf: t.Pidf) -> tuple[t.Component | None, t.Location | None]:
    arena = Arena()
    copy, holder = arena.struct(t.Pidf, pidf), ffi.new("ng112_component **")
    if not (chosen := lib.ng112_pidf_choose(copy, holder)):
        return None, None
    component = pidf.components[list(copy.components[0:copy.component_count]).index(holder[0])]
    locations = list(holder[0].locations[0:holder[0].location_count])
    return component, component.locations[locations.index(chosen)]


def pidf_choose(pidf: t.Pidf) -> t.Location | None:
    """The location to act on, by rule 8 of RFC 5491."""
    return _choose(pidf)[1]


def pidf_choose_component(pidf: t.Pidf) -> t.Component | None:
    """The tuple, device or person that holds that location, with its timestamp."""
    return _choose(pidf)[0]


def shape_centroid(shape: t.Shape, *, limits: Limits = None) -> t.Position:
    centroid: t.Position = compute(lib.ng112_shape_centroid, shape, limits=limits)
    return centroid


def shape_outline(shape: t.Shape, *, limits: Limits = None) -> t.Outline:
    """The shape on the ground, in polygons as GeoJSON has them. A Point gives none."""
    outline: t.Outline = compute(lib.ng112_shape_outline, shape, free=lib.ng112_outline_free,
                                 limits=limits)
    return outline


def vcard_get(vcard: t.Vcard, property_name: str, value_name: str | None = None) -> str | None:
    """The first text of a property, such as "fn", or of its value, such as "street" of "adr"."""
    text: str | None = invoke(lib.ng112_vcard_get, vcard, property_name, value_name)
    return text


def aml_sign(aml: t.Aml, key: Buffer, *, limits: Limits = None) -> bytes:
    """Encodes the HTTPS form with an HMAC as its last field."""
    return _write(lib.ng112_aml_sign, aml, *buffer_to_c(key), limits=limits)


def aml_verify(data: Buffer, key: Buffer, *, limits: Limits = None) -> None:
    """Raises Error with ErrorCode.SIGNATURE unless the body ends in the right HMAC."""
    with Context(limits) as context:
        call(context, lib.ng112_aml_verify, context, *buffer_to_c(data), *buffer_to_c(key))


def aml_to_pidf(aml: t.Aml, *, limits: Limits = None) -> t.Pidf:
    """Raises Error with ErrorCode.NOT_FOUND if the report has no location."""
    pidf: t.Pidf = compute(lib.ng112_aml_to_pidf, aml, free=lib.ng112_pidf_free, limits=limits)
    return pidf


def sip_header(sip: t.Sip, name: str, index: int = 0) -> str | None:
    """The value of one line of that name, in any letter case or compact form."""
    value: str | None = invoke(lib.ng112_sip_header, sip, name, index)
    return value


def sip_frame(stream: Buffer, *, limits: Limits = None) -> tuple[int, int]:
    """Where the first message of a stream starts, and its length: 0 if more bytes are needed."""
    skip = ffi.new("size_t *")
    length = compute(lib.ng112_sip_frame, *buffer_to_c(stream), skip, limits=limits)
    return skip[0], length


def sip_apply(data: Buffer, edits: Iterable[t.SipEdit], *, limits: Limits = None) -> bytes:
    """Applies the edits in order, and leaves all other bytes as they were."""
    arena = Arena()
    return _write(lib.ng112_sip_apply, *buffer_to_c(data), *arena.array(t.SipEdit, edits),
                  limits=limits)


def as_sip(request: t.Sip | Buffer, limits: Limits) -> t.Sip:
    return request if isinstance(request, t.Sip) else decode(request, t.Sip, limits=limits)


def call_read(request: t.Sip | Buffer, *, limits: Limits = None) -> t.Call:
    """What a SIP request says about an emergency: service, caller, locations and body parts."""
    found: t.Call = compute(lib.ng112_call_read, as_sip(request, limits), free=lib.ng112_call_free,
                            limits=limits)
    return found


def state_event(type: t.StateType) -> str | None:
    """The event package, such as "emergency-QueueState"."""
    event: str | None = invoke(lib.ng112_state_event, type)
    return event


def state_media_type(type: t.StateType, profile: t.Profile = t.Profile.DEFAULT) -> str | None:
    media_type: str | None = invoke(lib.ng112_state_media_type, type, profile)
    return media_type


def soft_sim_answer(sim: t.SoftSim, challenge: t.SimChallenge) -> t.SimAnswer:
    """Answers as a SIM would, for tests. Accepting a challenge raises `sim.sqn`."""
    arena = Arena()
    copy = arena.struct(t.SoftSim, sim)
    answer: t.SimAnswer = fetch(ffi.NULL, lib.ng112_soft_sim_answer, copy, challenge)
    sim.sqn = copy.sqn
    return answer
