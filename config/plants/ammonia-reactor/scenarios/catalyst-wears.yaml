version: 1
name: Wear is told apart from a change of load
plant: ammonia-reactor
steps:
  - {set: {reactor.load: 0.6}, expect: abs(catalyst.activity - 1) < 0.06, for: 5min}
  - {set: {sim.layer1.activity: 0.7}, wait: 5min, expect: abs(catalyst.activity - 0.7) < 0.02 and alarm.catalyst.worn}
