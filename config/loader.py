"""Loading a plant file."""

import contextlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.collecting import no_full_collections
from ..core.errors import InputError, unknown
from ..core.settings import TagName
from .checks.rings import find_rings
from .checks.slips import find_slips
from .modules import classes_named, look_beside, sources_of
from .plant import SYSTEM_TAGS, AlarmPlan, BlockPlan, Plant, find_all
from .point_lists import listed_tags
from .reading.document import Document, Where
from .reading.includes import read_includes
from .reading.templates import SECTIONS, expand_templates
from .sections import PLANT_VERSION, PlantFile, TagEntry
from .services.callout import check_callout
from .wiring.alarms import check_alarms_asked, wire_alarms
from .wiring.blocks import wire_blocks
from .wiring.calendar import clock_alarm
from .wiring.constants import read_constants
from .wiring.field import check_points, check_served, device_alarms, wire_devices, wire_simulator
from .wiring.first_values import add_read_backs, wire_first_values
from .wiring.frozen import claim_frozen_tags, wire_frozen
from .wiring.tag_table import AlreadyReported, TagTable
from .wiring.totals import settle_totals

BUNDLED_PLANTS = Path(__file__).parent / "plants"
STARTER = Path(__file__).parent / "starter.yaml"
SHORTEST_PERIOD = 0.001  # s
_IN_A_PART = ("templates", "constants", "point_lists", "dashboard")


def bundled_plants() -> list[str]:
    return sorted(folder.name for folder in BUNDLED_PLANTS.iterdir())


def find_plant(plant: str | Path, beside: Path = Path()) -> Path:
    """The file that a path or a bundled name means."""
    try:
        for path in (beside / plant, beside / f"{plant}.yaml"):
            if path.exists() and not path.is_dir():
                return path
    except (OSError, ValueError):
        pass  # a name that the system cannot even look up is not found
    if str(plant) in bundled_plants():
        return BUNDLED_PLANTS / plant / f"{plant}.yaml"
    raise InputError(f"there is no such file, and it is an {unknown('bundled plant', str(plant), bundled_plants())}")


def load_plant(plant: str | Path, *, needs_simulator: bool = True) -> Plant:
    """The plant at a path or with a bundled name. An `InputError` lists all its mistakes.

    Unless it `needs_simulator`, one that is not installed here is left out, with a warning.
    """
    return plant_from(Document(find_plant(plant)), needs_simulator)


def assemble(document: Document) -> None:
    """Make one tree of the plant's files and templates. Doing it again changes nothing."""
    if isinstance(document.tree, dict) and document.tree and document.tree.keys() <= {*SECTIONS, *_IN_A_PART}:
        advice = "if another file includes this one, name that file instead"
        document.report((), f"a plant file needs the lines `version: {PLANT_VERSION}` and `name:`; {advice}")
        document.finish()
    document.require_version("plant file", PLANT_VERSION)
    read_includes(document)
    expand_templates(document)


@no_full_collections()
def plant_from(document: Document, needs_simulator: bool = True) -> Plant:
    assemble(document)
    for warning in look_beside(document.path, classes_named(document.tree)) if document.on_disk else ():
        document.warn((), warning)
    read_constants(document)
    sections = {section: _section(document, section) for section in SECTIONS}
    top = {key: value for key, value in document.tree.items() if key not in (*SECTIONS, "simulator", "constants")}
    settings = document.validate(PlantFile, top, ())
    tasks = _task_names(document, settings)
    absent = [f"did you mean {key!r}" for key in (*SECTIONS, "templates") if key not in document.tree]
    if any(guess in mistake.message for guess in absent for mistake in document.mistakes):
        document.finish()  # with a whole section misspelt, the other mistakes would not be real

    table = TagTable(document)
    for name, keys in listed_tags(document, sections["devices"], sections["tags"]).items():
        with document.at("tags", name):
            if entry := document.validate(TagEntry, keys, ("tags", name)):
                table.declare(name, entry)
        if name not in table.slots:
            table.broken.add(name)
    for tag in SYSTEM_TAGS:
        table.add(tag, "the scan")
    add_read_backs(document, table)
    devices = wire_devices(document, sections["devices"], table)
    simulator, actuated = wire_simulator(document, document.tree.get("simulator"), table, needs_simulator)
    watched = claim_frozen_tags(document, table)
    blocks = wire_blocks(document, sections["blocks"], tasks, table)
    settle_totals(document, blocks, table)
    alarms = wire_alarms(document, sections["alarms"], blocks, tasks, table)
    alarms |= device_alarms(devices, tasks[0], table)
    periods = settings.tasks if settings else dict.fromkeys(tasks, 1.0)
    watches, frozen_alarms = wire_frozen(document, watched, blocks, devices, periods, table)
    blocks, alarms = watches | blocks, frozen_alarms | alarms
    trends = _trends(document, sections["trends"], table)
    for where, name in find_all(TagName, settings):
        _check_named(document, table, where, name)
    alarms |= clock_alarm(document, tasks[0], table)
    check_alarms_asked(document, alarms, sections["alarms"], table)
    for name in document.constants.keys() & table.slots.keys():
        document.report(("constants", name), "a tag has this name too; rename one of them")
    table.check_guesses()
    table.finish()
    first_values = wire_first_values(document, table)
    check_points(document, devices, table)
    if settings:
        check_served(document, settings.servers, table)
        check_callout(document, settings.callout, alarms)
    _extend_protection(table, blocks, alarms)
    outputs = sorted({*actuated, *(slot for device in devices.values() for slot in device.outputs)})
    _check_written(document, table, [*blocks.values(), *alarms.values()])
    document.finish()
    assert settings
    classes = {*(plan.type for plan in blocks.values()), *(device.driver for device in devices.values())}
    plant = Plant(
        document.path,
        document.text,
        document.files,
        tuple(document.included),
        document.constants,
        settings,
        tuple(table.tags),
        table.slots,
        tuple(outputs),
        devices,
        blocks,
        alarms,
        trends,
        simulator,
        find_rings(document, blocks, table),
        first_values,
        sources_of([*classes, *([simulator.type] if simulator else ())]),
    )
    for where, slip in find_slips(plant):
        document.warn(where, slip)
    warnings = sorted(set(document.warnings), key=lambda each: (each.file, each.line, each.message))
    return replace(plant, warnings=tuple(warnings)) if warnings else plant


