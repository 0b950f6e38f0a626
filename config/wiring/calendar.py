"""Wiring the calendar. Only a plant that has a `site` or reads the clock gets its tags."""

from typing import Any

from ...controllers import Block
from ...controllers.calendar import CalendarBlock
from ...core.calendar.clock import CLOCK_TIME
from ...core.calendar.site import Site
from ...core.settings import Condition
from ..plant import AlarmPlan
from ..reading.document import Document
from ..sections import AlarmEntry
from .tag_table import TagTable


def with_calendar(document: Document, block_type: type[Block], entry: dict[str, Any]) -> dict[str, Any]:
    """A block's entry, with the plant's clock and site if it takes them."""
    if not issubclass(block_type, CalendarBlock):
        return entry
    try:
        site = Site.model_validate(document.tree.get("site") or {})
    except ValueError:
        site = Site()  # the mistake is reported once, at `site`
    return {"clock": CLOCK_TIME, "site": site} | entry


def clock_alarm(document: Document, task: str, table: TagTable) -> dict[str, AlarmPlan]:
    if CLOCK_TIME not in table.slots and "site" not in document.tree:
        return {}
    site = document.tree.get("site")
    if not (isinstance(site, dict) and "zone" in site):
        document.warn(("site",), "no time zone is given, so the calendar is in UTC; add `site: {zone: Europe/Berlin}`")
    entry = AlarmEntry(
        when=Condition(f"not good({CLOCK_TIME})"),
        priority="high",
        text="The computer's clock is not set, so schedules do not know the time",
        guidance="Set the clock, and check its battery and its time server. Until then, override the schedules.",
    )
    when = table.expression(entry.when.text, ("site",))
    return {"system.clock": AlarmPlan("system.clock", entry, task, when)} if when else {}
