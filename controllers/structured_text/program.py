"""The stages in their order: read, check, link, generate."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

from ...core.errors import InputError
from ...core.settings import Attachment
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

    def start(self, operations: int = OPERATIONS_A_SCAN) -> "Machine":
        from .running.machine import Machine  # which imports wasmtime

        return Machine(self.module, self.linked.state.image, operations)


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


@lru_cache(maxsize=64)
def compile_program(sources: tuple[Attachment, ...], block: str | None = None) -> Program:
    return build(check(sources), block)


@contextmanager
def _within_reach(sources: Sequence[Attachment]) -> Iterator[None]:
    """Each kind of nesting has its limit, but several kinds at their limits together can still be too much."""
    try:
        yield
    except RecursionError:
        where = "".join(f"{source.name}: " for source in sources[:1])
        raise InputError(f"{where}the program is nested too deeply; split its longest expressions") from None
