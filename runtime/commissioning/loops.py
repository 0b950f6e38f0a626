"""Where a PID loop's signals and gains are in a frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...config.plant import BlockPlan, Plant
from ...controllers.blocks.pid import Pid
from ...controllers.tuning.rules import Gains
from ...core.errors import Refused, unknown

GAIN_NAMES = ("gain", "integral_time", "derivative_time")


@dataclass(frozen=True)
class Loop:
    plant: Plant
    plan: BlockPlan

    @property
    def name(self) -> str:
        return self.plan.name

    @property
    def period(self) -> float:
        return self.plant.tasks[self.plan.task]

    def slot(self, port: str) -> int:
        return self.plan.outputs[port, None]

    def parameter(self, name: str) -> Any:
        return self.plan.parameters.get(name, self.plan.type.declarations[name].default)

    def pv(self, values: Sequence[Any]) -> Any:
        return self.plan.inputs["pv", None].bind(values, values)()

    def gains(self, values: Sequence[Any]) -> Gains:
        settings = [values[self.plan.settings[name]] for name in GAIN_NAMES]
        if None in settings:
            raise Refused(f"the gains of {self.name} are not known; is control scanning?")
        return Gains(*settings, action=self.parameter("action"), derivative_filter=self.parameter("derivative_filter"))

    def describe(self) -> dict[str, Any]:
        """What does not change while it runs."""
        tags, pv = self.plant.tags, self.plan.inputs["pv", None]
        out = tags[self.slot("out")]
        return {
            "name": self.name,
            "description": self.plan.description,
            "tags": {
                "pv": None if pv.slot is None else tags[pv.slot].name,
                "sp": tags[self.slot("setpoint")].name,
                "op": out.name,
            },
            "pv_unit": pv.unit,
            "op_unit": out.unit,
        }


def pid_loops(plant: Plant) -> list[Loop]:
    return [Loop(plant, plan) for plan in plant.blocks.values() if issubclass(plan.type, Pid)]


def find_loop(plant: Plant, name: str) -> Loop:
    if name not in plant.blocks or not issubclass(plant.blocks[name].type, Pid):
        raise Refused(unknown("PID loop", name, (loop.name for loop in pid_loops(plant))))
    return Loop(plant, plant.blocks[name])
