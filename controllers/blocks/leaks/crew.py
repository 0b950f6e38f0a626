"""Two tests on a single section: its pressure when it is shut off, and the wire in its insulation."""

from statistics import linear_regression, mean
from typing import Literal

from ....core.physics.pipe_walls import shut_in_pressure_per_kelvin
from ....core.units import Period
from ... import Block, Input, Output, Parameter, State

_MOST_READINGS = 300


class PressureTest(Block):
    """Whether a shut-off steel pipe holds its pressure, once the fall that cooling explains is taken out.

    Hot water loses about 1 MPa for each kelvin, so the thermometer must resolve thousandths. The test is `void` if a
    reading is lost, if there is too little pressure, if water gets in, or if the correction's own error could change
    the result.
    """

    type_name = "pressure-test"

    start: bool | None = Input("A rising edge begins a test")
    pressure: float = Input("In the shut-off pipe, gauge", unit="kPa")
    temperature: float = Input("Of its water", unit="degC")
    result: Literal["none", "testing", "pass", "fail", "void"] = Output("Of the last test", default="none")
    fall: float | None = Output("The fall that cooling does not explain", unit="kPa")
    cooling: float | None = Output("The fall that it does explain", unit="kPa")
    duration: Period = Parameter("Of the test", unit="s", default=300.0)
    limit: float = Parameter("The most that the pressure may fall", unit="kPa", default=20.0, gt=0)
    least_pressure: float = Parameter("Needed at the start", unit="kPa", default=200.0, gt=0)
    bore_over_wall: float = Parameter("The pipe's bore, in wall thicknesses", default=35.0, ge=2, le=200)
    correction_error: float = Parameter("Of the fall that cooling explains", unit="%", default=5.0, ge=0)
    readings: list[tuple[float, float, float]] = State([])  # s, kPa, °C
    elapsed: float = State(0.0)
    last_start: bool | None = State(False)

    def step(self, dt: float) -> None:
        if self._started():
            self.result, self.readings, self.elapsed = "testing", [], -dt
            if self.pressure < self.least_pressure:
                self._finish("void", "there is too little pressure; pump the section up first")
        if self.result != "testing":
            return
        self.elapsed += dt
        over = self.elapsed >= self.duration - 1e-6
        if over or len(self.readings) <= _MOST_READINGS * self.elapsed / self.duration:
            self.readings.append((self.elapsed, self.pressure, self.temperature))
        if over:
            self._judge()

    def step_bad(self, dt: float) -> None:
        if self._started() or self.result == "testing":
            self._finish("void", "a reading is bad")

    def restarted(self) -> None:
        if self.result == "testing":
            self._finish("void", "it was interrupted")

    def _started(self) -> bool:
        started, self.last_start = bool(self.start) and not self.last_start, self.start
        if started:
            self.fall = self.cooling = None
        return started

    def _judge(self) -> None:
        times, pressures, temps = zip(*self.readings, strict=True)
        per_kelvin = shut_in_pressure_per_kelvin(self.bore_over_wall, 1, mean(temps))
        self.cooling = cooling = -linear_regression(times, temps).slope * self.duration * per_kelvin
        fallen = -linear_regression(times, pressures).slope * self.duration
        emptied = pressures[-1] < self.least_pressure / 10
        self.fall = fall = (pressures[0] - pressures[-1] if emptied else fallen) - cooling
        error = abs(cooling) * self.correction_error / 100
        if fall > self.limit + error:
            self._finish("fail", f"{fall:.0f} kPa lost")
        elif fall < -self.limit - error:
            self._finish("void", f"{-fall:.0f} kPa gained; a valve lets water in, which could hide a leak")
        elif fall <= self.limit - error and not emptied:
            self._finish("pass", f"{fall:.0f} kPa lost")
        else:
            self._finish("void", "cooling hides the result; let the section cool, and try again")

    def _finish(self, result: Literal["pass", "fail", "void"], why: str) -> None:
        self.result, self.readings = result, []
        self.announce(f"{result}: {why}")


class SensingWire(Block):
    """Moisture in a pre-insulated pipe, from a wire that runs out along it and back.

    Wet foam lowers the resistance from wire to pipe, and divides the loop in the ratio of the wet spot's distance.
    Two wet spots read as one between them.
    """

    type_name = "sensing-wire"

    insulation: float = Input("From wire to pipe", unit="kohm")
    loop: float = Input("From one end of the wire to the other", unit="ohm")
    ratio: float | None = Input("The share of the loop's resistance that lies before the wet spot", unit="%")
    state: Literal["dry", "wet", "broken"] = Output("A broken wire cannot vouch for the pipe", default="dry")
    distance: float | None = Output("From the instrument to the moisture; bad unless `wet`", unit="m")
    length: float = Parameter("Of the pipe", unit="m", gt=0)
    resistance: float = Parameter("Of a metre of wire", unit="ohm", default=0.012, gt=0)
    wet_below: float = Parameter("Insulation resistance that means moisture", unit="kohm", default=500.0, gt=0)
    dry_above: float = Parameter("It is dry again at this many times that", default=2.0, ge=1)
    broken_above: float = Parameter("The wire is broken at this many times its resistance", default=2.0, gt=1)

    def step(self, dt: float) -> None:
        wet = self.insulation < self.wet_below * (self.dry_above if self.state == "wet" else 1)
        broken = self.loop > self.broken_above * 2 * self.length * self.resistance
        self.state, self.distance = "broken" if broken else "wet" if wet else "dry", None
        if self.state == "wet" and self.ratio is not None and 0 <= self.ratio <= 100:
            self.distance = 2 * self.length * min(self.ratio, 100 - self.ratio) / 100
