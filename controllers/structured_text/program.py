"""The stages in their order: read, check, link, generate."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

from ...core.errors import InputError
from ...core.settings import Attachment
from ...core.units import format_duration
from .checking.linking import Linked, call_order, link
from .checking.project import Project
from .generating.module import Module, generate
from .limits import OPERATIONS_A_SCAN
from .reading.files import read_files
from .remarks import Remarks
from .running.ports import Port, ports_of
from .running.state import outline_of

if TYPE_CHECKING:
    from .running.machine import Machine


@dataclass(frozen=True)
class Program:
    """It holds no running state, so any number of blocks can share it."""

    linked: Linked
    module: Module
    inputs: list[Port]
    outputs: list[Port]
    outline: str  # of the state, which is saved with it

    def note_on_period(self, period: float) -> str:
        """What to say if it is run at another period, in seconds, than its configuration asks for."""
        if (interval := self.linked.interval) in (None, round(period * 1e9)):
            return ""
        return f"its TASK asks for {format_duration(interval / 1e9)}, but it runs every {format_duration(period)}"

    def start(self, operations: int = OPERATIONS_A_SCAN) -> "Machine":
        from .running.machine import Machine  # which imports wasmtime

        return Machine(self.module, self.linked.state.image, operations)


_in_use: WeakValueDictionary[tuple[tuple[Attachment, ...], str | None], Program] = WeakValueDictionary()


def check(sources: Sequence[Attachment]) -> Project:
    """Raises `SourceMistakes`, with all of them."""
    remarks = Remarks()
    with _within_reach(sources):
        project = Project.of(read_files(sources, remarks), remarks)
        project.check()
    call_order(project, project.units)
    remarks.finish()
    return project


def build(project: Project, block: str | None) -> Program:
    """`block` names what is to run: by default the last configuration, or else program, or else function block."""
    with _within_reach([]):
        linked = link(project, block)
        return Program(linked, generate(linked), *ports_of(linked), outline_of(linked))


@lru_cache(maxsize=16)  # a plant file is checked before its blocks are made
def compile_program(sources: tuple[Attachment, ...], block: str | None = None) -> Program:
    """One that is running is never compiled again, so a block can be restarted between two scans."""
    if not (program := _in_use.get((sources, block))):
        program = _in_use[sources, block] = build(check(sources), block)
    return program


@contextmanager
def _within_reach(sources: Sequence[Attachment]) -> Iterator[None]:
    """Each kind of nesting has its limit, but several kinds at their limits together can still be too much."""
    try:
        yield
    except RecursionError:
        where = "".join(f"{source.name}: " for source in sources[:1])
        raise InputError(f"{where}the program is nested too deeply; split its longest expressions") from None
