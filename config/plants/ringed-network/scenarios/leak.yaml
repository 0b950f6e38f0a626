version: 1
name: A leak is noticed and placed, though a valve is shut unknown, and the alarm clears on repair
plant: ringed-network
start: {sim.shut.section: 16}
steps:
  - {at: 10min, expect: leak.ready and place.ready and not leak.detected}
  - {set: {sim.leak.section: 23, sim.leak.flow: 5, sim.leak.pipe: return}, expect: alarm.network.leak, within: 10min}
  - {wait: 30min, expect: place.likelihood_23 > 5 and place.width < 33 and place.pipe == 'return'}
  - {expect: abs(leak.flow - 5) < 0.7}
  - {set: {sim.leak.flow: 0}, expect: not leak.detected and place.section == 0, within: 1h}
