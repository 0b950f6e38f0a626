version: 1
name: From cold it purges, lights in about 75 s, and reaches its design point
plant: ammonia-reactor
cold: true
always: [not reactor.trips.tripped]
steps:
  - {expect: ammonia.shutoff, within: 3min}
  - {wait: 65s, expect: sim.layer3.temp < 600}
  - {expect: sim.layer3.temp > 600, within: 20s}
  - {at: 14min, expect: abs(sim.output / 358 - 1) < 0.005 and abs(sim.no_yield - 0.9605) < 0.001}
  - expect: abs(sim.layer1.temp - 836) < 3 and abs(sim.layer3.temp - 900) < 3 and abs(sim.slip / 106 - 1) < 0.05
