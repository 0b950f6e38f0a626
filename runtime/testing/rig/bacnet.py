"""The rig's BACnet devices."""

import asyncio
import contextlib
import math
from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass, field
from typing import Any

from bacpypes3.apdu import ConfirmedRequestPDU, UnconfirmedRequestPDU
from bacpypes3.basetypes import ErrorClass, ErrorCode
from bacpypes3.primitivedata import Tag, TagNumber

from ....config.plant import DevicePlan
from ....core.errors import InputError
from ....core.tags import Value
from ....drivers.bacnet import codec, values
from ....drivers.bacnet.codec import Fields, Malformed, Reference, Refusal, application, context, grouped
from ....drivers.bacnet.network import LONGEST_MESSAGE, Place, Route, message_in, unwrap, wrap
from ....drivers.bacnet.settings import ANY_INSTANCE, DEVICE_TYPE, BacnetDevice, BacnetPoint, identifier
from .bench import Bench, LinkFault

_NOTIFY_EVERY = 0.05  # s
_MOST_SUBSCRIPTIONS = 20_000
_ALL, _OBJECT_TYPE, _NUMBER_OF_STATES, _OUT_OF_SERVICE, _RELINQUISH_DEFAULT, _SEGMENTATION = 8, 79, 74, 81, 104, 107
_NO_UNITS, _NO_SEGMENTATION, _NO_VENDOR = 95, 3, 999
_UNIT_CODES = {unit: code for code, unit in reversed(values.UNITS.items())}
_ACCEPTED_LENGTHS = (50, 128, 206, 480, 1024, LONGEST_MESSAGE)


def _text(text: str) -> bytes:
    return application(TagNumber.characterString, b"\0" + text.encode())


def _named(target: int) -> bytes:
    return application(TagNumber.objectIdentifier, target.to_bytes(4))


def _error(refusal: Refusal) -> bytes:
    numbers = int(ErrorClass(refusal.group)), int(ErrorCode(refusal.name))
    return b"".join(application(TagNumber.enumerated, number) for number in numbers)


@dataclass
class _Object:
    bench: Bench
    point: BacnetPoint
    slots: list[int]  # an output's first
    commandable: bool
    default: Value | None  # when no priority holds a value
    priorities: list[Value | None] = field(default_factory=lambda: [None] * 16)

    def _encoded(self, value: Value | None) -> bytes | None:
        with contextlib.suppress(InputError, ValueError):
            if value is not None:
                return values.encode(self.point.type.form, value, self.bench.plant.tags[self.slots[0]])
        return None

    def state(self, faulty: bool) -> dict[int, bytes]:
        """A failed sensor still shows a number, as a real one does."""
        shown = self._encoded(self.bench.values[self.slots[0]])
        flags = application(TagNumber.bitString, bytes([4, codec.FAULT * (faulty or not shown)]))
        return {codec.PRESENT_VALUE: shown or self._encoded(1.0) or codec.NULL, codec.STATUS_FLAGS: flags}

    def description(self) -> dict[int, bytes | list[bytes]]:
        tag, target = self.bench.plant.tags[self.slots[0]], self.point.target
        found: dict[int, bytes | list[bytes]] = {
            codec.IDENTIFIER: _named(target),
            codec.NAME: _text(tag.name),
            _OBJECT_TYPE: application(TagNumber.enumerated, target >> 22),
            codec.DESCRIPTION: _text(tag.description),
            _OUT_OF_SERVICE: b"\x10",
        }
        if tag.labels:
            found[_NUMBER_OF_STATES] = application(TagNumber.unsigned, len(tag.labels))
            found[codec.STATE_TEXT] = [_text(label) for label in tag.labels]
        elif self.point.type.form not in ("binary", "state"):
            code = _NO_UNITS if self.point.unit else _UNIT_CODES.get(tag.unit, _NO_UNITS)
            found[codec.UNITS] = application(TagNumber.enumerated, code)
        if self.commandable:
            found[codec.PRIORITY_ARRAY] = [self._encoded(value) or codec.NULL for value in self.priorities]
            found[_RELINQUISH_DEFAULT] = self._encoded(self.default) or codec.NULL
        return found

    def write(self, raw: object, priority: int) -> None:
        if self.point.type.is_input or self.bench.sensed(self.slots[0]):
            raise Refusal("property", "write-access-denied")
        tag = self.bench.plant.tags[self.slots[0]]
        if not 1 <= priority <= 16:
            raise Refusal("services", "parameter-out-of-range")
        try:
            value = None if raw is None else values.decode(self.point.type.form, raw, tag)
        except InputError:
            raise Refusal("property", "value-out-of-range") from None
        if self.commandable:
            self.priorities[priority - 1] = value
            value = next((each for each in self.priorities if each is not None), self.default)
        if value is not None:
            self.bench.drive(self.slots[0], value)


