version: 1
name: A leak is noticed, placed and priced, and the alarm clears on repair
plant: heat-network
steps:
  - {at: 10min, expect: leak.ready and not leak.detected and leak.section == 0}
  - {set: {sim.leak.section: 7, sim.leak.flow: 1, sim.leak.pipe: return}, expect: leak.detected, within: 15min}
  - {wait: 1h, expect: leak.section == 7 and leak.pipe == 'return' and leak.cause == 'leak'}
  - {expect: abs(leak.flow - 1) < 0.2 and 150 < leak.heat < 250 and 400 < leak.cost < 600}
  - {set: {sim.leak.flow: 0}, expect: not leak.detected and leak.section == 0, within: 1h}
