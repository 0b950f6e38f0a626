"""The keys of a plant file."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..core.calendar.site import Site
from ..core.frames import Priority
from ..core.settings import Condition, Settings
from ..core.tags import Kind, Role
from ..core.units import Duration, Limits, Period, Unit
from .campaign import CampaignEntry
from .services.callout import Recipients
from .services.dashboard import Dashboard
from .services.history import Export, History
from .services.servers import Servers

PLANT_VERSION = 1
Text = Annotated[str, Field(max_length=2000), BeforeValidator(lambda text: "" if text is None else text)]
Scalar = bool | float | str


def _lower_case(word: object) -> object:
    return word.strip().lower() if isinstance(word, str) else word


AnyCase = BeforeValidator(_lower_case)


class TagEntry(Settings):
    kind: Annotated[Kind, AnyCase] | None = None
    """`number`, `boolean` or `label`. Usually it follows from the other keys, or from the block that writes it."""
    unit: Unit = ""
    """Checked wherever the tag is wired; never converted."""
    description: Text = ""
    """Shown to the operator."""
    labels: tuple[str, ...] = ()
    """The values of a label."""
    range: Limits | None = None
    """Outside it a write is refused, and a measured or computed value is bad."""
    initial: Scalar | None = None
    """The value at the first start."""
    initial_from: str | None = None
    """For a tag with `write`: at the first start, take the value of this input, or with `output` the device's own."""
    write: Annotated[Role, AnyCase] | None = None
    """The least role that may write it. Such a tag is retained across restarts."""
    momentary: bool = False
    """A written `true` lasts one scan, and is never stored."""
    safe: Scalar | None = None
    """What an output is given on a stop, a stuck scan or a bad value. Unless given, it is left as it is.
    On BACnet it may be `relinquish`."""
    protection: bool = False
    """Part of a protection: it cannot be forced, and as an output it is refreshed at every poll."""
    allow_force: bool = False
    """Lets an engineer force a protection tag all the same."""
    heartbeat: bool = False
    """It changes with every completed scan. Wire its `output` to a watchdog relay."""
    frozen_after: Period | None = None
    """An input that stays exactly still for this long, when it should have moved, is uncertain and raises an alarm."""
    moves_with: dict[str, Annotated[float, Field(gt=0)]] = Field({}, max_length=20)
    """For `frozen_after`: tags or expressions, each with a change that must move it, like `{pump.speed: 10}`."""
    may_rest: Condition | None = None
    """For `frozen_after`: while this is true the input may stand still, as a stopped pump's flow does."""
    input: dict[str, Any] | None = None
    """Where it is read from: `device`, and that driver's keys."""
    output: dict[str, Any] | None = None
    """Where it is written to: `device`, and that driver's keys."""


class AlarmEntry(Settings):
    when: Condition
    """Raises the alarm."""
    clear: Condition | None = None
    """Clears it, which gives a deadband. Unless given, it clears when `when` is false."""
    delay: Duration = 0.0
    """How long `when` must hold first."""
    off_delay: Duration = 0.0
    """How long it must have been clear first."""
    suppress: Condition | None = None
    """While true, the alarm does not apply: a stopped boiler has no draught."""
    on_bad: Literal["hold", "raise"] = "hold"
    """What a bad `when` does: leave the alarm as it is, or count as true."""
    priority: Annotated[Priority, AnyCase] = "medium"
    """`low`, `medium`, `high` or `critical`. A critical alarm cannot be shelved."""
    text: Text = ""
    """What is wrong."""
    guidance: Text = ""
    """What to do about it."""
    task: str | None = None
    """The task that watches it; the first, unless given."""


class PointList(Settings):
    file: str
    """A CSV or xlsx register map, in the plant file's folder or below it."""
    device: str
    """The device that it describes."""
    columns: dict[str, str]
    """The column that holds `name`, `description`, `unit`, `low`, `high`, `divisor`, or a key of the driver's."""
    values: dict[str, dict[str, Scalar]] = {}
    """For any of those keys, what the cells mean, such as `type: {2: int16}`. `skip` leaves the row out."""
    defaults: dict[str, Any] = {}
    """For keys that have no column, or an empty cell."""
    prefix: str | None = None
    """The first part of each tag's name. By default, the list's name."""
    only: tuple[str, ...] | None = None
    """Just these points, by their names without the prefix."""
    outputs: tuple[str, ...] = ()
    """These points are written. All others are read."""
    encoding: str | None = None
    """Such as `cp1251`, where the file leaves it open."""
    delimiter: str | None = None
    """One character, or `tab`."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark."""
    radix: Literal["decimal", "hex"] | None = None
    """Of addresses that do not show theirs, such as 0100."""
    sheet: str | None = None
    """The worksheet's name."""


class SimulatorEntry(Settings):
    model: str
    """The simulator's name."""
    seed: int = Field(0, ge=0)
    """Of the sensors' noise."""
    warm_up: Duration = Field(0.0, le=7 * 86400)
    """Virtual time that is run before time zero, so that a warm start finds the loops settled."""
    parameters: dict[str, Any] = {}
    """The simulator's own keys."""


class Supervision(Settings):
    watchdog: Period | None = None
    """If no scan completes for this long, outputs go to their safe values. By default 5 periods, and 1 s at least."""
    warm_restart: Duration = 30.0
    """After a stop shorter than this, blocks carry on where they were. After a longer one they start afresh."""


class PlantFile(Settings):
    """The top of a plant file. Its named sections are checked entry by entry, so that all mistakes are found."""

    version: Literal[1]
    """Of the file's format."""
    name: str = Field(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f\x7f]+$")
    """The plant's name."""
    description: Text = ""
    """One line about it."""
    include: tuple[str, ...] | str | None = None
    """Files beside this one that hold more of the same sections."""
    constants: Any = None
    """Numbers, durations and booleans by name, for use in expressions and as parameters."""
    site: Site = Site()
    """The time zone and the public holidays."""
    tasks: dict[str, Period] = Field({"main": 1.0}, min_length=1, max_length=20)
    """Each task's period: a whole multiple of the shortest, which is 1 ms or more."""
    simulator: Any = None
    """The model that stands in for the devices: its name, or a mapping."""
    supervision: Supervision = Supervision()
    """The watchdog, and what a restart resumes."""
    dashboard: Dashboard = Dashboard()
    """What the operator's pages show."""
    history: History = History()
    """What the embedded history keeps."""
    export: Export | None = None
    """Where the history is sent on to."""
    callout: Recipients = {}
    """Who is told of alarms, by name."""
    servers: Servers = Servers()
    """Modbus and OPC UA servers and a Sparkplug node, for a SCADA system."""
    campaign: CampaignEntry | None = None
    """The harms and operating points for `heatloop campaign`."""
    devices: Any = None
    """Field devices by name."""
    point_lists: dict[str, PointList] = {}
    """Register maps that tags are read from, by name."""
    tags: Any = None
    """Tags by name."""
    blocks: Any = None
    """Blocks by name."""
    alarms: Any = None
    """Alarms by name."""
    trends: Any = None
    """Lists of tags by title, plotted in reports and on the dashboard."""
    templates: Any = None
    """Units that repeat, by name."""
