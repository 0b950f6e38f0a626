"""An electric kiln: one lump of heat capacity, losing heat through its walls and its door."""

from heatloop.core.settings import Settings
from heatloop.simulators import Simulator

ROOM = 20.0  # degC


class Kiln(Simulator):
    class Parameters(Settings):
        power: float = 6000.0  # W
        capacity: float = 9000.0  # J/K
        wall_loss: float = 8.0  # W/K
        door_loss: float = 40.0  # W/K, while it is open

    def build(self) -> None:
        self.thermocouple = self.sensor("kiln.temp", "degC", lag=4.0, noise=0.1, resolution=0.1)
        self.heater = self.actuator("kiln.heater", "%", travel_time=1.0)
        self.door = self.disturbance("door_open", False, "The door stands open")

    def start(self, cold: bool) -> None:
        self.thermocouple.true = ROOM

    def step(self, dt: float) -> None:
        kiln = self.parameters
        loss = (kiln.wall_loss + kiln.door_loss * self.door.value) * (self.thermocouple.true - ROOM)
        self.thermocouple.true += (kiln.power * self.heater.position / 100 - loss) * dt / kiln.capacity