class _Device:
    def __init__(self, bench: Bench, devices: list[DevicePlan]) -> None:
        self.names = [device.name for device in devices]
        self.settings: Any = devices[0].settings
        self.own = identifier(DEVICE_TYPE, self.settings.instance % ANY_INSTANCE)
        self._bench = bench
        self._objects: dict[int, _Object] = {}
        for output in (True, False):
            for device in devices:
                points: dict[int, Any] = device.outputs if output else device.inputs
                for slot, point in points.items():
                    made = _Object(bench, point, [], output, bench.values[slot])
                    self._objects.setdefault(point.target, made).slots.append(slot)
        #: By the client, its process and the object: when it ends, whether it is confirmed, and what was last sent.
        self._subscriptions: dict[tuple[Place, int, int], tuple[float, bool, object]] = {}
        self._invoke_id = 0

    @property
    def fault(self) -> LinkFault:
        return self._bench.fault_of(self.names)

    def _object(self, target: int) -> _Object:
        if target not in self._objects:
            raise Refusal("object", "unknown-object")
        return self._objects[target]

    def _properties(self, target: int, only_state: bool = False) -> dict[int, Any]:
        if target not in (self.own, self.own | ANY_INSTANCE):
            state = self._object(target).state(self.fault.fault == "exception")
            return state if only_state else self._object(target).description() | state
        return {
            codec.IDENTIFIER: _named(self.own),
            codec.NAME: _text(f"{self.names[0]} on the rig of {self._bench.plant.name}"),
            _OBJECT_TYPE: application(TagNumber.enumerated, DEVICE_TYPE),
            codec.LONGEST_MESSAGE: application(TagNumber.unsigned, LONGEST_MESSAGE),
            _SEGMENTATION: application(TagNumber.enumerated, _NO_SEGMENTATION),
            codec.OBJECT_LIST: [_named(each) for each in (self.own, *sorted(self._objects))],
        }

    def _read(self, reference: Reference) -> bytes:
        only_state = reference.property in (codec.PRESENT_VALUE, codec.STATUS_FLAGS)
        if (found := self._properties(reference.target, only_state).get(reference.property)) is None:
            raise Refusal("property", "unknown-property")
        if reference.element is None:
            return b"".join(found) if isinstance(found, list) else found
        if not isinstance(found, list):
            raise Refusal("property", "property-is-not-an-array")
        if reference.element > len(found):
            raise Refusal("property", "invalid-array-index")
        return found[reference.element - 1] if reference.element else application(TagNumber.unsigned, len(found))

    def _read_listed(self, target: int, listed: Fields) -> Iterator[bytes]:
        while listed:
            wanted, element = listed.number(0), listed.optional(1)
            known = target in self._objects or target == self.own
            for each in self._properties(target) if wanted == _ALL and known else [wanted]:
                try:
                    result = grouped(4, self._read(Reference(target, each, element)))
                except Refusal as refusal:
                    result = grouped(5, _error(refusal))
                yield context(2, each) + context(3, element) + result

    def serve(self, service: int, fields: Fields, client: Place) -> bytes | None:
        """The content of the answer, if it has any."""
        if service == codec.READ_MULTIPLE:
            answer = b""
            while fields:
                target = fields.number(0)
                results = b"".join(self._read_listed(target, Fields(fields.group(1))))
                answer += context(0, target.to_bytes(4)) + grouped(1, results)
            return answer
        if service == codec.SUBSCRIBE:
            self._subscribe((client, fields.number(0), fields.number(1)), fields.optional(2), fields.optional(3))
            return None
        reference = Reference(fields.number(0), fields.number(1), fields.optional(2))
        if service == codec.READ:
            named = reference._replace(target=self.own) if reference.target == self.own | ANY_INSTANCE else reference
            return codec.referring(named) + grouped(3, self._read(reference))
        if self.fault.fault in ("exception", "refuse-writes") or reference.property != codec.PRESENT_VALUE:
            raise Refusal("property", "write-access-denied")
        raw, priority = codec.value_of(fields.group(3)), fields.optional(4)
        (written := self._object(reference.target)).write(raw, 16 if priority is None else priority)
        for slot in written.slots[1:]:
            self._bench.values[slot] = self._bench.values[written.slots[0]]
        return None

    def _subscribe(self, key: tuple[Place, int, int], confirmed: int | None, lifetime: int | None) -> None:
        self._object(key[2])
        self._subscriptions.pop(key, None)
        if len(self._subscriptions) >= _MOST_SUBSCRIPTIONS:
            raise Refusal("resources", "no-space-to-add-list-element")
        if confirmed is not None:
            self._subscriptions[key] = (self._bench.time + (lifetime or math.inf), bool(confirmed), None)

    def notifications(self) -> Iterator[tuple[bytes, Place]]:
        for key, (end, confirmed, sent) in list(self._subscriptions.items()):
            (client, process, target), left = key, end - self._bench.time
            if left <= 0:
                del self._subscriptions[key]
            elif (state := self._properties(target, only_state=True)) != sent:
                self._subscriptions[key], self._invoke_id = (end, confirmed, state), (self._invoke_id + 1) % 256
                head = [0, 5, self._invoke_id, codec.NOTIFY] if confirmed else [0x10, codec.NOTIFY_UNCONFIRMED]
                about = [process, self.own.to_bytes(4), target.to_bytes(4), 0 if left == math.inf else math.ceil(left)]
                listed = b"".join(context(0, wanted) + grouped(2, data) for wanted, data in state.items())
                yield bytes(head) + b"".join(map(context, range(4), about)) + grouped(4, listed), client

    def answer(self, message: Any, client: Place) -> bytes | None:
        if isinstance(message, UnconfirmedRequestPDU) and message.apduService == codec.WHO_IS:
            given = codec.parse(bytes(message.pduData))
            limits = [int.from_bytes(each.tag_data) for each in given if isinstance(each, Tag)]
            if limits and not limits[0] <= self.own & ANY_INSTANCE <= limits[-1]:
                return None
            said = self._properties(self.own)
            facts = said[codec.IDENTIFIER] + said[codec.LONGEST_MESSAGE] + said[_SEGMENTATION]
            return bytes([0x10, codec.I_AM]) + facts + application(TagNumber.unsigned, _NO_VENDOR)
        if not isinstance(message, ConfirmedRequestPDU):
            return None
        invoke_id, service = message.apduInvokeID, message.apduService
        if service not in (codec.READ, codec.READ_MULTIPLE, codec.WRITE, codec.SUBSCRIBE):
            return bytes([0x60, invoke_id, 9])  # rejected: an unrecognized service
        try:
            content = self.serve(service, Fields(codec.parse(bytes(message.pduData))), client)
        except Malformed:
            return bytes([0x60, invoke_id, 4])  # rejected: an invalid tag
        except Refusal as refusal:
            return bytes([0x50, invoke_id, service]) + _error(refusal)
        if content is not None and 3 + len(content) > _ACCEPTED_LENGTHS[min(message.apduMaxResp, 5)]:
            return bytes([0x71, invoke_id, 4])  # aborted: it would need segments
        return bytes([0x20 if content is None else 0x30, invoke_id, service]) + (content or b"")


