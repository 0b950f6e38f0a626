"""The shapes of the API's answers, for `/openapi.json`. The routes write plain data, and a test holds it to these."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from ....controllers.diagnosis.health import Finding
from ....controllers.tuning.model import Kind as ModelKind
from ....controllers.tuning.proposal import Choice
from ....controllers.tuning.rules import Gains
from ....core.descriptions import add_descriptions
from ....core.frames import Priority
from ....core.tags import Kind, Quality, Role, Source, Value
from .access.callers import Role as UserRole


class Answer(BaseModel):
    model_config = ConfigDict(json_schema_extra=add_descriptions, defer_build=True)


class Problem(Answer):
    detail: str
    """The cause, in words."""


class Outcome(Answer):
    """Of a command."""

    applied: bool
    stored: bool
    """False if a restart would lose it."""
    detail: str


class Written(Outcome):
    value: Value


class Session(Answer):
    name: str
    role: UserRole | None
    """Null until they log in."""
    open: bool
    """True while there are no users."""


class Reading(Answer):
    value: Value | None
    """Null if it is bad."""
    quality: Quality
    unit: str
    forced: bool = False


class TagDescription(Answer):
    kind: Kind
    unit: str
    description: str
    source: Source
    range: tuple[float, float] | None
    labels: list[str]
    write: Role | None
    momentary: bool
    protection: bool
    forcible: bool


class NamedTag(TagDescription):
    name: str


class FoundTags(Answer):
    count: int
    found: list[NamedTag]


class Force(Answer):
    tag: str
    value: Value
    who: str
    reason: str
    until: float
    """Seconds since 1970."""


class PlantDescription(Answer):
    name: str
    description: str
    simulated: bool
    revision: str
    """A digest of the plant file and the files beside it."""
    period: float
    """Of the fastest task, in seconds."""
    trends: dict[str, list[str]]
    tags: dict[str, TagDescription]


class Port(Answer):
    port: str
    key: str | int | None
    """Of one entry in a port that has several."""
    description: str


class TagPort(Port):
    signal: str
    """A tag, or `BLOCK:N` for an expression."""


class InputPort(TagPort):
    text: str
    reads: list[str]
    wired: str | None


class Parameter(Port):
    value: Any
    unit: str


class Block(Answer):
    name: str
    type: str
    description: str
    summary: str
    period: float
    inputs: list[InputPort]
    outputs: list[TagPort]
    settings: list[TagPort]
    parameters: list[Parameter]


class ExpressionDescription(Answer):
    kind: Kind
    unit: str
    labels: list[str]


class BlockAndTags(Block):
    tags: dict[str, TagDescription | ExpressionDescription]


class FoundBlocks(Answer):
    count: int
    found: list[Block]
    tags: dict[str, TagDescription | ExpressionDescription]


class Alarm(Answer):
    name: str
    text: str
    priority: Priority
    guidance: str
    state: Literal["unacknowledged", "acknowledged", "returned", "shelved", "suppressed", "out-of-service"]
    active: bool
    """Its condition holds, whether or not it is annunciated."""
    acknowledged: bool
    since: float | None
    """When it last became active, in seconds since 1970."""
    shelved_until: float | None


class FrequentAlarm(Answer):
    name: str
    count: int
    share: float


class AlarmFigures(Answer):
    count: int
    per_10_minutes: float
    peak_in_10_minutes: int
    share_of_time_in_flood: float
    by_priority: dict[Priority, int]
    worst: list[FrequentAlarm]
    chattering: list[str]
    stale: list[str]


class Series(Answer):
    time: list[float]
    """Seconds since 1970."""
    value: list[Value | None]


class JournalEntry(Answer):
    time: float
    kind: Literal["command", "alarm", "block", "system"]
    subject: str
    action: str
    text: str
    who: str
    old: Value | None
    new: Value | None
    priority: Priority | None


class Health(Answer):
    """Each part of the runtime adds a section of its own."""

    model_config = ConfigDict(extra="allow")
    status: Literal["ok", "degraded"]
    faults: list[str]
    version: str
    """Of heatloop."""
    plant: str
    simulated: bool
    time: float
    """Seconds of the plant's time since the start."""


