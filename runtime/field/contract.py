"""What the scan reads from and writes to: the devices, or a simulator in their place."""

from collections.abc import Sequence
from typing import Any

from ...config import Plant
from ...core.frames import Frame, Samples
from ...core.tags import Value


class Field:
    """`read` and `write` are called in the scan, and must never wait."""

    async def start(self) -> None:
        """Open the links. A device that is down must not stop this."""

    def read(self, dt: float) -> Samples:
        """Whatever has come in during the last `dt` seconds."""
        raise NotImplementedError

    def write(self, frame: Frame) -> None:
        """Take the frame's outputs as the state to keep. An output of None is left as it is."""
        raise NotImplementedError

    def write_safe(self, outputs: Sequence[Value | None]) -> None:
        """Send these at once. The watchdog's thread calls this, while the scan's event loop may be stuck."""
        raise NotImplementedError

    async def prepare_for(self, plant: Plant) -> None:
        """Make ready for a later version of the plant, still serving this one. If it raises, nothing has changed."""

    def take_up(self, plant: Plant) -> None:
        """Between two scans: from now on, slots and outputs are those of this version."""
        raise NotImplementedError

    async def stop(self, outputs: Sequence[Value | None]) -> None:
        """Send these, and close the links."""
        self.write_safe(outputs)

    def not_made_safe(self) -> list[str]:
        """After `stop`: the outputs whose safe values were not taken."""
        return []

    def health(self) -> dict[str, dict[str, Any]]:
        """For each device, `connected` and whatever else its driver counts."""
        return {}
