"""On-line change: an edited plant file is loaded beside the running scan, and swapped in between two scans."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from ...config.editing.changes import Comparison, compare, load_successor
from ...core.errors import InputError, Refused
from ...core.frames import Command, Event, Reply
from ..field.contract import Field
from ..history.versions import Versions, revision_of
from ..scan.continuity.handover import Handover
from ..scan.engine import Engine
from ..scan.packing import Packer
from .heap import building_a_plant, free_gradually, in_the_builder

log = logging.getLogger(__name__)
Answer = Callable[[Reply], None]


class Changer:
    """A `change` command's `details` are the `text` and `files` of the new version; without them, it rolls back.

    A `base` among them is the revision that its sender saw. Only here is it certain which one runs.
    """

    def __init__(
        self,
        data: Path,
        field: Field,
        engine: Callable[[], Engine],
        lull: Callable[[], Awaitable[None]],
        take_up: Callable[[Engine, Packer, Command], Answer],
    ) -> None:
        """`lull` waits for the moment at which a hand-over is least in the scan's way."""
        self._versions, self._field, self._engine, self._take_up = Versions(data), field, engine, take_up
        self._lull = lull
        self._task: asyncio.Task[None] | None = None

    def start(self, command: Command, refuse: Answer) -> None:
        if self._task and not self._task.done():
            refuse(Reply(command.id, False, message="another change is under way"))
        else:
            self._task = asyncio.create_task(self._change(command, refuse))

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()

    async def _change(self, command: Command, refuse: Answer) -> None:
        old, details = self._engine(), command.details or {}
        rolling_back = "text" not in details
        try:
            with building_a_plant():
                handover, packer, comparison = await in_the_builder(self._prepare, old, details)
            new = await self._hand_over(old, handover)
        except Exception as error:  # a user's block may raise anything; the old engine has not been touched
            if not isinstance(error, InputError):
                log.exception("the change failed")
            old.events.append(Event("command", "plant file", "refused", f"change: {error}"[:2000], command.who))
            return refuse(Reply(command.id, False, message=str(error)))
        told = ["rolled back"] * rolling_back + [command.reason] + list(map(str, comparison.differences[:20]))
        entry = Command("change", "plant file", who=command.who, reason="; ".join(filter(None, told)))
        answer = self._take_up(new, packer, entry)
        free_gradually(old, [*old.blocks.values()])
        free_gradually(old.plant, [*old.plant.tags, *old.plant.blocks.values(), *old.plant.alarms.values()])
        failure = "it was cut short"
        try:
            failure = await asyncio.to_thread(self._versions.store, old.plant, new.plant, rolling_back)
        finally:
            answer(Reply(command.id, True, not failure, failure and f"applied, but a restart would undo it: {failure}"))

    async def _hand_over(self, old: Engine, handover: Handover) -> Engine:
        """The field goes first, so that the new engine's first scan finds its new inputs already read."""
        handover.check()
        await self._field.prepare_for(handover.plant)
        await self._lull()
        try:
            return handover.complete()
        except Exception:
            await self._field.prepare_for(old.plant)
            raise

    def _prepare(self, old: Engine, details: dict[str, Any]) -> tuple[Handover, Packer, Comparison]:
        if details.get("base") not in (None, revision_of(old.plant)):
            raise Refused("the plant has been changed meanwhile, and this could undo that; start from what runs now")
        text, files = (details["text"], details["files"]) if "text" in details else self._versions.previous()
        plant = load_successor(old.plant, text, files)
        comparison = compare(old.plant, plant)
        if comparison.obstacles:
            raise Refused("; ".join(comparison.obstacles))
        return Handover(old, plant, comparison), Packer(plant.tags), comparison
