"""Blocks that work out what no single sensor measures."""

from ....core.errors import InputError
from ....core.physics.air import saturation_point, vapour_pressure
from ....core.physics.exchangers import PlatePack, log_mean_difference
from ....core.physics.flue_gas import latent_share
from ....core.physics.orifice import OrificePlate
from ....core.units import Period
from ... import Block, Input, Output, Parameter, State

_METHANE_RATIO = 1.11  # of its higher to its lower heating value


class Orifice(Block):
    """Water flow from the pressure across an ISO 5167 orifice plate with corner taps."""

    type_name = "orifice"

    differential: float = Input("Across the plate", unit="kPa")
    temperature: float = Input("Of the water, 0 to 150 °C", unit="degC")
    out: float | None = Output("Mass flow; bad if the water runs backwards", unit="kg/s")
    pipe: float = Parameter("The pipe's inside diameter", unit="mm", ge=50, le=1000)
    bore: float = Parameter("The plate's bore", unit="mm", ge=12.5)
    cutoff: float = Parameter("A differential smaller than this is no flow", unit="kPa", default=0.05, ge=0)

    def prepare(self) -> None:
        if not 0.1 <= self.bore / self.pipe <= 0.75:
            raise InputError("ISO 5167 holds only for a bore of 0.1 to 0.75 times the pipe")
        self._plate = OrificePlate(self.pipe / 1000, self.bore / 1000)

    def step(self, dt: float) -> None:
        if self.differential < -self.cutoff or not 0 <= self.temperature <= 150:
            self.out = None
        elif self.differential <= self.cutoff:
            self.out = 0.0
        else:
            self.out = self._plate.flow(self.differential, self.temperature)


class PlateRating(Block):
    """The conductance (UA) that a plate exchanger should have at these flows: an `exchanger-monitor`'s `clean`."""

    type_name = "plate-rating"

    hot_flow: float = Input("Through the hot side", unit="kg/s")
    hot_temp: float = Input("The hot side's mean", unit="degC")
    cold_flow: float = Input("Through the cold side", unit="kg/s")
    cold_temp: float = Input("The cold side's mean", unit="degC")
    out: float = Output("The conductance; zero unless both sides flow", unit="kW/K")
    plates: PlatePack = Parameter("The plate pack")

    def step(self, dt: float) -> None:
        self.out = self.plates.conductance(self.hot_flow, self.hot_temp, self.cold_flow, self.cold_temp)


class ExchangerMonitor(Block):
    """Fouling of a counter-flow exchanger: its actual conductance (UA) against a clean one's at the same flows.

    While it cannot judge, `conductance` is bad and `fouling` stands as last found.
    """

    type_name = "exchanger-monitor"

    hot_in: float = Input("Hot side, entering", unit="degC")
    hot_out: float = Input("Hot side, leaving", unit="degC")
    cold_in: float = Input("Cold side, entering", unit="degC")
    cold_out: float = Input("Cold side, leaving", unit="degC")
    heat: float = Input("Heat passed", unit="kW")
    clean: float = Input("A clean exchanger's conductance at the present flows", unit="kW/K")
    enable: bool = Input("True while the flows are large and steady enough to judge by", default=True)
    conductance: float | None = Output("The actual conductance", unit="kW/K")
    fouling: float | None = Output("Conductance lost; bad until `settling` has passed", unit="%", lasting=True)
    averaging: Period = Parameter("Time over which fouling is averaged", default=3600.0, unit="s")
    settling: Period = Parameter("How long it must judge before it tells", default=300.0, unit="s")
    least_difference: float = Parameter("Smallest end difference to judge by", default=0.5, unit="K", gt=0)
    judged_for: float = State(0.0, lasting=True)
    mean_share: float = State(1.0, lasting=True)

    def step(self, dt: float) -> None:
        ends = (self.hot_in - self.cold_out, self.hot_out - self.cold_in)
        difference = log_mean_difference(*ends) if min(ends) >= self.least_difference else None
        if not (self.enable and difference and self.heat > 0 and self.clean > 0):
            self.conductance = None
            return
        self.conductance = self.heat / difference
        self.judged_for += dt
        weight = min(dt / min(self.judged_for, self.averaging), 1.0)
        self.mean_share += (self.conductance / self.clean - self.mean_share) * weight
        if self.judged_for >= self.settling:
            self.fouling = 100 * (1 - self.mean_share)

    def step_bad(self, dt: float) -> None:
        self.conductance = None

    def clear_totals(self) -> None:
        self.judged_for = min(self.judged_for, self.settling)


class FrostPoint(Block):
    """The temperature at which air starts to lay down water: its dew point, or below 0 °C its frost point."""

    type_name = "frost-point"

    temperature: float = Input("Of the air, −60 to 70 °C", unit="degC")
    humidity: float = Input("Relative, over water; −5 to 110 %, which allows for a sensor's error", unit="%")
    out: float | None = Output("The dew or frost point; −80 °C at the lowest", unit="degC")

    def step(self, dt: float) -> None:
        possible = -60 <= self.temperature <= 70 and -5 <= self.humidity <= 110
        self.out = saturation_point(vapour_pressure(self.temperature, self.humidity)) if possible else None


class FlueGas(Block):
    """The dew point of natural-gas flue gas, and the heat to be had by cooling it further.

    The latent heat is that of the vapour which the gas brings, with air at 10 g/kg, less what it holds when saturated.
    """

    type_name = "flue-gas"

    excess_air: float = Input("α where the gas is cooled")
    fuel_heat: float = Input("On the lower heating value", unit="[heat]")
    temperature: float = Input("Of the gas as it leaves the boiler", unit="degC")
    cooled_to: float = Input("The temperature to which it would be cooled", unit="degC")
    dew_point: float | None = Output("Of the flue gas", unit="degC")
    dry_heat: float | None = Output("From cooling the gas", unit="[heat]")
    latent_heat: float | None = Output("From condensing its vapour", unit="[heat]")
    efficiency: float = Parameter("The boiler's, on the lower heating value", default=0.9, gt=0, lt=1)
    heating_value_ratio: float = Parameter(
        "Higher over lower heating value; the latent heat is scaled from methane's", default=_METHANE_RATIO, ge=1
    )

    def step(self, dt: float) -> None:
        if not 0.9 <= self.excess_air <= 20 or self.temperature <= 0:
            self.dew_point = self.dry_heat = self.latent_heat = None
            return
        self.dew_point = 117.5 * self.excess_air**-0.155 - 57.09
        cooling = max(self.temperature - self.cooled_to, 0.0)
        self.dry_heat = self.fuel_heat * (1 - self.efficiency) * cooling / self.temperature
        wetness = (self.heating_value_ratio - 1) / (_METHANE_RATIO - 1)
        self.latent_heat = self.fuel_heat * wetness * latent_share(self.excess_air, self.cooled_to)