def _section(document: Document, section: str) -> dict[str, Any]:
    entries = document.tree.get(section) or {}
    if not isinstance(entries, dict):
        document.report((section,), "must be a mapping of names to entries")
        document.finish()
    return entries


def _task_names(document: Document, settings: PlantFile | None) -> list[str]:
    if settings is None:
        tasks = document.tree.get("tasks")
        return list(tasks) if isinstance(tasks, dict) and tasks else ["main"]
    shortest = min(settings.tasks.values())
    for name, period in settings.tasks.items():
        if period < SHORTEST_PERIOD:
            document.report(("tasks", name), "the shortest period is 1ms")
        elif shortest >= SHORTEST_PERIOD and abs(period / shortest - round(period / shortest)) > 1e-6:
            document.report(("tasks", name), f"must be a whole multiple of the shortest period, {shortest:g}s")
    return list(settings.tasks)


def _trends(document: Document, entries: dict[str, Any], table: TagTable) -> dict[str, tuple[str, ...]]:
    trends = {}
    for title, names in entries.items():
        if not isinstance(names, list) or not names:
            document.report(("trends", title), "must be a list of tags, like [a, b]")
            continue
        trends[title] = tuple(map(str, names))
        for place, name in enumerate(trends[title]):
            _check_named(document, table, ("trends", title, place), name)
    return trends


def _check_named(document: Document, table: TagTable, where: Where, name: str) -> None:
    with contextlib.suppress(AlreadyReported), document.at(*where):
        table.slot_of(name)


def _extend_protection(table: TagTable, blocks: dict[str, BlockPlan], alarms: dict[str, AlarmPlan]) -> None:
    """Leave no way round a protection: guard all that it rests on, and every output of a block that carries it out."""
    marked = {slot for slot, tag in enumerate(table.tags) if tag.protection}
    guarded = {
        slot
        for plan in blocks.values()
        if plan.type.protective or not marked.isdisjoint(plan.outputs.values())
        for slot in plan.outputs.values()
    }

    def rests_on(plan: BlockPlan) -> list[int]:
        # A protection looks back at what it guards; following that would take in the whole plant.
        asked = (alarms[name] for each in plan.expressions() for name in each.alarms if name in alarms)
        alarmed = (slot for alarm in asked for each in alarm.expressions() for slot in each.reads)
        return [*plan.direct_reads, *(slot for slot in (*plan.earlier_reads, *alarmed) if slot not in guarded)]

    upstream = [slot for plan in blocks.values() if plan.type.protective for slot in rests_on(plan)]
    writers = {slot: plan for plan in blocks.values() for slot in plan.outputs.values()} if upstream else {}
    seen: set[int] = set()
    while upstream:
        if (slot := upstream.pop()) not in seen:
            seen.add(slot)
            upstream += rests_on(writers[slot]) if slot in writers else ()
    for slot in guarded | seen:
        table.change(slot, protection=True)


def _check_written(document: Document, table: TagTable, readers: list[BlockPlan | AlarmPlan]) -> None:
    """A tag that is read, but can never have a value, is a forgotten wire."""
    tags = table.tags
    empty = {slot for slot, entry in table.entries.items() if tags[slot].source == "constant" and entry.initial is None}
    for reader in readers if empty and not table.broken else ():
        for expression in reader.expressions():
            for slot in (*expression.reads, *expression.reads_previous):
                if slot in empty:
                    advice = "give it an `input`, an `initial` value or a block that writes it"
                    document.report(("tags", tags[slot].name), f"is read, but nothing writes it; {advice}")
