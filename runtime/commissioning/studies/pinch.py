"""Heat-recovery targets for a table of streams."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from pydantic import Field

from ....config.tables import Table, read_table
from ....config.tables.table import MissingColumns, fold
from ....core.conversion import converter
from ....core.errors import FileMistakes, InputError, Mistake, quoted
from ....core.physics.pinch import Curve, Stream, surplus, targets
from ....core.settings import Settings
from ....core.units import standard_unit
from ...support.reports import COLOURS, Report
from .study import Impossible, Request, Result, Rows, Study, figure

MOST_STREAMS = 20_000
USUAL_APPROACH = 10.0  # K


class Streams(Settings):
    streams: Sequence[Stream]
    approach: float = Field(default=USUAL_APPROACH, ge=0, le=1000)


@dataclass(frozen=True)
class HeatTargets(Result):
    approach: float = figure("approach", "K", "the least difference across any exchanger")
    offered: float = figure("heat in the hot streams", "kW", "the sum of their duties")
    needed: float = figure("heat for the cold streams", "kW", "the sum of their duties")
    hot_utility: float = figure("least heating", "kW", "the cascade's largest deficit")
    cold_utility: float = figure("least cooling", "kW", "heating + hot streams − cold streams")
    recovered: float = figure("most heat recovered", "kW", "cold streams − heating")
    pinch: float | None = figure("pinch, shifted", "°C", "where no heat flows down the cascade")
    hot_pinch: float | None = figure("pinch, for hot streams", "°C", "shifted + approach / 2")
    cold_pinch: float | None = figure("pinch, for cold streams", "°C", "shifted − approach / 2")


def pinch(streams: Sequence[Stream], approach: float = USUAL_APPROACH) -> HeatTargets:
    if not 0 <= approach <= 1000:
        raise Impossible(f"the approach must be from 0 to 1,000 K, not {approach:g}")
    for stream in streams:
        try:
            stream.check()
        except InputError as error:
            raise Impossible(f"stream {quoted(stream.name)}: {error}") from None
    found, warnings = targets(streams, approach), []
    shifted = found.pinches[0] if found.pinches else None
    if shifted is None:
        warnings.append("There is no pinch at this approach, since no more than one utility is needed.")
    elif others := found.pinches[1:]:
        listed = ", ".join(f"{other:g}" for other in others[:10])
        warnings.append(f"No heat flows down past {listed} °C either; the pinch given is the hottest.")
    return HeatTargets(
        approach=approach,
        offered=math.fsum(stream.duty for stream in streams if stream.kind == "hot"),
        needed=math.fsum(stream.duty for stream in streams if stream.kind == "cold"),
        hot_utility=found.hot_utility,
        cold_utility=found.cold_utility,
        recovered=found.recovered,
        pinch=shifted,
        hot_pinch=None if shifted is None else shifted + approach / 2,
        cold_pinch=None if shifted is None else shifted - approach / 2,
        warnings=warnings,
    )


def draw(case: Streams, answer: HeatTargets, report: Report) -> None:
    def line(name: str, curve: Curve, colour: str) -> dict[str, Any]:
        temperatures, heats = [point[0] for point in curve], [point[1] for point in curve]
        return {"name": name, "x": heats, "y": temperatures, "line": {"color": colour}}

    def composite(kind: Literal["hot", "cold"], start: float) -> Curve:
        curve = surplus(stream for stream in case.streams if stream.kind == kind)
        return [(temperature, start + abs(curve[-1][1] - heat)) for temperature, heat in curve]

    blue, red = COLOURS[:2]
    report.heading("Composite curves")
    report.paragraph("Where the curves overlap, heat can be recovered. What stands out at each end is a utility.")
    curves = [line("hot", composite("hot", 0), red), line("cold", composite("cold", answer.cold_utility), blue)]
    report.plot(curves, "heat, kW", "°C", height=420)
    report.heading("Grand composite curve")
    cascade = targets(case.streams, case.approach).cascade
    report.plot([line("heat flowing down", cascade, COLOURS[2])], "heat, kW", "shifted °C", height=420)
    report.heading("Targets against the approach")
    approaches = [step / 80 * max(40, 2 * case.approach) for step in range(81)]
    swept = [targets(case.streams, approach)[:2] for approach in approaches]
    lines = [
        {"name": name, "x": approaches, "y": [each[side] for each in swept], "line": {"color": colour}}
        for side, (name, colour) in enumerate((("least heating", red), ("least cooling", blue)))
    ]
    report.plot(lines, "approach, K", "kW")


_COLUMNS = {
    "name": r"(stream )?name|stream",
    "kind": r"(stream )?(kind|type)",
    "supply": r"supply([ _]temp\w*\.?)?|t[ _]?(s|supply|in)",
    "target": r"target([ _]temp\w*\.?)?|t[ _]?(t|target|out)",
    "duty": r"(heat[ _])?(duty|load)",
    "cp": r"m?[ ·*]?cp",
}
_KINDS: dict[str, Any] = {"hot": "hot", "h": "hot", "cold": "cold", "c": "cold"}
_UNITS = {"supply": "degC", "target": "degC", "duty": "kW", "cp": "kW/K"}
_AS_TYPED = {"c": "degC", "oc": "degC", "f": "degF", "kw": "kW", "kw/k": "kW/K", "kw/c": "kW/K", "kw/°c": "kW/K"}


def read_streams(request: Request) -> tuple[list[Stream], list[str]]:
    """The streams of a table, and what a reader should know of how it was read."""
    wanted = [re.compile(_COLUMNS[name]).fullmatch for name in ("name", "kind", "supply", "target")]
    try:
        table = read_table(
            request.path, [*wanted, re.compile("{duty}|{cp}".format(**_COLUMNS)).fullmatch], request.table
        )
    except MissingColumns as missing:
        needs = "a table of streams needs the columns name, kind, supply, target, and duty or cp"
        raise InputError(f"{missing.place}: {needs}; there are {missing.columns}") from None
    if len(table.rows) > MOST_STREAMS:
        raise table.error(MOST_STREAMS, f"there are more than the limit of {MOST_STREAMS:,} streams")
    columns = {name: _column(table, name) for name in _COLUMNS}
    notes: list[str] = []
    numbers = [_numbers(table, name, columns[name], notes) for name in _UNITS]
    streams, mistakes = [], []
    for line, name, kind, *given in zip(
        table.lines, table.texts(columns["name"]), table.texts(columns["kind"]), *numbers, strict=True
    ):
        try:
            streams.append(_stream(name, kind, *given))
        except InputError as error:
            mistakes.append(Mistake(str(table.path), line, name[:70], str(error)))
    if mistakes:
        raise FileMistakes(mistakes)
    return streams, notes


def _column(table: Table, name: str) -> str:
    found = table.matching(re.compile(_COLUMNS[name]).fullmatch)
    exact = [column for column in found if fold(column).startswith(name)] or found
    if len(exact) > 1:
        rivals = " and ".join(map(quoted, exact[:2]))
        raise InputError(f"{table.path}:{table.header_line}: both {rivals} could be the {name}; rename one")
    return exact[0] if exact else ""


def _numbers(table: Table, name: str, column: str, notes: list[str]) -> list[float]:
    if not column:
        return [math.nan] * len(table.rows)
    numbers, written, wanted = table.numbers(column), table.unit(column), _UNITS[name]
    unit = _AS_TYPED.get(written.lower(), standard_unit(written)) or wanted
    if unit == wanted:
        return numbers.tolist()
    try:
        convert = converter(unit, wanted)
    except InputError as error:
        raise InputError(f"{table.path}:{table.header_line}: column {quoted(column)}: {error}") from None
    notes.append(f"Column {quoted(column)} was converted from {unit} to {wanted}.")
    return [convert(number) if abs(number) < 1e100 else number for number in numbers.tolist()]


def _stream(name: str, kind: str, supply: float, target: float, duty: float, cp: float) -> Stream:
    if fold(kind) not in _KINDS:
        raise InputError(f"its kind must be hot or cold, not {quoted(kind)}")
    if math.isnan(supply) or math.isnan(target):
        raise InputError("it needs both a supply and a target temperature")
    by_cp = cp * abs(supply - target) if supply != target else math.nan
    if math.isnan(duty) and math.isnan(by_cp):
        raise InputError("a change of phase needs a duty" if supply == target else "it needs a duty or a cp")
    if abs(duty - by_cp) > 0.02 * abs(duty):
        raise InputError(f"its duty is {duty:g} kW, but its cp makes {by_cp:g} kW; give only one of them")
    stream = Stream(name, _KINDS[fold(kind)], supply, target, by_cp if math.isnan(duty) else duty)
    stream.check()
    return stream


class _FromTable(Study[Streams, HeatTargets]):
    def example_text(self) -> str:
        about = (
            "# A four-effect evaporator for 10 t/h of sodium sulfate solution.\n"
            "# Temperatures are in °C and equal ones mean a change of phase.\n"
            "# A duty is in kW. A column `cp` in kW/K may stand in for it.\n"
        )
        rows = [f"{name},{kind},{supply:g},{target:g},{duty:g}\n" for name, kind, supply, target, duty in _EVAPORATOR]
        return "".join([about, "name,kind,supply,target,duty\n", *rows])

    def run(self, request: Request) -> tuple[Streams, HeatTargets]:
        streams, notes = read_streams(request)
        answer = pinch(streams, USUAL_APPROACH if request.approach is None else request.approach)
        return Streams(streams=streams, approach=answer.approach), replace(answer, warnings=notes + answer.warnings)

    def inputs(self, case: Streams) -> Rows:
        return ("stream", "kind", "supply, °C", "target, °C", "duty, kW"), case.streams


_EVAPORATOR = [
    Stream("steam condensate", "hot", 140, 35, 212.2),
    Stream("first condensate", "hot", 130, 35, 167.58),
    Stream("second condensate", "hot", 118, 35, 154.38),
    Stream("third condensate", "hot", 102, 35, 129.98),
    Stream("first vapour", "hot", 134, 134, 986.35),
    Stream("second vapour", "hot", 121, 121, 974.34),
    Stream("third vapour", "hot", 105, 105, 1040.82),
    Stream("fourth vapour", "hot", 60, 60, 1178.5),
    Stream("fourth condensate", "hot", 60, 55, 11.04),
    Stream("product", "hot", 85, 35, 134.5),
    Stream("feed", "cold", 25, 136, 1162.8),
    Stream("process water", "cold", 20, 50, 169.5),
    Stream("first effect", "cold", 133, 133, 1026.72),
    Stream("second effect", "cold", 122, 122, 986.35),
    Stream("third effect", "cold", 107, 107, 974.34),
    Stream("fourth effect", "cold", 85, 85, 1040.82),
]
STUDY = _FromTable(
    "Pinch: the least heating and cooling",
    "The problem table: hot streams are shifted down by half the approach and cold ones up, and the surplus is "
    "cascaded from the hottest interval to the coldest. Each stream's heat capacity is taken as constant, so split "
    "one that changes phase on its way.",
    Streams(streams=_EVAPORATOR),
    lambda case, _: pinch(case.streams, case.approach),
    draw,
)
