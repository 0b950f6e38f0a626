"""A tag's `input` or `output` on a Modbus device."""

from ...core.errors import InputError
from ...core.tags import Tag
from ..driver import Address
from .codec import Codec
from .settings import Register


class ModbusPoint(Register, Address):
    def check_output(self) -> None:
        if self.place[0] in ("discrete", "input"):
            raise InputError(f"the {self.place[0]} table is read-only; an output needs `coil` or `holding`")

    def check_tag(self, tag: Tag, output: bool) -> None:
        if tag.kind == "label" and not tag.labels:
            raise InputError("a label in a register needs its `labels`, which are numbered from 0")
        if output and tag.safe is not None:
            try:
                Codec(self, tag).encode(tag.safe)
            except InputError as error:
                raise InputError(f"its `safe` value could never be written: {error}") from None
