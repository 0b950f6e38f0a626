"""An engine that a test feeds by hand."""

import json

from heatloop.core.frames import Command, Samples
from heatloop.runtime.scan.continuity.memory import recall, remember
from heatloop.runtime.scan.engine import Engine
from support import make_plant


class Bench:
    """An engine, with tags by name."""

    def __init__(self, text):
        self.plant = make_plant(text)
        self.engine, self.tick, self.events = Engine(self.plant), -1, []

    def scan(self, samples=None, *commands, times=1, step=1, stamp=1000.0, uncertain=()):
        slots = [self.plant.slots[name] for name in samples or ()]
        given = Samples(slots, list((samples or {}).values()), frozenset(self.plant.slots[name] for name in uncertain))
        for _ in range(times):
            self.tick += step
            self.frame = self.engine.scan(self.tick, stamp, given, commands)
            self.events += self.frame.events
        return self.frame

    def tell(self, *command, **keys):
        return self.scan(None, Command(*command, **keys)).replies[0]

    def __getitem__(self, name):
        return self.frame.values[self.plant.slots[name]]

    def quality(self, name):
        return self.frame.quality(self.plant.slots[name])

    def alarm(self, name="tank.hot"):
        return next((alarm.state for alarm in self.frame.alarms if alarm.name == name), "normal")

    def restarted(self, text, resume=True, stopped_for=1.0):
        again = Bench(text)
        again.dropped = recall(again.engine, json.loads(json.dumps(remember(self.engine))), stopped_for, resume)
        return again
