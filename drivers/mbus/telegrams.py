"""The frames on the line (EN 13757-2), and the header of a meter's reply."""

from dataclasses import dataclass
from fractions import Fraction

from meterbus import TelegramField

from ..modbus.errors import NoAnswer
from .records import MAKERS_DATA, MORE_FOLLOW, Record, Undecodable, bcd, split
from .settings import SELECTED

ACKNOWLEDGE, SHORT, LONG, STOP = 0xE5, 0x10, 0x68, 0x16
RESET, SEND, REQUEST, RESPONSE = 0x40, 0x53, 0x5B, 0x08  # SND_NKE, SND_UD, REQ_UD2 and RSP_UD
FROM_MASTER, COUNT_BIT = 0x40, 0x20
APPLICATION_RESET, SELECT, APPLICATION_ERROR, VARIABLE, FIXED = 0x50, 0x52, 0x70, 0x72, 0x73
_HIGH_BYTE_FIRST = 0x04
_APPLICATION_ERRORS = {
    2: "its buffer is too long",
    3: "it has too many records",
    8: "it is busy",
    9: "too many readings",
}
# The units of the fixed structure come in runs of nine powers of ten: the first code, and its meaning and power.
_FIXED_UNITS = [
    (0x02, "energy", "Wh", 0), (0x0B, "energy", "J", 3), (0x14, "power", "W", 0), (0x1D, "power", "J/h", 3),
    (0x26, "volume", "m3", -6), (0x2F, "volume-flow", "m3/h", -6),
]  # fmt: skip
_AS_THE_FIRST_BUT_STORED = 0x3E


def short_frame(control: int, address: int) -> bytes:
    return bytes([SHORT, control, address, (control + address) % 256, STOP])


def long_frame(control: int, address: int, content: bytes) -> bytes:
    body = bytes([control, address]) + content
    return bytes([LONG, len(body), len(body), LONG]) + body + bytes([sum(body) % 256, STOP])


def frame_length(start: bytes) -> int:
    """As far as its first bytes tell."""
    if start[0] == LONG:
        if len(start) < 4:
            return 4
        if start[1] == start[2] >= 3 and start[3] == LONG:
            return start[1] + 6
    elif start[0] in (ACKNOWLEDGE, SHORT):
        return 1 if start[0] == ACKNOWLEDGE else 5
    raise Garbled("what came is not M-Bus; two meters may share the address, or the baud rate may be wrong")


def body_of(frame: bytes) -> bytes:
    """From the control field to the end of the data. An acknowledgement has none."""
    body = frame[4 if frame[0] == LONG else 1 : -2]
    if body and frame[-2:] != bytes([sum(body) % 256, STOP]):
        raise Garbled("the reply has a wrong checksum")
    return body


def identity_bytes(identity: str) -> bytes:
    """A secondary address as it is sent."""
    return bytes.fromhex(identity[:8])[::-1] + bytes.fromhex(identity[8:])


def selection(mask: str) -> bytes:
    return long_frame(SEND, SELECTED, bytes([SELECT]) + identity_bytes(mask))


class Garbled(NoAnswer):
    """Something came, but no whole frame. Several meters that answer at once look like this."""


@dataclass(frozen=True)
class Telegram:
    """One frame of a meter's reply."""

    address: int
    identity: str  # the 16 digits of the secondary address
    status: int
    records: tuple[Record, ...]
    hidden: str = ""  # why the records after these cannot be read
    may_be_encrypted: bool = False

    @property
    def maker(self) -> str:
        code = bytes.fromhex(self.identity[8:12])
        return "" if code == b"\xff\xff" else TelegramField(list(code)).decodeManufacturer

    @property
    def more_follow(self) -> bool:
        return bool(self.records) and self.records[-1].head == bytes([MORE_FOLLOW])

    @property
    def layout(self) -> list[bytes]:
        return [record.head for record in self.records]


def parse_reply(body: bytes) -> Telegram:
    if len(body) < 3 or body[0] & 0xCF != RESPONSE:
        raise NoAnswer("the reply holds no data")
    address, form, content = body[1], body[2], body[3:]
    if form == APPLICATION_ERROR:
        code = content[0] if content else 0
        raise NoAnswer(f"the meter gives no data: {_APPLICATION_ERRORS.get(code, f'application error {code}')}")
    if form & ~_HIGH_BYTE_FIRST not in (VARIABLE, FIXED):
        raise NoAnswer(f"the reply has the unknown form {form:02X}")
    order = -1 if form & _HIGH_BYTE_FIRST else 1
    if form & ~_HIGH_BYTE_FIRST == FIXED:
        return _fixed(address, content, order)
    if len(content) < 12:
        raise NoAnswer("the reply's header is cut short")
    identity = content[:4][::-order] + content[4:6][::order] + content[6:8]
    records, hidden = [], ""
    try:
        records.extend(split(content[12:], order < 0))
    except Undecodable as error:
        hidden = f"record {len(records)} of its frame cannot be decoded, as {error}"
    # Older meters put anything in the signature, where newer ones name their cipher.
    may_be_encrypted = 0 < content[10:12][::order][1] & 0x1F < 16 and not content.startswith(b"\x2f\x2f", 12)
    if may_be_encrypted and (hidden or not _look_plain(records)):
        records, hidden = [], "the meter encrypts its data"
    return Telegram(address, identity.hex().upper(), content[9], tuple(records), hidden, may_be_encrypted)


def _look_plain(records: list[Record]) -> bool:
    """Random bytes can pass for records, but hardly for ones like a meter's."""
    measured = [record for record in records if record.head[0] not in (MAKERS_DATA, MORE_FOLLOW)]
    usual = [record for record in measured if record.quantity and not record.qualifiers and record.storage < 512]
    present = [record for record in usual if len(record.head) <= 3 and record.head[0] < 0x10 and not record.fault]
    return len(present) >= min(2, len(records)) and 2 * len(usual) > len(measured)


def _fixed(address: int, content: bytes, order: int) -> Telegram:
    """The oldest meters send just two counters."""
    if len(content) != 16:
        raise NoAnswer(f"a reply of the fixed structure has 16 bytes, not {len(content)}")
    status, codes = content[5], [byte & 0x3F for byte in content[6:8]]
    records = []
    for code, data in zip(codes, (content[8:12][::order], content[12:16][::order]), strict=True):
        storage = int(code == _AS_THE_FIRST_BUT_STORED or bool(status & 2))
        code = codes[0] if code == _AS_THE_FIRST_BUT_STORED else code
        first, quantity, unit, power = next((run for run in _FIXED_UNITS if 0 <= code - run[0] < 9), (code, "", "", 0))
        try:
            count = int.from_bytes(data, "little", signed=True) if status & 1 else bcd(data)
            value, fault = count * Fraction(10) ** (power + code - first), "" if quantity else "its unit is not known"
        except Undecodable as error:
            value, fault = None, str(error)
        records.append(Record(bytes([0x0C, code]), quantity, unit, value, fault, storage=storage, note=quantity))
    return Telegram(address, content[:4][::-order].hex().upper() + "FFFFFFFF", status & ~3, tuple(records))
