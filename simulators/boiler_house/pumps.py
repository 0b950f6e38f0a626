"""A duty and a standby pump on frequency drives, in parallel behind non-return valves."""

from .. import Simulator

_RUN_UP, _COAST = 2.0, 5.0  # s
_EFFICIENCY = 0.72  # pump, motor and drive together
_CHURNING = 0.15  # of the rated power, drawn at full speed with no flow


class PumpPair:
    def __init__(self, house: Simulator, name: str, rated_power: float) -> None:
        self.demand = house.actuator(f"{name}.pump_speed", travel_time=20)
        self._power = house.sensor(f"{name}.pump_power", "kW", lag=1, noise=rated_power / 1000, resolution=0.01)
        self._pumps = [
            (
                house.relay(f"{name}.pump{number}.run"),
                house.switch(f"{name}.pump{number}.running"),
                house.disturbance(f"{name}.pump{number}.failure", False, "The pump stops"),
            )
            for number in (1, 2)
        ]
        self._rated_power = rated_power  # kW
        self._speeds = [0.0, 0.0]
        self.speed = 0.0  # 0 to 1, of the faster; the other's valve is held shut

    def step(self, dt: float, powered: bool) -> None:
        speeds, demand = self._speeds, self.demand.position / 100
        for place, (run, running, failure) in enumerate(self._pumps):
            running.true = run.position and powered and not failure.value
            if running.true:
                speeds[place] += (demand - speeds[place]) * dt / _RUN_UP
            else:
                speeds[place] -= speeds[place] * dt / _COAST
        self.speed = max(speeds)

    def deliver(self, flow: float, head: float) -> None:
        """Show the electricity that `flow` kg/s against `head` kPa takes."""
        self._power.true = flow * head / 1000 / _EFFICIENCY + _CHURNING * self._rated_power * self.speed**3
