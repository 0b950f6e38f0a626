"""What a study is: a case, a function from it to a result that carries its working, and a drawing."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field

from ....config.reading.document import Document
from ....config.tables import TableOptions
from ....core.descriptions import descriptions_of
from ....core.discovery import modules_in
from ....core.errors import FileMistakes, InputError
from ....core.settings import Settings
from ...support.reports import Report

Positive = Annotated[float, Field(gt=0, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]
Rows = tuple[tuple[str, ...], Sequence[Sequence[object]]]  # a header, and what stands under it
WORKING_HEADER = ("what", "value", "unit", "how")
_OUT_OF_SCALE = "the values are too large or too small to work with; check their units"


class Impossible(InputError):
    """A case that cannot be. `where` are the keys that lead to the value most likely at fault."""

    def __init__(self, reason: str, *where: str) -> None:
        super().__init__(reason)
        self.where = where


def figure(what: str, unit: str = "", how: str = "") -> Any:
    """A field of a result that is a line of its working."""
    return field(metadata={"what": what, "unit": unit, "how": how})


@dataclass(frozen=True, kw_only=True)
class Result:
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if any(isinstance(value, float) and not math.isfinite(value) for _, value, _, _ in self.working()):
            raise Impossible(_OUT_OF_SCALE)

    def working(self) -> list[tuple[str, Any, str, str]]:
        """Rows under `WORKING_HEADER`. A figure that does not exist is `none`, and a warning says why."""
        lines = [(each.metadata, getattr(self, each.name)) for each in fields(self) if each.metadata]
        return [(line["what"], "none" if value is None else value, line["unit"], line["how"]) for line, value in lines]

    def tables(self) -> list[Rows]:
        """All that is printed: the working, and whatever a study adds."""
        return [(WORKING_HEADER, self.working())]

    def json(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False, allow_nan=False)


@dataclass(frozen=True)
class Request:
    """What the command line gives a study."""

    path: Path
    table: TableOptions = field(default_factory=TableOptions)
    approach: float | None = None


Case = TypeVar("Case", bound=Settings)
Answer = TypeVar("Answer", bound=Result)


@dataclass(frozen=True)
class Study(Generic[Case, Answer]):
    title: str
    method: str
    """In a few sentences, with the range in which it holds."""
    example: Case
    solve: Callable[[Case, Request], Answer]
    draw: Callable[[Case, Answer, Report], None]

    def example_text(self) -> str:
        return "".join([f"# {self.title}\nversion: 1\n", *_commented(self.example)])

    def run(self, request: Request) -> tuple[Case, Answer]:
        if request.approach is not None:
            raise InputError("--approach belongs to the pinch study")
        document = Document(request.path)
        document.require_version("study file", 1)
        given = {key: value for key, value in document.tree.items() if key != "version"}
        if case := document.validate(type(self.example), given, (), ["version"]):
            try:
                return case, self.solve(case, request)
            except Impossible as error:
                document.report(error.where, str(error))
            except ArithmeticError:
                document.report((), _OUT_OF_SCALE)
        raise FileMistakes(document.mistakes)

    def report(self, case: Case, answer: Answer) -> Report:
        report = Report(self.title)
        report.paragraph(self.method)
        for warning in answer.warnings:
            report.paragraph(f"Warning: {warning}")
        for header, rows in answer.tables():
            report.table(header, rows)
            report.paragraph("")
        self.draw(case, answer, report)
        report.heading("Inputs")
        report.table(*self.inputs(case))
        return report

    def inputs(self, case: Case) -> Rows:
        given = [each for each in _keys(case) if each[1] is not None and not isinstance(each[1], Settings)]
        return ("key", "value", "meaning"), [(" > ".join(keys), _spelt(value), about) for keys, value, about in given]


def studies() -> dict[str, Study[Any, Any]]:
    modules = [module for module in modules_in(__name__.rpartition(".")[0]) if hasattr(module, "STUDY")]
    return {module.__name__.rpartition(".")[2].replace("_", "-"): module.STUDY for module in modules}


def _keys(case: Settings, *above: str) -> Iterator[tuple[tuple[str, ...], Any, str]]:
    for name, description in descriptions_of(type(case)).items():
        value = getattr(case, name)
        yield (*above, name), value, " ".join(description.split())
        if isinstance(value, Settings):
            yield from _keys(value, *above, name)


def _spelt(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_spelt, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _commented(case: Settings) -> Iterator[str]:
    for keys, value, about in _keys(case):
        line = f"# {keys[-1]}:" if value is None else f"{keys[-1]}:"
        if value is not None and not isinstance(value, Settings):
            line += f" {_spelt(value)}"
        yield f"{'  ' * (len(keys) - 1) + line:<28} # {about}\n"