class PlantFile(Answer):
    name: str
    text: str
    files: dict[str, str]
    revision: str


class Difference(Answer):
    section: str
    name: str
    how: Literal["added", "removed", "changed"]
    details: list[str]
    text: str


class Preview(Answer):
    base: str
    """The revision that it was compared with."""
    count: int
    differences: list[Difference]
    """The first 500."""
    obstacles: list[str]
    """Why it needs a restart instead."""
    may_step: list[str]
    """Outputs with no loop between them and the change."""
    notes: list[str]
    """What it does to the field, and the warnings that are new."""
    modules: dict[str, str]
    """A digest of each of the user's Python files, as control loaded it."""


class TunedFile(Preview):
    text: str
    files: dict[str, str]
    """The included files that change."""


class LoopHealth(Answer):
    name: str
    description: str
    tags: dict[Literal["pv", "sp", "op"], str | None]
    pv_unit: str
    op_unit: str
    severity: float
    """From 0 to 100."""
    findings: list[Finding]
    oscillating: bool
    period: float | None
    amplitude: float | None
    stiction: bool
    stiction_band: float | None
    frozen: bool
    saturated_share: float
    manual_share: float
    mean_error: float | None
    noise: float
    span: float
    """The seconds that were judged; 0 if it has not been judged yet."""
    watched: float
    """The seconds in which a slow swing has been looked for."""
    conclusive: bool
    """Whether that is long enough for no findings to mean no fault."""


class RankedLoops(Answer):
    count: int
    loops: list[LoopHealth]


class TestState(Answer):
    kind: Literal["step", "relay"]
    state: Literal["running", "done", "failed"]
    reason: str
    duration: float
    elapsed: float


class TestRecord(TestState):
    time: list[float]
    """Seconds from its start."""
    op: list[float]
    pv: list[float]


class SuggestedTest(Answer):
    kind: Literal["step"]
    size: float
    duration: float
    pv_limits: tuple[float, float]


class LoopGains(Answer):
    gain: float
    integral_time: float
    derivative_time: float


class LoopState(LoopHealth):
    mode: str | None
    status: str | None
    limits: tuple[float, float]
    gains: Gains
    undo: LoopGains | None
    test: TestState | None
    suggested_test: SuggestedTest | None


class Retuned(Outcome):
    gains: LoopGains
    undo: LoopGains | None = None


class ProcessModel(Answer):
    kind: ModelKind
    gain: float
    time_constant: float | None
    second_time_constant: float | None
    dead_time: float


class JudgedGains(LoopGains):
    action: Literal["reverse", "direct"]
    derivative_filter: float
    stable: bool
    peak_sensitivity: float | None
    gain_margin: float | None
    phase_margin: float | None
    """Degrees."""
    delay_margin: float | None
    crossover: float | None
    """rad/s."""
    output_noise: float


class Proposal(Answer):
    """`gain`, `time_constant` and `dead_time` are those of one lag and a dead time, even where `model` has two lags."""

    gain: float
    time_constant: float | None
    dead_time: float
    model: ProcessModel
    residual: float
    explained: float
    noise: float
    drift: float
    gain_error: float
    samples: int
    warnings: list[str]
    fit: dict[Literal["time", "op", "pv", "fitted"], list[float]]
    choice: Choice
    proposed: JudgedGains
    present: JudgedGains
    rules: dict[str, JudgedGains]
    forms: dict[str, dict[str, float] | None]
    """The proposed gains, as other controllers take them; null where a form cannot hold them."""
    preview: dict[Literal["time", "setpoint", "load"], Any]
    """The answers to a step of setpoint and of load, with the present and the proposed gains."""
