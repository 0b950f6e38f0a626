"""A stirred, jacketed batch of fatty alcohol that takes up SO₃ from dry air, and is then neutralised."""

from .. import Simulator
from .lags import lagged
from .sulfation_quality import Quality

_ALCOHOL_MOLAR_MASS, _AMIDE_MOLAR_MASS, _SO3_MOLAR_MASS, _CAUSTIC_MOLAR_MASS = 188.0, 280.0, 80.06, 40.0  # kg/kmol
_FEED_TEMP, _HOT_WATER = 30.0, 60.0  # °C
_BATCH_HEAT, _REACTION_HEAT = 2.2, 150_000.0  # kJ/(kg·K), kJ/kmol
_THIN, _THICK, _UNSTIRRED = 8.0, 4.0, 0.25  # kW/K at ratios 0 and 1; the share of that with no stirring
_FULL_CHARGE, _EMPTY = 1000.0, 1.0  # kg
_JACKET_LAG, _BLOWER_LAG = 60.0, 2.0  # s
_AIR, _STIRRER_POWER = 54.0, 5.0  # kmol/h, kW
_MOST_FEED, _MOST_CAUSTIC, _DRAIN, _MOST_SO3 = 4.0, 7.0, 15.0, 320.0  # kg/s; the last is in kg/h
_CAUSTIC_STRENGTH, _NEUTRAL = 0.12, 0.95  # by mass; the share of the caustic that ends the decay
_KEEPS, _DECAY = 900.0, 1 / 3600  # s after dosing; points a second from then on


