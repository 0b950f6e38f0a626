"""What can be failed in a plant, and in which ways."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from ....config import Plant
from ....config.campaign import CampaignEntry, FaultName
from ....core.errors import InputError
from ....core.units import difference_unit, standard_unit
from ....simulators.instruments import Actuator, Instrument
from .cases import Fault

_USUAL_TEMPERATURE_ERROR = 10.0  # K
_USUAL_SHARE = 0.2  # of an actuator's span, or of a sensor's range
_MODE = ("mode", None)  # the output by which a loop is put in manual
_PLAIN: dict[str, FaultName] = {"stuck": "stuck", "dropout": "lost", "on": "on", "off": "off"}


class Failures:
    """The simulator's instruments that the plant file uses, and its loops."""

    def __init__(self, plant: Plant, entry: CampaignEntry) -> None:
        assert plant.simulator
        self._plant, self._sizes = plant, entry.sizes
        simulator = plant.simulator.create()
        used = [each for each in (*simulator.sensors, *simulator.actuators) if each.name in plant.slots]
        self.instruments = {each.name: each for each in sorted(used, key=lambda each: each.name)}
        modes = {name: plant.tags[plan.outputs[_MODE]] for name, plan in plant.blocks.items() if _MODE in plan.outputs}
        self._modes = {name: tag.name for name, tag in sorted(modes.items()) if tag.write and "manual" in tag.labels}
        self.names = list(dict.fromkeys([*self.instruments, *self._modes]))

    def of(self, name: str, duration: float) -> Iterator[Fault]:
        """Every fault that applies, for a case of this many seconds."""
        if instrument := self.instruments.get(name):
            labels = instrument.fault.tag.labels
            for label in filter(_PLAIN.__contains__, labels):
                yield Fault(name, _PLAIN[label], ((instrument.fault.tag.name, label),))
            if instrument.fault_size:
                sizes = self._sizes_of(instrument)
                hourly = float(f"{2 * max(sizes) * 3600 / duration:.3g}")
                for size in sizes:
                    yield _sized(instrument, "high", "offset", size)
                    yield _sized(instrument, "low", "offset", -size)
                yield _sized(instrument, "drift-up", "drift", hourly)
                yield _sized(instrument, "drift-down", "drift", -hourly)
        if name in self._modes:
            yield Fault(name, "manual", ((self._modes[name], "manual"),))

    def fitted_by(self, key: str) -> list[str]:
        """The analogue instruments that a key of `sizes` means."""
        analogue = (each for each in self.instruments.values() if each.fault_size)
        return [each.name for each in analogue if fnmatchcase(each.name, key) or each.unit == standard_unit(key)]

    def _sizes_of(self, instrument: Instrument) -> tuple[float, ...]:
        for key, sizes in self._sizes.items():
            if instrument.name in self.fitted_by(key):
                return tuple(dict.fromkeys(sizes)) if isinstance(sizes, tuple) else (sizes,)
        if instrument.unit == "degC":
            return (_USUAL_TEMPERATURE_ERROR,)
        span = instrument.span if isinstance(instrument, Actuator) else self._plant.lookup(instrument.name)[1].range
        if span is None:
            raise InputError(f"{instrument.name} has no `range` to take its faults' size from; list it under `sizes`")
        return (float(f"{_USUAL_SHARE * (span[1] - span[0]):.2g}"),)


def _sized(instrument: Instrument, name: FaultName, label: str, size: float) -> Fault:
    assert instrument.fault_size
    writes = ((instrument.fault_size.tag.name, size), (instrument.fault.tag.name, label))
    shown = f"{abs(size):g} {difference_unit(instrument.unit)}".strip() + " an hour" * (label == "drift")
    return Fault(instrument.name, name, writes, shown)