class _Port(asyncio.DatagramProtocol):
    """A device, and those that it routes to."""

    def __init__(self, devices: dict[Route, _Device]) -> None:
        self._devices = devices
        self.transport: asyncio.DatagramTransport

    def datagram_received(self, data: bytes, addr: tuple[Any, ...]) -> None:
        with contextlib.suppress(Malformed):
            packet = unwrap(data)
            device = self._devices.get(packet.destination) if packet.network_message is None else None
            if device and device.fault.fault not in ("silence", "disconnect"):
                self._send(device, device.answer(message_in(packet), addr[:2]), addr[:2], packet.source)

    def _send(self, device: _Device, message: bytes | None, client: Place, route: Route = None) -> None:
        def send() -> None:
            if message and not self.transport.is_closing():
                self.transport.sendto(wrap(message, route, device.settings.route), client)

        asyncio.get_running_loop().call_later(device.fault.delay * (device.fault.fault == "delay"), send)

    async def keep_notifying(self) -> None:
        while True:
            await asyncio.sleep(_NOTIFY_EVERY)
            for device in self._devices.values():
                if device.fault.fault not in ("silence", "disconnect"):
                    for message, client in device.notifications():
                        self._send(device, message, client)


@contextlib.asynccontextmanager
async def serve_objects(bench: Bench, devices: list[DevicePlan], host: str) -> AsyncIterator[None]:
    """The devices at one address."""
    by_route: dict[Route, list[DevicePlan]] = {}
    for device in devices:
        assert isinstance(device.settings, BacnetDevice)
        by_route.setdefault(device.settings.route, []).append(device)
    served = {route: _Device(bench, group) for route, group in by_route.items()}
    port, address = _Port(served), (host, next(iter(served.values())).settings.port)
    port.transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(lambda: port, address)
    notifying = asyncio.create_task(port.keep_notifying())
    try:
        yield
    finally:
        notifying.cancel()
        port.transport.close()