class Sulfation(Simulator):
    """A batch reactor for 1,000 kg of fatty alcohol, or of a blend with amide."""

    type_name = "sulfation"
    longest_step = 2.0

    def build(self) -> None:
        self._cooling = self.disturbance("cooling_temp", 20, "Of the cooling water", unit="degC", range=(2, 45))
        self._stirrer_failure = self.disturbance("stirrer.failure", False, "The stirrer stops")
        self._air_failure = self.disturbance("air.failure", False, "The blower stops")
        self._alcohol_pump, self._amide_pump, self._caustic_pump = (
            self.actuator(f"{name}.pump", travel_time=0) for name in ("alcohol", "amide", "caustic")
        )
        self._mixer, self._valve = (
            self.actuator("jacket.valve", travel_time=10),
            self.actuator("so3.valve", travel_time=10),
        )
        self._shutoff, self._stirrer, self._blower, self._drain = (
            self.relay(name) for name in ("so3.shutoff", "stirrer.run", "air.run", "drain.open")
        )
        self._temp, self._check_temp, self._jacket = (
            self.sensor(name, "degC", lag=4, noise=0.02, resolution=0.001)
            for name in ("reactor.temp", "reactor.check_temp", "jacket.temp")
        )
        self._weight = self.sensor("reactor.weight", "kg", noise=0.1, resolution=0.01)
        self._feed, self._caustic = (
            self.sensor(f"{name}.flow", "kg/s", resolution=0.001) for name in ("feed", "caustic")
        )
        self._so3 = self.sensor("so3.flow", "kg/h", lag=1, noise=0.2, resolution=0.01)
        self._feed_count, self._so3_count, self._caustic_count = (
            self.sensor(f"{name}.total", "kg", resolution=0.001) for name in ("feed", "so3", "caustic")
        )
        self._air = self.sensor("air.flow", "kmol/h", lag=1, noise=0.05, resolution=0.01)
        self._power = self.sensor("stirrer.power", "kW", lag=1, noise=0.02, resolution=0.001)
        self._turning, self._pressed = self.switch("stirrer.running"), self.switch("air.pressure")
        self._drain_shut = self.switch("drain.closed")
        self._degree = self.truth("degree", "Of sulfation", unit="%")
        self._colour = self.truth("colour", "On the iodine scale")
        self._fed = self.truth("so3_fed", "To this batch", unit="kg")
        self._ratio = self.truth("ratio", "SO₃ for each mol charged")
        self._neutralised = self.truth("neutralised", "Caustic given, of what this batch needs", unit="%")
        self._discharged = self.truth("discharged", "This batch has begun to leave the reactor", initial=False)

    def start(self, cold: bool) -> None:
        self._temp.true, self._jacket.true = _FEED_TEMP, self._cooling.value
        self._begin_batch()

    def _begin_batch(self) -> None:
        self._quality, self._alcohol, self._amide, self._caustic_given, self._waited = Quality(), 0.0, 0.0, 0.0, 0.0
        self._fed.value = self._ratio.value = self._neutralised.value = 0.0
        self._discharged.value = False

    def step(self, dt: float) -> None:
        self._turning.true = self._stirrer.position and not self._stirrer_failure.value
        self._power.true = _STIRRER_POWER * self._turning.true
        air = _AIR * (self._blower.position and not self._air_failure.value)
        self._air.true = lagged(self._air.true, air, dt, _BLOWER_LAG)
        self._pressed.true = self._air.true > _AIR / 2
        self._so3.true = _MOST_SO3 * self._shutoff.position * self._valve.position / 100
        self._caustic.true = _MOST_CAUSTIC * self._caustic_pump.position / 100
        so3, caustic = self._so3.true * dt / 3600, self._caustic.true * dt
        self._so3_count.true += so3
        self._caustic_count.true += caustic
        self._balance(dt, self._charge(dt) + caustic, so3)
        self._react(dt, so3, caustic)

    def _charge(self, dt: float) -> float:
        """Returns the kg charged."""
        alcohol, amide = (_MOST_FEED * pump.position / 100 * dt for pump in (self._alcohol_pump, self._amide_pump))
        if alcohol + amide and self._weight.true < _EMPTY and self._discharged.value:
            self._begin_batch()
        self._alcohol, self._amide = self._alcohol + alcohol, self._amide + amide
        self._feed.true = (alcohol + amide) / dt
        self._feed_count.true += alcohol + amide
        return alcohol + amide

    def _balance(self, dt: float, liquid: float, so3: float) -> None:
        cold = self._cooling.value
        jacket = lagged(self._jacket.true, cold + (_HOT_WATER - cold) * self._mixer.position / 100, dt, _JACKET_LAG)
        self._jacket.true, before = jacket, self._weight.true
        if mass := before + liquid + so3:
            conductance = _THIN + (_THICK - _THIN) * min(self._ratio.value, 1.0)
            conductance *= min(mass / _FULL_CHARGE, 1.0) * (1.0 if self._turning.true else _UNSTIRRED)
            temp = self._temp.true + liquid * (_FEED_TEMP - self._temp.true) / mass
            reaction = _REACTION_HEAT * so3 / _SO3_MOLAR_MASS if before >= _EMPTY else 0.0
            self._temp.true = temp + (reaction + conductance * (jacket - temp) * dt) / (_BATCH_HEAT * mass)
        self._check_temp.true = self._temp.true
        self._drain_shut.true = not self._drain.position
        self._discharged.value |= self._drain.position and mass > 0
        self._weight.true = max(mass - _DRAIN * dt * self._drain.position, 0.0)

    def _react(self, dt: float, so3: float, caustic: float) -> None:
        charged = self._alcohol / _ALCOHOL_MOLAR_MASS + self._amide / _AMIDE_MOLAR_MASS  # kmol
        if so3 and charged:
            self._fed.value += so3
            self._ratio.value, self._waited = self._fed.value / _SO3_MOLAR_MASS / charged, 0.0
            gas = 100 / (1 + self._air.true * _SO3_MOLAR_MASS / self._so3.true)
            amide = self._amide / (self._alcohol + self._amide)
            self._quality.dose(so3, self._ratio.value, gas, self._temp.true, amide)
        elif self._fed.value and self._neutralised.value < 100 * _NEUTRAL and not self._discharged.value:
            self._waited += dt
        self._degree.value = max(self._quality.degree - max(self._waited - _KEEPS, 0.0) * _DECAY, 0.0)
        self._colour.value = self._quality.colour
        self._caustic_given += caustic * _CAUSTIC_STRENGTH / _CAUSTIC_MOLAR_MASS
        if (needed := (2 * self._ratio.value - self._quality.degree / 100) * charged) > 0:
            self._neutralised.value = 100 * self._caustic_given / needed
