"""A duty and a standby pump on frequency drives, in parallel behind non-return valves."""

from .. import Simulator

_RUN_UP, _COAST = 2.0, 5.0  # s
_EFFICIENCY = 0.72  # pump, motor and drive together
_CHURNING = 0.15  # of the rated power, drawn at full speed with no flow


class _Pump:
    def __init__(self, house: Simulator, name: str) -> None:
        self.run = house.relay(f"{name}.run")
        self.running = house.switch(f"{name}.running")
        self.failure = house.disturbance(f"{name}.failure", False, "The pump stops")
        self.speed = 0.0  # 0 to 1


class PumpPair:
    def __init__(self, house: Simulator, name: str, rated_power: float) -> None:
        self.demand = house.actuator(f"{name}.pump_speed", travel_time=20)
        self._power = house.sensor(f"{name}.pump_power", "kW", lag=1, noise=rated_power / 1000, resolution=0.01)
        self._pumps = [_Pump(house, f"{name}.pump{number}") for number in (1, 2)]
        self._rated_power = rated_power  # kW
        self.speed = 0.0  # 0 to 1, of the faster; the other's valve is held shut

    def step(self, dt: float, powered: bool) -> None:
        fastest = 0.0
        for pump in self._pumps:
            running = pump.running.true = pump.run.position and powered and not pump.failure.value
            if running:
                pump.speed += (self.demand.position / 100.0 - pump.speed) * dt / _RUN_UP
            else:
                pump.speed -= pump.speed * dt / _COAST
            if pump.speed > fastest:
                fastest = pump.speed
        self.speed = fastest

    def deliver(self, flow: float, head: float) -> None:
        """Show the electricity that `flow` kg/s against `head` kPa takes."""
        self._power.true = flow * head / 1000.0 / _EFFICIENCY + _CHURNING * self._rated_power * self.speed**3
