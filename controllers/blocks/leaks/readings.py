"""What the metering points report, less what cannot be believed."""

from collections.abc import Mapping

import numpy as np

from ....core.physics.network import READINGS, Station

FLOWS, PRESSURES, TEMPS = slice(0, 2), slice(2, 4), slice(4, 6)  # rows of the readings
_PLAUSIBLE = np.array([[-1e5, 1e5]] * 2 + [[-100, 1e4]] * 2 + [[-5, 200]] * 2)
_MEMORY = 200  # changes, over which it is known how often a reading repeats
_LEAST_CHANGES = 30
_UNLIKELY = 14.0  # a run of repeats with a chance below e to the minus this is no chance


class Readings:
    """A reading that used to differ at nearly every scan, and now repeats, is frozen. A calmer one is believed."""

    def __init__(self, stations: Mapping[str, Station]) -> None:
        self._formulas = [getattr(station, reading) for reading in READINGS for station in stations.values()]
        self._shape = (len(READINGS), len(stations))
        #: Which readings the description has, and which of them are frozen.
        self.fitted = np.array([formula is not None for formula in self._formulas], dtype=bool).reshape(self._shape)
        self.frozen = np.zeros(self._shape, dtype=bool)

    def habits(self, kept: np.ndarray) -> np.ndarray:
        """A block's state for `read`: the last value, its repeats, the usual repeats, and the changes seen."""
        return kept if kept.shape == (4, *self._shape) else np.zeros((4, *self._shape))

    def read(self, habits: np.ndarray) -> np.ndarray:
        """A row for each of READINGS and a column for each metering point, with NaN for no reading."""
        values = [formula.read() if formula else None for formula in self._formulas]
        found = np.array(values, dtype=float).reshape(self._shape)
        found[(found < _PLAUSIBLE[:, :1]) | (found > _PLAUSIBLE[:, 1:])] = np.nan
        last, repeats, usual, changes = habits
        same = found == last
        changed = ~same & (found == found)
        changes += changed
        usual += changed * (np.minimum(repeats, 10) - usual) / np.clip(changes, 1, _MEMORY)
        repeats += same & (last != 0)  # a flow may well rest at zero
        np.copyto(repeats, 0.0, where=changed)
        np.copyto(last, found, where=changed)
        self.frozen = repeats >= 3
        if self.frozen.any():
            surprise = repeats * np.log1p(1 / (usual + 0.005))
            self.frozen &= (surprise > _UNLIKELY) & (usual < 1) & (changes >= _LEAST_CHANGES)
            found[self.frozen] = np.nan
        return found
