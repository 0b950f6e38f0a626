version: 1
name: A leak is noticed from the make-up
plant: boiler-house
steps:
  - {expect: leak.ready, within: 45min}
  - {expect: not leak.detected, set: {sim.leak.flow: 1}}
  - {expect: leak.detected, within: 15min}
  - {wait: 5min, expect: abs(leak.flow - 1) < 0.2}
