"""What a test can read of a plant."""

from collections.abc import Container

from ..core.errors import InputError, unknown
from ..core.tags import Kind, Tag
from .expressions import Expression, compile_expression, tag_expression
from .plant import Plant, unknown_alarm

ALARM_PREFIX = "alarm."


class Observed:
    """The plant's tags, in their own slots, and after them `alarm.NAME` for each alarm: true while it is active."""

    def __init__(self, plant: Plant) -> None:
        self._constants = dict(plant.constants)
        self._plant = plant
        self._alarms = [name for name in plant.alarms if ALARM_PREFIX + name not in plant.slots]
        self.tags = [*plant.tags, *(Tag(ALARM_PREFIX + name, "boolean") for name in self._alarms)]
        self.slots = {tag.name: slot for slot, tag in enumerate(self.tags)}

    def lookup(self, name: str) -> tuple[int, Tag]:
        if name in self.slots:
            return self.slots[name], self.tags[self.slots[name]]
        if ALARM_PREFIX + name in self.slots:
            raise InputError(f"{name} is an alarm, not a tag; write {ALARM_PREFIX}{name}")
        raise InputError(unknown("tag", name, self.slots))

    def expression(self, text: str, kind: Kind | None) -> Expression:
        """A tag's name alone needs no back quotes, whatever signs it has."""
        if text in self.slots and kind in (None, self.lookup(text)[1].kind):
            return tag_expression(*self.lookup(text))
        found = compile_expression(text, self.lookup, kind, self._constants)
        for name in found.alarms:
            if problem := unknown_alarm(name, self._plant.alarms):
                raise InputError(problem)
        return found

    def add(self, tag: Tag) -> int:
        """A value of the test's own. Returns its slot."""
        self._constants.pop(tag.name, None)
        self.slots[tag.name] = len(self.tags)
        self.tags.append(tag)
        return self.slots[tag.name]

    def alarm_values(self, active: Container[str]) -> tuple[bool, ...]:
        """They follow the values of the plant's tags."""
        return tuple([name in active for name in self._alarms])
