"""Forcing: a person's value in place of a tag's own, for a stated reason and a limited time."""

from collections.abc import Callable
from typing import Any

from ...core.errors import Refused
from ...core.frames import Command, Event, Force
from ...core.tags import Tag
from ...core.units import format_duration

LONGEST_FORCE = 7 * 86400.0  # s


class Forces:
    def __init__(self, values: list[Any], record: Callable[[Event], None]) -> None:
        self._values, self._record = values, record
        self.by_slot: dict[int, Force] = {}
        self.own_values: dict[int, Any] = {}  # what each forced tag would be; empty while uncovered

    def force(self, slot: int, tag: Tag, command: Command, time: float) -> None:
        if tag.protection and not tag.allow_force:
            raise Refused(f"{tag.name} is part of a protection, and the plant file does not allow forcing it")
        if tag.source in ("simulator", "system") or tag.write:
            raise Refused(f"{tag.name} cannot be forced" + ("; write it instead" if tag.write else ""))
        if not command.reason.strip():
            raise Refused("forcing needs a reason")
        if not 0 < (command.duration or 0) <= LONGEST_FORCE:
            raise Refused(f"forcing needs a duration of at most {format_duration(LONGEST_FORCE)}")
        until = time + (command.duration or 0)
        self.by_slot[slot] = Force(tag.name, tag.accept(command.value), command.who, command.reason, until)

    def release(self, slot: int, tag: Tag) -> None:
        if self.by_slot.pop(slot, None) is None:
            raise Refused(f"{tag.name} is not forced")

    def uncover(self, time: float) -> None:
        """Give the tags their own values back while samples and commands come in, and end expired forces."""
        while self.own_values:
            slot, value = self.own_values.popitem()
            self._values[slot] = value
        for slot, force in list(self.by_slot.items()):
            if force.until <= time:
                del self.by_slot[slot]
                self._record(Event("system", force.tag, "force expired", force.reason, old=force.value))

    def cover(self, slot: int) -> None:
        self.own_values[slot], self._values[slot] = self._values[slot], self.by_slot[slot].value
